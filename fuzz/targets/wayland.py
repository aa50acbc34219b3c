"""The bridge's Wayland side, in this process, with a real plexyd as its host."""

import atexit
import contextlib
import functools
import time

from plexy.testing import Desktop
from plexy_bridge.options import Options, ShmDriver
from plexy_bridge.session import Session
from plexyd.protocol.objects import Object

from ..choices import FILE_BYTES, Choices, memory_file
from ..objects import RefusedError, Requester
from ..trial import Wire, trial, turn

_SHM_DRIVERS: tuple[ShmDriver, ...] = ("noop", "noop", "copy")
# Injected keys must neither start a program nor end the host.
_CONFIG = """
wayland = false
x11 = false
[bindings]
"super+enter" = "close"
"shift+super+e" = "close"
"""


@functools.cache
def host() -> Desktop:
    desktop = Desktop(size=(160, 120), refresh=0, config=_CONFIG)
    atexit.register(desktop.shut_down)
    return desktop


def _settle(session: Session) -> None:
    turn(1)
    answers: list[None] = []
    if not session.closed:
        session.host.sync(lambda: answers.append(None))
    deadline = time.monotonic() + 30
    while not (answers or session.closed):
        assert time.monotonic() < deadline and host().running, f"the host is gone:\n{host().log}"
        turn(1)


def _show_window(session: Session, requester: Requester) -> None:
    """Binds every global, and leaves a mapped window and a spare surface to work on."""
    make, request = requester.make, requester.request
    registry = make(session.display, "get_registry", ...)
    bound = {
        offer.interface: make(registry, "bind", name, offer.interface, offer.version, ...)
        for name, offer in list(session.globals.offered.items())
    }
    for device in ("get_pointer", "get_keyboard"):
        make(bound["wl_seat"], device, ...)
    pool = make(bound["wl_shm"], "create_pool", ..., memory_file(b"\x80" * 4096), FILE_BYTES)
    buffer = make(pool, "create_buffer", ..., 0, 64, 64, 256, 0)
    surface = make(bound["wl_compositor"], "create_surface", ...)
    window = make(bound["xdg_wm_base"], "get_xdg_surface", ..., surface)
    make(window, "get_toplevel", ...)
    request(surface, "commit")
    request(window, "ack_configure", requester.serial())
    request(surface, "attach", buffer, 0, 0)
    request(surface, "commit")
    positioner = make(bound["xdg_wm_base"], "create_positioner", ...)
    request(positioner, "set_size", 64, 64)
    request(positioner, "set_anchor_rect", 0, 0, 8, 8)
    make(bound["wl_compositor"], "create_surface", ...)


def _take_a_common_step(requester: Requester, choices: Choices, desktop: Desktop) -> None:
    """Sequences that chance would seldom put together before it broke a rule."""
    make, request = requester.make, requester.request

    def any_of(interface: str) -> Object:
        if not (found := requester.find(interface)):
            raise RefusedError
        return choices.pick(found)

    kind = choices.pick(["pointer", "button", "popup", "layer", "child", "drag"])
    if kind == "pointer":
        desktop.pointer(choices.below(160), choices.below(120))
    elif kind == "button":
        desktop.button("left", not choices.one_in(3))
    if kind in ("pointer", "button"):
        requester.settle(f"the user acts: {kind}")
        return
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
    request(surface, "commit")
    if role:
        request(role, "ack_configure", requester.serial())
    request(surface, "attach", any_of("wl_buffer"), 0, 0)
    request(surface, "commit")


def run(data: bytes) -> None:
    choices = Choices(data)
    desktop = host()
    logged = len(desktop.log)
    options = Options(
        desktop.socket_path, scale=choices.pick([1, 1, 1.5]), shm_driver=choices.pick(_SHM_DRIVERS)
    )
    with trial() as current:
        current.note(options)
        wire = Wire()
        session = Session(current.loop, options, wire.server_fd)
        try:
            settle = functools.partial(_settle, session)
            requester = Requester(current, choices, wire, session.channel, settle, wayland=True)
            requester.serial = lambda: session.serial
            _show_window(session, requester)
            current.transcript[1:] = ["a window is mapped"]
            with contextlib.suppress(RefusedError):
                while choices and not session.closed:
                    if choices.one_in(4):
                        _take_a_common_step(requester, choices, desktop)
                    else:
                        requester.any_request()
        finally:
            session.close()
            wire.close()
            desktop.button("left", False)
            turn()
        locked = desktop.stats()["locked"]
        current.expect("Traceback" not in desktop.log[logged:], desktop.log[logged:])
    if locked:
        desktop.shut_down()
        host.cache_clear()
