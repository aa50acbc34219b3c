"""The messages of the PlexyDesk specification, version 1."""

from .model import Constants, Section, bits, chars, counted, event, f32, i32, request, u32, u64

WINDOW = u32("window_id")
SHM_LAYOUT = u32("width height stride format shm_size")

# fmt: off
SECTION = Section(
    "Core",
    "The PlexyDesk protocol, version 1.",
    [
        request(1, "HELLO", "The first message of a connection.",
                u32("version"), chars("name", 64)),
        event(2, "HELLO_REPLY", "Accepts the connection. The size is the first output's.",
              u32("version client_id"), f32("ui_scale"), u32("screen_width screen_height")),
        request(3, "CREATE_WINDOW", "Makes a window. x and y of -1 let the server place it.",
                i32("x y"), u32("width height buffer_scale"), chars("title", 128)),
        event(4, "WINDOW_CREATED", "Answers CREATE_WINDOW with the size to draw at.",
              WINDOW, u32("width height"), f32("scale_factor"), u32("buffer_scale")),
        request(5, "ATTACH_BUFFER", "Names the shared memory that the next commit shows.",
                WINDOW, SHM_LAYOUT, fd=True),
        event(6, "BUFFER_ATTACHED", "Answers ATTACH_BUFFER.", WINDOW, u32("buffer_id")),
        request(7, "COMMIT",
                "Makes the pending state current. Damage is in buffer pixels; an empty "
                "rectangle means the whole buffer.",
                WINDOW, i32("cursor_cell_x cursor_cell_y cursor_cols cursor_rows"),
                i32("damage_x damage_y damage_width damage_height")),
        event(8, "FRAME_DONE", "The commits so far were presented at this CLOCK_MONOTONIC time.",
              WINDOW, u64("frame_time_ns")),
        event(9, "CONFIGURE",
              "Asks for a size, which shows once it is both acknowledged and committed.",
              WINDOW, u32("width height"), f32("scale_factor"), u32("buffer_scale serial"),
              merge_key=1),
        request(10, "CONFIGURE_ACK", "Accepts a CONFIGURE and settles all before it.",
                WINDOW, u32("serial")),
        request(11, "DESTROY_WINDOW", "Destroys a surface of any role.", WINDOW),
        event(12, "WINDOW_CLOSED",
              "Asks the client to close a window, or tells it that a popup or layer surface "
              "was dismissed. The id lives until DESTROY_WINDOW.", WINDOW),
        event(13, "POINTER_ENTER", "The pointer is now over this surface.", WINDOW, i32("x y")),
        event(14, "POINTER_LEAVE",
              "The pointer left this surface. If a move or a drag took it, the held buttons count "
              "as released.", WINDOW),
        event(15, "POINTER_MOTION", "The pointer moved, in logical surface coordinates.",
              WINDOW, i32("x y"), merge_key=1),
        event(16, "POINTER_BUTTON", "A button went down (state 1) or up (0).",
              WINDOW, u32("button state"), i32("x y")),
        event(17, "KEY", "A key, by its Linux code, went down (state 1) or up (0).",
              WINDOW, u32("keycode state modifiers")),
        event(18, "FOCUS_IN", "Keys now go to this surface.", WINDOW),
        event(19, "FOCUS_OUT", "Keys no longer go here; treat all as released.", WINDOW),
        event(22, "POINTER_AXIS",
              "Scrolling, in 1/256 pixel; `discrete` counts whole wheel steps.",
              WINDOW, i32("axis value discrete")),
        event(23, "MODIFIERS", "The modifiers changed. The masks hold PLEXY_MOD bits.",
              WINDOW, u32("depressed latched locked group")),
        request(30, "CREATE_LAYER_SURFACE",
                "Makes a panel, wallpaper or overlay. A size of 0 stretches between opposite "
                "anchors. A positive zone reserves space, 0 avoids reserved space, -1 ignores it.",
                u32("layer anchor width height"), i32("exclusive_zone"),
                u32("keyboard_interactivity")),
        event(31, "LAYER_SURFACE_CREATED", "Answers CREATE_LAYER_SURFACE; a CONFIGURE follows.",
              u32("surface_id")),
        request(32, "DESTROY_LAYER_SURFACE", "Destroys a layer surface.", u32("surface_id")),
        event(70, "OUTPUT_INFO", "Describes an output. OUTPUT_DONE ends the description.",
              u32("output_id"), i32("x y"),
              u32("physical_width_mm physical_height_mm pixel_width pixel_height"),
              f32("scale_factor"), u32("subpixel transform"),
              chars("make", 64), chars("model", 64)),
        event(76, "PREFERRED_BUFFER_SCALE", "The scale at which this surface would be sharp.",
              WINDOW, u32("preferred_scale"), f32("exact_scale")),
        request(80, "ATTACH_DMABUF",
                "Names the DMA-BUF that the next commit shows, in a DRM format of one plane.",
                WINDOW, u32("width height stride format"), u64("modifier"), u32("offset flags"),
                fd=True, type_name="AttachDmaBuf"),
        event(81, "DMABUF_ATTACHED",
              "Answers ATTACH_DMABUF: `result` is 0, or the code of the ERROR sent with it.",
              WINDOW, u32("buffer_id result"), type_name="DmaBufAttached"),
        event(255, "ERROR", "A request was refused.",
              u32("error_code"), chars("message", 128), type_name="ErrorMsg"),
    ],
    [
        Constants("Format", "FORMAT",
                  "Shared-memory formats, premultiplied. ARGB and XRGB are little-endian words; "
                  "RGBA is those bytes in memory order.", counted("ARGB8888 XRGB8888 RGBA8888")),
        Constants("Fourcc", "FOURCC", "The DRM formats that every renderer takes.",
                  {"ARGB8888": 0x34325241, "XRGB8888": 0x34325258,
                   "ABGR8888": 0x34324241, "XBGR8888": 0x34324258}),
        Constants("Button", "BTN", "Linux button codes.", counted("LEFT RIGHT MIDDLE", 0x110)),
        Constants("Axis", "AXIS", "Scroll axes.", counted("VERTICAL HORIZONTAL")),
        Constants("Mod", "MOD", "Modifier bits.",
                  bits("SHIFT CTRL ALT SUPER CAPS_LOCK NUM_LOCK ALTGR")),
        Constants("Layer", "LAYER", "Layers, bottom first. Windows lie between BOTTOM and TOP.",
                  counted("BACKGROUND BOTTOM TOP OVERLAY")),
        Constants("Anchor", "ANCHOR", "Output edges that a layer surface sticks to.",
                  {"NONE": 0} | bits("TOP BOTTOM LEFT RIGHT")),
        Constants("Interactivity", "KEYBOARD", "When a layer surface gets the keyboard.",
                  counted("NONE EXCLUSIVE ON_DEMAND")),
        Constants("Transform", "TRANSFORM", "Rotations and flips, numbered as in Wayland.",
                  counted("NORMAL ROTATE_90 ROTATE_180 ROTATE_270 "
                          "FLIPPED FLIPPED_90 FLIPPED_180 FLIPPED_270")),
        Constants("ErrorCode", "ERROR", "Why a request was refused. Those from 256 are plexyd's.",
                  counted("INVALID_OPCODE INVALID_WINDOW BUFFER_FAILED OUT_OF_MEMORY "
                          "PROTOCOL_VERSION", 1)
                  | counted("MALFORMED INVALID_ARGUMENT INVALID_OBJECT INVALID_SERIAL LIMIT "
                            "DENIED INTERNAL WRONG_DEVICE DUPLICATE_CONNECTOR EMPTY_LEASE", 256)),
    ],
)
