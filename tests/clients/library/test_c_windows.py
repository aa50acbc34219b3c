"""The C library's windows, popups, layer surfaces, drawing and raw messages."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import (
    Anchor,
    Edge,
    Feature,
    Fourcc,
    Interactivity,
    Layer,
    PopupFlag,
    State,
)
from support.c_probe import CallError
from support.clients import BLUE, GREEN, RED, colors_of
from support.raw import opaque


def wait_for_size(desktop, window, size):
    desktop.wait_until(lambda: ((now := desktop.window(window)).width, now.height) == size, size)


def test_a_partial_redraw_keeps_the_rest_in_every_buffer(plexy_desktops, probes):
    desktop = plexy_desktops(scale=1.25, decorations=False)
    probe = probes(desktop)
    window = probe.show(desktop, size=(80, 40))
    expected = desktop.screenshot(window=window).convert("RGB")
    for step, color in enumerate([GREEN, BLUE] * 4):
        probe.take()
        probe.fill(opaque(color), 8 * step, 5, 6, 7)
        box = [10 * step, 6, 8, 9]
        assert probe.expect("DRAW").damage == box
        probe.roundtrip()
        expected.paste(color, (box[0], box[1], box[0] + box[2], box[1] + box[3]))
        assert desktop.screenshot(window=window).convert("RGB") == expected
    probe.fill(0, 900, 900, 5, 5)
    assert probe.take("DRAW") == []


def test_alpha_counts_unless_the_window_is_opaque(desktop, probe):
    window = probe.show(desktop)
    probe.fill(0)
    desktop.wait_for_pixel(*window.center, desktop.pixel(window.x - 60, window.center[1]), 3)
    probe.opaque(1)
    probe.fill(0x0000FF00)
    desktop.wait_for_pixel(*window.center, GREEN)


def test_sizes_and_states(desktop, probe):
    window = probe.show(desktop)
    for size in (210, 110), (220, 120), (230, 130):
        probe.resize(*size)
    wait_for_size(desktop, window, (230, 130))
    for call, state in (probe.maximize, State.MAXIMIZED), (probe.fullscreen, State.FULLSCREEN):
        call(1)
        probe.expect("STATE", state=state | State.ACTIVATED)
        probe.expect("RESIZE")
        wait_for_size(desktop, window, (800, 600))
        call(0)
        wait_for_size(desktop, window, (230, 130))
    probe.hints(150, 90, 300, 200)
    probe.roundtrip()
    desktop.resize(window, 100, 500)
    wait_for_size(desktop, window, (150, 200))
    probe.minimize()
    probe.expect("FOCUS_OUT")
    probe.activate()
    probe.expect("FOCUS_IN")
    with pytest.raises(CallError, match="from 1 to 16384, not 16385 by 1"):
        probe.resize(16385, 1)


def test_a_held_button_moves_and_resizes(desktop, probe):
    window = probe.show(desktop)
    for start in probe.start_move, lambda: probe.start_resize(Edge.RIGHT):
        x, y = desktop.window(window).center
        desktop.pointer(x, y)
        desktop.button("left", True)
        start()
        probe.roundtrip()
        desktop.pointer(x + 30, y)
        desktop.button("left", False)
    wait_for_size(desktop, window, (230, 100))
    assert desktop.window(window).x == window.x + 30


def test_a_modal_dialog_takes_its_parents_focus(desktop, probe):
    parent = probe.show(desktop, "parent")
    dialog = probe.show(desktop, "dialog", (50, 50), on=1)
    probe.parent(0, 1, on=1)
    probe.roundtrip()
    desktop.focus(parent)
    assert desktop.window(dialog).focused
    with pytest.raises(CallError, match="its own dialog"):
        probe.parent(1, 0)


def test_a_menu_bar(desktop, probe):
    window = probe.show(desktop)
    with pytest.raises(CallError, match="add a menu before"):
        probe.item("Early", 1, 1)
    probe.menu("File")
    for code in range(511):
        probe.item(f"é{code}", code, 1)
    with pytest.raises(CallError, match="512 entries"):
        probe.menu("Edit")
    desktop.choose_menu(window, "File", "é510")
    probe.expect("MENU", code=510)
    probe.clear_menus()
    probe.roundtrip()
    assert desktop.menu_items(window) == []
    probe.menu("a" * 61 + "é")
    probe.item("a" * 62 + "é", 1, 1)
    probe.roundtrip()
    [item] = desktop.menu_items(window)
    assert (item["menu"], item["label"]) == ("a" * 61 + "é", "a" * 62)


def test_a_popup_takes_the_keyboard_and_is_dismissed(desktop, probe):
    window = probe.show(desktop)
    probe.popup(0, 20, 30, 40, 50, PopupFlag.GRAB, on=1)
    probe.expect("FOCUS_IN", window=1)
    probe.move(25, 35, on=1)
    probe.resize(60, 20, on=1)
    place = [(window.x + 25, window.y + 35, 60, 20)]
    desktop.wait_until(lambda: [(p.x, p.y, p.width, p.height) for p in desktop.popups()] == place)
    desktop.key("a")
    probe.expect("KEY", window=1, text="a")
    desktop.click(window.x + 1, window.y + 1)
    probe.expect("CLOSE", window=1)
    probe.popup(1, 0, 0, 9, 9, 0, on=2)
    probe.expect("CLOSE", window=2)
    probe.popup(0, 0, 0, 9, 9, 0, on=3)
    probe.destroy()
    probe.expect("CLOSE", window=3)
    probe.take()


def test_layer_surfaces_outputs_and_the_theme(plexy_desktops, probes):
    desktop = plexy_desktops(size=(800, 600), decorations=False, config="[theme]\ndark = false")
    probe = probes(desktop)
    probe.layer("", Layer.TOP, Anchor.BOTTOM, 0, 30, on=1)
    probe.zone(30, on=1)
    probe.margin(0, 10, 0, 20, on=1)
    probe.fill(opaque(BLUE), on=1)
    window = probe.show(desktop)
    probe.maximize(1)
    wait_for_size(desktop, window, (800, 570))
    desktop.wait_for_pixel(20, 570, BLUE)
    assert [desktop.pixel(x, 570) == BLUE for x in (19, 789, 790)] == [False, True, False]
    probe.keyboard(Interactivity.EXCLUSIVE, on=1)
    probe.expect("FOCUS_IN", window=1)

    name = desktop.add_output(600, 400, scale=2)
    probe.expect("OUTPUTS")
    output = probe.describe().outputs[1]
    assert (output.name, output.area, output.scale) == (name, [800, 0, 300, 200], 2)
    probe.layer(name, Layer.BACKGROUND, 0, 0, 0, on=2)
    probe.expect("DRAW", window=2, damage=[0, 0, 600, 400])
    desktop.remove_output(name)
    probe.expect("CLOSE", window=2)
    with pytest.raises(CallError, match=f"no output {name}"):
        probe.layer(name, Layer.TOP, 0, 0, 0, on=3)
    desktop.reload("[theme]\ndark = true")
    probe.expect("THEME")
    assert probe.describe().dark


def test_raw_messages(desktop, probe):
    surface = probe.create("raw", 50, 50)
    window = desktop.wait_for_window("raw")
    probe.hook(m.SurfacePosition.opcode, 0)
    probe.enable(Feature.POSITIONS)
    probe.send(m.SetPosition(surface, 70, 90).encode())
    probe.expect("MESSAGE", data=m.SurfacePosition(surface, 70, 90).encode())

    probe.send(m.DestroyWindow(probe.new_id()).encode())
    assert "the server refused" in probe.expect("FAILURE").error
    probe.hook(m.WindowClosed.opcode, 1)
    desktop.close(window)
    assert [event.code for event in probe.take("MESSAGE", "CLOSE")] == [m.WindowClosed.opcode]


def test_dmabufs_that_cannot_be_had_leave_the_window_as_it_was(desktop, probe):
    window = probe.show(desktop)
    with pytest.raises(CallError, match="from /absent/card9: No such file"):
        probe.dmabufs("/absent/card9")
    for fd, planes, reason in (999, 1, "plane 0: Bad file"), (0, 5, "1 to 4 planes, not 5"):
        with pytest.raises(CallError, match=reason):
            probe.call("import", fd, 8, 8, 32, Fourcc.XRGB8888, 0, planes)
    assert colors_of(desktop.screenshot(window=window).convert("RGB")) == {RED}
