"""Write PlexyDesk clients in Python. Start with `plexy.connect`.

Only the names in `__all__` and `plexy.testing` are public, so the modules can change between
releases. Protocol work never runs the application's callbacks: it queues them for `Display.run`,
which lets any call wait for the server without reentering the application. Each object remembers
its own state, because a restarted server has to be told all of it again.
"""

# The names load on first use: plexyctl and the pytest plugin live in this package too.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ._clipboard import Clipboard
    from ._display import Display, connect
    from ._dmabuf import DmaBufError
    from ._errors import (
        ConnectError,
        DisconnectedError,
        Error,
        LeaseError,
        RefusedError,
        TransferError,
    )
    from ._events import (
        ButtonEvent,
        DragEvent,
        DropEvent,
        GestureEvent,
        KeyEvent,
        MotionEvent,
        PenEvent,
        ScrollEvent,
        TouchEvent,
    )
    from ._frame import Frame
    from ._icon import Icon
    from ._layer import LayerSurface
    from ._leased_screen import LeasedScreen
    from ._leases import Lease, LeaseDevice, LeaseOffer, Leases
    from ._lock import Lock, LockSurface
    from ._loop import Handle
    from ._menus import Menu, MenuItem
    from ._outputs import Output
    from ._popup import Popup
    from ._surface import Surface
    from ._tasks import Task, TaskList
    from ._text import TextEvent, TextField
    from ._window import Window
    from ._workspaces import Workspaces

__all__ = [
    "ButtonEvent",
    "Clipboard",
    "ConnectError",
    "DisconnectedError",
    "Display",
    "DmaBufError",
    "DragEvent",
    "DropEvent",
    "Error",
    "Frame",
    "GestureEvent",
    "Handle",
    "Icon",
    "KeyEvent",
    "LayerSurface",
    "Lease",
    "LeaseDevice",
    "LeaseError",
    "LeaseOffer",
    "LeasedScreen",
    "Leases",
    "Lock",
    "LockSurface",
    "Menu",
    "MenuItem",
    "MotionEvent",
    "Output",
    "PenEvent",
    "Popup",
    "RefusedError",
    "ScrollEvent",
    "Surface",
    "Task",
    "TaskList",
    "TextEvent",
    "TextField",
    "TouchEvent",
    "TransferError",
    "Window",
    "Workspaces",
    "connect",
]

_NAMES_BY_MODULE = {
    "_clipboard": "Clipboard",
    "_display": "Display connect",
    "_dmabuf": "DmaBufError",
    "_errors": "ConnectError DisconnectedError Error LeaseError RefusedError TransferError",
    "_events": "ButtonEvent DragEvent DropEvent GestureEvent KeyEvent MotionEvent PenEvent "
    "ScrollEvent TouchEvent",
    "_frame": "Frame",
    "_icon": "Icon",
    "_layer": "LayerSurface",
    "_leased_screen": "LeasedScreen",
    "_leases": "Lease LeaseDevice LeaseOffer Leases",
    "_lock": "Lock LockSurface",
    "_loop": "Handle",
    "_menus": "Menu MenuItem",
    "_outputs": "Output",
    "_popup": "Popup",
    "_surface": "Surface",
    "_tasks": "Task TaskList",
    "_workspaces": "Workspaces",
    "_text": "TextEvent TextField",
    "_window": "Window",
}


def _lazy_getattr(package: str, names_by_module: dict[str, str]) -> "Callable[[str], object]":
    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in names_by_module.items():
            if name in names.split():
                value = getattr(import_module(f"plexy.{module}"), name)
                setattr(import_module(package), name, value)
                return value
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return __getattr__


if not TYPE_CHECKING:
    __getattr__ = _lazy_getattr(__name__, _NAMES_BY_MODULE)
    __dir__ = __all__.copy
