"""The one place that knows how PlexyDesk's published client library departs from the specification.

That library calls itself version 1 too, so it is told apart by the name it always sends. It

- reads longer forms of HELLO_REPLY and CONFIGURE, the latter with the window's state in it;
- cannot read a message of more than 4096 bytes;
- never acknowledges a configure: a buffer of that size, or a whole multiple of it, does;
- never states a buffer's scale, which must be inferred from its size;
- has no name to give that would do as an app id;
- keeps CONFIGURE's buffer scale and the preferred one in one field;
- discards all that precedes WINDOW_CREATED, and so the list of outputs;
- reads WINDOW_EVENT but not WINDOW_LIST_REPLY;
- sends DMA-BUFs that are linear whatever modifier Mesa reports for them;
- has messages of its own for a window's place and for the pointer in the layout.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..._wire import Message
from ...desktop.base.clients import Client
from ...desktop.base.context import Context
from ...desktop.base.rects import Rect
from ...desktop.outputs.outputs import Outputs
from ...desktop.shell.configures import Configures, Size
from ...desktop.shell.popup import Popup
from ...desktop.shell.shell_surface import MAX_BUFFER_SCALE
from ...protocol import messages as m
from ...protocol.constants import ErrorCode, Feature, ListEvent, State
from ...protocol.errors import RequestError
from ...render.surface import Surface
from .fastpath import DisplayConnection

if TYPE_CHECKING:
    from ...desktop.seat.seat import Seat

# They serve PlexyDesk's own shell, and are refused.
SHELL_OPCODES = frozenset(
    (46, 47, 50, 51, 52, 55, *range(60, 64), *range(110, 114), 126, *range(0x100, 0x1F5))
)
SHELL_OPCODES_WITH_DESCRIPTOR = (60, 126)
_LIBPLEXY_NAME = "plexy-client"
_LONGEST_MESSAGE = 4096
_KNOWN_STATES = State.MINIMIZED - 1
_LISTED_AT_ONCE = (_LONGEST_MESSAGE - 8) // 136
_RAW_MOTION, _RAW_BUTTON, _RAW_AXIS = 1, 2, 4
# Raw motion cannot merge in the queue, so a client that is this far behind gets it summed later.
_BEHIND_BYTES = 16384


def new_client(
    context: Context, outputs: Outputs, connection: DisplayConnection, name: str, pid: int
) -> Client:
    if name == _LIBPLEXY_NAME:
        client: Client = _LibplexyClient(context, outputs, connection, pid)
    else:
        client = Client(context.clients, connection, connection.surfaces, connection.buffers, pid)
    client.name = name
    return client


def default_app_id(client: Client) -> str:
    return "" if isinstance(client, _LibplexyClient) else client.name


def configures_for(surface: Surface) -> Configures:
    is_libplexy = isinstance(surface.client, _LibplexyClient)
    return _LibplexyConfigures(surface) if is_libplexy else Configures(surface)


def popup_class(client: Client) -> type[Popup]:
    """For CREATE_POPUP, which states a size."""
    return _LibplexyPopup if isinstance(client, _LibplexyClient) else Popup


def watch_raw_pointer(client: Client, seat: Seat, mask: int) -> None:
    if not isinstance(client, _LibplexyClient):
        opcode = m.LibplexyWatchPointer.opcode
        raise RequestError(ErrorCode.INVALID_OPCODE, f"opcode {opcode} is not supported")
    client.watch_raw_pointer(seat, mask)


def _infer_buffer_scale(surface: Surface, size: Size) -> bool:
    """If the commit's buffer is a whole multiple of `size`, makes that its scale."""
    pixels = surface.held_buffer_size
    if pixels is None or 0 in size:
        return False
    scale = pixels[0] // size[0]
    if not 0 < scale <= MAX_BUFFER_SCALE or pixels != (size[0] * scale, size[1] * scale):
        return False
    surface.rescale_held(scale)
    return True


class _LibplexyPopup(Popup):
    def admit(self, width: int, height: int) -> bool:
        _infer_buffer_scale(self.surface, self.created_size)
        return True


class _LibplexyConfigures(Configures):
    @property
    def need_commits(self) -> bool:
        return bool(self._pending)

    def send(self, size: Size, scale: float, sizing: int = 0) -> None:
        super().send(size, scale, sizing)
        # The buffer that shows already answers it, and no other will come.
        if len(self._pending) == 1 and self._showing and size == self._size:
            self.acknowledge(self._sent)

    def admit(self, size: Size, client_may_choose: bool) -> bool:
        return super().admit(self._acknowledge_by_buffer() or size, client_may_choose)

    def _acknowledge_by_buffer(self) -> Size | None:
        for pending in reversed(self._pending):
            if _infer_buffer_scale(self._surface, pending.size):
                self._acknowledge(pending.serial)
                return pending.size
        size = self._size
        if size and size == self.configured_size and _infer_buffer_scale(self._surface, size):
            return size
        return None


class _RawMotion:
    """Motion calls into Python only while the pointer is on one of the client's surfaces."""

    def __init__(self, client: Client, seat: Seat) -> None:
        self._client = client
        self._pointer = seat.pointer
        self._activity = seat.activity
        self._focus_changed = seat.pointer_focus_changed
        self._told: tuple[int, int] | None = None
        self._focus_changed.connect(self._follow_focus)
        self._follow_focus()

    def end(self) -> None:
        self._focus_changed.disconnect(self._follow_focus)
        self._activity.watch_motion(self._moved, False)

    def _follow_focus(self) -> None:
        focus = self._pointer.focus
        is_own = focus is not None and focus.client is self._client
        if not is_own:
            # The way back would tell where the pointer has been meanwhile.
            self._told = None
        elif self._told is None and not self._pointer.moving:
            self._told = self._place()
        self._activity.watch_motion(self._moved, is_own)

    def _place(self) -> tuple[int, int]:
        return math.floor(self._pointer.x), math.floor(self._pointer.y)

    def _moved(self) -> None:
        focus, (x, y) = self._pointer.focus, self._place()
        if focus is None or focus.client is not self._client or (x, y) == self._told:
            return
        if self._client.connection.queued_bytes < _BEHIND_BYTES:
            last_x, last_y = self._told or (x, y)
            self._told = x, y
            self._client.send(m.LibplexyRawMotion(x, y, x - last_x, y - last_y, focus.id))


class _LibplexyClient(Client):
    def __init__(
        self, context: Context, outputs: Outputs, connection: DisplayConnection, pid: int
    ) -> None:
        super().__init__(context.clients, connection, connection.surfaces, connection.buffers, pid)
        self.implied_features = Feature.WINDOW_STATE
        self.buffers.implicit_is_linear = True
        self.send = self._translate
        self._context = context
        self._outputs = outputs
        self._state = m.WindowState(0, 0)
        self._has_had_window = False
        self._places: dict[Surface, tuple[Rect, bool]] = {}
        self._raw_mask = 0
        self._raw_motion: _RawMotion | None = None

    def watch_raw_pointer(self, seat: Seat, mask: int) -> None:
        self._raw_mask = mask
        self._end_raw_motion()
        if mask & _RAW_MOTION:
            self._raw_motion = _RawMotion(self, seat)

    def surface_placed(self, surface: Surface, rect: Rect, visible: bool) -> None:
        if self._places.get(surface) != (rect, visible):
            self._places[surface] = rect, visible
            self.send(m.LibplexyWindowPosition(surface.id, *rect, visible))

    def destroy_surface(self, surface: Surface) -> None:
        super().destroy_surface(surface)
        self._places.pop(surface, None)

    def leave(self) -> None:
        self._end_raw_motion()
        super().leave()

    def _end_raw_motion(self) -> None:
        if self._raw_motion is not None:
            self._raw_motion.end()
            self._raw_motion = None

    def _translate(self, message: Message) -> None:
        send = self.connection.send
        match message:
            case m.HelloReply():
                dark = self._context.config.theme.dark
                send(m.LibplexyHelloReply(dark_mode=dark, **vars(message)))
            case m.WindowCreated() if not self._has_had_window:
                self._has_had_window = True
                send(message)
                for output in self._outputs:
                    output.tell(self)
            case m.WindowState():
                self._state = message
                if self.connection.features & Feature.WINDOW_STATE:
                    send(message)
            case m.Configure():
                state = self._state.state if self._state.window_id == message.window_id else 0
                fields = vars(message) | {"buffer_scale": math.ceil(message.scale_factor)}
                send(m.LibplexyConfigure(state_flags=state & _KNOWN_STATES, **fields))
            case m.WindowListReply():
                send(m.WindowListReply(message.windows[:_LISTED_AT_ONCE]))
                for window_id, state, title in message.windows:
                    send(m.WindowEvent(ListEvent.CREATED, window_id, state, title))
            case m.PointerButton() if self._raw_mask & _RAW_BUTTON:
                send(message)
                send(m.LibplexyRawButton(message.button, message.state))
            case m.PointerAxis() if self._raw_mask & _RAW_AXIS:
                send(message)
                send(m.LibplexyRawAxis(message.axis, message.value, message.discrete))
            case _:
                send(message)
