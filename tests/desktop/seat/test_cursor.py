import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ImageChops

from plexyd.protocol import messages as m
from plexyd.protocol.constants import CursorShape, ErrorCode
from plexyd.theme import xcursor
from support.raw import RawClient, opaque
from support.seat import BLUE, GREEN, RED, error_of, picture, window

IMAGE = 0xFFFD0002


def cursor_file(colors_by_size):
    """Squares of one colour, with the hotspot a quarter in."""
    table, images = b"", b""
    for size, color in colors_by_size.items():
        table += struct.pack("<3I", IMAGE, size, 16 + 12 * len(colors_by_size) + len(images))
        images += struct.pack("<9I", 36, IMAGE, size, 1, size, size, size // 4, size // 4, 0)
        images += struct.pack("<I", opaque(color)) * size * size
    return struct.pack("<4s3I", b"Xcur", 16, 0x10000, len(colors_by_size)) + table + images


def cursor_of(desktop):
    """The cursor's box on the screen and the colour at its middle, or None."""
    shown = desktop.screenshot(cursor=True)
    box = ImageChops.difference(shown, desktop.screenshot()).getbbox()
    return box and (box, shown.getpixel(((box[0] + box[2]) // 2, (box[1] + box[3]) // 2)))


@pytest.fixture
def themes(tmp_path):
    for name, parents in (("child", "missing, child;parent"), ("parent", "child")):
        (tmp_path / name / "cursors").mkdir(parents=True)
        (tmp_path / name / "index.theme").write_text(f"[Icon Theme]\nInherits = {parents}\n")
    (tmp_path / "child/cursors/default").write_bytes(cursor_file({24: GREEN, 48: BLUE, 96: RED}))
    (tmp_path / "child/cursors/text").write_bytes(cursor_file({24: RED})[:-1])
    (tmp_path / "parent/cursors/xterm").write_bytes(cursor_file({24: BLUE}))
    return {"XCURSOR_PATH": str(tmp_path), "XCURSOR_THEME": "child"}


def test_the_theme_its_parents_and_the_size_for_the_scale(plexy_desktops, themes):
    desktop = plexy_desktops(size=(640, 480), env=themes)
    assert cursor_of(desktop) is None
    desktop.pointer(50, 50)
    assert cursor_of(desktop) == ((44, 44, 68, 68), GREEN)
    with RawClient(desktop.socket_path) as app:
        app.send(m.SetCursorShape(window(app), CursorShape.TEXT))
        app.sync()
        assert cursor_of(desktop)[1] == GREEN
        desktop.pointer(150, 150)
        assert cursor_of(desktop) == ((144, 144, 168, 168), BLUE)
    desktop.pointer(20, 20)
    desktop.set_output(desktop.outputs()[0]["name"], scale=2)
    assert cursor_of(desktop) == ((28, 28, 76, 76), BLUE)
    desktop.reload("[pointer]\ncursor_size = 48")
    assert cursor_of(desktop) == ((16, 16, 112, 112), RED)
    desktop.touch("down", 0, 5, 5)
    assert cursor_of(desktop) is None


@pytest.mark.slow
def test_without_a_theme_each_kind_of_shape_has_a_picture_of_its_own(plexy_desktops, tmp_path):
    desktop = plexy_desktops(size=(320, 320), env={"XCURSOR_PATH": str(tmp_path)})
    pictures = set()
    with RawClient(desktop.socket_path) as app:
        surface = window(app)
        desktop.pointer(200, 200)
        for shape in range(CursorShape.DEFAULT, CursorShape.ZOOM_OUT + 1):
            assert error_of(app, m.SetCursorShape(surface, shape)) is None
            image = desktop.screenshot(cursor=True).crop((176, 176, 224, 224))
            assert image.getextrema()[1][1] > 200, "it has a white edge"
            pictures.add(image.tobytes())
        assert error_of(app, m.SetCursorShape(surface, 35)) == ErrorCode.INVALID_ARGUMENT
    assert len(pictures) == 13


def test_a_client_shows_its_own_picture_or_none(plexy_desktop, connect):
    app = connect()
    surface, cursor = window(app), picture(app, GREEN)
    plexy_desktop.pointer(150, 150)

    def after(request):
        assert error_of(app, request) is None
        return cursor_of(plexy_desktop)

    assert after(m.SetCursorSurface(surface, cursor, 3, 4)) == ((147, 146, 167, 166), GREEN)
    assert after(m.SetCursorSurface(surface, cursor, 0, 0)) == ((150, 150, 170, 170), GREEN)
    assert after(m.SetCursorSurface(surface, 0, 0, 0)) is None
    assert after(m.SetCursorSurface(surface, cursor, 0, 0))
    assert after(m.DestroyWindow(cursor)) is None
    assert error_of(app, m.SetCursorSurface(surface, surface, 0, 0)) == ErrorCode.INVALID_ARGUMENT
    cursor = picture(app, GREEN)
    assert after(m.SetCursorSurface(surface, cursor, -65536, 65536)) is None
    for x in (-65537, -(1 << 31)):
        assert (
            error_of(app, m.SetCursorSurface(surface, cursor, x, 0)) == ErrorCode.INVALID_ARGUMENT
        )
    assert after(m.DestroyWindow(surface))


@pytest.mark.parametrize(("side", "is_read"), [(512, True), (513, False)])
def test_the_largest_image(tmp_path, side, is_read):
    contents = bytearray(cursor_file({side: RED}))
    # The size that the table claims is within the limit either way.
    struct.pack_into("<I", contents, 20, 24)
    (tmp_path / "cursor").write_bytes(contents)
    assert bool(xcursor.read_image(str(tmp_path / "cursor"), 24)) == is_read


@pytest.mark.parametrize(("count", "is_read"), [(4096, True), (4097, False)])
def test_the_most_images_in_a_file(tmp_path, count, is_read):
    table = struct.pack("<3I", IMAGE, 4, 16 + 12 * count) * count
    header = struct.pack("<4s3I", b"Xcur", 16, 0x10000, count)
    (tmp_path / "cursor").write_bytes(header + table + cursor_file({4: RED})[28:])
    assert bool(xcursor.read_image(str(tmp_path / "cursor"), 24)) == is_read


def test_the_longest_line_of_themes_and_the_largest_index(tmp_path, monkeypatch):
    monkeypatch.setenv("XCURSOR_PATH", str(tmp_path))
    for number in range(17):
        (tmp_path / f"{number}/cursors").mkdir(parents=True)
        (tmp_path / f"{number}/index.theme").write_text(f"Inherits={number + 1}")
    assert xcursor.cursor_folders("0") == [f"{tmp_path}/{n}/cursors" for n in range(16)]
    for size, found in (65536, 9), (65537, 1):
        (tmp_path / "0/index.theme").write_text("Inherits=9".rjust(size))
        assert len(xcursor.cursor_folders("0")) == found


@given(
    st.integers(0, 19), st.sampled_from([0, 1, 513, 1 << 16, (1 << 32) - 1]), st.integers(0, 200)
)
def test_a_damaged_file_gives_a_whole_image_or_none(tmp_path, word, value, length):
    contents = bytearray(cursor_file({4: RED}))
    struct.pack_into("<I", contents, 4 * word, value)
    (tmp_path / "cursor").write_bytes(contents[:length])
    image = xcursor.read_image(str(tmp_path / "cursor"), 24)
    assert image is None or (
        len(image.pixels) == 4 * image.width * image.height > 0 and image.hotspot_x < image.width
    )
