"""Extensions for roles, task bars, locking and idleness."""

from .core import WINDOW
from .model import Constants, Section, array, chars, counted, event, i32, request, u32
from .surfaces import SURFACE

# fmt: off
SECTION = Section(
    "Roles and the session",
    "The MAKE_ requests give a role to a surface from CREATE_SURFACE. A window or layer surface "
    "made so gets its first CONFIGURE after its first commit, which needs no buffer; a size of 0 "
    "there leaves the choice to the client, as it does in later ones under FREE_SIZE. Committing "
    "no buffer hides it and starts over.",
    [
        request(0x1200, "MAKE_WINDOW", "Makes the surface a window.", SURFACE),
        event(0x1201, "WINDOW_MADE",
              "Answers MAKE_WINDOW with the id that window lists and plexyctl use.",
              SURFACE, u32("window_id")),
        request(0x1202, "MAKE_POPUP",
                "Makes the surface a popup, its content at an offset from the parent's content. "
                "With parent 0 the position is in the layout, above all windows.",
                SURFACE, u32("parent_id"), i32("x y"), u32("flags")),
        request(0x1203, "MAKE_LAYER_SURFACE",
                "Makes the surface a layer surface. Output 0 is the server's choice.",
                SURFACE, u32("output_id layer"), chars("name", 64)),
        request(0x1204, "SET_LAYER_STATE", "Changes a layer surface, from its next commit.",
                SURFACE, u32("layer anchor width height"), i32("exclusive_zone"),
                u32("keyboard_interactivity"),
                i32("margin_top margin_right margin_bottom margin_left")),
        event(0x1205, "WINDOW_STATE",
              "PLEXY_STATE bits. Precedes each CONFIGURE of a window, and one is sent whenever "
              "they change.", WINDOW, u32("state"), feature="WINDOW_STATE", merge_key=1),
        event(0x1206, "SURFACE_POSITION",
              "Where the content of a window, popup or layer surface now is in the layout.",
              SURFACE, i32("x y"), feature="POSITIONS", merge_key=1),
        request(0x1207, "SET_PARENT", "Keeps a dialog above another own window; 0 frees it.",
                WINDOW, u32("parent_id")),
        request(0x1208, "SET_POSITION", "Places a floating window's content in the layout.",
                WINDOW, i32("x y")),
        request(0x1209, "FULLSCREEN_ON_OUTPUT", "REQUEST_FULLSCREEN for a chosen output.",
                WINDOW, u32("output_id")),
        request(0x120A, "SET_RESTORE_KEY",
                "Names a window across server restarts: one that comes with a known key before "
                "it first shows gets its place back. Make the key random.",
                WINDOW, chars("key", 64)),
        request(0x120B, "GET_ACTIVATION_TOKEN",
                "Asks for a token that lets another program take the focus once.",
                u32("serial")),
        event(0x120C, "ACTIVATION_TOKEN",
              "Answers GET_ACTIVATION_TOKEN. It works only if the asker had the focus.",
              u32("serial"), chars("token", 64)),
        request(0x120D, "ACTIVATE", "Spends a token to focus a window.",
                WINDOW, chars("token", 64)),
        event(0x120E, "WINDOW_DETAILS",
              "For clients that sent GET_WINDOW_LIST: sent when a window appears or changes.",
              u32("window_id state parent_id output_id workspace"),
              chars("title", 256), chars("app_id", 256), feature="TASKBAR"),
        event(0x120F, "FOCUSED_MENU",
              "The focused window's menu bar; window 0 has none. An entry with `is_menu` starts "
              "a menu, and the items after it are its own.",
              WINDOW, chars("app_title", 64),
              array("entries", "PlexyMenuEntry", u32("is_menu id enabled"), chars("label", 64)),
              feature="TASKBAR"),
        request(0x1210, "CHOOSE_MENU_ITEM", "From a task bar: sends APP_MENU_ACTIVATE.",
                WINDOW, u32("item_id")),
        event(0x1211, "LOCK_STATE",
              "Answers SESSION_LOCK, once no other client's pixels are on any screen.",
              u32("state"), feature="LOCK"),
        request(0x1212, "MAKE_LOCK_SURFACE",
                "For the lock's holder: makes the surface cover an output. A CONFIGURE follows.",
                SURFACE, u32("output_id")),
        request(0x1213, "INHIBIT_IDLE", "Holds off idle time-outs while the surface shows.",
                SURFACE, u32("on")),
        request(0x1214, "WATCH_IDLE", "Asks for IDLE_CHANGED after this long without input.",
                u32("watch_id timeout_ms")),
        request(0x1215, "UNWATCH_IDLE", "Ends a WATCH_IDLE.", u32("watch_id")),
        event(0x1216, "IDLE_CHANGED", "The user went idle, or came back.", u32("watch_id idle")),
        event(0x1217, "FORCE_CLOSE",
              "For bridges, in place of a disconnection: the user gave up on this window, so "
              "end the program behind it.", WINDOW, feature="FORCE_CLOSE"),
        request(0x1218, "SET_OWNER",
                "For bridges: the process behind a window, popup or layer surface, and the own "
                "window, or 0, to which a popup with no parent belongs. Lists show them, and they "
                "grant nothing.", SURFACE, u32("pid owner_id")),
    ],
    [Constants("LockAnswer", "LOCK", "Answers to SESSION_LOCK.", counted("REFUSED HELD"))],
)
