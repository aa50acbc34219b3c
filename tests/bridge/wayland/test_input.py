"""Pointer, keyboard and touch, accelerators, constraints and virtual devices."""

import pytest

from plexyd.protocol.constants import Button
from plexyd.system import xkb
from support.wayland import GREEN, RED, Toplevel, numbers, sandboxed

KEY_A, KEY_ALT, KEY_SUPER, KEY_BRACKET = 30, 56, 125, 27


@pytest.fixture
def window(desktop, client):
    return Toplevel(client).map(200, 200).place(desktop)


def keys(client):
    client.roundtrip()
    return [event[2:] for event in client.keyboard.received("key")]


def test_pointer_events_come_in_frames(desktop, client, window):
    pointer = client.pointer
    client.roundtrip()
    desktop.pointer(110, 120)
    desktop.pointer(130, 140)
    desktop.click(130, 140, button="right")
    desktop.pointer(10, 10)
    client.roundtrip()
    assert pointer.last("enter")[1:] == (window.surface, 10, 20)
    assert pointer.last("motion")[1:] == (30, 40)
    assert [e[2:] for e in pointer.received("button")] == [(Button.RIGHT, 1), (Button.RIGHT, 0)]
    assert pointer.last("leave")[1] is window.surface
    assert {event[0] for event in pointer.log[1::2]} == {"frame"}


def test_one_move_and_one_diagonal_scroll_are_a_frame_each(desktop, client, window):
    pointer = client.pointer
    relative = client["zwp_relative_pointer_manager_v1"].get_relative_pointer(pointer)
    client.roundtrip()
    desktop.pointer(110, 120)
    client.roundtrip()

    def frames_of(action):
        pointer.log.clear()
        action()
        client.wait(lambda: pointer.received("frame"))
        client.roundtrip()
        return [event[0] for event in pointer.log]

    assert frames_of(lambda: desktop.control("pointer-by", dx=5, dy=2)) == ["motion", "frame"]
    assert relative.last("relative_motion")[2:] == (5, 2, 5, 2)
    assert frames_of(lambda: desktop.pointer(130, 130)) == ["motion", "frame"]
    step = ["axis_value120", "axis"]
    assert frames_of(lambda: desktop.scroll(1, 1)) == ["axis_source", *step, *step, "frame"]
    assert frames_of(lambda: desktop.scroll(0, 1)) == ["axis_source", *step, "frame"]


def test_wheel_steps_suit_each_version(desktop, client, window):
    new, old = client.pointer, client.bind("wl_seat", 5).get_pointer()
    client.roundtrip()
    desktop.pointer(150, 150)
    desktop.scroll(0, 1)
    client.roundtrip()
    assert (new.received("axis_value120"), new.received("axis_discrete")) == ([(0, 120)], [])
    assert (old.received("axis_value120"), old.received("axis_discrete")) == ([], [(0, 1)])
    assert new.last("axis")[1:] == (0, 15)


def test_the_input_region_lets_the_pointer_through(desktop, client, window):
    region = client.region((0, 0, 200, 200))
    region.subtract(50, 50, 100, 100)
    window.surface.set_input_region(region)
    window.surface.commit()
    pointer = client.pointer
    client.roundtrip()
    desktop.pointer(200, 200)
    client.roundtrip()
    assert not pointer.received("enter")
    desktop.pointer(250, 200)
    assert pointer.last("enter")[2:] == (150, 100)


def test_a_cursor_shows_at_its_hotspot(desktop, client, window):
    pointer, cursor = client.pointer, client.compositor.create_surface()
    desktop.pointer(200, 200)
    pointer.set_cursor(pointer.last("enter")[0], cursor, 4, 4)
    client.show(cursor, client.buffer(8, 8, GREEN))
    shown = desktop.screenshot(cursor=True)
    assert [shown.getpixel((at, at)) for at in (195, 196, 203, 204)] == [RED, GREEN, GREEN, RED]
    cursor.offset(10, 10)
    client.show(cursor, client.buffer(8, 8, GREEN))
    shown = desktop.screenshot(cursor=True)
    assert [shown.getpixel((at, at)) for at in (205, 206)] == [RED, GREEN]


def test_the_keymap_turns_keys_into_the_typed_text(desktop, client, window):
    keyboard, typed = client.keyboard, ""
    client.roundtrip()
    desktop.type("Hi é✓")
    client.roundtrip()
    for name, *arguments in keyboard.log:
        if name == "keymap":
            state = xkb.State(xkb.Keymap.from_file(arguments[1].fileno(), arguments[2]))
        elif name == "modifiers":
            state.set_masks(*arguments[1:])
        elif name == "key" and arguments[3]:
            typed += state.text(arguments[2])
    assert typed == "Hi é✓"
    assert keyboard.last("repeat_info")[0] > 0


def test_a_key_held_across_a_change_of_focus(desktop, connect, client, window):
    other = connect(desktop)
    keyboard, other_keyboard = client.keyboard, other.keyboard
    desktop.key_down(KEY_A)
    Toplevel(other, "other").map(50, 50)
    assert numbers(other_keyboard.last("enter")[2]) == [KEY_A]
    desktop.key_up(KEY_A)
    desktop.focus(window.id)
    client.roundtrip()
    assert numbers(keyboard.last("enter")[2]) == []
    assert keys(other) == [(KEY_A, 0)]


def test_accelerators_do_not_reach_the_program(desktop, connect):
    client = connect(desktop, "--accelerators", "<Alt>Bracketright,Super_L")
    assert client.keyboard
    Toplevel(client).map(50, 50)
    desktop.key_down(KEY_SUPER)
    desktop.key_up(KEY_SUPER)
    desktop.key_down(KEY_ALT)
    desktop.key_down(KEY_BRACKET)
    desktop.key_up(KEY_ALT)
    desktop.key_up(KEY_BRACKET)
    desktop.key_down(KEY_BRACKET)
    desktop.key_up(KEY_BRACKET)
    assert keys(client) == [(KEY_ALT, 1), (KEY_ALT, 0), (KEY_BRACKET, 1), (KEY_BRACKET, 0)]


def test_touch(desktop, client, window):
    touch = client["wl_seat"].get_touch()
    client.roundtrip()
    desktop.touch("down", 0, 110, 120)
    desktop.touch("motion", 0, 400, 130)
    desktop.touch("up", 0, 0, 0)
    client.roundtrip()
    assert [event[0] for event in touch.log] == ["down", "frame", "motion", "frame", "up", "frame"]
    _, _, surface, finger, *place = touch.last("down")
    assert (surface, place) == (window.surface, [10, 20])
    assert touch.last("motion")[1:] == (finger, 300, 30)


@pytest.fixture
def mouse(client):
    return client["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None)


def move(mouse, dx, dy):
    mouse.motion(0, dx, dy)
    mouse.frame()
    mouse.client.roundtrip()


def test_a_locked_pointer_gives_only_relative_motion(desktop, client, window, mouse):
    pointer = client.pointer
    relative = client["zwp_relative_pointer_manager_v1"].get_relative_pointer(pointer)
    desktop.pointer(150, 150)
    lock = client["zwp_pointer_constraints_v1"].lock_pointer(window.surface, pointer, None, 2)
    lock.last("locked")
    pointer.log.clear()
    move(mouse, 500, -7.5)
    assert relative.last("relative_motion")[2:] == (500, -7.5, 500, -7.5)
    assert not pointer.received("motion")
    lock.set_cursor_position_hint(20, 30)
    window.surface.commit()
    lock.release_object()
    move(mouse, 1, 1)
    assert pointer.last("motion")[1:] == (21, 31)


def test_a_confined_pointer_stays_in_its_region_once(desktop, connect, client, window, mouse):
    pointer, region = client.pointer, client.region((0, 0, 100, 100))
    desktop.pointer(150, 150)
    confine = client["zwp_pointer_constraints_v1"].confine_pointer
    confinement = confine(window.surface, pointer, region, 1)
    confinement.last("confined")
    move(mouse, 500, 0)
    assert 99 <= pointer.last("motion")[1] < 100
    Toplevel(connect(desktop), "other").map(10, 10).place(desktop, 600, 500)
    confinement.last("unconfined")
    desktop.focus(window.id)
    move(mouse, 50, 0)
    assert pointer.last("motion")[1] >= 149
    assert len(confinement.received("confined")) == 1


def test_a_virtual_pointer_points_clicks_and_scrolls(client, window, mouse):
    pointer = client.pointer
    mouse.motion_absolute(0, 1, 1, 4, 4)
    mouse.button(0, Button.LEFT, 1)
    mouse.axis(0, 1, -3.5)
    mouse.axis_source(1)
    mouse.frame()
    mouse.release_object()
    client.roundtrip()
    assert pointer.last("enter")[2:] == (100, 50)
    assert [event[3] for event in pointer.received("button")] == [1, 0]
    assert (pointer.last("axis_source"), pointer.last("axis")[1:]) == ((1,), (1, -3.5))


@pytest.mark.slow
def test_a_program_that_stalls_keeps_every_click_and_the_last_place(desktop, connect, window):
    pointer, driver = window.client.pointer, connect(desktop)
    mouse = driver["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None)
    window.client.roundtrip()
    desktop.pointer(200, 200)
    moves = 40_000
    for step in range(moves):
        mouse.send("motion", 0, -1 if step % 2 else 1, 0)
        mouse.send("frame")
        if step % 4000 == 0:
            mouse.button(0, Button.LEFT, 1)
            mouse.button(0, Button.LEFT, 0)
    move(mouse, 7, 9)
    window.client.roundtrip()
    assert [event[3] for event in pointer.received("button")] == [1, 0] * 10
    assert pointer.last("motion")[1:] == (107, 109)
    assert len(pointer.received("motion")) < moves


def test_watching_and_driving_need_the_control_socket(desktop, connect):
    privileged = {
        "zwlr_screencopy_manager_v1",
        "zwlr_data_control_manager_v1",
        "zwp_virtual_keyboard_manager_v1",
        "zwlr_virtual_pointer_manager_v1",
        "zwp_input_method_manager_v2",
        "zwlr_output_manager_v1",
        "zwlr_output_power_manager_v1",
        "ext_data_control_manager_v1",
        "ext_foreign_toplevel_list_v1",
        "ext_workspace_manager_v1",
        "ext_image_copy_capture_manager_v1",
        "ext_output_image_capture_source_manager_v1",
        "ext_foreign_toplevel_image_capture_source_manager_v1",
    }
    free, confined = (
        {interface for _, interface, _ in client.globals()}
        for client in (connect(desktop), connect(desktop, *sandboxed(desktop)))
    )
    assert free - confined == privileged
