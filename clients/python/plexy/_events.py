"""What input callbacks receive. Positions are logical pixels from the surface's corner."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Modifier = Literal["ctrl", "alt", "shift", "super"]
DragAction = Literal["copy", "move"]
PenPhase = Literal["motion", "down", "up", "button", "leave"]


@dataclass(frozen=True, slots=True, kw_only=True)
class KeyEvent:
    name: str
    """The XKB name in the user's layout: "a", "A", "Return", "Left", "odiaeresis"."""
    text: str
    """What the key types. Empty for control keys, shortcuts and unfinished compose sequences."""
    shortcut: str
    """The modifiers in the order ctrl, alt, shift, super, then the name in lower case.

    It also equals the spellings of `plexyctl key` and the config, such as "Control+Enter".
    """
    code: int
    """The Linux key code, which names a place on the keyboard whatever the layout."""
    modifiers: frozenset[Modifier]
    repeated: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class MotionEvent:
    x: float
    y: float


@dataclass(frozen=True, slots=True, kw_only=True)
class ButtonEvent:
    x: float
    y: float
    button: str
    """One of "left", "right", "middle", "back", "forward" and "other"."""
    code: int
    modifiers: frozenset[Modifier]
    time: float = 0.0
    """When the server saw it, in the seconds of `time.monotonic`."""
    clicks: int = 1
    """2 for the second press of a double click and for its release, 3 for a triple click."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ScrollEvent:
    x: float
    y: float
    dx: float
    dy: float
    """Logical pixels; positive is down."""
    steps: float
    """Wheel notches along the axis that moved; 0 from a touchpad."""
    modifiers: frozenset[Modifier]


@dataclass(frozen=True, slots=True, kw_only=True)
class TouchEvent:
    x: float
    y: float
    finger: int
    phase: Literal["down", "motion", "up", "cancel"]


@dataclass(frozen=True, slots=True, kw_only=True)
class GestureEvent:
    kind: Literal["swipe", "pinch", "hold"]
    phase: Literal["begin", "update", "end", "cancel"]
    fingers: int
    dx: float
    dy: float
    """How far the fingers' centre has moved since the last event."""
    scale: float
    angle: float
    """A pinch's growth, from 1, and its turn in degrees clockwise, both since it began."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PenEvent:
    x: float
    y: float
    phase: PenPhase
    tool: str
    """One of "pen", "eraser", "brush", "pencil", "airbrush", "mouse" and "lens"."""
    down: bool
    pressure: float
    """From 0 to 1. A pen that senses none has 1 while it is down."""
    tilt_x: float
    tilt_y: float
    """Degrees to the right and down."""
    rotation: float
    buttons: frozenset[int]
    """Those held on the barrel, numbered from 1."""


@dataclass(frozen=True, slots=True, kw_only=True)
class DragEvent:
    x: float
    y: float
    mime_types: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class DropEvent:
    x: float
    y: float
    mime_type: str
    data: bytes
    action: DragAction

    @property
    def text(self) -> str:
        return decode_text(self.data, self.mime_type)


def decode_text(data: bytes, mime_type: str) -> str:
    # X11's STRING is Latin-1.
    return data.decode("latin-1" if mime_type == "STRING" else "utf-8", errors="replace")
