"""Test a GUI on a private headless desktop. Under pytest, ask for the fixture `plexy_desktop`.

Each desktop is a real plexyd in a directory of its own, and inherits no variable that leads to the
desktop that the tests run on, so a test cannot touch the user's session.
"""

from .. import _lazy_getattr

# The names load on first use: pytest imports this in every project that has plexyd installed.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._control import ControlError
    from .._widgets.atspi import WidgetError
    from .._widgets.widget import Widget
    from ._desktop import Desktop
    from ._errors import DesktopWarning, ProgramError, ServerError
    from ._locator import Locator
    from ._pictures import assert_matches
    from ._window import Popup, Window

__all__ = [
    "ControlError",
    "Desktop",
    "DesktopWarning",
    "Locator",
    "Popup",
    "ProgramError",
    "ServerError",
    "Widget",
    "WidgetError",
    "Window",
    "assert_matches",
]

_NAMES_BY_MODULE = {
    "_control": "ControlError",
    "_widgets.atspi": "WidgetError",
    "_widgets.widget": "Widget",
    "testing._desktop": "Desktop",
    "testing._locator": "Locator",
    "testing._pictures": "assert_matches",
    "testing._errors": "DesktopWarning ProgramError ServerError",
    "testing._window": "Popup Window",
}

if not TYPE_CHECKING:
    __getattr__ = _lazy_getattr(__name__, _NAMES_BY_MODULE)
    __dir__ = __all__.copy
