"""A drag that an X11 program starts: it runs on the host as well, so that it can leave X11.

The program finds its target by the X11 pointer, which stops once the host takes over, so we move
that pointer ourselves. Over an X11 window it follows the host's, and the two programs talk XDND
directly. Anywhere else the program finds the DnD window, an invisible window of ours above all
others that acts as the XDND target on behalf of the host's.
"""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from typing import Any

from xcffib import xfixes
from xcffib.xproto import Atom, StackMode

from plexyd.protocol import messages as m
from plexyd.protocol.constants import DragAction

from ..session import Session
from ..wayland.xwayland import DragPointer, HostOffers
from . import xdnd
from .connection import NONE, XConnection
from .manager import WindowManager
from .selections import OWNER_EVENTS
from .source import Source
from .transfers import Transfers

_DND_WINDOW_SIDE = 32767
_ICON_REACH = 64
# How long the program may take to notice the DnD window, and then to drop on it.
_NOTICE_SECONDS = 2.0
# We cannot see two X11 programs agree, so they get this long after the last motion.
_AGREE_SECONDS = 0.15


class DragOut:
    def __init__(
        self,
        x: XConnection,
        session: Session,
        pointer: DragPointer,
        offers: HostOffers,
        manager: WindowManager,
        transfers: Transfers,
    ) -> None:
        self._x = x
        self._session = session
        self._host = host = session.host
        self._manager = manager
        self._transfers = transfers
        self._pointer = pointer
        self._offers = offers
        self._dnd_window = x.create_window(_DND_WINDOW_SIDE, _DND_WINDOW_SIDE)
        self._dnd_window_is_mapped = False
        # The program's window while it has entered the DnD window, and whether it knows our answer.
        self._source_window = NONE
        self._has_status = False
        self._types: Sequence[int] = ()
        self._source: Source | None = None
        self._origin = (0, 0)
        self._mime_type = ""
        self._action: int = DragAction.NONE
        # The steps of a drop: the user lets go, we pass that on, the program drops, and the
        # host's target finishes.
        self._is_released = self._is_passed_on = self._is_dropped = self._is_finished = False
        self._release_timer: asyncio.TimerHandle | None = None

        x.set(self._dnd_window, "XdndAware", Atom.ATOM, [xdnd.VERSION])
        # Chromium looks at override-redirect windows only if they are named menus.
        x.set(self._dnd_window, Atom.WM_NAME, Atom.STRING, b"plexy-bridge")
        x.set(
            self._dnd_window, "_NET_WM_WINDOW_TYPE", Atom.ATOM, [x.atom("_NET_WM_WINDOW_TYPE_MENU")]
        )
        x.xfixes.SelectSelectionInput(x.window, x.atom(xdnd.SELECTION), OWNER_EVENTS)
        x.on(xfixes.SelectionNotifyEvent, self._owner_changed)
        x.on_message("XdndEnter", self._xdnd_enter)
        x.on_message("XdndPosition", self._xdnd_position)
        x.on_message("XdndLeave", self._xdnd_leave)
        x.on_message("XdndDrop", self._xdnd_drop)
        host.on(m.PointerButton, self._button)
        host.on(m.DragEnter, self._enter_x11)
        host.on(m.DragMotion, self._move_in_x11)
        host.on(m.DragLeave, self._leave_x11)
        host.on(m.DragDrop, self._drop_in_x11)
        for kind in (m.SourceTarget, m.SourceAction, m.SourceSend):
            host.on(kind, self._source_event)
        for outcome in (m.SourceDropped, m.SourceFinished, m.SourceCancelled):
            host.on(outcome, self._source_event)
        host.lost.append(self._cancel)

    @property
    def is_running(self) -> bool:
        return self._source is not None and not self._is_released

    # The start.

    def _owner_changed(self, event: Any) -> None:
        if event.selection != self._x.atom(xdnd.SELECTION) or event.owner == self._x.window:
            return
        if event.subtype != xfixes.SelectionEvent.SetSelectionOwner:
            self._end(owner_is_gone=True)
        elif event.owner != NONE and not self.is_running:
            self._end()
            # XTEST's buttons are unknown to the host, so its drags stay within X11.
            self._map_dnd_window(bool(self._pointer.buttons))

    def _button(self, _: m.PointerButton) -> None:
        if self._source is None and not self._pointer.buttons:
            self._map_dnd_window(False)

    def _start(self, place: int, time: int, action: int) -> None:
        x, surface = self._x, self._pointer.focus
        origin = self._manager.window_of(surface.host_id) if surface else None
        if surface is None or origin is None or not self._pointer.detach():
            self._map_dnd_window(False)
            return
        self._origin = origin.position
        source = Source(x, self._host, self._transfers, x.atom(xdnd.SELECTION), time)
        self._source = source
        source.set_targets(self._types)
        source.register(DragAction.COPY | action)
        icon = self._take_icon(place >> 16, place & 0xFFFF)
        self._host.send(m.StartDrag(surface.host_id, source.id, *icon))

    def _take_icon(self, x: int, y: int) -> tuple[int, int, int]:
        """The host moves the icon from now on, as the program no longer could."""
        icon = self._manager.drag_icon(self._source_window)
        if icon is None or icon.role is None:
            return 0, 0, 0
        surface, (left, top) = icon.role.surface, icon.position
        icon.end()
        # GTK keeps a new icon off the screen until it has been drawn.
        across, down = (
            self._session.to_host(offset) if abs(offset) <= side + _ICON_REACH else 0
            for offset, side in zip((x - left, y - top), surface.size, strict=True)
        )
        return surface.host_id, across, down

    def _map_dnd_window(self, on: bool) -> None:
        if on == self._dnd_window_is_mapped:
            return
        self._dnd_window_is_mapped = on
        self._x.drain_input()
        if on:
            self._x.configure(self._dnd_window, stack_mode=StackMode.Above)
            self._x.core.MapWindow(self._dnd_window)
        else:
            self._x.core.UnmapWindow(self._dnd_window)
        self._x.sync()
        if on:
            self._nudge()

    def _nudge(self) -> None:
        """Programs look for their target only when the pointer moves."""
        x, y = self._pointer.position
        self._pointer.send_motion(x + (-1 if int(x) % 2 else 1), y)

    # What the program tells the DnD window.

    def _xdnd_enter(self, _: int, numbers: Sequence[int]) -> None:
        self._source_window, self._has_status = numbers[0], False
        self._types = numbers[2:]
        if numbers[1] & xdnd.MORE_TYPES:
            self._types = self._x.get(self._source_window, "XdndTypeList").numbers

    def _xdnd_position(self, _: int, numbers: Sequence[int]) -> None:
        if numbers[0] != self._source_window:
            return
        icon = self._manager.drag_icon(self._source_window) if self._source is None else None
        if icon is not None and icon.role is None:
            # The icon's surface is still on its way, so make the program ask again.
            self._nudge()
        elif self._source is None and self._dnd_window_is_mapped:
            self._start(numbers[2], numbers[3], xdnd.action_of(self._x, numbers[4]))
        elif self._source is not None and not self._is_released:
            self._source.set_time(numbers[3])
        self._has_status = True
        self._tell_status()
        if self._is_released and not self._is_passed_on:
            self._release()

    def _xdnd_leave(self, _: int, numbers: Sequence[int]) -> None:
        if numbers[0] == self._source_window:
            self._source_window, self._has_status = NONE, False
            if self._is_passed_on and not self._is_dropped:
                # It has given up instead of dropping, and the host's target waits for its data.
                self._end()

    def _xdnd_drop(self, _: int, numbers: Sequence[int]) -> None:
        if self._source is not None and self._accepted_action:
            self._source.set_time(numbers[2])
            self._is_dropped = True
            self._stop_timer()
            self._map_dnd_window(False)
            self._finish_if_done()
        else:
            self._x.send_message(numbers[0], "XdndFinished", self._dnd_window)
            self._xdnd_leave(self._dnd_window, numbers)

    @property
    def _accepted_action(self) -> int:
        return self._action if self._mime_type else DragAction.NONE

    def _tell_status(self) -> None:
        if self._has_status:
            action = xdnd.action_atom(self._x, self._accepted_action)
            flags = xdnd.WANTS_POSITIONS | (xdnd.ACCEPTS if action else 0)
            self._x.send_message(
                self._source_window, "XdndStatus", self._dnd_window, flags, 0, 0, action
            )

    # The host's drag over X11 windows.

    def _enter_x11(self, event: m.DragEnter) -> None:
        if not self.is_running:
            return
        offer = self._offers.take_offer(event.offer_id)
        if offer is not None and offer.mime_types:
            self._host.send(m.AcceptOffer(offer.id, offer.actions, 0, offer.mime_types[0]))
        self._manager.raise_for_input(event.surface_id)
        self._map_dnd_window(False)
        self._move_in_x11(event)

    def _move_in_x11(self, event: m.DragEnter | m.DragMotion) -> None:
        if self.is_running and (window := self._manager.window_of(event.surface_id)):
            (left, top), scale = window.position, self._session.scale
            x, y = left + event.x * scale, top + event.y * scale
            self._pointer.send_motion(x - self._origin[0], y - self._origin[1])

    def _leave_x11(self, _: m.DragLeave) -> None:
        if self.is_running:
            self._mime_type = ""
            self._map_dnd_window(True)

    def _drop_in_x11(self, event: m.DragDrop) -> None:
        if self.is_running and self._source is not None:
            self._host.send(m.FinishOffer(event.offer_id))
            self._source.end()
            self._source = None
            self._release_timer = self._x.loop.call_later(_AGREE_SECONDS, self._end)

    # The host's drag elsewhere.

    def _source_event(self, event: Any) -> None:
        if self._source is None or event.source_id != self._source.id:
            return
        match event:
            case m.SourceTarget():
                self._mime_type = event.mime_type
                self._tell_status()
            case m.SourceAction():
                self._action = event.action
                self._tell_status()
            case m.SourceSend():
                self._source.send(event)
            case m.SourceDropped():
                # From its drop on, Qt answers only requests that carry the time of XdndDrop.
                self._source.expect_new_time()
                self._release_over_dnd_window()
            case m.SourceFinished():
                self._is_finished = True
                self._finish_if_done()
            case m.SourceCancelled():
                self._cancel()

    def _cancel(self) -> None:
        if self._source is None:
            return
        self._mime_type = ""
        if self._is_dropped:
            self._end()
        elif not self._is_released:
            self._map_dnd_window(True)
            self._tell_status()
            self._release_over_dnd_window()

    def _release_over_dnd_window(self) -> None:
        """Released too early, the program would drop on the last X11 window that it saw."""
        self._is_released = True
        if self._has_status:
            self._release()
        else:
            self._release_timer = self._x.loop.call_later(_NOTICE_SECONDS, self._release)

    def _release(self) -> None:
        self._stop_timer()
        self._x.sync()
        self._pointer.reattach()
        self._is_passed_on = True
        if self._accepted_action:
            # A program that is still busy with earlier motion must go on finding the DnD window.
            self._release_timer = self._x.loop.call_later(
                _NOTICE_SECONDS, self._map_dnd_window, False
            )
        else:
            self._end()

    def _finish_if_done(self) -> None:
        source = self._source
        if source is None or not (self._is_dropped and self._is_finished):
            return

        async def finish() -> None:
            try:
                if self._action == DragAction.MOVE:
                    await source.convert("DELETE")
            finally:
                if source is self._source:
                    self._end()

        self._transfers.start_uncounted(finish())

    def _stop_timer(self) -> None:
        if self._release_timer is not None:
            self._release_timer.cancel()
            self._release_timer = None

    def _end(self, owner_is_gone: bool = False) -> None:
        self._stop_timer()
        if self._is_dropped:
            action = xdnd.action_atom(self._x, self._action if self._is_finished else 0)
            self._x.send_message(
                self._source_window, "XdndFinished", self._dnd_window, bool(action), action
            )
        if self._source is not None:
            self._source.end(owner_is_gone)
        self._source = None
        self._source_window, self._mime_type, self._action = NONE, "", DragAction.NONE
        self._has_status = False
        self._is_released = self._is_passed_on = self._is_dropped = self._is_finished = False
        self._pointer.reattach()
        self._map_dnd_window(False)
