"""Messages that the published client library uses beyond the specification."""

from .core import SHM_LAYOUT, WINDOW
from .model import Constants, Section, array, bits, chars, counted, event, f32, i32, request, u32

# fmt: off
SECTION = Section(
    "Desktop messages",
    "These share their numbers and layouts with PlexyDesk's published client library, and work "
    "for every client.",
    [
        request(20, "SET_GLASS_EFFECT", "A hint that plexyd accepts and does not draw."),
        request(21, "SET_DECORATIONS", "Turns the server's title bar and border on or off.",
                WINDOW, u32("enabled")),
        request(24, "REQUEST_MOVE", "Moves the window with the held button or finger.", WINDOW),
        request(25, "REQUEST_RESIZE", "Resizes the window with the held button or finger.",
                WINDOW, u32("edges")),
        request(26, "REQUEST_MAXIMIZE", "Maximizes or restores.", WINDOW, u32("on")),
        request(27, "REQUEST_MINIMIZE", "Hides the window until it is restored.", WINDOW),
        request(40, "GET_WINDOW_LIST",
                "Lists all windows and subscribes to WINDOW_EVENT. For clients with a layer "
                "surface, and trusted ones."),
        event(41, "WINDOW_LIST_REPLY",
              "Answers GET_WINDOW_LIST. Windows that do not fit follow as WINDOW_EVENT.",
              array("windows", "PlexyWindowListEntry", u32("window_id state"),
                    chars("title", 128))),
        event(42, "WINDOW_EVENT", "A listed window changed.",
              u32("type window_id state"), chars("title", 128)),
        request(43, "RAISE_WINDOW", "Raises a window, and with ACTIVATE focuses it.",
                WINDOW, u32("flags")),
        request(44, "MINIMIZE_WINDOW", "Minimizes a listed window.", WINDOW),
        request(45, "RESTORE_WINDOW", "Brings back a minimized window.", WINDOW),
        request(53, "ATTACH_LAYER_BUFFER", "The same as ATTACH_BUFFER.",
                WINDOW, SHM_LAYOUT, fd=True),
        request(54, "COMMIT_LAYER_SURFACE", "A COMMIT that damages everything.",
                u32("surface_id")),
        event(71, "OUTPUT_SCALE", "An output's scale changed.", u32("output_id"), f32("scale")),
        event(72, "OUTPUT_DONE", "Ends the description of an output.", u32("output_id")),
        event(73, "SURFACE_ENTER_OUTPUT", "Part of the surface is on this output.",
              WINDOW, u32("output_id")),
        event(74, "SURFACE_LEAVE_OUTPUT", "None of the surface is on this output any more.",
              WINDOW, u32("output_id")),
        request(75, "SET_BUFFER_SCALE", "Buffer pixels per logical pixel, from the next commit.",
                WINDOW, u32("scale")),
        request(90, "CREATE_POPUP", "Makes a menu or tooltip at an offset from its parent.",
                u32("parent_id"), i32("x y"), u32("width height buffer_scale flags")),
        event(91, "POPUP_CREATED", "Answers CREATE_POPUP.",
              WINDOW, u32("width height"), f32("scale_factor"), u32("buffer_scale")),
        request(92, "SET_INPUT_REGION_MODE",
                "With `enabled`, only the region built by INPUT_REGION_OP takes input.",
                WINDOW, u32("enabled")),
        request(93, "INPUT_REGION_OP", "Adds a rectangle to the input region, or cuts it out.",
                WINDOW, i32("x y width height"), u32("add")),
        request(94, "APP_MENU_RESET", "Starts a new menu bar for the window.",
                WINDOW, u32("supported"), chars("app_title", 64)),
        request(95, "APP_MENU_ADD", "Adds a menu.", WINDOW, u32("menu_id"), chars("title", 64)),
        request(96, "APP_MENU_ADD_ITEM", "Adds an item to a menu.",
                WINDOW, u32("menu_id item_id enabled"), chars("label", 64)),
        request(97, "APP_MENU_COMMIT", "Publishes the menu bar.", WINDOW),
        event(98, "APP_MENU_ACTIVATE", "The user chose an item.", WINDOW, u32("item_id")),
        request(99, "CLIPBOARD_SET_TEXT", "Copies text. Needs the keyboard focus.",
                WINDOW, chars("text", 1024)),
        request(100, "CLIPBOARD_GET_TEXT", "Asks for the clipboard's text.", WINDOW),
        event(101, "CLIPBOARD_TEXT", "Answers CLIPBOARD_GET_TEXT, cut at a character boundary.",
              WINDOW, chars("text", 1024)),
        request(102, "UPDATE_POPUP", "Moves a popup.", WINDOW, i32("x y"), u32("flags")),
        request(103, "SET_CURSOR_SHAPE", "Picks the cursor shown over the surface.",
                WINDOW, u32("shape")),
        request(104, "SET_WINDOW_TYPE", "Says what kind of window this is.", WINDOW, u32("type")),
        request(120, "REQUEST_FULLSCREEN", "Fills the window's output, or restores.",
                WINDOW, u32("on")),
        request(121, "SET_WINDOW_TITLE", "Renames the window.", WINDOW, chars("title", 256)),
        request(122, "SET_APP_ID", "Names the program.", WINDOW, chars("app_id", 256)),
        request(124, "SESSION_LOCK",
                "Takes the lock (1): only this client's surfaces show or get input. 0 unlocks.",
                u32("locked")),
        request(125, "SESSION_UNLOCK", "Ends the lock. Only its holder can."),
        event(127, "DARK_MODE_CHANGED", "The theme changed.", u32("dark")),
        request(128, "SET_WINDOW_GEOMETRY", "Size hints; 0 sets no bound.",
                WINDOW, i32("min_width min_height max_width max_height")),
        event(129, "TOUCH_DOWN", "A finger landed.", WINDOW, i32("touch_id x y"), u32("time_ms")),
        event(130, "TOUCH_MOTION", "A finger moved.", WINDOW, i32("touch_id x y"), u32("time_ms"),
              merge_key=2),
        event(131, "TOUCH_UP", "A finger lifted.", WINDOW, i32("touch_id"), u32("time_ms")),
        event(132, "TOUCH_CANCEL", "Forget all fingers on this surface.", WINDOW),
        event(133, "TOUCH_FRAME", "Ends touch events that belong together.", WINDOW, merge_key=1),
    ],
    [
        Constants("Edge", "EDGE", "Window edges.", bits("LEFT RIGHT TOP BOTTOM")),
        Constants("ListState", "LIST_STATE", "A listed window's state.",
                  counted("NORMAL MINIMIZED")),
        Constants("ListEvent", "WINDOW_EVENT", "What happened to a listed window.",
                  counted("CREATED DESTROYED MINIMIZED RESTORED FOCUSED UNFOCUSED TITLE")),
        Constants("RaiseFlag", "RAISE", "Flags of RAISE_WINDOW.", bits("ACTIVATE")),
        Constants("PopupFlag", "POPUP",
                  "EXACT is not moved onto the screen, GRAB takes the keyboard, and PERSISTENT "
                  "outlives a click outside. With both, a popup that has a parent outlives only "
                  "clicks on its own client's surfaces. With KEEP_GRAB too, one that has no parent "
                  "keeps the keyboard whichever window is active; a click outside takes it, "
                  "and one inside gives it back.",
                  {"BEHIND_PARENT": 1, "EXACT": 0x100, "GRAB": 0x200, "PERSISTENT": 0x400,
                   "KEEP_GRAB": 0x800}),
        Constants("WindowType", "WINDOW_TYPE", "Kinds of window.",
                  counted("NORMAL DIALOG SPLASH TOOLBAR UTILITY DOCK DESKTOP MENU DROPDOWN_MENU "
                          "POPUP_MENU TOOLTIP NOTIFICATION COMBO DRAG_ICON")),
        Constants("State", "STATE", "Window states. Those from MINIMIZED on are plexyd's.",
                  bits("MAXIMIZED FULLSCREEN RESIZING ACTIVATED TILED_LEFT TILED_RIGHT SUSPENDED "
                       "MINIMIZED DECORATED")),
        Constants("CursorShape", "CURSOR", "Cursor shapes, numbered as in wp_cursor_shape.",
                  counted("HIDDEN DEFAULT CONTEXT_MENU HELP POINTER PROGRESS WAIT CELL CROSSHAIR "
                          "TEXT VERTICAL_TEXT ALIAS COPY MOVE NO_DROP NOT_ALLOWED GRAB GRABBING "
                          "E_RESIZE N_RESIZE NE_RESIZE NW_RESIZE S_RESIZE SE_RESIZE SW_RESIZE "
                          "W_RESIZE EW_RESIZE NS_RESIZE NESW_RESIZE NWSE_RESIZE COL_RESIZE "
                          "ROW_RESIZE ALL_SCROLL ZOOM_IN ZOOM_OUT")),
    ],
)

# Longer forms of two core events, sent only to clients named "plexy-client".
DIALECT = [
    event(2, "LIBPLEXY_HELLO_REPLY", "HELLO_REPLY with the theme.",
          u32("version client_id"), f32("ui_scale"), u32("screen_width screen_height dark_mode")),
    event(9, "LIBPLEXY_CONFIGURE", "CONFIGURE with the window's PLEXY_STATE bits.",
          WINDOW, u32("width height"), f32("scale_factor"),
          u32("buffer_scale serial state_flags"), merge_key=1),
]
