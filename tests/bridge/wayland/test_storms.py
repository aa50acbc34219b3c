"""A storm of each request in the tables, beside a program that must keep its frames.

Nothing here names a request, so a new protocol is covered once it is offered.
"""

import contextlib

import pytest

from support.timing import frozen
from support.wayland import (
    BLUE,
    GREEN,
    Client,
    ServerError,
    Toplevel,
    proxy_class,
    shared_memory,
    socket_of,
)

REPEATS = 300
# A screen that is locked or off rightly stops the other program's frames.
LEFT_OUT = {"ext_session_lock_manager_v1", "zwlr_output_manager_v1", "zwlr_output_power_manager_v1"}
IMPLEMENTATION = ("wl_display", 3)


def makers_from(offered):
    """For each interface that requests lead to: its maker's interface and request, or None."""
    makers = dict.fromkeys(offered)
    for interface in (found := list(makers)):
        for row in proxy_class(interface).requests:
            for made in (word[2:] for word in row[1].split() if word.startswith("n:")):
                if made not in makers:
                    makers[made] = (interface, row)
                    found.append(made)
    return makers


class Stormer:
    """It has a window, and makes any other object with the plainest arguments."""

    def __init__(self, client, makers, file):
        self._client, self._makers, self._file = client, makers, file
        window = Toplevel(client, "stormer").map(16, 16)
        self._known = {
            each.interface: each
            for each in (window.surface, window.xdg, window.role, window.buffer)
        }
        self._known["xdg_positioner"] = client.positioner((8, 8), (0, 0, 1, 1))

    def target(self, interface):
        if interface not in self._known:
            self._known[interface] = self.make(interface)
        return self._known[interface]

    def make(self, interface):
        if self._makers[interface] is None:
            return self._client.bind(interface)
        maker, row = self._makers[interface]
        if interface == "wl_buffer":
            return self._client.buffer(16, 16)
        target = self.make(maker) if maker == "xdg_surface" else self.target(maker)
        return self.send(target, row, 0)

    def send(self, target, row, turn):
        words = row[1].split()
        # Most objects that are made for a surface need one of their own.
        fresh = any(word.startswith("n:") for word in words)
        arguments = [self._argument(w, turn, fresh) for w in words if not w.startswith("n:")]
        return target._request(row[0], words, *arguments)

    def _argument(self, word, turn, fresh):
        code, _, interface = word.lstrip("?").partition(":")
        if code == "o":
            if interface not in self._makers:
                return None
            is_new = fresh and interface == "wl_surface"
            return self.make(interface) if is_new else self.target(interface)
        plain = {"s": f"text/{turn % 2}", "a": b"", "h": self._file.fileno(), "u": turn % 2}
        return plain.get(code, 1 + turn % 2)

    def storm(self, interface, row):
        for turn in range(REPEATS):
            is_destructor = row[3]
            self.send(self.make(interface) if is_destructor else self.target(interface), row, turn)
            self._client.channel.flush()


@pytest.mark.slow
@pytest.mark.timeout(600)
@pytest.mark.parametrize("server_runs", [True, False], ids=["running", "stopped"])
def test_a_storm_of_each_request(plexy_desktops, connect, server_runs):
    desktop = plexy_desktops(size=(400, 300))
    good = connect(desktop)
    window = Toplevel(good).map(60, 60).place(desktop, 20, 40)
    colors = [good.buffer(60, 60, color) for color in (GREEN, BLUE)]
    makers = makers_from({interface for _, interface, _ in good.globals()} - LEFT_OUT)
    requests = [(name, row) for name in sorted(makers) for row in proxy_class(name).requests]
    survived = 0
    for number, (interface, row) in enumerate(requests):
        client = Client(socket_of(desktop.environment))
        # An object that it has already destroyed may yet announce others.
        client.channel.on_unknown_object = lambda _: None
        with contextlib.closing(client), shared_memory(bytes(4096)) as file:
            stormer = Stormer(client, makers, file)
            with contextlib.nullcontext() if server_runs else frozen(desktop.pid):
                stormer.storm(interface, row)
            frame = window.surface.frame()
            good.show(window.surface, colors[number % 2])
            frame.last("done")
            try:
                client.roundtrip()
                survived += 1
            except ServerError as error:
                is_limit = "the host refused it" in error.text
                assert is_limit or (error.interface, error.code) != IMPLEMENTATION, (interface, row)
        window.surface.log.clear()
    assert survived > len(requests) * 0.6
    desktop.wait_until(lambda: len(desktop.windows()) == 1)
    assert "Traceback" not in desktop.log
