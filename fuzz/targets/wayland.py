"""The bridge's Wayland side, in this process, with a real plexyd as its host."""

import atexit
import functools
import time

from plexy.testing import Desktop
from plexy_bridge.options import Options, ShmDriver
from plexy_bridge.session import Session

from ..choices import FILE_BYTES, Choices, memory_file
from ..objects import Requester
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
            requester.serial = lambda: session._serial
            _show_window(session, requester)
            current.transcript[1:] = ["a window is mapped"]
            while choices and not session.closed:
                requester.any_request()
        finally:
            session.close()
            wire.close()
            turn()
        locked = desktop.stats()["locked"]
        current.expect("Traceback" not in desktop.log[logged:], desktop.log[logged:])
    if locked:
        desktop.shut_down()
        host.cache_clear()
