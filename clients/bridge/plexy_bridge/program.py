"""Wires the parts that serve one Wayland program, and offers it the globals.

This is the only file that knows every part. A new protocol is one `offer` line here.
"""

from __future__ import annotations

import contextlib
import resource
import socket
from collections.abc import Callable, Iterator

from plexyd._wire import Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from plexyd.protocol.objects import ObjectChannel
from plexyd.system.credentials import peer_of

from .frame_path import ProgramChannel
from .host.gpu import Gpu
from .host.handshake import HostError
from .host.heads import Heads
from .host.host import Host
from .loop import Loop
from .options import Options
from .session import Session
from .wayland import layer_shell
from .wayland.activation import Activation, TokenRequests
from .wayland.buffers import Buffers, Shm, SinglePixelManager
from .wayland.capture_sources import OutputSourceManager, Sources, ToplevelSourceManager
from .wayland.client import Client
from .wayland.compositor import Compositor, SurfaceEvents
from .wayland.constraints import Constraints, PointerConstraints
from .wayland.cursor_shape import CursorShapeManager
from .wayland.data_control import ControlManager, ExtControlManager, WatchedSelections
from .wayland.data_device import DataDeviceManager, Drags
from .wayland.flush import answer_flush
from .wayland.foreign import ExporterV1, ExporterV2, Handles, ImporterV1, ImporterV2
from .wayland.foreign_toplevel import ToplevelManager, WindowList
from .wayland.gamma import GammaTables
from .wayland.gestures import Gestures, PointerGestures
from .wayland.gpu_globals import GpuGlobals
from .wayland.idle import IdleWatches, InhibitManager, Inhibitors, Notifier
from .wayland.image_copy import CopyManager
from .wayland.input_method import InputMethodLink, InputMethodManager
from .wayland.keyboard import Keyboard
from .wayland.leases import LeaseManager
from .wayland.output import OutputGlobals, XdgOutputManager
from .wayland.output_management import OutputManager
from .wayland.output_power import PowerManager
from .wayland.pipes import Pipes
from .wayland.pointer import Pointer, RelativePointerManager
from .wayland.presentation import Feedbacks, Presentation
from .wayland.primary_selection import PrimaryManager
from .wayland.registry import Display, Globals
from .wayland.resource import Lazy
from .wayland.scaling import FractionalScaleManager, Viewporter
from .wayland.screencopy import Captures, ScreencopyManager
from .wayland.seat import Seat
from .wayland.security_context import Listen, SecurityManager
from .wayland.server_decoration import ServerDecorationManager
from .wayland.session_lock import LockHolder, LockManager
from .wayland.sharing import DataExchange, FocusedSelections
from .wayland.shortcuts import ShortcutInhibitors, ShortcutsManager
from .wayland.subsurface import Subcompositor
from .wayland.surface import Surfaces
from .wayland.tablet import Pens, TabletManager
from .wayland.text_input import TextInputManager, TextInputs
from .wayland.toplevel_list import ToplevelList
from .wayland.touch import Touch
from .wayland.virtual_input import VirtualKeyboardManager, VirtualPointerManager
from .wayland.workspaces import WorkspaceList, WorkspaceManager
from .wayland.xdg_dialog import DialogManager
from .wayland.xdg_popup import Popups
from .wayland.xdg_shell import Pings, WmBase
from .wayland.xdg_toplevel import DecorationManager


class Program:
    """It owns `client_fd`. `on_end` gets an exit status: 0 unless something went wrong.

    `listen` serves a sandbox's socket. A program that is `sandboxed` gets no power over others.
    """

    def __init__(
        self,
        loop: Loop,
        options: Options,
        client_fd: int,
        xwayland: bool = False,
        on_end: Callable[[int], object] | None = None,
        make_channel: Callable[[int, Reactor], ObjectChannel] = ProgramChannel,
        listen: Listen | None = None,
        sandboxed: bool = False,
    ) -> None:
        # Each of the program's pools and planes holds a descriptor here, for a host that restarts.
        _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
        pid = 0 if xwayland else _peer_pid(client_fd)
        name = "Xwayland" if xwayland else _program_name(pid)
        reactor = Reactor(loop)  # type: ignore[arg-type]  # it uses no more than a Loop has
        channel = make_channel(client_fd, reactor)
        # As libwayland does. swaybg 1.2 hangs if a round trip's events come ahead of its end.
        channel.batches_replies = True
        host = Host(loop, reactor, options.display, name, options.reconnect_timeout)
        session = self.session = Session(loop, options, channel, host, xwayland)
        session.pid = pid
        host.on(m.Flush, lambda flush: answer_flush(session, flush))
        is_privileged = not xwayland and not sandboxed and host.can_trust
        if is_privileged:
            host.enable(Feature.GAMMA)
        with _closing_on_failure(channel):
            host.begin_connecting()
        self.globals = Globals()
        self.display = Display(session, self.globals)

        # These follow the host's events from the start, whatever the program binds. Each event
        # reaches them in this order.
        self.surfaces = Surfaces(session)
        self._outputs = OutputGlobals(session, self.globals, self.surfaces)
        SurfaceEvents(session, self.surfaces, self._outputs)
        Buffers(session)
        self.gpu = Gpu(host)
        if not sandboxed:
            LeaseManager(session, self.globals)
        self.keyboard = Keyboard(session, self.surfaces)
        self.pointer = Pointer(session, self.surfaces)
        self._touch = Touch(session, self.surfaces)
        self.pipes = Pipes(session)
        self.exchange = DataExchange(session, self.pipes)

        self._offer_to_all()
        GpuGlobals(session, self.globals, self.gpu, self.surfaces)
        if not xwayland:
            self._offer_to_wayland_programs()
        if not xwayland and not sandboxed:
            windows = Lazy(lambda: WindowList(session, self.surfaces, self._outputs))
            self._offer_outside_sandboxes(windows, listen)
            if is_privileged:
                self._offer_privileged(windows)
        with _closing_on_failure(channel):
            host.connect()
        self.client = Client(session, self.display, name, on_end)

    def close(self) -> None:
        self.client.close()

    def _offer_to_all(self) -> None:
        offer, session = self.globals.offer, self.session
        offer(Compositor, self.surfaces)
        offer(Subcompositor)
        offer(Shm)
        offer(Seat, self.pointer, self.keyboard, self._touch)
        offer(XdgOutputManager)
        offer(Viewporter)
        offer(Presentation, Lazy(lambda: Feedbacks(session, self.surfaces, self._outputs)))
        offer(RelativePointerManager, self.pointer)
        offer(PointerGestures, Lazy(lambda: Gestures(session, self.surfaces)))
        offer(PointerConstraints, Lazy(lambda: Constraints(session)))

    def _offer_to_wayland_programs(self) -> None:
        """Xwayland gets none of these: the X11 window manager handles its windows and data."""
        offer, session = self.globals.offer, self.session
        selections = FocusedSelections(session, self.exchange)
        drags = Drags(session, self.surfaces, self.exchange, selections)
        offer(DataDeviceManager, self.exchange, selections, drags)
        offer(PrimaryManager, self.exchange, selections)
        offer(WmBase, Lazy(lambda: Pings(session)), Lazy(lambda: Popups(session)))
        offer(DecorationManager)
        offer(ServerDecorationManager)
        offer(DialogManager)
        offer(CursorShapeManager, self.pointer)
        handles = Lazy(lambda: Handles(session))
        offer(ExporterV1, handles)
        offer(ExporterV2, handles)
        offer(ImporterV1, handles)
        offer(ImporterV2, handles)
        offer(Activation, Lazy(lambda: TokenRequests(session)))
        offer(FractionalScaleManager)
        offer(TextInputManager, Lazy(lambda: TextInputs(session, self.keyboard)))
        offer(TabletManager, Lazy(lambda: Pens(session, self.surfaces)))
        offer(SinglePixelManager)
        offer(InhibitManager, Lazy(lambda: Inhibitors(session)))

    def _offer_outside_sandboxes(self, windows: Lazy[WindowList], listen: Listen | None) -> None:
        """These cover, list or keep keys from other programs, or tell when the user is away."""
        offer, session = self.globals.offer, self.session
        if listen is not None:
            offer(SecurityManager, listen)
        offer(ShortcutsManager, Lazy(lambda: ShortcutInhibitors(session)))
        offer(Notifier, Lazy(lambda: IdleWatches(session)))
        offer(LockManager, Lazy(lambda: LockHolder(session)))
        offer(ToplevelManager, windows)
        self.globals.offer_version(layer_shell.VERSION, layer_shell.LayerShell)

    def _offer_privileged(self, windows: Lazy[WindowList]) -> None:
        """These watch or drive other programs, so they need the control socket."""
        offer, session = self.globals.offer, self.session
        captures = Lazy(lambda: Captures(session))
        offer(ScreencopyManager, captures)
        offer(CopyManager, captures, Lazy(lambda: Sources(session)))
        offer(OutputSourceManager)
        offer(ToplevelSourceManager)
        offer(ToplevelList, windows)
        offer(WorkspaceManager, Lazy(lambda: WorkspaceList(session, self._outputs)))
        selections = Lazy(lambda: WatchedSelections(session, self.exchange))
        offer(ControlManager, self.exchange, selections)
        offer(ExtControlManager, self.exchange, selections)
        offer(InputMethodManager, Lazy(lambda: InputMethodLink(session, self.surfaces)))
        offer(VirtualKeyboardManager)
        offer(VirtualPointerManager)
        heads = Lazy(lambda: Heads(session.host))
        offer(OutputManager, heads)
        offer(PowerManager, heads)
        GammaTables(session, self.globals)


@contextlib.contextmanager
def _closing_on_failure(channel: ObjectChannel) -> Iterator[None]:
    try:
        yield
    except HostError:
        channel.close()
        raise


def _peer_pid(fd: int) -> int:
    with socket.fromfd(fd, socket.AF_UNIX, socket.SOCK_STREAM) as peer:
        return peer_of(peer)[0]


def _program_name(pid: int) -> str:
    try:
        # Raw: after a fork, first use of the text and buffer layers copies their pages.
        with open(f"/proc/{pid}/comm", "rb", buffering=0) as file:
            return f"{file.read(256).decode(errors='replace').strip()} (Wayland)"
    except OSError:
        return "a Wayland program"
