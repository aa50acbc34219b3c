"""One drag, from the grab until its target has finished or it comes to nothing."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..._wire import Descriptor
from ...protocol import messages
from ...protocol.constants import CursorShape, DragAction, Feature, Mod
from ...render.surface import Surface
from ..base.context import Context
from ..base.role import Role
from ..seat.hold import place_in
from ..seat.seat import Seat
from .objects import DataDevice

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from ...system.pipes import Delivery
    from ..base.clients import Client
    from .objects import Source

# A quick hand, or a script, lets go before the target has had time to say what it takes.
_ANSWER_SECONDS = 1.0
_CURSORS = {
    DragAction.NONE: CursorShape.GRABBING,
    DragAction.COPY: CursorShape.COPY,
    DragAction.MOVE: CursorShape.MOVE,
}


class _Icon(Role):
    def __init__(self, surface: Surface, drag: Drag) -> None:
        super().__init__(surface)
        self._drag = drag

    def end(self) -> None:
        self._drag.icon = None
        super().end()


class Drag:
    def __init__(
        self,
        context: Context,
        seat: Seat,
        client: Client,
        source: Source | None,
        device_of: Callable[[Client], DataDevice],
        running: list[Drag],
    ) -> None:
        """The drag is in `running` from its start to its end."""
        self._context = context
        self._seat = seat
        self._device_of = device_of
        self._running = running
        self.client = client
        self.source = source
        self.icon: _Icon | None = None
        self.held = False
        self._dropped = False
        self._hotspot = (0, 0)
        self._position = (0.0, 0.0)
        self._target: Surface | None = None
        self._offer_id = 0
        # The target's type, its actions and the one that it prefers.
        self._answer: tuple[str, int, int] | None = None
        self._action: int = DragAction.NONE
        self._wait: TimerHandle | None = None

    def start(self, icon: Surface | None, hotspot: tuple[int, int]) -> None:
        """The caller has checked that a button or finger is held on the client's surface."""
        seat = self._seat
        if icon is not None:
            self.icon = _Icon(icon, self)
            self._context.scene.overlay.add(icon)
        self._hotspot = hotspot
        self.held = True
        self._running.append(self)
        seat.keyboard.modifiers_changed.connect(self._choose_action)
        seat.holds.start_grab(self, _CURSORS[DragAction.NONE])
        self.motion(*(seat.holds.held_position() or self._position))

    @property
    def awaits_answer(self) -> bool:
        return self._offer_id != 0 and self._answer is None

    def set_hotspot(self, x: int, y: int) -> None:
        self._hotspot = x, y
        self._place_icon()

    # The grab.

    def motion(self, x: float, y: float) -> None:
        self._position = x, y
        self._place_icon()
        if not self._retarget() and self._target is not None:
            place = place_in(self._target, x, y)
            self._target.client.send(messages.DragMotion(self._target.id, *place))

    def finish(self) -> None:
        self._retarget()
        self._let_go()
        if self.awaits_answer:
            self._wait = self._context.loop.call_later(_ANSWER_SECONDS, self.cancel)
        else:
            self._drop()

    def cancel(self) -> None:
        if not self._dropped:
            self._leave()
        if self.source is not None:
            self.source.cancel()
        self._end()

    # The target's requests.

    def accept(self, mime_type: str, actions: int, preferred: int) -> None:
        if self.source is None or self._dropped:
            return
        if mime_type not in self.source.mime_types:
            mime_type = ""
        if self._answer is None or self._answer[0] != mime_type:
            self.client.send(messages.SourceTarget(self.source.id, mime_type))
        self._answer = mime_type, actions, preferred
        self._choose_action()
        if self._wait is not None and mime_type and self._action:
            self._drop()

    def receive(
        self, mime_type: str, fd: Descriptor, deliver: Callable[[Descriptor], Delivery]
    ) -> None:
        if self.source is not None and mime_type in self.source.mime_types:
            self.source.send(mime_type, fd)
        else:
            fd.close()

    def finish_offer(self) -> bool:
        """False if nothing has been dropped yet."""
        if self._dropped and self.source is not None:
            self.client.send(messages.SourceFinished(self.source.id))
            self._end()
        return self._dropped

    def offer_destroyed(self) -> None:
        if self.held:
            self.accept("", DragAction.NONE, DragAction.NONE)
        else:
            self.cancel()

    # Things that go away.

    def lose_source(self) -> None:
        self.source = None
        self._abort()

    def client_left(self, client: Client) -> None:
        if client is self.client or (self._target is not None and client is self._target.client):
            self._abort()

    def surface_destroyed(self, surface: Surface) -> None:
        if surface is not self._target or self._dropped:
            return
        if self.held:
            self._leave()
        else:
            self.cancel()

    def _abort(self) -> None:
        if self.held:
            self._seat.holds.cancel_grab(self)
        else:
            self.cancel()

    def _retarget(self) -> bool:
        surface = self._context.scene.surface_at(*self._position)
        if surface is not None and not self._may_target(surface.client):
            surface = None
        if surface is self._target:
            return False
        self._leave()
        self._target = surface
        if surface is not None:
            if self.source is not None:
                device = self._device_of(surface.client)
                self._offer_id = device.offer(self, self._actions, self.source.mime_types)
            place = place_in(surface, *self._position)
            surface.client.send(messages.DragEnter(surface.id, self._offer_id, *place))
        return True

    def _may_target(self, client: Client | None) -> bool:
        if client is None or not client.wants(Feature.DATA):
            return False
        return self.source is not None or client is self.client

    def _leave(self) -> None:
        if self._target is None:
            return
        self._target.client.send(messages.DragLeave(self._target.id))
        self._withdraw_offer()
        answer, self._answer, self._target = self._answer, None, None
        if self.source is not None and answer is not None and answer[0]:
            self.client.send(messages.SourceTarget(self.source.id, ""))
        self._choose_action()

    @property
    def _actions(self) -> int:
        if self.source is None:
            return DragAction.NONE
        return self.source.actions or DragAction.COPY

    def _choose_action(self) -> None:
        _, accepted, preferred = self._answer or ("", DragAction.NONE, DragAction.NONE)
        modifiers = self._seat.keyboard.modifiers
        wishes = (
            DragAction.COPY if modifiers & Mod.CTRL else DragAction.NONE,
            DragAction.MOVE if modifiers & Mod.SHIFT else DragAction.NONE,
            preferred,
            DragAction.COPY,
            DragAction.MOVE,
        )
        possible = self._actions & accepted
        action = next((wish for wish in wishes if wish & possible), DragAction.NONE)
        if action != self._action:
            self._action = action
            if self._target is not None:
                self._target.client.send(messages.OfferAction(self._offer_id, action))
            if self.source is not None:
                self.client.send(messages.SourceAction(self.source.id, action))
        if self._seat.buttons.grab is self:
            self._seat.cursor.override(_CURSORS[action if self._is_wanted else 0])

    @property
    def _is_wanted(self) -> bool:
        return bool(self._answer and self._answer[0] and self._action)

    def _drop(self) -> None:
        self._stop_waiting()
        if self._target is None or (self.source is not None and not self._is_wanted):
            self.cancel()
            return
        self._dropped = True
        self._target.client.send(messages.DragDrop(self._target.id, self._offer_id))
        if self.source is None:
            self._end()
        else:
            self.client.send(messages.SourceDropped(self.source.id))

    def _place_icon(self) -> None:
        if self.icon is not None:
            # The overlay follows the pointer, which is elsewhere when a finger drags.
            x, y = place_in(self._context.scene.overlay, *self._position)
            self.icon.surface.move(int(x) - self._hotspot[0], int(y) - self._hotspot[1])

    def _let_go(self) -> None:
        if self.held:
            self.held = False
            self._seat.keyboard.modifiers_changed.disconnect(self._choose_action)
        if self.icon is not None:
            self.icon.end()

    def _stop_waiting(self) -> None:
        if self._wait is not None:
            self._wait.cancel()
            self._wait = None

    def _withdraw_offer(self) -> None:
        if self._target is not None and self._offer_id:
            self._device_of(self._target.client).offers.pop(self._offer_id, None)
        self._offer_id = 0

    def _end(self) -> None:
        self._let_go()
        self._stop_waiting()
        self._withdraw_offer()
        self._running.remove(self)
