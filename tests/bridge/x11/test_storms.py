"""No flood of requests, and no limit that one X11 program reaches, costs another its frames."""

import contextlib
import inspect
import os
import signal

import pytest
from xcffib import xproto
from xcffib.xproto import CW

from support.tools import need
from support.x11 import BLUE, GREEN, RED, XClient, find_window, run, show, xwayland_under
from support.x11_storms import Stormer

slow = pytest.mark.slow


def each(count, make):
    return b"".join(map(make, range(count)))


def shown(s, **options):
    return s.show(0, **options) + s.show(1, **options)


def resizing(s):
    return each(2000, lambda i: s.place(0, 600 + i % 90, 400, 100 + i % 200, 100 + i % 70))


# Each gives what is sent once, and what is repeated.
STORMS = {
    "move and resize": lambda s: (shown(s), resizing(s)),
    "resize a menu": lambda s: (shown(s, override_redirect=True), resizing(s)),
    "cursors": lambda s: (shown(s), s.new_cursor(0) * 500),
    "titles": lambda s: (shown(s), each(2000, lambda i: s.title(0, str(i)))),
    "restack": lambda s: (shown(s), (s.raise_(0) + s.raise_(1)) * 1000),
    "focus": lambda s: (shown(s), (s.focus(0) + s.focus(1)) * 1000),
    "selections": lambda s: (shown(s), (s.own_primary(0) + s.own_primary(1)) * 1000),
    "map and unmap": lambda s: (shown(s), (s.unmap(0) + s.map(0)) * 1000),
    "map and unmap a menu": lambda s: (
        shown(s, override_redirect=True),
        (s.unmap(0) + s.map(0)) * 1000,
    ),
    "create and destroy": lambda s: (b"", each(300, s.show) + each(300, s.destroy)),
    "create and destroy menus": lambda s: (
        b"",
        each(300, lambda n: s.show(n, override_redirect=True)) + each(300, s.destroy),
    ),
}
QUICK = ("move and resize", "map and unmap")


class Bystander:
    """A program that does nothing wrong."""

    def __init__(self, desktop, x):
        self._desktop, self._x = desktop, x
        self._window, _ = show(desktop, x, "bystander")
        self._xwayland = xwayland_under(desktop.pid)

    def draws(self):
        for color in (GREEN, BLUE, RED):
            self._x.core.ChangeWindowAttributes(self._window, CW.BackPixel, [int.from_bytes(color)])
            self._x.core.ClearArea(False, self._window, 0, 0, 0, 0)
            self._x.sync()
            self._desktop.wait_for_pixel(150, 150, color)

    def opens_a_window(self):
        window = self._x.map(self._x.create("second", (100, 250, 50, 50)))
        find_window(self._desktop, "second", visible=True)
        self._x.core.DestroyWindow(window)
        self._x.sync()

    def is_left_alone(self):
        def titles():
            return [each.title for each in self._desktop.windows()]

        with contextlib.suppress(TimeoutError):
            self._desktop.wait_until(lambda: titles() == ["bystander"])
        assert titles() == ["bystander"]
        self._x.wait_for_manager()
        self.draws()
        assert xwayland_under(self._desktop.pid) == self._xwayland


@pytest.fixture
def bystander(desktop, x):
    return Bystander(desktop, x)


@pytest.fixture
def stormer(desktop, bystander):
    with contextlib.closing(Stormer(desktop.environment["DISPLAY"])) as stormer:
        yield stormer


@pytest.mark.parametrize(
    "kind", [kind if kind in QUICK else pytest.param(kind, marks=slow) for kind in STORMS]
)
def test_a_bystander_works_through_an_endless_storm(desktop, bystander, stormer, kind):
    opening, repeated = STORMS[kind](stormer)
    stormer.send(opening)
    with stormer.storm(repeated):
        desktop.wait_until(lambda: stormer.rounds >= 3, "the storm to rise")
        bystander.draws()
        bystander.opens_a_window()
    bystander.is_left_alone()


def test_the_last_of_20000_places_counts(desktop, bystander, stormer):
    stormer.send(stormer.create(0) + stormer.title(0, "restless") + stormer.map(0))
    find_window(desktop, "restless", visible=True)
    stormer.send(stormer.place(0, 401, 202, 50, 50))
    # The place is that of the decoration's corner.
    first = find_window(desktop, "restless", width=50)
    stormer.send(resizing(stormer) * 10 + stormer.place(0, 501, 302, 123, 45))
    find_window(desktop, "restless", x=first.x + 100, y=first.y + 100, width=123, height=45)


@slow
def test_300_windows_open_at_once(desktop, bystander, stormer):
    stormer.send(each(300, stormer.show))
    desktop.wait_until(lambda: sum(each["visible"] for each in desktop.windows()) == 301)
    stormer.close()
    bystander.is_left_alone()


@slow
def test_a_storm_under_its_own_grab(bystander, stormer):
    stormer.send(shown(stormer, override_redirect=True) + stormer.grab_server())
    stormer.send(resizing(stormer) * 3)
    stormer.close()
    bystander.is_left_alone()


@slow
def test_a_storm_of_each_message_and_property_that_the_manager_supports(
    desktop, x, bystander, stormer
):
    harmful = {x.atom("_NET_CLOSE_WINDOW")}
    atoms = [atom for atom in x.get(x.root, "_NET_SUPPORTED") if atom not in harmful]
    stormer.send(shown(stormer))
    desktop.wait_until(lambda: len(desktop.windows()) == 3)
    for atom in atoms:
        stormer.send(each(100, lambda i, atom=atom: stormer.ask(i % 2, atom, 0, i)))
        stormer.send(each(100, lambda i, atom=atom: stormer.set(i % 2, atom, 6, 0)))
        stormer.send(stormer.ask(0, x.atom("_NET_WM_STATE"), 2, atom) * 100)
    stormer.close()
    bystander.is_left_alone()


def core_requests():
    """All but those whose very job is to end or to shut out other programs."""
    left_out = ("KillClient", "GrabServer", "SetAccessControl", "ChangeHosts", "SetCloseDownMode")
    for name, method in vars(xproto.xprotoExtension).items():
        if name[0].isupper() and name not in left_out and not name.endswith("hecked"):
            parameters = list(inspect.signature(method).parameters)
            yield name, [each for each in parameters if each not in ("self", "is_checked")]


@slow
def test_a_storm_of_each_core_request(new_desktop, x_clients):
    desktop = new_desktop()
    bystander = Bystander(desktop, x_clients(desktop.environment["DISPLAY"]))
    sent = []
    for name, parameters in core_requests():
        with contextlib.closing(XClient(desktop.environment["DISPLAY"])) as x:
            window, gc = x.map(x.create(name, (600, 400, 50, 50))), x.connection.generate_id()
            x.core.CreateGC(gc, window, 0, [])

            def guess(parameter, turn, window=window, gc=gc):
                if parameter.endswith(("window", "drawable", "owner", "focus", "requestor")):
                    return window
                if parameter.endswith(("_len", "_mask", "_count", "time")):
                    return 0
                if parameter.endswith(("s", "list", "data", "name", "string", "map", "font")):
                    return []
                return gc if parameter == "gc" else turn % 2 + 1

            # The guesses do not fit every request's types.
            with contextlib.suppress(Exception):
                for turn in range(300):
                    getattr(x.core, name)(*(guess(each, turn) for each in parameters))
                sent.append(name)
            x.core.GetInputFocus().reply()
    assert len(sent) > 70
    bystander.is_left_alone()
    assert "Traceback" not in desktop.log


def too_many_surfaces(s):
    return each(40, lambda n: s.show(n, override_redirect=True))


def too_much_memory(s):
    return s.show(0, size=(4000, 4000), override_redirect=True)


@slow
@pytest.mark.parametrize(
    ("limit", "exceed", "cause"),
    [
        ("surfaces = 32", too_many_surfaces, "32 surfaces"),
        ("mapped_bytes = 16777216", too_much_memory, "16777216 bytes"),
    ],
)
def test_a_limit_of_the_host_costs_only_the_window(new_desktop, x_clients, limit, exceed, cause):
    desktop = new_desktop(config=f"[limits]\n{limit}")
    bystander = Bystander(desktop, x_clients(desktop.environment["DISPLAY"]))
    with contextlib.closing(Stormer(desktop.environment["DISPLAY"])) as stormer:
        stormer.send(exceed(stormer))
        desktop.wait_until(lambda: cause in desktop.log)
        bystander.draws()
    bystander.is_left_alone()
    bystander.opens_a_window()
    assert desktop.log.count(cause) == 1


@pytest.mark.parametrize(
    ("number", "fate"),
    [
        pytest.param(signal.SIGKILL, "died of SIGKILL", marks=slow),
        pytest.param(signal.SIGTERM, "exited with status 0", marks=slow),
        (signal.SIGSEGV, "Caught signal 11"),
    ],
)
def test_every_exit_of_xwayland_is_logged(new_desktop, number, fate):
    desktop = new_desktop()
    run(desktop, need("xprop"), "-root")
    os.kill(xwayland_under(desktop.pid), number)
    desktop.wait_until(lambda: "Its last words" in desktop.log)
    assert fate in desktop.log
