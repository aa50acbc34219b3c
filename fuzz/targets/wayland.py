"""The bridge's Wayland side and the desktop behind it, both in this process."""

import contextlib
import os
import socket
from collections.abc import Iterator
from typing import Any
from unittest import mock

from plexy_bridge.host import handshake
from plexy_bridge.host.host import Host
from plexy_bridge.options import Options, ShmDriver
from plexy_bridge.program import Program
from plexyd.protocol.constants import Button
from plexyd.protocol.objects import Object
from plexyd.system.client_socket import UnreachableError

from ..choices import FILE_BYTES, Choices, memory_file
from ..objects import RefusedError, Requester
from ..stage import Stage, stage
from ..trial import Trial, trial

_SHM_DRIVERS: tuple[ShmDriver, ...] = ("noop", "noop", "copy")


@contextlib.contextmanager
def _hosted_by(current: Trial, place: Stage) -> Iterator[None]:
    """Gives the bridge one trusted connection to the stage, which has no sockets on disk."""

    class Link(socket.socket):
        def sendall(self, *arguments: Any) -> None:
            """The bridge blocks for the answer to its handshake."""
            super().sendall(*arguments)
            current.settle()

    ends = [end.detach() for end in socket.socketpair()]

    def connect(_path: str) -> socket.socket:
        if not ends:
            raise UnreachableError("the stage takes no second connection")
        os.set_blocking(ends[-1], False)
        place.display.serve(ends.pop(), os.getpid())
        return Link(fileno=ends.pop())

    def trust(_host: Host) -> bool:
        for client in place.desktop.context.clients:
            client.trusted = True
        return True

    with (
        mock.patch.object(handshake, "connect", connect),
        mock.patch.multiple(Host, can_trust=True, trust=trust),
    ):
        yield


class _Program:
    def __init__(
        self, current: Trial, place: Stage, choices: Choices, served: Program, requester: Requester
    ) -> None:
        self._trial, self._choices, self._requester = current, choices, requester
        self._user = place.desktop.seat.add_device("user", pointer=True)
        self._registry = requester.make(served.display, "get_registry", ...)
        self._offers = {
            offer.interface: (name, offer) for name, offer in served.globals.offered.items()
        }

    def _bind(self, interface: str) -> Object:
        name, offer = self._offers[interface]
        return self._requester.make(self._registry, "bind", name, interface, offer.version, ...)

    def _any_of(self, interface: str) -> Object:
        if found := self._requester.find(interface):
            return self._choices.pick(found) if found[1:] else found[0]
        if interface not in self._offers:
            raise RefusedError
        return self._bind(interface)

    def show_window(self) -> None:
        """Leaves a mapped window, and a positioner and a spare surface to work on."""
        requester, any_of = self._requester, self._any_of
        make, write, new_id = requester.make, requester.write, requester.new_id
        for device in ("get_pointer", "get_keyboard"):
            write(any_of("wl_seat"), device, new_id())
        pool = make(any_of("wl_shm"), "create_pool", ..., memory_file(b"\x80" * 4096), FILE_BYTES)
        write(pool, "create_buffer", new_id(), 0, 64, 64, 256, 0)
        surface = make(any_of("wl_compositor"), "create_surface", ...)
        window = make(any_of("xdg_wm_base"), "get_xdg_surface", ..., surface)
        write(window, "get_toplevel", new_id())
        self._map(surface, window)
        positioner = make(any_of("xdg_wm_base"), "create_positioner", ...)
        write(positioner, "set_size", 64, 64)
        write(positioner, "set_anchor_rect", 0, 0, 8, 8)
        make(any_of("wl_compositor"), "create_surface", ...)

    def _map(self, surface: Object, role: Object | None) -> None:
        requester = self._requester
        requester.request(surface, "commit")
        if role:
            requester.write(role, "ack_configure", requester.serial())
        requester.write(surface, "attach", self._any_of("wl_buffer"), 0, 0)
        requester.request(surface, "commit")

    def step(self) -> None:
        choices = self._choices
        kind = choices.below(16)
        if kind < 10:
            self._requester.any_request()
        elif kind < 13:
            self._requester.any_request(self._bind(choices.pick(list(self._offers))))
        elif kind == 13:
            self._act_as_user()
        else:
            self._add_surface()

    def _act_as_user(self) -> None:
        choices = self._choices
        if choices.one_in(2):
            pressed = not choices.one_in(3)
            self._trial.note("the user's button is down:", pressed)
            self._user.button(Button.LEFT, pressed)
        else:
            place = choices.below(160), choices.below(120)
            self._trial.note("the user points at", place)
            self._user.move_to(*place)
        self._requester.settle()

    def _add_surface(self) -> None:
        """Sequences that chance would seldom put together before it broke a rule."""
        requester, choices, any_of = self._requester, self._choices, self._any_of
        make, request = requester.make, requester.request
        kind = choices.pick(["popup", "layer", "child", "drag"])
        surface = make(any_of("wl_compositor"), "create_surface", ...)
        role = None
        if kind == "popup":
            parent = any_of("xdg_surface")
            role = make(any_of("xdg_wm_base"), "get_xdg_surface", ..., surface)
            make(role, "get_popup", ..., parent, any_of("xdg_positioner"))
        elif kind == "layer":
            shell = any_of("zwlr_layer_shell_v1")
            role = make(shell, "get_layer_surface", ..., surface, None, choices.below(4), "layer")
            request(role, "set_size", 64, 64)
        elif kind == "child":
            make(any_of("wl_subcompositor"), "get_subsurface", ..., surface, any_of("wl_surface"))
        else:
            manager = any_of("wl_data_device_manager")
            device = make(manager, "get_data_device", ..., any_of("wl_seat"))
            source = make(manager, "create_data_source", ...)
            request(source, "offer", "text/plain")
            request(device, "start_drag", source, any_of("wl_surface"), surface, requester.serial())
        self._map(surface, role)


def run(data: bytes) -> None:
    choices = Choices(data)
    scale, driver = choices.pick([1, 1, 1.5]), choices.pick(_SHM_DRIVERS)
    options = Options("stage", scale=scale, shm_driver=driver, reconnect_timeout=0)
    with trial() as current, stage(current, choices) as place, _hosted_by(current, place):
        current.note(options)
        wire = place.new_wire()
        with contextlib.closing(Program(current.loop, options, wire.server_fd)) as served:
            session = served.session
            requester = Requester(current, choices, wire, session.channel, wayland=True)
            requester.serial = lambda: session.serial
            program = _Program(current, place, choices, served, requester)
            program.show_window()
            current.transcript[2:] = [("a window is mapped",)]
            with contextlib.suppress(RefusedError):
                while choices and not served.client.closed:
                    program.step()
