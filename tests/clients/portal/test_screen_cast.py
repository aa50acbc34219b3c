"""Streams, through the real xdg-desktop-portal, PipeWire and WirePlumber."""

import ctypes
import json
import signal
import subprocess
from pathlib import Path

import pytest

import plexy
from plexy_portal.pipewire import api
from plexyd.protocol import messages as m
from support.clients import BLUE, GREEN, RED, run_until, show
from support.portal import DENIED, DONE, EMBEDDED, FAILED, METADATA, OUTPUTS, WINDOWS, Viewer
from support.raw import RawClient
from support.tools import need
from support.x11_programs import CHROMIUM_FLAGS

pytestmark = [pytest.mark.slow, pytest.mark.timeout(300)]

PAGE = """<!doctype html><title>ready</title><body style="margin: 0; height: 100vh"><script>
document.body.onclick = async () => {
  document.body.onclick = null;
  document.title = "clicked";
  const video = document.createElement("video");
  video.srcObject = await navigator.mediaDevices.getDisplayMedia({video: true});
  video.srcObject.getTracks()[0].onended = () => { clearInterval(timer); document.title = "ended" };
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  const timer = setInterval(() => {
    pen.drawImage(video, video.videoWidth - 50, video.videoHeight - 50, 1, 1, 0, 0, 1, 1);
    const color = [...pen.getImageData(0, 0, 1, 1).data].slice(0, 3).map(c => +(c > 127));
    document.title = `sees ${video.videoWidth}x${video.videoHeight} ${color}`;
  }, 200);
  video.play();
};
</script>"""


def begin(portal, **options):
    session = portal.request("ScreenCast.CreateSession", "a{sv}")["session_handle"]
    portal.request("ScreenCast.SelectSources", "oa{sv}", session, **options)
    return session, portal.begin("ScreenCast.Start", "osa{sv}", session, "")


def cast(portal, consumer, *keys, **options):
    session, handle = begin(portal, **options)
    portal.answer(*keys)
    code, results = portal.response(handle)
    assert code == DONE
    streams = results["streams"]
    return session, streams[0][1], *(Viewer(portal, consumer, session, n) for n, _ in streams)


def shows_the_screen(desktop, viewer, **options):
    def same(picture):
        return picture.tobytes() == desktop.screenshot(**options).convert("RGB").tobytes()

    viewer.wait_for(same)


def test_the_declarations_match_the_headers(compile_c, tmp_path):
    facts = {name: value for name, value in vars(api).items() if name.startswith(("SPA_", "PW_"))}
    for name, kind in vars(api).items():
        if name.startswith(("spa_", "pw_")):
            for field, *_ in kind._fields_:
                facts[f"offsetof(struct {name}, {field})"] = getattr(kind, field).offset
                facts[f"sizeof(((struct {name} *)0)->{field})"] = getattr(kind, field).size
    for kind in (api.spa_meta, api.spa_data, api.spa_meta_cursor, api.spa_meta_bitmap):
        facts[f"sizeof(struct {kind.__name__})"] = ctypes.sizeof(kind)
    for name, (result, *arguments) in api.SIGNATURES.items():
        call = f"{name}({', '.join('0' * len(arguments))})"
        facts[f"sizeof({call})"] = ctypes.sizeof(result) if result else 1
    source = tmp_path / "facts.c"
    source.write_text(
        "#include <pipewire/pipewire.h>\n#include <spa/param/video/format-utils.h>\nint main() {\n"
        + "".join(f'printf("%lld\\n", (long long)({fact}));\n' for fact in facts)
        + "}\n"
    )
    measured = map(int, subprocess.check_output([compile_c(source)]).split())
    assert dict(zip(facts, measured, strict=True)) == facts


def test_an_output_with_its_damage_until_the_user_stops_it(start, consumer):
    desktop, portal = start(pipewire=True, decorations=False)
    with RawClient(desktop.socket_path) as client:
        window = client.show_window(RED, 100, 80, 20, 60)
        session, about, viewer = cast(portal, consumer)
        assert (about["source_type"], list(about["size"])) == (OUTPUTS, [800, 600])
        shows_the_screen(desktop, viewer)
        assert viewer.lines()[0]["damage"] == [0, 0, 800, 600]

        def reports_the_window():
            client.paint(window, 100, 80, GREEN)
            return any(line["damage"] == [20, 60, 100, 80] for line in viewer.lines())

        desktop.wait_until(reports_the_window)
        viewer.wait_for(lambda picture: picture.getpixel((30, 70)) == GREEN)
    portal.press_stop()
    portal.expect_end(session)
    desktop.wait_until(lambda: len(desktop.clients()) == 1, "the stream's connection to close")


def test_a_window_alone_as_it_grows_and_goes(start, consumer):
    desktop, portal = start(pipewire=True, scale=1.5, size=(1200, 900))
    with plexy.connect(desktop.socket_path) as display:
        window, _ = show(desktop, display, RED, (200, 100))
        show(desktop, display, BLUE, (300, 200))
        session, about, viewer = cast(portal, consumer, types=WINDOWS)
        assert about["source_type"] == WINDOWS
        viewer.wait_for_only(RED, (300, 150))
        window.on_draw = lambda frame: frame.fill(GREEN)
        window.resize(240, 120)
        run_until(display, lambda: desktop.window(window.id).width == 240)
        viewer.wait_for_only(GREEN, (360, 180))
        window.close()
        portal.expect_end(session)


def test_the_cursor_painted_or_beside_the_picture(start, consumer):
    desktop, portal = start(pipewire=True, scale=1.5, size=(1200, 900))
    *_, painted = cast(portal, consumer, cursor_mode=EMBEDDED)
    *_, beside = cast(portal, consumer, cursor_mode=METADATA)
    desktop.pointer(100, 200)
    assert beside.expect(cursor=[150, 300])["solid"] > 20
    assert desktop.screenshot(cursor=True).tobytes() != desktop.screenshot().tobytes()
    shows_the_screen(desktop, painted, cursor=True)
    shows_the_screen(desktop, beside)


def test_a_window_is_told_only_of_a_cursor_over_it(start, consumer):
    desktop, portal = start(pipewire=True)
    with RawClient(desktop.socket_path) as client:
        client.show_window(RED, 100, 80, 20, 60)
        *_, viewer = cast(portal, consumer, types=WINDOWS, cursor_mode=METADATA)
        viewer.expect(cursor=None)
        desktop.pointer(30, 80)
        viewer.expect(cursor=[10, 20])
        desktop.pointer(400, 400)
        viewer.expect(cursor=None)


def test_black_under_the_lock_and_on_through_a_crash(start, consumer, lock):
    desktop, portal = start(pipewire=True)
    with RawClient(desktop.socket_path) as client:
        client.show_window(RED, 100, 80, 20, 60)
        _, _, screen = cast(portal, consumer, cursor_mode=METADATA)
        window_session, _, window = cast(portal, consumer, types=WINDOWS)
        window.wait_for_only(RED, (100, 80))
        with lock(desktop):
            screen.wait_for_only((0, 0, 0), (800, 600))
            window.wait_for_only((0, 0, 0), (100, 80))
            desktop.wait_until(lambda: screen.lines()[-1]["cursor"] is None)
        window.wait_for_only(RED, (100, 80))
        # Until the state is saved again, a crash errs on the side of the lock.
        state = Path(desktop.socket_path + ".state")
        desktop.wait_until(lambda: not json.loads(state.read_text())["desktop"]["locked"])
        desktop.kill()
    desktop.start()
    portal.signal("Closed", window_session)
    for color in (GREEN, BLUE):
        with RawClient(desktop.socket_path) as client:
            client.show_window(color, 100, 80, 20, 60)
            screen.wait_for(lambda picture, color=color: picture.getpixel((30, 70)) == color)
        desktop.wait_until(portal.signs, "the sign")
        desktop.restart()


def test_only_the_chosen_output_as_it_turns_and_is_unplugged(start, consumer):
    desktop, portal = start(pipewire=True)
    second = desktop.add_output(640, 480)
    session, about, viewer = cast(portal, consumer, "space", "Down", "space", multiple=True)
    assert list(about["position"]) == [800, 0]
    shows_the_screen(desktop, viewer, output=second)
    assert len(portal.signs()) == 2
    desktop.set_output(second, transform="90")
    viewer.wait_for(lambda picture: picture.size == (480, 640))
    shows_the_screen(desktop, viewer, output=second)
    desktop.remove_output(second)
    portal.expect_end(session)


def test_every_other_way_in_which_a_session_ends(start, consumer):
    desktop, portal = start(pipewire=True)
    _, handle = begin(portal)
    portal.answer(allow=False)
    assert (portal.response(handle)[0], portal.signs()) == (DENIED, [])

    session, *_ = cast(portal, consumer)
    assert portal.launch(["plexy-portal", "--stop"]).wait() == 0
    portal.expect_end(session)

    session, *_ = cast(portal, consumer)
    portal.call("Session.Close", "", path=session)
    desktop.wait_until(lambda: not portal.signs())

    session, *_ = cast(portal, consumer)
    portal.pipewire.kill()
    portal.expect_end(session)

    _, handle = begin(portal)
    portal.answer()
    assert portal.response(handle)[0] == FAILED
    assert "cannot reach PipeWire" in desktop.program_output
    desktop.wait_until(lambda: not portal.signs())


def test_a_frozen_consumer_catches_up_and_an_ended_session_holds_nothing(start, consumer):
    desktop, portal = start(pipewire=True)

    def memory_files():
        return Path(f"/proc/{portal.backend_pid}/maps").read_text().count("memfd:plexy")

    with RawClient(desktop.socket_path) as client:
        window = client.show_window(RED, 100, 80, 20, 60)
        session, _, viewer = cast(portal, consumer, cursor_mode=METADATA)
        shows_the_screen(desktop, viewer)
        assert memory_files()
        viewer.process.send_signal(signal.SIGSTOP)
        for shade in range(30):
            client.paint(window, 100, 80, (0, shade, 0))
            client.expect(m.FrameDone)
        viewer.process.send_signal(signal.SIGCONT)
        shows_the_screen(desktop, viewer)
    portal.call("Session.Close", "", path=session)
    desktop.wait_until(lambda: not memory_files(), "the buffers to be unmapped")


def test_a_crash_of_the_frontend_ends_the_stream(start, consumer):
    desktop, portal = start(pipewire=True)
    cast(portal, consumer)
    desktop.wait_until(portal.signs)
    portal.frontend.kill()
    desktop.wait_until(lambda: not portal.signs() and len(desktop.clients()) == 1)


def test_get_display_media_in_chromium(start, tmp_path):
    desktop, portal = start(pipewire=True, size=(1280, 800), timeout=120)
    (tmp_path / "page.html").write_text(PAGE)
    portal.launch(
        [
            *(need("chromium"), *CHROMIUM_FLAGS, "--ozone-platform=wayland"),
            *(f"--user-data-dir={tmp_path / 'profile'}", "--window-size=900,600"),
            *("--use-fake-ui-for-media-stream", f"--app=file://{tmp_path / 'page.html'}"),
        ]
    )
    browser = desktop.wait_for_window("ready")
    desktop.move(browser, 10, 60)
    with RawClient(desktop.socket_path) as client:
        window = client.show_window(RED, 100, 100, 1180, 700)

        def clicked():
            """Chromium drops input until it has painted the page."""
            desktop.click(300, 400)
            return desktop.window(browser).title != "ready"

        desktop.wait_until(clicked)
        assert "chromium" in portal.dialog().title
        portal.answer()
        desktop.wait_for_window("sees 1280x800 1,0,0")
        client.paint(window, 100, 100, GREEN)
        desktop.wait_for_window("sees 1280x800 0,1,0")
    portal.press_stop()
    desktop.wait_for_window("ended")
