"""What windows, popups, layer surfaces and lock surfaces share: drawing and input callbacks."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Self, get_args

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import CursorShape, Feature

from ._buffers import Box, Buffer, Swapchain, union
from ._checks import HasCallbacks, as_names, check_function, check_tuple, check_type, choose
from ._drag import DragSources, action_bits
from ._events import (
    ButtonEvent,
    DragAction,
    DragEvent,
    DropEvent,
    GestureEvent,
    KeyEvent,
    MotionEvent,
    PenEvent,
    ScrollEvent,
    TouchEvent,
)
from ._frame import FOURCCS, Frame, PixelFormat
from ._icon import CursorName, Icon, IconSurface
from ._link import Link
from ._outputs import Outputs, exact_scale
from ._text import TextEvent, TextField, describe_field, text_event

if TYPE_CHECKING:
    # A popup is a surface and any surface opens popups, so these two files need each other.
    from ._popup import Popup

Rect = tuple[int, int, int, int]
"""x, y, width, height."""

_EVERYTHING: Box = (0, 0, 2**30, 2**30)
_CURSOR_SHAPES: dict[CursorName, int] = {
    name: getattr(CursorShape, name.upper().replace("-", "_")) for name in get_args(CursorName)
}


class SurfaceContext(NamedTuple):
    """What a surface needs of its display."""

    link: Link
    outputs: Outputs
    drags: DragSources
    surfaces: dict[int, Surface]
    """The open ones by id, for routing events."""
    has_focus: Callable[[Surface], bool]
    on_closed: Callable[[Surface], object]


class Surface(HasCallbacks):
    """A rectangle of pixels that takes input. Assign functions to its `on_` attributes."""

    on_resize: Callable[[], object] | None = None
    """The logical size or the scale changed. A draw follows."""
    on_frame: Callable[[float], object] | None = None
    """The last frame was shown at this `time.monotonic()`. Call `redraw` here to animate."""
    on_close: Callable[[], object] | None = None
    on_focus: Callable[[bool], object] | None = None
    on_key: Callable[[KeyEvent], object] | None = None
    on_key_release: Callable[[KeyEvent], object] | None = None
    on_text: Callable[[TextEvent], object] | None = None
    """An input method edits `text_field`. The keys that it uses for that reach no `on_key`."""
    on_motion: Callable[[MotionEvent], object] | None = None
    on_leave: Callable[[], object] | None = None
    on_button: Callable[[ButtonEvent], object] | None = None
    on_button_release: Callable[[ButtonEvent], object] | None = None
    on_scroll: Callable[[ScrollEvent], object] | None = None
    on_touch: Callable[[TouchEvent], object] | None = None
    """Without it, the first finger acts as the pointer and its left button."""
    on_drag_over: Callable[[DragEvent], bool | None] | None = None
    """A drag with one of `drop_types` is here. Return False to decline it at this place."""
    on_drag_leave: Callable[[], object] | None = None
    on_drop: Callable[[DropEvent], object] | None = None

    def __init__(
        self, context: SurfaceContext, width: int, height: int, format: PixelFormat
    ) -> None:
        context.link.require_open()
        self._context = context
        self._link = context.link
        self._id = self._link.new_id()
        self._format = format
        self._swapchain = Swapchain(self._link, choose(FOURCCS, format, "format"), self._schedule)
        self._size = (width, height)
        self._scale = next((output.scale for output in context.outputs), 1.0)
        self._on_draw: Callable[[Frame], object] | None = None
        self._on_gesture: Callable[[GestureEvent], object] | None = None
        self._on_pen: Callable[[PenEvent], object] | None = None
        self._cursor: CursorName | Icon = "default"
        self._cursor_surface: IconSurface | None = None
        self._input_region: tuple[Rect, ...] | None = None
        self._inhibit_idle = False
        self._text_field: TextField | None = None
        self._has_preedit = self._was_edited = False
        self._drop_types: tuple[str, ...] = ("text/plain",)
        self._drop_actions: tuple[DragAction, ...] = ("copy", "move")
        self._declared: dict[str, Message] = {}
        self._popups: list[Popup] = []
        self._closed = False
        self._scheduled = False
        self._damage: Box | None = _EVERYTHING
        self._configured = False
        self._awaiting_frame = False
        self._unacked_serial: int | None = None
        self._shown_size: tuple[int, int] | None = None

    @property
    def width(self) -> int:
        return self._size[0]

    @property
    def height(self) -> int:
        return self._size[1]

    @property
    def scale(self) -> float:
        """Real pixels to a logical pixel. It may be a fraction."""
        return self._scale

    @property
    def focused(self) -> bool:
        return self._context.has_focus(self)

    @property
    def closed(self) -> bool:
        return self._closed or self._link.ended

    @property
    def on_draw(self) -> Callable[[Frame], object] | None:
        """Paints a frame: at first, after `redraw`, and when the size or the scale changes."""
        return self._on_draw

    @on_draw.setter
    def on_draw(self, draw: Callable[[Frame], object] | None) -> None:
        self._on_draw = draw
        self.redraw()

    @property
    def on_gesture(self) -> Callable[[GestureEvent], object] | None:
        """A swipe, pinch or hold on a touchpad, begun with the pointer over this surface."""
        return self._on_gesture

    @on_gesture.setter
    def on_gesture(self, callback: Callable[[GestureEvent], object] | None) -> None:
        self._on_gesture = callback
        self._link.enable(Feature.GESTURES)

    @property
    def on_pen(self) -> Callable[[PenEvent], object] | None:
        """Without it, a pen acts as the pointer, and its tip as the left button."""
        return self._on_pen

    @on_pen.setter
    def on_pen(self, callback: Callable[[PenEvent], object] | None) -> None:
        self._on_pen = callback
        self._link.enable(Feature.PEN)

    @property
    def cursor(self) -> CursorName | Icon:
        return self._cursor

    @cursor.setter
    def cursor(self, cursor: CursorName | Icon) -> None:
        if self.closed or cursor is self._cursor:
            return
        previous = self._cursor_surface
        if isinstance(cursor, Icon):
            icon = self._cursor_surface = IconSurface(self._link, cursor)
            self._declare("cursor", m.SetCursorSurface(self._id, icon.id, *icon.hotspot))
        else:
            shape = choose(_CURSOR_SHAPES, cursor, "a cursor that is not an Icon")
            self._declare("cursor", m.SetCursorShape(self._id, shape))
            self._cursor_surface = None
        self._cursor = cursor
        if previous is not None:
            previous.close()

    @property
    def input_region(self) -> Sequence[Rect] | None:
        """The rectangles that take input; elsewhere it passes through. None is everywhere."""
        return self._input_region

    @input_region.setter
    def input_region(self, region: Sequence[Rect] | None) -> None:
        for rect in region or ():
            check_tuple(rect, "x, y, width, height", "each rectangle of input_region")
        self._declare("input", m.SetInputRegion(self._id, region is None, list(region or ())))
        self._input_region = None if region is None else tuple(region)
        self.redraw()

    @property
    def inhibit_idle(self) -> bool:
        """Whether the screen stays awake while this surface shows."""
        return self._inhibit_idle

    @inhibit_idle.setter
    def inhibit_idle(self, on: bool) -> None:
        self._inhibit_idle = bool(on)
        self._declare("idle", m.InhibitIdle(self._id, self._inhibit_idle))

    @property
    def text_field(self) -> TextField | None:
        """The text that is being edited, for an input method. None while there is none."""
        return self._text_field

    @text_field.setter
    def text_field(self, field: TextField | None) -> None:
        if field is not None:
            check_type(field, TextField, "text_field")
        if field != self._text_field:
            self._declare("text", describe_field(self._id, field, self._was_edited))
            self._text_field, self._was_edited = field, False

    @property
    def drop_types(self) -> Sequence[str]:
        """What `on_drop` takes, best first. "text/plain" stands for every name of plain text."""
        return self._drop_types

    @drop_types.setter
    def drop_types(self, mime_types: Sequence[str]) -> None:
        names = as_names(mime_types)
        for name in names:
            check_type(name, str, "a MIME type")
        self._drop_types = names

    @property
    def drop_actions(self) -> Sequence[DragAction]:
        """What a drop may do, best first."""
        return self._drop_actions

    @drop_actions.setter
    def drop_actions(self, actions: Sequence[DragAction]) -> None:
        names = as_names(actions)
        action_bits(names)
        self._drop_actions = names

    def redraw(self, rect: tuple[float, float, float, float] | None = None) -> None:
        """Asks for `on_draw` at the next frame, for everything or for (x, y, width, height)."""
        box = _EVERYTHING
        if rect is not None:
            check_tuple(rect, "x, y, width, height", "the part to redraw")
            x, y, width, height = (value * self._scale for value in rect)
            box = (math.floor(x), math.floor(y), math.ceil(x + width), math.ceil(y + height))
        self._damage = union(self._damage, box)
        self._schedule()

    def popup(
        self,
        x: int,
        y: int,
        width: int,
        height: int,
        *,
        keyboard: bool = False,
        format: PixelFormat = "RGBX",
    ) -> Popup:
        """Opens a menu or tooltip at this offset. A click outside closes it."""
        from ._popup import Popup

        return Popup(self, x, y, width, height, keyboard, format)

    def start_drag(
        self,
        data: str | Mapping[str, bytes],
        *,
        actions: Sequence[DragAction] = ("copy",),
        icon: Icon | None = None,
        on_end: Callable[[DragAction | None], object] | None = None,
    ) -> None:
        """Drags text, or bytes by MIME type, with the button that is held on this surface.

        `on_end` gets what the receiver did, or None. After "move", delete the original.
        """
        check_function(on_end, "on_end", optional=True)
        if icon is not None:
            check_type(icon, Icon, "icon")
        origin_id = None if self.closed else self._id
        self._context.drags.start(origin_id, data, as_names(actions), icon, on_end)

    def close(self) -> None:
        if self._closed:
            return
        for popup in self._popups[::-1]:
            popup._dismiss()
        self._closed = True
        self._link.send(m.DestroyWindow(self._id))
        self._swapchain.clear()
        if self._cursor_surface is not None:
            self._cursor_surface.close()
            self._cursor_surface = None
        self._context.on_closed(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _give_role(self) -> None:
        raise NotImplementedError

    def _open(self) -> None:
        """Waits for the server, so that a refusal is raised here and the size is known."""
        self._context.surfaces[self._id] = self
        try:
            self._link.checked(self._create)
        except BaseException:
            self._link.attempt(self.close)
            raise

    def _create(self) -> None:
        self._link.send(m.CreateSurface(self._id))
        self._give_role()
        if self._cursor_surface is not None:
            self._cursor_surface.create()
        self._link.send(*self._declared.values(), m.CommitDamage(self._id, []))

    def _lost(self) -> None:
        self._configured = self._awaiting_frame = False
        self._unacked_serial = self._shown_size = None
        self._damage = _EVERYTHING

    def _declare(self, key: str, message: Message) -> None:
        """Sends a piece of state, and keeps it for the next server."""
        message.encode()  # A bad value raises now, also while there is no server.
        self._declared[key] = message
        self._send(message)

    def _send(self, *messages: Message) -> None:
        if not self._closed:
            self._link.send(*messages)

    def _notify(self, name: str, *arguments: object) -> None:
        """Looks the callback up late: events may arrive before the application has set it."""

        def deliver() -> None:
            if not self._closed:
                self._link.loop.call(getattr(self, name), *arguments)

        self._link.loop.post(deliver)

    def _dismiss(self) -> None:
        if not self._closed:
            self.close()
            self._link.loop.post(lambda: self._link.loop.call(self.on_close))

    def _text_edited(self, edit: m.TextEdit) -> None:
        def deliver() -> None:
            # Late, since it counts characters in the text as earlier callbacks have left it.
            if self._text_field is not None and not self._closed:
                self._was_edited = True
                self._link.loop.call(self.on_text, text_event(edit, self._text_field))

        self._has_preedit = bool(edit.texts[1])
        self._link.loop.post(deliver)

    def _end_preedit(self) -> None:
        if self._has_preedit:
            self._text_edited(m.TextEdit(self._id, 0, 0, 0, 0, ["", ""]))

    def _close_requested(self) -> None:
        self._dismiss()

    def _configure(self, event: m.Configure) -> None:
        self._configured, self._unacked_serial = True, event.serial
        self._reshape(self._size_for(event), exact_scale(event.scale_factor))
        self._schedule()

    def _size_for(self, event: m.Configure) -> tuple[int, int]:
        return event.width or self.width, event.height or self.height

    def _reshape(self, size: tuple[int, int], scale: float) -> None:
        if (size, scale) != (self._size, self._scale):
            self._size, self._scale = size, scale
            # The server waits for the new size, so this frame must not wait for the server.
            self._awaiting_frame = False
            self._notify("on_resize")
            self.redraw()

    def _frame_done(self, event: m.FrameDone) -> None:
        if self._awaiting_frame:
            self._awaiting_frame = False
            self._notify("on_frame", event.frame_time_ns / 1e9)
            self._schedule()

    def _schedule(self) -> None:
        if not self._scheduled and (self._damage is not None or self._unacked_serial is not None):
            self._scheduled = True
            self._link.loop.post(self._draw)

    def _take_serial(self) -> int | None:
        serial, self._unacked_serial = self._unacked_serial, None
        return serial

    def _draw(self) -> None:
        self._scheduled = False
        if self.closed or not self._configured:
            return
        if self._damage is None or self._awaiting_frame:
            if (serial := self._take_serial()) is not None:
                self._send(m.ConfigureAck(self._id, serial), m.CommitDamage(self._id, []))
        else:
            self._paint(self._damage)

    def _paint(self, wanted: Box) -> None:
        size = self._size
        width, height = (max(1, math.floor(side * self._scale + 0.5)) for side in size)
        box = (max(wanted[0], 0), max(wanted[1], 0), min(wanted[2], width), min(wanted[3], height))
        if box[0] >= box[2] or box[1] >= box[3]:
            self._damage = None
            self._schedule()
            return
        if (acquired := self._swapchain.acquire(width, height, box)) is None:
            return
        buffer, box = acquired
        self._damage, serial = None, self._take_serial()
        connection = self._link.generation
        try:
            if self._on_draw is not None:
                with buffer.access():
                    result = self._on_draw(Frame(buffer, self._format, self._scale, box))
                if hasattr(result, "__await__"):
                    getattr(result, "close", lambda: None)()
                    raise TypeError("on_draw cannot be async: the frame shows when it returns")
        except BaseException:
            # An application that carries on gets a clean, whole frame at its next redraw.
            self._swapchain.clear()
            if self._unacked_serial is None and connection == self._link.generation:
                self._unacked_serial = serial
            raise
        self._swapchain.drawn(buffer, box)
        if connection == self._link.generation and not self.closed:
            self._commit(buffer, box, size, serial)

    def _commit(self, buffer: Buffer, box: Box, size: tuple[int, int], serial: int | None) -> None:
        messages: list[Message] = [] if serial is None else [m.ConfigureAck(self._id, serial)]
        if size != self._shown_size:
            messages.append(m.SetViewport(self._id, 0, 0, 0, 0, *size))
        left, top, right, bottom = box
        self._send(
            *messages,
            m.AttachBufferId(self._id, buffer.id),
            m.CommitDamage(self._id, [(left, top, right - left, bottom - top)]),
        )
        self._shown_size = size
        self._awaiting_frame = buffer.busy = True
