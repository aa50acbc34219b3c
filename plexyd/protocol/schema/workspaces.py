"""Extensions for workspaces, and for what an X11 window manager must know and ask."""

from .core import WINDOW
from .model import Constants, Section, array, bits, event, i32, request, u32

# fmt: off
SECTION = Section(
    "Workspaces, frames and struts",
    "Workspaces count from 1, and one shows at a time, on all outputs. A WATCH_ request is "
    "answered with the present state, and lasts as long as the connection.",
    [
        request(0x1280, "WATCH_WORKSPACES",
                "Asks for WORKSPACES, WINDOW_WORKSPACE and WINDOW_FLAGS."),
        event(0x1281, "WORKSPACES", "How many there are, and which shows.", u32("count current")),
        event(0x1282, "WINDOW_WORKSPACE",
              "Where an own window is; 0 is on all. WINDOW_DETAILS tells task bars of others.",
              WINDOW, u32("workspace")),
        request(0x1283, "SWITCH_WORKSPACE",
                "From a task bar: shows a workspace. It does nothing while the screen is locked.",
                u32("workspace")),
        request(0x1284, "SET_WORKSPACE",
                "Sends a window and its dialogs to a workspace: an own one, or any from a task "
                "bar.", WINDOW, u32("workspace")),
        request(0x1285, "SET_WINDOW_FLAGS", "Replaces a window's PLEXY_WINDOW_FLAG bits.",
                WINDOW, u32("flags")),
        request(0x1286, "SET_STRUTS",
                "Keeps other windows off edges of outputs while this one shows, as a layer "
                "surface's exclusive zone does. Widths count from the output's own edge.",
                WINDOW, array("struts", "PlexyStrut", u32("output_id left top right bottom"))),
        request(0x1287, "WATCH_FRAME_EXTENTS", "Asks for FRAME_EXTENTS."),
        event(0x1288, "FRAME_EXTENTS",
              "What the server's decoration adds around an own window. Window 0 stands for a new "
              "floating one that wants it.", WINDOW, u32("left top right bottom")),
        request(0x1289, "WATCH_PRESSES", "Asks for PRESSED_ELSEWHERE."),
        event(0x128A, "PRESSED_ELSEWHERE",
              "A button or finger went down on none of the client's surfaces, while it had the "
              "keyboard or showed a popup with no parent."),
        request(0x128B, "CHOOSE_WINDOW_FLAGS",
                "Passes on the user's choice about the bits in mask, of ABOVE, BELOW and STICKY, "
                "for an own window, or any from a task bar. SET_WINDOW_FLAGS no longer changes "
                "those.", WINDOW, u32("mask flags")),
        event(0x128C, "WINDOW_FLAGS",
              "An own window's flags, with what rules and the user have chosen.",
              WINDOW, u32("flags")),
        request(0x128D, "SHOW_WINDOW_MENU",
                "Opens the server's menu for an own window, or any from a task bar, at a place in "
                "an own surface. It does nothing unless the client has the keyboard or the last "
                "click.", WINDOW, u32("surface_id"), i32("x y")),
    ],
    [
        Constants("WindowFlag", "WINDOW_FLAG",
                  "NO_FOCUS never gets the keyboard, NO_FIRST_FOCUS not as it opens, and "
                  "WANTS_FOCUS even if its type, such as a dock, gets none. ABOVE and BELOW stack "
                  "it with docks and with desktop windows. STICKY shows on all workspaces. "
                  "A MODAL dialog takes the focus whenever its parent would.",
                  bits("NO_FOCUS NO_FIRST_FOCUS WANTS_FOCUS ABOVE BELOW STICKY SKIP_TASKBAR "
                       "MODAL")),
    ],
)
