"""ext-session-lock, idle notifications and idle inhibitors."""

import pytest

from plexy.testing import DesktopWarning
from support.wayland import BLUE, RED, Toplevel


class Locker:
    def __init__(self, client):
        self.client = client
        self.lock = client["ext_session_lock_manager_v1"].lock()
        self.surface = client.compositor.create_surface()
        self.cover = self.lock.get_lock_surface(self.surface, client["wl_output"])

    def acknowledge(self):
        serial, *size = self.cover.last("configure")
        self.cover.ack_configure(serial)
        return size

    def show(self):
        self.client.show(self.surface, self.client.buffer(*self.acknowledge(), BLUE))
        self.lock.last("locked")
        return self


def test_a_lock_outlives_its_locker_and_another_can_end_it(plexy_desktop, connect):
    desktop, app = plexy_desktop, connect(plexy_desktop)
    keyboard = app.keyboard
    Toplevel(app).map(100, 100).place(desktop)
    first = Locker(connect(desktop)).show()
    assert desktop.pixel(150, 150) == BLUE
    assert connect(desktop)["ext_session_lock_manager_v1"].lock().last("finished") == ()

    first.client.close()
    desktop.wait_until(lambda: desktop.pixel(150, 150) != BLUE, "the locker's end")
    with pytest.warns(DesktopWarning, match="nothing has the keyboard"):
        desktop.type("x")
    app.roundtrip()
    assert desktop.pixel(150, 150) != RED
    assert not keyboard.received("key")

    second = Locker(connect(desktop)).show()
    locker_keys = second.client.keyboard
    second.client.roundtrip()
    desktop.type("x")
    assert locker_keys.last("key")
    second.lock.unlock_and_destroy()
    second.client.roundtrip()
    assert desktop.pixel(150, 150) == RED


def destroy_while_locked(locker):
    locker.show().lock.release_object()


def unlock_what_was_refused(locker):
    locker.client["ext_session_lock_manager_v1"].lock().unlock_and_destroy()


def reuse_a_window(locker):
    locker.lock.get_lock_surface(Toplevel(locker.client).surface, locker.client["wl_output"])


def cover_twice(locker):
    client = locker.client
    locker.lock.get_lock_surface(client.compositor.create_surface(), client["wl_output"])


def commit_before_acknowledging(locker):
    locker.surface.commit()


def commit_nothing(locker):
    locker.acknowledge()
    locker.surface.commit()


def commit_another_size(locker):
    locker.acknowledge()
    locker.surface.attach(locker.client.buffer(5, 5), 0, 0)
    locker.surface.commit()


def acknowledge_twice(locker):
    locker.acknowledge()
    locker.acknowledge()


def test_a_locker_that_breaks_a_rule_leaves_the_screen_locked(plexy_desktop, connect):
    desktop = plexy_desktop
    Toplevel(connect(desktop)).map(100, 100).place(desktop)
    others = {client["id"] for client in desktop.clients()}
    for violate, interface, code in (
        (destroy_while_locked, "ext_session_lock_v1", 0),
        (unlock_what_was_refused, "ext_session_lock_v1", 1),
        (reuse_a_window, "ext_session_lock_v1", 2),
        (cover_twice, "ext_session_lock_v1", 3),
        (commit_before_acknowledging, "ext_session_lock_surface_v1", 0),
        (commit_nothing, "ext_session_lock_surface_v1", 1),
        (commit_another_size, "ext_session_lock_surface_v1", 2),
        (acknowledge_twice, "ext_session_lock_surface_v1", 3),
    ):
        locker = Locker(connect(desktop))
        violate(locker)
        locker.client.expect_error(interface, code)
        desktop.wait_until(
            lambda: {client["id"] for client in desktop.clients()} <= others, "the locker's end"
        )
        assert desktop.pixel(150, 150) != RED


def test_idleness_begins_and_ends(desktop, client):
    watch = client["ext_idle_notifier_v1"].get_idle_notification(20, client["wl_seat"])
    watch.last("idled")
    desktop.pointer(5, 5)
    watch.last("resumed")
    assert [name for (name,) in watch.log[:2]] == ["idled", "resumed"]


def test_inhibitors_hold_idleness_off_until_the_last_is_gone(desktop, client):
    window = Toplevel(client).map(50, 50)
    inhibitors = [
        client["zwp_idle_inhibit_manager_v1"].create_inhibitor(window.surface) for _ in range(2)
    ]
    watch = client["ext_idle_notifier_v1"].get_idle_notification(1, client["wl_seat"])
    inhibitors[0].release_object()
    # Three frames take far longer than the time-out.
    for _ in range(3):
        callback = window.surface.frame()
        window.draw(50, 50)
        callback.last("done")
    assert watch.log == []
    inhibitors[1].release_object()
    watch.last("idled")
