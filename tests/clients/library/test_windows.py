import os

import pytest
from PIL import Image

import plexy
from support.clients import BLUE, GREEN, RED, listed, record, run_until, settle, show, shows


def size_of(desktop, window):
    entry = listed(desktop, window)
    return entry.width, entry.height


def test_title_and_app_id_reach_the_server(desktop, connect):
    display = connect(desktop, name="my-app")
    window, entry = show(desktop, display, title="Grüße")
    assert (entry.title, entry.app_id, entry.width, entry.height) == ("Grüße", "my-app", 200, 100)
    window.title = "日本語"
    display.roundtrip()
    assert listed(desktop, window).title == window.title == "日本語"


def test_the_published_librarys_name_does_not_switch_the_dialect(desktop, connect):
    window, _ = show(desktop, connect(desktop, name="plexy-client"))
    assert shows(desktop, window, RED)


def test_configures_are_acknowledged_and_redrawn(desktop, display):
    window, entry = show(desktop, display)
    events = record(window, "on_resize")
    desktop.resize(entry, 333, 222)
    run_until(display, lambda: size_of(desktop, window) == (333, 222))
    assert (window.width, window.height, events) == (333, 222, ["on_resize"])
    assert shows(desktop, window, RED)


@pytest.mark.parametrize("state", ["maximized", "fullscreen"])
def test_states_come_and_go(desktop, display, state):
    window, _ = show(desktop, display)
    setattr(window, state, True)
    run_until(display, lambda: size_of(desktop, window) == (800, 600))
    assert getattr(window, state)
    setattr(window, state, False)
    run_until(display, lambda: size_of(desktop, window) == (200, 100))
    assert not getattr(window, state)


def test_a_fullscreen_window_is_never_drawn_at_another_size(display):
    window = display.window("kiosk", 100, 100, fullscreen=True)
    sizes = []
    window.on_draw = lambda frame: sizes.append(frame.size)
    run_until(display, lambda: window.focused)
    assert set(sizes) == {(800, 600)}


def test_a_window_resizes_itself_also_after_the_user_did(desktop, display):
    window, entry = show(desktop, display)
    desktop.resize(entry, 300, 300)
    run_until(display, lambda: size_of(desktop, window) == (300, 300))
    window.resize(120, 80)
    show(desktop, display, title="takes the focus, which configures the first")
    run_until(display, lambda: size_of(desktop, window) == (120, 80))
    desktop.focus(entry)
    run_until(display, lambda: window.focused)
    settle(display)
    assert size_of(desktop, window) == (window.width, window.height) == (120, 80)


def test_size_hints_bound_a_resize(desktop, display):
    window, entry = show(desktop, display, min_size=(150, 50), max_size=(400, 120))
    desktop.resize(entry, 10, 500)
    assert run_until(display, lambda: size_of(desktop, window) == (150, 120))


def test_a_dialog_stays_above_its_parent(desktop, display):
    parent, entry = show(desktop, display, RED, (300, 300))
    _, dialog = show(desktop, display, GREEN, (50, 50), parent=parent)
    desktop.focus(entry)
    assert desktop.pixel(*dialog.center) == GREEN


def test_minimize_and_activate(desktop, display):
    window, entry = show(desktop, display)
    window.minimize()
    run_until(display, lambda: not window.focused)
    assert desktop.pixel(*entry.center) != RED
    window.activate()
    run_until(display, lambda: window.focused)
    assert desktop.pixel(*entry.center) == RED


def test_run_returns_when_the_last_window_is_closed(desktop, display):
    first, second = show(desktop, display), show(desktop, display)
    desktop.close(first[1])
    display.call_later(0.05, lambda: desktop.close(second[1]))
    display.run()
    assert first[0].closed and second[0].closed
    display.roundtrip()
    assert desktop.windows() == []


def test_on_close_decides(desktop, display):
    window, entry = show(desktop, display)
    asked = record(window, "on_close")
    desktop.close(entry)
    run_until(display, lambda: asked)
    assert shows(desktop, window, RED)


def test_a_window_moves_and_resizes_with_the_held_button(desktop, display):
    window, entry = show(desktop, display)
    for start, change in [
        (window.start_move, (30, 20, 0, 0)),
        (lambda: window.start_resize("bottom", "right"), (30, 20, 30, 20)),
    ]:
        x, y = listed(desktop, window).center
        desktop.pointer(x, y)
        desktop.button("left", True)
        start()
        display.roundtrip()
        desktop.pointer(x + 30, y + 20)
        desktop.button("left", False)
        wanted = [a + b for a, b in zip((entry.x, entry.y, 200, 100), change, strict=True)]
        keys = ("x", "y", "width", "height")
        run_until(display, lambda w=wanted, k=keys: [listed(desktop, window)[n] for n in k] == w)
    window.start_move()
    settle(display)


def test_a_popup_shows_moves_and_closes_at_a_click_outside(desktop, display):
    window, entry = show(desktop, display)
    popup = window.popup(10, 20, 30, 30, keyboard=True)
    popup.on_draw = lambda frame: frame.fill(BLUE)
    events = record(popup, "on_close")
    run_until(display, lambda: popup.focused)
    assert desktop.pixel(entry.x + 10, entry.y + 20) == BLUE
    assert desktop.pixel(entry.x + 9, entry.y + 20) == RED
    popup.move(100, 20)
    popup.resize(60, 30)
    run_until(display, lambda: desktop.pixel(entry.x + 159, entry.y + 20) == BLUE)
    desktop.click(entry.x + 1, entry.y + 1)
    run_until(display, lambda: events)
    assert popup.closed and not window.closed
    assert desktop.pixel(entry.x + 100, entry.y + 20) == RED


def test_cursors_by_name_and_by_picture(desktop, display):
    window, entry = show(desktop, display)
    x, y = entry.center
    desktop.pointer(x, y)

    def picture(cursor):
        window.cursor = cursor
        display.roundtrip()
        return desktop.screenshot(cursor=True).crop((x - 20, y - 20, x + 20, y + 20))

    hidden = picture("hidden")
    assert hidden.getcolors() == [(1600, RED)]
    assert picture("text").tobytes() != hidden.tobytes()
    hidden.paste(GREEN, (17, 16, 25, 24))
    icon = plexy.Icon(Image.new("RGB", (16, 16), GREEN), hotspot=(3, 4), scale=2)
    assert picture(icon).tobytes() == hidden.tobytes()


def test_input_passes_through_outside_the_input_region(desktop, display):
    (below, entry), (above, top) = show(desktop, display), show(desktop, display, BLUE)
    desktop.move(top, entry.x, entry.y)
    clicks_below, clicks_above = record(below, "on_button"), record(above, "on_button")
    above.input_region = [(0, 0, 50, 50)]
    above.on_draw = lambda frame: frame.fill(GREEN)
    run_until(display, lambda: shows(desktop, above, GREEN))
    desktop.click(entry.x + 49, entry.y + 10)
    desktop.click(entry.x + 50, entry.y + 10)
    settle(display)
    assert ([c.x for c in clicks_above], [c.x for c in clicks_below]) == ([49], [50])


def test_closed_windows_leave_no_descriptors(desktop, display):
    def cycle():
        window, _ = show(desktop, display)
        window.cursor = plexy.Icon(Image.new("RGB", (4, 4)))
        window.close()
        settle(display)
        return len(os.listdir("/proc/self/fd"))

    baseline = cycle()
    assert max(cycle() for _ in range(5)) <= baseline


def test_a_refused_window_raises_at_the_call_and_the_display_lives(plexy_desktops, connect):
    desktop = plexy_desktops(config="[limits]\nsurfaces = 2")
    display = connect(desktop)
    first, _ = show(desktop, display)
    display.window("second")
    with pytest.raises(plexy.RefusedError, match="2"):
        display.window("third")
    first.close()
    window, _ = show(desktop, display, GREEN)
    assert shows(desktop, window, GREEN)


def test_a_refused_buffer_comes_out_of_run_or_goes_to_on_error(plexy_desktops, connect):
    desktop = plexy_desktops(config="[limits]\nbuffer_side = 256")
    display = connect(desktop)
    display.window("too wide", 257, 10)
    with pytest.raises(plexy.RefusedError, match="256"):
        display.run(timeout=30)
    errors = record(display, "on_error")
    display.window("too tall", 10, 257)
    assert run_until(display, lambda: any("256" in str(error) for error in errors))


def test_a_modal_dialog_keeps_the_keyboard(desktop, display):
    parent, entry = show(desktop, display)
    dialog = display.window("dialog", 80, 60, parent=parent, modal=True)
    dialog.on_draw = lambda frame: frame.fill("white")
    run_until(display, lambda: dialog.focused)
    desktop.click(*entry.at(2, 2))
    assert desktop.window(dialog.id).focused
