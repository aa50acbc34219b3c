"""Extensions for dialogs of other programs' windows, and for programs that want every key."""

from .core import WINDOW
from .model import Section, chars, event, request, u32
from .surfaces import SURFACE

HANDLE = chars("handle", 64)

# fmt: off
SECTION = Section(
    "Foreign parents and shortcuts",
    "A program names a window with a handle that nobody can guess, and gives that to another "
    "program, such as a file chooser, which may then keep its dialogs above the window.",
    [
        request(0x1C30, "EXPORT_WINDOW", "Gives an own window a handle. Make it random.",
                WINDOW, HANDLE),
        request(0x1C31, "END_EXPORT", "Withdraws a handle, and frees its dialogs.", HANDLE),
        request(0x1C32, "IMPORT_WINDOW",
                "Asks for EXPORT_ENDED when the handle ends, or at once if it is unknown. With "
                "`wait`, which suits the time after a restart, it may still come.",
                u32("wait"), HANDLE),
        request(0x1C33, "END_IMPORT", "Undoes IMPORT_WINDOW, and frees the dialogs.", HANDLE),
        event(0x1C34, "EXPORT_ENDED", "The handle names nothing.", HANDLE),
        request(0x1C35, "SET_FOREIGN_PARENT", "SET_PARENT, with an imported handle.",
                WINDOW, HANDLE),
        request(0x1C36, "INHIBIT_SHORTCUTS",
                "While the surface has the keyboard, it gets the keys of the server's bindings.",
                SURFACE, u32("on")),
        event(0x1C37, "SHORTCUTS_INHIBITED",
              "Whether that holds: the user can take the shortcuts back, and give them again.",
              SURFACE, u32("active")),
    ],
    [],
)
