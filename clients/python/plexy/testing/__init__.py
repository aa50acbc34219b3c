"""Test a GUI on a private headless desktop. Under pytest, ask for the fixture `plexy_desktop`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._control import ControlError
    from ._desktop import Desktop
    from ._pictures import assert_matches
    from ._server import ServerError
    from ._window import Window

__all__ = ["ControlError", "Desktop", "ServerError", "Window", "assert_matches"]

# pytest loads the plugin, and so this module, in every project that has plexyd installed.
_HOMES = {
    "ControlError": "plexy._control",
    "Desktop": "plexy.testing._desktop",
    "ServerError": "plexy.testing._server",
    "Window": "plexy.testing._window",
    "assert_matches": "plexy.testing._pictures",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)
