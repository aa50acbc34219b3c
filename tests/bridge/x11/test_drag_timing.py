"""XDND out of a program that is slower than the bridge, one message at a time."""

import contextlib
import os

import pytest
import xcffib
from xcffib.shape import SK, SO
from xcffib.xproto import MapState

from support.timing import lasts
from support.wayland import Client, Toplevel, socket_of
from support.x11 import GREEN, XClient, show


def find_dnd_window(x):
    """The bridge's window that stands for the host's target."""
    for window in x.core.QueryTree(x.root).reply().children:
        # An earlier test's windows may still be going.
        with contextlib.suppress(xcffib.Error):
            if x.get(window, "WM_NAME") == b"plexy-bridge":
                return window
    raise LookupError


def is_mapped(x, window):
    return x.core.GetWindowAttributes(window).reply().map_state == MapState.Viewable


def start_drag(desktop, x):
    """An X11 drag that the host has taken over. Returns its window and the DnD window."""
    window, _ = show(desktop, x)
    desktop.pointer(150, 150)
    desktop.button("left", True)
    x.expect("ButtonPress")
    dnd_window = find_dnd_window(x)
    x.core.SetSelectionOwner(window, x.atom("XdndSelection"), xcffib.CurrentTime)
    desktop.wait_until(lambda: is_mapped(x, dnd_window))
    x.send(dnd_window, "XdndEnter", window, 5 << 24, "UTF8_STRING")
    x.send(dnd_window, "XdndPosition", window, 0, 150 << 16 | 150, 0, "XdndActionCopy")
    desktop.wait_until(lambda: not is_mapped(x, dnd_window))
    x.send(dnd_window, "XdndLeave", window)
    x.wait_for_manager()
    return window, dnd_window


@pytest.mark.parametrize(
    ("place", "seconds"),
    [((160, 160), 0.15), pytest.param((600, 600), 2, marks=pytest.mark.slow)],
    ids=["over X11", "elsewhere"],
)
def test_a_dragging_program_gets_time_to_notice_its_target(desktop, x, place, seconds):
    start_drag(desktop, x)
    desktop.pointer(*place)
    with lasts(seconds):
        desktop.button("left", False)
        x.expect("ButtonRelease")


def show_click_through(desktop, x, left, top):
    window = x.create(rect=(left, top, 20, 20), color=GREEN, override_redirect=True)
    x.shape.Rectangles(SO.Set, SK.Input, 0, window, 0, 0, 0, [])
    x.map(window)
    desktop.wait_for_pixel(left + 15, top + 15, GREEN)


def test_the_sources_click_through_window_is_its_icon_and_no_other_programs(desktop, x):
    with contextlib.closing(XClient(desktop.environment["DISPLAY"])) as other:
        show_click_through(desktop, x, 170, 170)
        show_click_through(desktop, other, 400, 400)
        start_drag(desktop, x)
        desktop.pointer(600, 600)
        desktop.wait_until(lambda: desktop.screenshot(cursor=True).getpixel((635, 635)) == GREEN)
        assert desktop.pixel(415, 415) == GREEN
        desktop.button("left", False)
        x.expect("ButtonRelease")


@pytest.fixture
def accepted(desktop, x):
    """The drag is over a Wayland window that takes it: both ends of XDND, and that one's offer."""
    with contextlib.closing(Client(socket_of(desktop.environment))) as target:
        Toplevel(target).map(100, 100).place(desktop, 600, 100)
        device = target["wl_data_device_manager"].get_data_device(target["wl_seat"])
        target.roundtrip()
        window, dnd_window = start_drag(desktop, x)
        desktop.pointer(650, 150)
        offer = device.last("enter")[4]
        offer.accept(0, "text/plain")
        target.roundtrip()
        desktop.wait_until(lambda: is_mapped(x, dnd_window))
        x.send(dnd_window, "XdndEnter", window, 5 << 24, "UTF8_STRING")
        x.send(dnd_window, "XdndPosition", window, 0, 0, 1000, "XdndActionCopy")
        x.wait_for_manager()
        yield window, dnd_window, offer


@pytest.mark.slow
def test_the_dnd_window_stays_2_seconds_for_a_program_that_is_late_to_drop(desktop, x, accepted):
    with lasts(2):
        desktop.button("left", False)
        desktop.wait_until(lambda: not is_mapped(x, accepted[1]))


@pytest.mark.parametrize("drops", [True, False], ids=["drops", "gives up"])
def test_the_data_is_asked_for_only_after_the_programs_own_drop(desktop, x, accepted, drops):
    window, dnd_window, offer = accepted
    desktop.button("left", False)
    x.expect("ButtonRelease")
    readable, writable = os.pipe()
    offer.receive("text/plain", writable)
    os.close(writable)
    offer.client.roundtrip()
    x.wait_for_manager()
    assert not x.received("SelectionRequest")
    if drops:
        x.send(dnd_window, "XdndDrop", window, 0, 2000)
        request = x.expect("SelectionRequest", time=2000)
        x.set(request.requestor, x.name(request.property), "UTF8_STRING", b"load")
        x.answer(request)
    else:
        x.send(dnd_window, "XdndLeave", window)
    with open(readable, "rb") as pipe:
        assert pipe.read() == (b"load" if drops else b"")
