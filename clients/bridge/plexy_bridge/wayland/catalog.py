"""The globals that a session offers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import dmabuf
from .activation import Activation
from .buffers import Buffers, Shm, SinglePixelManager
from .compositor import Compositor
from .constraints import PointerConstraints
from .data_control import ControlManager
from .data_device import DataDeviceManager, Drags
from .foreign_toplevel import ToplevelManager
from .idle import InhibitManager, Notifier
from .keyboard import Keyboard
from .layer_shell import LayerShell
from .leases import Leasing
from .output import OutputGlobals, XdgOutputManager
from .pointer import Pointer, RelativePointerManager
from .presentation import Presentation
from .primary_selection import PrimaryManager
from .resource import Resource
from .scaling import FractionalScaleManager, Viewporter
from .screencopy import ScreencopyManager
from .seat import Seat
from .session_lock import LockManager
from .sharing import FocusedSelections
from .subsurface import Subcompositor
from .touch import Touch
from .virtual_input import VirtualKeyboardManager, VirtualPointerManager
from .xdg_shell import WmBase
from .xdg_toplevel import DecorationManager

if TYPE_CHECKING:
    from ..session import Session

FOR_ALL: tuple[type[Resource], ...] = (
    Compositor,
    Subcompositor,
    Shm,
    Seat,
    XdgOutputManager,
    Viewporter,
    Presentation,
    RelativePointerManager,
    PointerConstraints,
)
# Xwayland's windows and selections are the window manager's business.
FOR_WAYLAND_PROGRAMS: tuple[type[Resource], ...] = (
    DataDeviceManager,
    PrimaryManager,
    WmBase,
    DecorationManager,
    Activation,
    FractionalScaleManager,
    SinglePixelManager,
    InhibitManager,
    Notifier,
    LockManager,
    ToplevelManager,
)
# These watch or drive other programs.
WITH_CONTROL_SOCKET: tuple[type[Resource], ...] = (
    ScreencopyManager,
    ControlManager,
    VirtualKeyboardManager,
    VirtualPointerManager,
)
# Version 5 adds an exclusive edge, which the host does not have.
LAYER_SHELL_VERSION = 4


def offer_globals(session: Session) -> None:
    offer = session.globals.offer
    for kind in FOR_ALL:
        offer(kind)
    offer(dmabuf.LinuxDmabuf, dmabuf.offered_version())
    # These follow the host's events from the start, whether or not the program binds them.
    for part in (Buffers, OutputGlobals, Leasing, Keyboard, Pointer, Touch):
        session.part(part)
    if session.xwayland:
        return
    session.part(FocusedSelections)
    session.part(Drags)
    for kind in FOR_WAYLAND_PROGRAMS:
        offer(kind)
    offer(LayerShell, LAYER_SHELL_VERSION)
    for kind in WITH_CONTROL_SOCKET if session.host.can_trust else ():
        offer(kind)
