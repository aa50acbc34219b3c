"""What the bridge tells a host that has come back, without the program's help."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from plexy_bridge.wayland.tables import XdgPositioner as P
from support.wayland import BLUE, GREEN, RED, WHITE, Popup, Toplevel


def crash(desktop):
    desktop.kill()
    desktop.start()


@pytest.mark.parametrize(
    "flags", [(), pytest.param(("--shm-driver", "copy"), marks=pytest.mark.slow)]
)
def test_the_picture_returns_while_the_program_does_nothing(plexy_desktop, connect, flags):
    desktop, client = plexy_desktop, connect(plexy_desktop, *flags)
    window = Toplevel(client, "kept").map(200, 200)
    window.surface.set_buffer_scale(2)
    window.surface.commit()
    window.place(desktop)
    window.buffer.release_object()
    child = client.compositor.create_surface()
    client["wl_subcompositor"].get_subsurface(child, window.surface).set_position(10, 10)
    client["wp_viewporter"].get_viewport(child).set_destination(20, 20)
    client.show(child, client.buffer(1, 1, GREEN))
    window.surface.commit()
    corner = client.positioner((20, 20), (50, 50, 0, 0), gravity=P.GRAVITY_BOTTOM_RIGHT)
    Popup(client, window, corner).map(20, 20, BLUE)
    surface = client.compositor.create_surface()
    panel = client["zwlr_layer_shell_v1"].get_layer_surface(surface, client["wl_output"], 2, "bar")
    panel.set_anchor(panel.ANCHOR_BOTTOM)
    panel.set_size(100, 10)
    surface.commit()
    panel.ack_configure(panel.last("configure")[0])
    client.show(surface, client.buffer(100, 10, WHITE))
    before = desktop.screenshot()
    places = ((105, 105), (115, 115), (155, 155), (640, 795))
    assert [before.getpixel(at) for at in places] == [RED, GREEN, BLUE, WHITE]

    desktop.restart()
    desktop.wait_until(lambda: desktop.screenshot() == before, "the same picture")
    assert desktop.windows()[0].title == "kept"
    client.roundtrip()
    assert not client.registry.received("global_remove")


def test_what_the_program_waits_for_arrives_after_a_crash(plexy_desktop, connect):
    desktop, client = plexy_desktop, connect(plexy_desktop)
    window, keyboard, pointer = Toplevel(client).map(50, 50), client.keyboard, client.pointer
    desktop.pointer(*desktop.windows()[0].center)
    desktop.key_down(30)
    desktop.stop_clock()
    callback = window.surface.frame()
    feedback = client["wp_presentation"].feedback(window.surface)
    window.draw(50, 50, GREEN)
    client.roundtrip()
    desktop.kill()
    keyboard.last("leave")
    pointer.last("leave")
    keyboard.log.clear()
    replaced, late = window.buffer, client.display.sync()
    window.surface.attach(client.buffer(50, 50, BLUE), 0, 0)
    window.surface.commit()
    client.channel.flush()

    desktop.start()
    for waiting, event in (
        (callback, "done"),
        (late, "done"),
        (feedback, "discarded"),
        (replaced, "release"),
    ):
        waiting.last(event)
    assert keyboard.last("enter")[1:] == (window.surface, b"")
    assert desktop.pixel(*desktop.windows()[0].center) == BLUE


@pytest.mark.slow
def test_a_maximized_window_stays_maximized(plexy_desktop, connect):
    client = connect(plexy_desktop)
    window = Toplevel(client).map(50, 50)
    window.role.set_maximized()
    window.draw(*window.configured()[:2], GREEN)
    # The server saves before it answers. By itself it would take a moment.
    assert plexy_desktop.windows()[0].width == 1280
    crash(plexy_desktop)
    width, height, states = window.configured()
    assert (width, height, window.role.STATE_MAXIMIZED in states) == (1280, 800, True)
    client.roundtrip()
    assert plexy_desktop.pixel(0, 0) == GREEN


def test_a_selection_is_offered_again(plexy_desktop, connect):
    desktop, client = plexy_desktop, connect(plexy_desktop)
    Toplevel(client).map(50, 50)
    manager = client["wl_data_device_manager"]
    source, device = manager.create_data_source(), manager.get_data_device(client["wl_seat"])
    source.offer("text/plain")
    source.handlers["send"] = lambda _, pipe: (os.write(pipe.fileno(), b"kept"), pipe.close())
    device.set_selection(source, 0)
    client.roundtrip()
    crash(desktop)
    client.roundtrip()
    with ThreadPoolExecutor() as threads:
        pasting = threads.submit(desktop.paste)
        client.wait(pasting.done)
    assert pasting.result() == "kept"
    assert not source.received("cancelled")


def test_a_locker_keeps_its_lock_and_can_end_it(plexy_desktop, connect):
    desktop, app, locker = plexy_desktop, connect(plexy_desktop), connect(plexy_desktop)
    window = Toplevel(app).map(1280, 800)
    lock, surface = locker["ext_session_lock_manager_v1"].lock(), locker.compositor.create_surface()
    cover = lock.get_lock_surface(surface, locker["wl_output"])
    cover.ack_configure(cover.last("configure")[0])
    locker.show(surface, locker.buffer(1280, 800, BLUE))
    lock.last("locked")
    crash(desktop)
    window.configured()
    assert desktop.pixel(640, 400) != RED
    desktop.wait_for_pixel(640, 400, BLUE)
    lock.unlock_and_destroy()
    locker.roundtrip()
    assert desktop.pixel(640, 400) == RED
    assert lock.log == [("locked",)]


@pytest.mark.slow
def test_watching_and_driving_resume(plexy_desktop, connect):
    desktop, client = plexy_desktop, connect(plexy_desktop)
    Toplevel(client).map(1280, 800)
    pointer, tasks = client.pointer, client["zwlr_foreign_toplevel_manager_v1"]
    mouse = client["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None)
    selections = client["zwlr_data_control_manager_v1"].get_data_device(client["wl_seat"])
    (old_handle,) = tasks.last("toplevel")
    crash(desktop)
    old_handle.last("closed")
    client.wait(lambda: len(tasks.received("toplevel")) == 2)
    desktop.copy("new")
    mouse.motion_absolute(0, 1, 1, 2, 2)
    mouse.button(0, 0x110, 1)
    mouse.frame()
    assert pointer.last("button")[2:] == (0x110, 1)
    assert selections.last("selection")[0].received("offer")


def test_a_clean_quit_ends_the_connection_without_an_error(plexy_desktop, connect):
    client = connect(plexy_desktop)
    plexy_desktop.stop()
    client.wait(lambda: client.channel.closed)
    assert not client.display.received("error")
