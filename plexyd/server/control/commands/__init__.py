"""The control commands, by subject. docs/control.md lists them."""

from . import clipboard, input, outputs, pictures, session, windows

__all__ = ["clipboard", "input", "outputs", "pictures", "session", "windows"]
