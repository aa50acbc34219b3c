"""A client with the habits of PlexyDesk's published library uses each of that library's messages.

It packs its own bytes, so these tests also hold the layouts against the schema.
"""

import os
import struct

import pytest

from plexyd.protocol import messages as m
from support.desktop import BACKGROUND, BLUE, GREEN, RED, rect
from support.libplexy import CONFIGURE, ERROR, FRAME_DONE, INVALID_MODIFIER, Library
from support.raw import Pixels
from support.seat import trust

MAXIMIZED, FULLSCREEN, RESIZING, ACTIVATED, TILED_LEFT, SUSPENDED = 1, 2, 4, 8, 16, 64


def test_it_connects_and_draws_a_fresh_dmabuf_descriptor_each_frame(desk):
    library = desk.app(Library)
    assert library.hello[3:] == (800, 600, 1)
    assert len(library.take(72)) == 1
    window = library.create()
    pixels = Pixels(200, 100)
    for color in (RED, GREEN, BLUE):
        pixels.fill(color)
        fd = os.dup(pixels.file.fileno())
        library.send(80, "5IQII", window, 200, 100, 800, 0x34325241, 0, 0, 0, fd=fd)
        os.close(fd)
        library.send(7, "I8i", window, -1, -1, 0, 0, 0, 0, 0, 0)
        library.wait(FRAME_DONE)
        assert desk.pixel(150, 150) == color
    assert library.take(ERROR) == []


def test_a_buffer_of_the_size_or_a_multiple_is_the_ack(desk):
    library = desk.app(Library)
    window = library.create()
    library.draw(window, 400, 200)
    assert (desk.window(window).width, desk.window(window)["buffer_scale"]) == (200, 2)
    desk.resize(window, 300, 150)
    library.draw(window, 333, 150, GREEN)
    assert (desk.window(window).width, desk.pixel(150, 150)) == (200, RED)
    assert library.follow(window, scale=3) == (300, 150, ACTIVATED)
    assert (desk.window(window).width, desk.window(window)["buffer_scale"]) == (300, 3)
    desk.resize(window, 50, 60)
    library.follow(window)
    assert rect(desk.window(window)) == (100, 100, 50, 60)

    library.send(75, "II", window, 2)
    library.draw(window, 140, 140)
    assert rect(desk.window(window)) == (100, 100, 70, 70)


def test_states_come_with_each_configure(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(26, "II", window, 1)
    assert library.follow(window) == (800, 600, MAXIMIZED | ACTIVATED)
    library.send(120, "II", window, 1)
    assert library.follow(window) == (800, 600, FULLSCREEN | ACTIVATED)
    desk.key("super+left")
    assert library.follow(window) == (400, 600, TILED_LEFT | ACTIVATED)
    library.send(26, "II", window, 0)
    library.send(27, "I", window)
    assert library.follow(window) == (200, 100, SUSPENDED)
    assert desk.pixel(150, 150) == BACKGROUND
    library.send(45, "I", window)
    assert library.follow(window) == (200, 100, ACTIVATED)
    desk.close(window)
    assert library.take(12) == [(window,)]


def test_it_moves_and_resizes_itself_within_its_hints(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(128, "Iiiii", window, 150, 50, 0, 0)
    desk.hold(110, 110)
    library.send(24, "I", window)
    library.take(ERROR)
    desk.pointer(130, 140)
    desk.release()
    desk.hold(125, 135)
    library.send(25, "II", window, 1)
    library.take(CONFIGURE)
    desk.pointer(400, 135)
    assert library.follow(window) == (150, 100, RESIZING | ACTIVATED)
    desk.release()
    assert library.follow(window) == (150, 100, ACTIVATED)
    assert rect(desk.window(window)) == (170, 130, 150, 100)


def test_it_names_and_dresses_its_window(decorated):
    library = decorated.app(Library)
    window = library.show()
    assert decorated.pixel(110, 85) != BACKGROUND
    library.send(20, "II", window, 1)
    library.send(21, "II", window, 0)
    library.send(104, "II", window, 4)
    library.send(121, "I256s", window, "é".encode() * 120)
    library.send(122, "I256s", window, b"org.example.App")
    assert library.take(ERROR) == []
    described = decorated.window(window)
    assert (described.title, described.app_id) == ("é" * 120, "org.example.App")
    assert (described["type"], decorated.pixel(110, 85)) == ("utility", BACKGROUND)


def test_popups_input_regions_and_cursor_shapes(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(90, "IiiIIII", window, 190, 0, 40, 40, 0, 0)
    popup, *size, _, buffer_scale = library.wait(91)
    assert (*size, buffer_scale) == (40, 40, 1)
    library.draw(popup, 80, 80, GREEN)
    assert [desk.pixel(x, 110) for x in (295, 329, 330)] == [GREEN, GREEN, BACKGROUND]
    library.send(102, "IiiI", popup, 190, 0, 1)
    library.send(92, "II", window, 1)
    library.send(93, "IiiiiI", window, 0, 0, 50, 50, 1)
    library.take(ERROR)
    assert desk.pixel(295, 110) == RED
    desk.click(200, 180)
    assert (library.take(16), library.take(12)) == ([], [(popup,)])

    desk.pointer(110, 110)
    pictures = set()
    for shape in (1, 9, 0):
        library.send(103, "II", window, shape)
        library.take(ERROR)
        pictures.add(desk.screenshot(cursor=True).tobytes())
    assert len(pictures) == 3
    assert desk.screenshot(cursor=True) == desk.screenshot()


def test_as_a_task_bar_it_gets_a_long_list_in_short_messages(desk):
    app = desk.app()
    windows = [app.show_window(GREEN, 10, 10, title=f"w{number}") for number in range(40)]
    library = desk.app(Library)
    library.panel()
    assert desk.pixel(5, 5) == BLUE
    library.send(40)
    reply = library.wait(41)
    entries = list(struct.iter_unpack("<II128s", reply[4:]))
    assert struct.unpack_from("<I", reply) == (len(entries),)
    assert entries[0] == (windows[0], 0, b"w0".ljust(128, b"\0"))
    # The library has no handler for that reply.
    created = [event[1:] for event in library.take(42) if event[0] == 0]
    assert created == [(window, 0, f"w{number}") for number, window in enumerate(windows)]

    library.send(44, "I", windows[0])
    library.send(45, "I", windows[0])
    library.send(43, "II", windows[1], 1)
    assert library.take(42)[:2] == [(2, windows[0], 1, "w0"), (3, windows[0], 0, "w0")]
    assert desk.focused() == windows[1]


def test_a_task_bar_chooses_from_its_menus(desk):
    library, bar = desk.app(Library), desk.app()
    window = library.show()
    bar.show_layer(BLUE)
    bar.send(m.ChooseMenuItem(window, 21))
    assert library.wait(98) == (window, 21)


def test_its_text_is_the_one_clipboard_and_is_cut_between_characters(desk):
    library = desk.app(Library)
    window = library.show()
    library.send(99, "I1024s", window, "Grüße".encode())
    library.take(ERROR)
    assert desk.paste() == "Grüße"
    desk.copy("ü" * 600)
    library.send(100, "I", window)
    assert library.wait(101) == (window, "ü" * 511)


def test_fingers_reach_it(desk):
    library = desk.app(Library)
    window = library.show()
    desk.touch("down", 3, 110, 120)
    desk.touch("motion", 3, 115, 125)
    desk.touch("up", 3, 115, 125)
    (down,), (motion,), (up,) = (library.take(opcode) for opcode in (129, 130, 131))
    finger = down[1]
    assert (down[:4], motion[:4]) == ((window, finger, 10, 20), (window, finger, 15, 25))
    assert (up[:2], set(library.take(133))) == ((window, finger), {(window,)})
    desk.touch("down", 3, 110, 120)
    library.send(24, "I", window)
    assert library.take(132) == [(window,)]
    desk.touch("up", 3, 110, 120)


def test_outputs_the_theme_and_the_lock(own_desk):
    desk = own_desk(config="[theme]\ndark = false")
    desk.app().show_window(GREEN, x=500, y=400)
    library = desk.app(Library)
    assert library.hello[5] == 0
    desk.reload("")
    assert library.take(127) == [(1,)]

    window = library.show()
    desk.add_output(400, 400)
    first, second = (each["id"] for each in desk.outputs())
    desk.move(window, 900, 0)
    assert (library.take(73), library.take(74)) == (
        [(window, first), (window, second)],
        [(window, first)],
    )
    desk.set_output("HEADLESS-2", scale=2)
    assert library.take(71) == [(second, 2)]
    library.follow(window, scale=2)
    assert desk.window(window)["buffer_scale"] == 2

    desk.move(window, 0, 0)
    library.send(124, "I", 1)
    library.take(ERROR)
    assert (desk.pixel(5, 5), desk.pixel(550, 450)) == (RED, BACKGROUND)
    library.send(125)
    library.take(ERROR)
    assert desk.pixel(550, 450) == GREEN


@pytest.mark.parametrize("opcodes", [(46, 47, 50, 52, 55, 60, 63), (110, 113, 126, 0x100, 0x1F4)])
def test_its_own_shells_opcodes_are_refused_and_it_lives_on(desk, opcodes):
    library = desk.app(Library)
    for opcode in opcodes:
        library.send(opcode, "I", 0)
    assert ["not supported" in text for _, text in library.take(ERROR)] == [True] * len(opcodes)
    library.show()
    assert desk.pixel(150, 150) == RED


def test_only_its_buffers_are_linear_when_they_name_no_modifier(desk):
    library, other, pixels = desk.app(Library), desk.app(), Pixels(200, 100, GREEN)
    shape = (library.create(), 200, 100, 800, pixels.file.fileno())
    assert library.draw_dmabuf(*shape, INVALID_MODIFIER) == 0
    library.wait(FRAME_DONE)
    assert desk.pixel(150, 150) == GREEN
    assert library.draw_dmabuf(*shape, 1 << 56 | 1) != 0
    layout = (200, 100, 800, 0x34325241, INVALID_MODIFIER, 0, 0, pixels.file)
    other.send(m.AttachDmaBuf(other.create_window(200, 100), *layout))
    assert "only linear" in other.expect(m.ErrorMsg).message


@pytest.mark.parametrize("opcode", [60, 126])
def test_a_refused_message_of_its_shell_takes_its_descriptor(desk, opcode):
    library, refused = desk.app(Library), Pixels(200, 100, BLUE)
    window = library.show()
    library.send(opcode, "6I", window, 200, 100, 800, 0, refused.size, fd=refused.file.fileno())
    assert library.take(ERROR) == [(1, f"opcode {opcode} is not supported")]
    for color in (GREEN, RED):
        library.draw(window, 200, 100, color)
        assert desk.pixel(150, 150) == color


def test_its_clipboard_calls_need_the_focus_and_no_window(desk):
    library = desk.app(Library)
    library.show()
    library.send(99, "I1024s", 0, b"mine")
    library.send(100, "I", 0)
    assert (library.wait(101), library.take(ERROR), desk.paste()) == ((0, "mine"), [], "mine")
    desk.app().show_window(GREEN)
    library.send(99, "I1024s", 0, b"from behind")
    library.send(100, "I", 0)
    assert library.wait(101) == (0, "")
    assert ["focus" in text for _, text in library.take(ERROR)] == [True]
    assert desk.paste() == "mine"


@pytest.mark.parametrize(("scale", "preferred"), [(2, 2), (1.25, 2)])
def test_no_configure_undoes_the_preferred_scale(own_desk, scale, preferred):
    desk = own_desk(scale=scale)
    library = desk.app(Library)
    window = library.show(x=0, y=0)
    desk.resize(window, 150, 80)
    library.panel(round(800 / scale))
    assert library.take(76)[0] == (window, preferred, scale)
    configures = [body for opcode, body in library.events if opcode == CONFIGURE]
    assert (len({c[0] for c in configures}), {c[4] for c in configures}) == (2, {preferred})
    library.follow(window, scale=preferred)
    assert (desk.window(window).width, desk.window(window)["buffer_scale"]) == (150, preferred)


def test_the_outputs_that_it_discards_come_again_with_its_first_window(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    ids = [output["id"] for output in desk.outputs()]
    library = desk.app(Library)
    library.show()
    told = [(opcode, body) for opcode, body in library.events if opcode in (70, 72, 73)]
    assert [opcode for opcode, _ in told] == [70, 72, 70, 72, 73]
    assert [struct.unpack_from("<I", info)[0] for info in library.take(70)] == ids
    library.show()
    assert library.take(70) == []


def test_it_is_told_where_its_window_is_and_whether_it_shows(desk):
    library = desk.app(Library)
    window = library.show()
    assert library.take(113) == [(window, 100, 100, 200, 100, 1)]
    desk.move(window, -20, 30)
    assert library.take(113) == [(window, -20, 30, 200, 100, 1)]
    desk.resize(window, 300, 150)
    library.follow(window)
    library.draw(window, 300, 150)
    assert library.take(113) == [(window, -20, 30, 300, 150, 1)]
    library.send(27, "I", window)
    assert library.take(113) == [(window, -20, 30, 300, 150, 0)]
    library.send(45, "I", window)
    library.take(ERROR)
    desk.key("super+2")
    assert [event[-1] for event in library.take(113)] == [1, 0]


def test_raw_pointer_events_follow_its_mask_and_stay_on_its_own_surfaces(desk):
    library = desk.app(Library)
    window = library.show()
    desk.app().show_window(GREEN, x=400, y=100)

    def use_pointer(mask, x):
        library.send(114, "I", mask)
        library.take(ERROR)
        desk.pointer(x, 120)
        desk.click(x + 5, 117, button="right")
        desk.scroll(0, 1)
        desk.pointer(0, 0)
        return [library.take(opcode) for opcode in (110, 111, 112)]

    motions = [(110, 120, 0, 0, window), (115, 117, 5, -3, window)]
    buttons, axes = [(0x111, 1), (0x111, 0)], [(0, 15 * 256, 1)]
    assert use_pointer(7, 110) == [motions, buttons, axes]
    assert use_pointer(7, 410) == [[], [], []]
    assert use_pointer(1, 110) == [motions, [], []]
    assert use_pointer(2, 110) == [[], buttons, []]
    assert use_pointer(4, 110) == [[], [], axes]
    assert use_pointer(0, 110) == [[], [], []]
    other = desk.app()
    other.send(m.LibplexyWatchPointer(7))
    assert other.expect(m.ErrorMsg).message == "opcode 114 is not supported"


def test_raw_motion_adds_up_for_a_program_that_does_not_read(own_desk):
    desk = own_desk(config='[limits]\nqueued_bytes = "64 KiB"')
    library, mouse = desk.app(Library), trust(desk, desk.app())
    window = library.show()
    desk.pointer(110, 120)
    library.send(114, "I", 1)
    library.take(ERROR)
    mouse.send(*[m.InjectMotion(1, 1, 0), m.InjectMotion(1, -1, 0)] * 10000)
    mouse.sync()
    library.take(15)
    desk.pointer(130, 120)
    motions = library.take(110)
    assert (motions[-1][::4], sum(motion[2] for motion in motions)) == ((130, window), 20)
