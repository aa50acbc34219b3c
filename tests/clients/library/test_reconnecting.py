import asyncio
import time

import pytest
from PIL import Image

import plexy
from support.clients import BLUE, GREEN, RED, listed, meanwhile, record, run_until, settle, show


def crash(desktop):
    desktop.kill()
    desktop.start()


def restart(desktop):
    desktop.restart()


def come_back(desktop, display, how=crash):
    returns = record(display, "on_reconnect")
    meanwhile(display, how, desktop)
    run_until(display, lambda: returns)


def places(desktop):
    return [(w.title, w.app_id, w.x, w.y, w.width, w.height) for w in desktop.windows()]


def test_windows_return_to_their_places_and_work(plexy_desktop, connect):
    desktop, display = plexy_desktop, connect(plexy_desktop)
    first, entry = show(desktop, display, RED, title="first")
    second, other = show(desktop, display, BLUE, title="second")
    first.title = "renamed"
    first.cursor = plexy.Icon(Image.new("RGB", (8, 8), GREEN))
    desktop.move(entry, 100, 100)
    desktop.move(other, 150, 150)
    desktop.resize(entry, 300, 200)
    desktop.focus(entry)
    run_until(display, lambda: listed(desktop, first).width == 300)
    before = places(desktop)
    # A restart saves the places at once, where a crash could come before they are saved.
    for how in (restart, crash):
        come_back(desktop, display, how)
        run_until(display, lambda: places(desktop) == before)
    assert desktop.pixel(200, 200) == RED
    keys = record(first, "on_key")
    desktop.click(110, 110)
    desktop.type("hi")
    settle(display)
    assert "".join(key.text for key in keys) == "hi"
    assert desktop.screenshot(cursor=True).getpixel((112, 112)) == GREEN
    assert listed(desktop, second).title == "second"


def test_a_maximized_window_returns_maximized_and_knows_its_old_place(plexy_desktop, connect):
    desktop, display = plexy_desktop, connect(plexy_desktop)
    window, entry = show(desktop, display)
    desktop.move(entry, 70, 90)
    before = places(desktop)
    window.maximized = True
    run_until(display, lambda: listed(desktop, window).width > 1000)
    come_back(desktop, display, restart)
    run_until(display, lambda: window.focused)
    assert window.maximized and listed(desktop, window).width > 1000
    window.maximized = False
    assert run_until(display, lambda: places(desktop) == before)


def test_changes_made_with_no_server_reach_the_next(plexy_desktop, connect):
    desktop, display = plexy_desktop, connect(plexy_desktop)
    kept, _ = show(desktop, display, title="kept")
    gone, _ = show(desktop, display, title="gone")
    come_back(desktop, display, restart)
    run_until(display, lambda: len(desktop.windows()) == 2)
    popup = kept.popup(0, 0, 10, 10)
    closings = record(popup, "on_close")
    desktop.kill()
    run_until(display, lambda: closings)
    gone.close()
    kept.title = "still here"
    kept.fullscreen = True
    display.window("new").on_draw = lambda frame: frame.fill(GREEN)
    come_back(desktop, display, lambda desktop: desktop.start())
    run_until(display, lambda: {w.title for w in desktop.windows()} == {"still here", "new"})
    assert run_until(display, lambda: listed(desktop, kept).width == 1280) and kept.fullscreen


def test_panels_tasks_menus_and_the_clipboard_return(plexy_desktop, connect):
    desktop, display = plexy_desktop, connect(plexy_desktop)
    output = display.outputs[0]
    bar = display.layer_surface("top", height=20, anchor=["top"], output=output)
    bar.on_draw = lambda frame: frame.fill(BLUE)
    tasks = display.tasks()
    window, _ = show(desktop, display)
    window.menus = [plexy.Menu("File", [plexy.MenuItem("Quit", window.close)])]
    display.clipboard.copy("survives")
    come_back(desktop, display)
    run_until(display, lambda: window.focused and tasks.menus)
    assert display.outputs == (output,) and desktop.pixel(5, 5) == BLUE
    assert [task.id for task in tasks] == [window.id]
    display.roundtrip()
    assert meanwhile(display, desktop.paste) == "survives"
    tasks.menus[0].items[0].action()
    run_until(display, lambda: window.closed)


@pytest.mark.parametrize("unlock_with_no_server", [False, True])
def test_a_held_lock_is_taken_again(plexy_desktop, connect, unlock_with_no_server):
    desktop, app, locker = plexy_desktop, connect(plexy_desktop), connect(plexy_desktop)
    window, entry = show(desktop, app)
    lock = locker.lock(lambda surface: setattr(surface, "on_draw", lambda f: f.fill(GREEN)))
    run_until(locker, lambda: desktop.pixel(*entry.center) == GREEN)
    desktop.kill()
    locker.run(timeout=0.05)
    desktop.start()
    run_until(app, lambda: desktop.windows())
    entry = listed(desktop, window)
    assert desktop.pixel(*entry.center) != RED
    if not unlock_with_no_server:
        run_until(locker, lambda: desktop.pixel(*entry.center) == GREEN)
    lock.unlock()
    assert desktop.pixel(*entry.center) == RED


@pytest.mark.slow
def test_reconnecting_under_asyncio(plexy_desktop, connect):
    display = connect(plexy_desktop)
    window, _ = show(plexy_desktop, display)
    returns = record(display, "on_reconnect")

    async def main():
        running = display.run_async(until=lambda: returns and window.focused)
        await asyncio.gather(running, asyncio.to_thread(crash, plexy_desktop))

    asyncio.run(main())
    assert plexy_desktop.pixel(*listed(plexy_desktop, window).center) == RED


def test_a_clean_quit_ends_run(plexy_desktop, connect):
    display = connect(plexy_desktop)
    window, _ = show(plexy_desktop, display)
    plexy_desktop.stop()
    window.title = "written to a closed socket"
    display.run()
    assert display.closed and window.closed


def test_a_force_closed_program_stays_away_however_slow_it_is(desktop, display):
    _, entry = show(desktop, display)
    desktop.close(entry, force=True)
    # This runs between the server's reason and the end of the stream.
    display.call_soon(lambda: time.sleep(0.6))
    with pytest.raises(plexy.DisconnectedError, match="ended the connection"):
        display.run(timeout=30)
    assert desktop.windows() == []
