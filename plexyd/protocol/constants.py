"""The protocol's values. Generated from plexyd/protocol/schema by `make generate`. Do not edit.

They are plain integers because enum classes would slow the server's start.
"""

from typing import Final

PROTOCOL_VERSION: Final = 1
SOCKET_PATH: Final = "/tmp/plexy.sock"
FIRST_CLIENT_ID: Final = 0x80000000


class Format:
    ARGB8888: Final = 0
    XRGB8888: Final = 1
    RGBA8888: Final = 2


class Fourcc:
    ARGB8888: Final = 875713089
    XRGB8888: Final = 875713112
    ABGR8888: Final = 875708993
    XBGR8888: Final = 875709016


class Button:
    LEFT: Final = 272
    RIGHT: Final = 273
    MIDDLE: Final = 274


class Axis:
    VERTICAL: Final = 0
    HORIZONTAL: Final = 1


class Mod:
    SHIFT: Final = 1
    CTRL: Final = 2
    ALT: Final = 4
    SUPER: Final = 8
    CAPS_LOCK: Final = 16
    NUM_LOCK: Final = 32
    ALTGR: Final = 64


class Layer:
    BACKGROUND: Final = 0
    BOTTOM: Final = 1
    TOP: Final = 2
    OVERLAY: Final = 3


class Anchor:
    NONE: Final = 0
    TOP: Final = 1
    BOTTOM: Final = 2
    LEFT: Final = 4
    RIGHT: Final = 8


class Interactivity:
    NONE: Final = 0
    EXCLUSIVE: Final = 1
    ON_DEMAND: Final = 2


class Transform:
    NORMAL: Final = 0
    ROTATE_90: Final = 1
    ROTATE_180: Final = 2
    ROTATE_270: Final = 3
    FLIPPED: Final = 4
    FLIPPED_90: Final = 5
    FLIPPED_180: Final = 6
    FLIPPED_270: Final = 7


class ErrorCode:
    INVALID_OPCODE: Final = 1
    INVALID_WINDOW: Final = 2
    BUFFER_FAILED: Final = 3
    OUT_OF_MEMORY: Final = 4
    PROTOCOL_VERSION: Final = 5
    MALFORMED: Final = 256
    INVALID_ARGUMENT: Final = 257
    INVALID_OBJECT: Final = 258
    INVALID_SERIAL: Final = 259
    LIMIT: Final = 260
    DENIED: Final = 261
    INTERNAL: Final = 262
    WRONG_DEVICE: Final = 263
    DUPLICATE_CONNECTOR: Final = 264
    EMPTY_LEASE: Final = 265


class Edge:
    LEFT: Final = 1
    RIGHT: Final = 2
    TOP: Final = 4
    BOTTOM: Final = 8


class ListState:
    NORMAL: Final = 0
    MINIMIZED: Final = 1


class ListEvent:
    CREATED: Final = 0
    DESTROYED: Final = 1
    MINIMIZED: Final = 2
    RESTORED: Final = 3
    FOCUSED: Final = 4
    UNFOCUSED: Final = 5
    TITLE: Final = 6


class RaiseFlag:
    ACTIVATE: Final = 1


class PopupFlag:
    BEHIND_PARENT: Final = 1
    EXACT: Final = 256
    GRAB: Final = 512
    PERSISTENT: Final = 1024
    KEEP_GRAB: Final = 2048


class WindowType:
    NORMAL: Final = 0
    DIALOG: Final = 1
    SPLASH: Final = 2
    TOOLBAR: Final = 3
    UTILITY: Final = 4
    DOCK: Final = 5
    DESKTOP: Final = 6
    MENU: Final = 7
    DROPDOWN_MENU: Final = 8
    POPUP_MENU: Final = 9
    TOOLTIP: Final = 10
    NOTIFICATION: Final = 11
    COMBO: Final = 12
    DRAG_ICON: Final = 13


class State:
    MAXIMIZED: Final = 1
    FULLSCREEN: Final = 2
    RESIZING: Final = 4
    ACTIVATED: Final = 8
    TILED_LEFT: Final = 16
    TILED_RIGHT: Final = 32
    SUSPENDED: Final = 64
    MINIMIZED: Final = 128
    DECORATED: Final = 256


class CursorShape:
    HIDDEN: Final = 0
    DEFAULT: Final = 1
    CONTEXT_MENU: Final = 2
    HELP: Final = 3
    POINTER: Final = 4
    PROGRESS: Final = 5
    WAIT: Final = 6
    CELL: Final = 7
    CROSSHAIR: Final = 8
    TEXT: Final = 9
    VERTICAL_TEXT: Final = 10
    ALIAS: Final = 11
    COPY: Final = 12
    MOVE: Final = 13
    NO_DROP: Final = 14
    NOT_ALLOWED: Final = 15
    GRAB: Final = 16
    GRABBING: Final = 17
    E_RESIZE: Final = 18
    N_RESIZE: Final = 19
    NE_RESIZE: Final = 20
    NW_RESIZE: Final = 21
    S_RESIZE: Final = 22
    SE_RESIZE: Final = 23
    SW_RESIZE: Final = 24
    W_RESIZE: Final = 25
    EW_RESIZE: Final = 26
    NS_RESIZE: Final = 27
    NESW_RESIZE: Final = 28
    NWSE_RESIZE: Final = 29
    COL_RESIZE: Final = 30
    ROW_RESIZE: Final = 31
    ALL_SCROLL: Final = 32
    ZOOM_IN: Final = 33
    ZOOM_OUT: Final = 34


class Feature:
    BUFFER_RELEASE: Final = 1
    KEEP_BUFFERS: Final = 2
    PRESENTATION: Final = 4
    OUTPUTS: Final = 8
    WINDOW_STATE: Final = 16
    POSITIONS: Final = 32
    FREE_SIZE: Final = 64
    KEYMAP: Final = 128
    PRECISE_POINTER: Final = 256
    RELATIVE_POINTER: Final = 512
    DATA: Final = 1024
    LEASES: Final = 2048
    LIFECYCLE: Final = 4096
    PING: Final = 8192
    TASKBAR: Final = 16384
    LOCK: Final = 32768
    THEME: Final = 65536
    FORCE_CLOSE: Final = 131072
    DMABUF: Final = 262144
    GESTURES: Final = 524288
    PEN: Final = 1048576
    TEXT_INPUT: Final = 2097152
    GAMMA: Final = 4194304
    CLICKS: Final = 8388608
    OWN_KEYMAP: Final = 16777216
    FLUSH: Final = 33554432


class BufferKind:
    SHM: Final = 0
    DMABUF: Final = 1


class PresentFlag:
    SHOWN: Final = 1
    VSYNC: Final = 2
    ZERO_COPY: Final = 4


class DmabufCapability:
    RENDER: Final = 1
    SYNC: Final = 2


class DmabufFlag:
    Y_INVERT: Final = 1


class LockAnswer:
    REFUSED: Final = 0
    HELD: Final = 1


class WindowFlag:
    NO_FOCUS: Final = 1
    NO_FIRST_FOCUS: Final = 2
    WANTS_FOCUS: Final = 4
    ABOVE: Final = 8
    BELOW: Final = 16
    STICKY: Final = 32
    SKIP_TASKBAR: Final = 64
    MODAL: Final = 128


class AxisSource:
    WHEEL: Final = 0
    FINGER: Final = 1
    CONTINUOUS: Final = 2


class Constraint:
    NONE: Final = 0
    LOCK: Final = 1
    CONFINE: Final = 2


class Gesture:
    SWIPE: Final = 0
    PINCH: Final = 1
    HOLD: Final = 2


class PenTool:
    PEN: Final = 0
    ERASER: Final = 1
    BRUSH: Final = 2
    PENCIL: Final = 3
    AIRBRUSH: Final = 4
    MOUSE: Final = 5
    LENS: Final = 6


class PenAxis:
    TILT: Final = 1
    PRESSURE: Final = 2
    DISTANCE: Final = 4
    ROTATION: Final = 8
    SLIDER: Final = 16


class FieldFlag:
    NEW: Final = 1
    SURROUNDING: Final = 2
    CARET: Final = 4


class TextHint:
    COMPLETION: Final = 1
    SPELLCHECK: Final = 2
    AUTO_CAPITALIZATION: Final = 4
    LOWERCASE: Final = 8
    UPPERCASE: Final = 16
    TITLECASE: Final = 32
    HIDDEN: Final = 64
    SENSITIVE: Final = 128
    LATIN: Final = 256
    MULTILINE: Final = 512


class TextPurpose:
    NORMAL: Final = 0
    ALPHA: Final = 1
    DIGITS: Final = 2
    NUMBER: Final = 3
    PHONE: Final = 4
    URL: Final = 5
    EMAIL: Final = 6
    NAME: Final = 7
    PASSWORD: Final = 8
    PIN: Final = 9
    DATE: Final = 10
    TIME: Final = 11
    DATETIME: Final = 12
    TERMINAL: Final = 13


class SelectionKind:
    CLIPBOARD: Final = 0
    PRIMARY: Final = 1


class DragAction:
    NONE: Final = 0
    COPY: Final = 1
    MOVE: Final = 2


class CaptureFlag:
    CURSOR: Final = 1
    ON_CHANGE: Final = 2


class WindowCommand:
    CLOSE: Final = 0
    MAXIMIZE: Final = 1
    UNMAXIMIZE: Final = 2
    FULLSCREEN: Final = 3
    UNFULLSCREEN: Final = 4


class TouchPhase:
    DOWN: Final = 0
    MOTION: Final = 1
    UP: Final = 2


class GrantedDevice:
    KEYBOARD: Final = 1
    POINTER: Final = 2
    TOUCHSCREEN: Final = 4


class HeadFlag:
    ENABLED: Final = 1
    POWERED: Final = 2


class HeadField:
    ENABLED: Final = 1
    POWERED: Final = 2
    MIRROR: Final = 4
    MODE: Final = 8
    TRANSFORM: Final = 16
    POSITION: Final = 32
    SCALE: Final = 64


class HeadsResult:
    SUCCEEDED: Final = 0
    FAILED: Final = 1
    OUTDATED: Final = 2
