"""The control commands, by subject. docs/control.md lists them."""

from . import clipboard, clock, input, menus, outputs, pictures, session, windows

__all__ = ["clipboard", "clock", "input", "menus", "outputs", "pictures", "session", "windows"]
