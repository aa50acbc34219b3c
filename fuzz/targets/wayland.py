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
from plexy_bridge.wayland import desktop_tables, tables, text_input_tables
from plexyd.protocol.constants import Fourcc
from plexyd.protocol.objects import Object
from plexyd.system.client_socket import UnreachableError

from ..choices import FILE_BYTES, Choices, listening_socket, memory_file
from ..hardware import GAMMA_SIZE
from ..objects import RefusedError, Requester
from ..stage import Stage, stage
from ..trial import Trial, trial
from ..user import User

_SHM_DRIVERS: tuple[ShmDriver, ...] = ("noop", "noop", "copy")
_TABLES: list[type[Object]] = [
    each
    for module in (tables, desktop_tables, text_input_tables)
    for each in vars(module).values()
    if isinstance(each, type) and Object in each.__bases__
]
_INTERFACES = [table.interface for table in _TABLES if table.requests]
# For each interface, one that makes it: by which request, or else by an event.
_FACTORIES = {
    kind[2:]: (table.interface, opcode)
    for table in reversed(_TABLES)
    for opcode, request in reversed(list(enumerate(table.requests)))
    for kind in request[1].split()
    if kind.startswith("n:")
}
_ANNOUNCERS = {
    kind[2:]: table.interface
    for table in reversed(_TABLES)
    for event in table.events
    for kind in event[1].split()
    if kind.startswith("n:")
}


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
        place.trust_all()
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
        self._user = User(current, place, choices)
        requester.provide = self._any_of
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
        if interface in self._offers:
            return self._bind(interface)
        if interface in _FACTORIES:
            owner, opcode = _FACTORIES[interface]
            self._requester.with_any_arguments(self._any_of(owner), opcode)
        elif interface in _ANNOUNCERS:
            self._any_of(_ANNOUNCERS[interface])
        if found := self._requester.find(interface):
            return found[0]
        raise RefusedError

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
        if kind < 5:
            self._requester.any_request()
        elif kind < 9:
            target = self._any_of(choices.pick(_INTERFACES))
            for _ in range(1 + choices.below(3)):
                self._requester.any_request(target if target.alive else None)
        elif kind < 12:
            self._user.act()
            self._requester.settle()
        elif kind < 14:
            choices.pick(self._RECIPES)(self)
        else:
            self._add_surface()

    # Sequences that chance would seldom put together before it broke a rule.

    def _add_surface(self) -> None:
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

    def _commit_a_dmabuf(self) -> None:
        requester, choices, any_of = self._requester, self._choices, self._any_of
        params = requester.make(any_of("zwp_linux_dmabuf_v1"), "create_params", ...)
        for plane in range(choices.pick([1, 1, 1, 2])):
            requester.write(params, "add", memory_file(b""), plane, 0, 256, 0, 0)
        shape = 64, 64, Fourcc.XRGB8888, choices.below(2)
        if choices.one_in(4):
            requester.request(params, "create", *shape)
            return
        buffer, surface = requester.make(params, "create_immed", ..., *shape), any_of("wl_surface")
        if choices.one_in(2):
            manager, point = any_of("wp_linux_drm_syncobj_manager_v1"), choices.below(8)
            timeline = requester.make(manager, "import_timeline", ..., memory_file(b""))
            sync = requester.make(manager, "get_surface", ..., surface)
            requester.write(sync, "set_acquire_point", timeline, 0, point)
            requester.write(sync, "set_release_point", timeline, 0, point + 1)
        requester.write(surface, "attach", buffer, 0, 0)
        requester.request(surface, "commit")

    def _make_a_mesa_buffer(self) -> None:
        layout = 64, 64, Fourcc.XRGB8888, 0, 256, 0, 0, 0, 0
        drm = self._any_of("wl_drm")
        self._requester.make(drm, "create_prime_buffer", ..., memory_file(b""), *layout)

    def _compose_text(self) -> None:
        requester = self._requester
        method, field = self._any_of("zwp_input_method_v2"), self._any_of("zwp_text_input_v3")
        requester.write(field, "enable")
        requester.request(field, "commit")
        requester.write(method, "commit_string", self._choices.text())
        for target in (field, method):
            for _ in range(self._choices.below(4)):
                requester.any_request(target)
            requester.request(target, "commit", *[1] * (target is method))

    def _configure_outputs(self) -> None:
        requester, choices = self._requester, self._choices
        manager = self._any_of("zwlr_output_manager_v1")
        change = requester.make(manager, "create_configuration", ..., 1 + choices.below(2))
        for head in requester.find("zwlr_output_head_v1"):
            settings = requester.make(change, "enable_head", ..., head)
            for _ in range(choices.below(3)):
                requester.any_request(settings)
        requester.request(change, choices.pick(["apply", "test"]))

    def _set_gamma(self) -> None:
        ramp = memory_file(self._choices.take(4), 6 * GAMMA_SIZE)
        self._requester.request(self._any_of("zwlr_gamma_control_v1"), "set_gamma", ramp)

    def _capture(self) -> None:
        requester, any_of = self._requester, self._any_of
        kind, argument = self._choices.pick(
            [("output", "wl_output"), ("foreign_toplevel", "ext_foreign_toplevel_handle_v1")]
        )
        manager = any_of(f"ext_{kind}_image_capture_source_manager_v1")
        source = requester.make(manager, "create_source", ..., any_of(argument))
        copier = any_of("ext_image_copy_capture_manager_v1")
        session = requester.make(copier, "create_session", ..., source, self._choices.below(2))
        frame = requester.make(session, "create_frame", ...)
        requester.write(frame, "attach_buffer", any_of("wl_buffer"))
        requester.request(frame, "capture")

    def _copy_the_screen(self) -> None:
        requester, any_of = self._requester, self._any_of
        manager, output = any_of("zwlr_screencopy_manager_v1"), any_of("wl_output")
        frame = requester.make(manager, "capture_output_region", ..., 1, output, 0, 0, 64, 64)
        buffer = requester.make(any_of("wl_shm_pool"), "create_buffer", ..., 0, 64, 64, 256, 1)
        requester.request(frame, self._choices.pick(["copy", "copy_with_damage"]), buffer)

    def _make_a_sandbox(self) -> None:
        manager = self._any_of("wp_security_context_manager_v1")
        self._requester.make(manager, "create_listener", ..., listening_socket(), memory_file(b""))

    _RECIPES = (
        _commit_a_dmabuf, _compose_text, _configure_outputs, _set_gamma, _capture,
        _copy_the_screen, _make_a_sandbox, _make_a_mesa_buffer,
    )  # fmt: skip


def run(data: bytes) -> None:
    choices = Choices(data)
    scale, driver = choices.pick([1, 1, 1.5]), choices.pick(_SHM_DRIVERS)
    options = Options("stage", scale=scale, shm_driver=driver, reconnect_timeout=0)
    with trial() as current, stage(current, choices) as place, _hosted_by(current, place):
        current.note(options)
        wire = place.new_wire()
        served = Program(current.loop, options, wire.server_fd, listen=lambda *files: None)
        with contextlib.closing(served):
            session = served.session
            requester = Requester(current, choices, wire, session.channel, wayland=True)
            requester.serial = lambda: session.serial
            program = _Program(current, place, choices, served, requester)
            program.show_window()
            current.transcript[2:] = [("a window is mapped",)]
            while choices and not served.client.closed:
                with contextlib.suppress(RefusedError):
                    program.step()
