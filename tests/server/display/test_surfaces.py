"""Viewports, transforms, children and frame events."""

import itertools

from PIL import Image

from plexyd.protocol import messages as m
from plexyd.protocol.constants import CaptureFlag, Feature, Fourcc, PresentFlag, Transform
from support.raw import Pixels, RawClient, opaque

BLACK, RED, GREEN, BLUE = (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255)


def noise(width, height):
    return Image.merge("RGB", [Image.effect_noise((width, height), 90) for _ in "RGB"])


def pixels_of(picture):
    pixels = Pixels(*picture.size)
    pixels.memory[:] = picture.convert("RGBA").tobytes("raw", "BGRA")
    return pixels


def turned(picture, transform):
    """Wayland's transforms: a flip around the vertical axis, then a turn against the clock."""
    if transform & Transform.FLIPPED:
        picture = picture.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
    return picture.rotate(90 * (transform & 3), expand=True)


def test_buffer_and_output_transforms_cancel_out(plexy_desktop, connect):
    client, picture = connect(), noise(30, 20)
    window = client.create_window(30, 20, 10, 10)
    names = ["normal", "90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270"]
    for on_output, name in enumerate(names):
        plexy_desktop.set_output("HEADLESS-1", transform=name)
        for drawn in (on_output, (3 * on_output + 1) % 8):
            client.send(m.SetBufferTransform(window, drawn))
            client.attach(window, pixels_of(turned(picture, drawn)))
            client.commit(window)
            upright = plexy_desktop.screenshot()
            assert upright.crop((10, 10, 40, 30)).tobytes() == picture.tobytes()
            assert plexy_desktop.presented().tobytes() == turned(upright, on_output).tobytes()


def test_a_viewport_crops_after_the_transform(plexy_desktop, connect):
    client, picture = connect(), noise(40, 30)
    window = client.create_window(12, 7, 0, 0)
    for transform in range(8):
        client.send(m.SetBufferTransform(window, transform))
        client.send(m.SetViewport(window, 5, 3, 12, 7, 0, 0))
        client.attach(window, pixels_of(turned(picture, transform)))
        client.commit(window)
        shown = plexy_desktop.screenshot().crop((0, 0, 12, 7))
        assert shown.tobytes() == picture.crop((5, 3, 17, 10)).tobytes()


def test_a_viewport_stretches_one_pixel(plexy_desktop, connect):
    client = connect()
    window, buffer = client.create_window(50, 40, 0, 0), client.new_id()
    client.send(m.CreateSolidBuffer(buffer, opaque(GREEN)), m.AttachBufferId(window, buffer))
    client.send(m.SetViewport(window, 0, 0, 0, 0, 50, 40))
    client.commit(window)
    assert (2000, GREEN) in plexy_desktop.screenshot().getcolors()


def test_bad_surface_state_is_refused(connect):
    client = connect()
    window = client.create_window()
    child = client.new_id()
    client.send(m.CreateSurface(child), m.MakeChild(child, window))
    for request, cause in [
        (m.SetViewport(window, float("nan"), 0, 1, 1, 0, 0), "viewport"),
        (m.SetViewport(window, 0, 0, 0, 0, 5, 0), "empty"),
        (m.SetViewport(window, 0, 0, 0, 0, 65537, 1), "65536"),
        (m.SetContentRect(window, -65537, 0, 1, 1), "65536"),
        (m.SetBufferScale(window, 0), "scale 0"),
        (m.SetBufferScale(window, 17), "scale 17"),
        (m.SetBufferTransform(window, 8), "transform 8"),
        (m.MakeChild(window, child), "own ancestor"),
        (m.MakeChild(child, window), "already has a role"),
        (m.SetChildren(window, [(child, 0, 0)]), "each of its children once"),
        (m.SetChildSync(window, 0), "not a child"),
    ]:
        client.send(request)
        assert cause in client.expect(m.ErrorMsg).message
    client.send(m.SetViewport(window, 0, 0, 0, 0, 65536, 1), m.SetBufferScale(window, 16))
    client.send(m.SetContentRect(window, -65536, 0, 1, 1))
    assert client.take(m.ErrorMsg) == []


def test_a_buffer_at_the_exact_fractional_scale_is_shown_pixel_for_pixel(plexy_desktops):
    desktop = plexy_desktops(size=(400, 300), scale=1.5, decorations=False)
    picture = noise(50, 32)
    with RawClient(desktop.socket_path) as client:
        window = client.create_window(33, 21, 0, 0)
        client.send(m.SetViewport(window, 0, 0, 0, 0, 33, 21))
        client.attach(window, pixels_of(picture))
        client.commit(window)
        client.sync()
        for place, corner in [(0, 0), (1, 2), (2, 3), (7, 11)]:
            desktop.move(window, place, place)
            shown = desktop.presented().crop((corner, corner, corner + 50, corner + 32))
            assert shown.tobytes() == picture.tobytes()


def test_children_commit_with_their_parent_until_freed(plexy_desktop, connect):
    client = connect()
    window, child = client.show_window(RED, 50, 50, 0, 0), client.new_id()
    client.send(m.CreateSurface(child), m.MakeChild(child, window))
    client.send(m.SetChildren(window, [(window, 0, 0), (child, 40, 0)]))
    client.paint(child, 20, 20, GREEN)

    def seen():
        picture = plexy_desktop.presented()
        return picture.getpixel((45, 5)), picture.getpixel((55, 5))

    assert seen() == (RED, BLACK)
    client.commit(window)
    assert seen() == (GREEN, GREEN)
    client.paint(child, 20, 20, BLUE)
    assert seen() == (GREEN, GREEN)
    client.send(m.SetChildSync(child, 0))
    assert seen() == (BLUE, BLUE)
    client.paint(child, 20, 20, GREEN)
    client.send(m.SetChildren(window, [(child, 40, 0), (window, 0, 0)]))
    assert seen() == (GREEN, GREEN)
    client.commit(window)
    assert seen() == (RED, GREEN)
    client.send(m.ClearRole(child))
    assert seen() == (RED, BLACK)


def test_the_longest_chain_of_children_is_drawn(plexy_desktop, connect):
    client = connect()
    chain, buffer = [client.show_window(RED, 10, 10, 0, 0)], client.register(Pixels(1, 1, BLUE))
    for _ in range(1023):
        chain.append(client.new_id())
        client.send(m.CreateSurface(chain[-1]), m.MakeChild(chain[-1], chain[-2]))
        client.send(m.AttachBufferId(chain[-1], buffer))
    client.send(*(m.CommitDamage(surface, []) for surface in reversed(chain)))
    assert client.take(m.ErrorMsg) == []
    assert plexy_desktop.pixel(0, 0) == BLUE


def test_commits_in_one_frame_share_one_frame_done(plexy_desktop, connect):
    client = connect()
    window = client.show_window(RED)
    client.expect(m.FrameDone)
    plexy_desktop.stop_clock()
    times = []
    for _ in range(3):
        client.commit(window)
        client.send(m.CommitDamage(window, []))
        assert client.take(m.FrameDone) == []
        plexy_desktop.control("step", patience=0)
        [done] = client.take(m.FrameDone)
        times.append(done.frame_time_ns)
    assert [later - earlier for earlier, later in itertools.pairwise(times)] == [16_666_666] * 2


def test_presentation_tells_shown_commits_from_hidden_ones(plexy_desktop, connect):
    client = connect(features=Feature.PRESENTATION)
    window = client.show_window(RED)
    shown = client.expect(m.Presented, commit_count=1)
    assert (shown.flags, shown.refresh_ns) == (PresentFlag.SHOWN, 16_666_666)
    plexy_desktop.minimize(window)
    client.commit(window)
    assert client.expect(m.Presented, commit_count=2).flags == 0
    assert client.take(m.FrameDone) == []


def test_a_trusted_client_captures_when_something_changes(plexy_desktop, connect):
    painter, watcher, target = connect(), connect(), Pixels(20, 20)
    window = painter.create_window(50, 50, 100, 100)
    pixels = painter.paint(window, 50, 50, RED)
    painter.expect(m.FrameDone)
    plexy_desktop.control("trust", client=watcher.id)
    output, buffer = (
        watcher.expect(m.OutputInfo).output_id,
        watcher.register(target, Fourcc.XRGB8888),
    )

    watcher.send(m.Capture(1, output, buffer, CaptureFlag.ON_CHANGE, 90, 100))
    assert watcher.expect(m.Captured, capture_id=1).succeeded
    assert target.memory[36:44] == b"\0\0\0\xff" + b"\0\0\xff\xff"
    watcher.send(m.Capture(2, output, buffer, CaptureFlag.ON_CHANGE, 90, 100))
    assert watcher.take(m.Captured) == []
    pixels.fill(BLUE, (0, 0, 3, 2))
    painter.commit(window, (0, 0, 3, 2))
    changed = watcher.expect(m.Captured, capture_id=2)
    assert list(vars(changed).values())[3:] == [100, 100, 3, 2]
    assert target.memory[40:44] == b"\xff\0\0\xff"

    watcher.send(*(m.Capture(n, output, buffer, CaptureFlag.ON_CHANGE, 0, 0) for n in range(64)))
    assert watcher.take(m.ErrorMsg) == []
    watcher.send(m.Capture(64, output, buffer, CaptureFlag.ON_CHANGE, 0, 0), m.CancelCapture(0))
    assert "64 captures" in watcher.expect(m.ErrorMsg).message
    plexy_desktop.remove_output("HEADLESS-1")
    assert [event.capture_id for event in watcher.take(m.Captured)] == list(range(1, 64))
