"""Extensions for buffers and for what a surface shows."""

from .model import (
    Constants,
    Section,
    array,
    bits,
    counted,
    event,
    f32,
    i32,
    rectangles,
    request,
    text,
    u32,
    u64,
)

SURFACE = u32("surface_id")

# fmt: off
SECTION = Section(
    "Surfaces and buffers",
    "A surface is a window, popup, layer surface, child, cursor or drag icon. The SET_ requests "
    "here take effect at its next commit, except SET_CHILD_SYNC.",
    [
        request(0x1100, "CREATE_SURFACE", "Makes a surface with no role. It has no reply.",
                SURFACE),
        request(0x1101, "CREATE_BUFFER",
                "Registers pixels for ATTACH_BUFFER_ID. `format` is a PLEXY_FOURCC. Only a "
                "failure is answered, by BUFFER_FAILED.",
                u32("buffer_id kind width height stride format"), u64("modifier offset"), fd=True),
        request(0x1102, "CREATE_SOLID_BUFFER", "Registers one premultiplied pixel, 0xAARRGGBB.",
                u32("buffer_id color")),
        request(0x1103, "DESTROY_BUFFER", "Frees the id. Surfaces that show it keep doing so.",
                u32("buffer_id")),
        event(0x1104, "BUFFER_FAILED", "A registered buffer was refused, or its file shrank.",
              u32("buffer_id"), text("reason")),
        request(0x1105, "ATTACH_BUFFER_ID",
                "Names the buffer that the next commit shows; 0 hides the surface. No reply.",
                SURFACE, u32("buffer_id")),
        event(0x1106, "BUFFER_RELEASE", "Nothing reads this committed buffer any more.",
              u32("buffer_id"), feature="BUFFER_RELEASE"),
        request(0x1107, "COMMIT_DAMAGE",
                "A COMMIT with any number of damage rectangles. None means no damage.",
                SURFACE, rectangles("damage")),
        event(0x1108, "PRESENTED",
              "Sent in place of FRAME_DONE. `commit_count` is how many commits the surface had "
              "made, modulo 2^32, when the presented one was made. `sequence` is the card's "
              "count of vertical blanks, or 0.",
              SURFACE, u32("commit_count output_id refresh_ns flags"), u64("time_ns sequence"),
              feature="PRESENTATION"),
        request(0x1109, "SET_VIEWPORT",
                "Crops the buffer (after its transform and scale) and scales the result to a "
                "logical size. A width of 0 turns either half off.",
                SURFACE, f32("source_x source_y source_width source_height"), u32("width height")),
        request(0x110A, "SET_BUFFER_TRANSFORM", "Says how the client has turned its buffer.",
                SURFACE, u32("transform")),
        request(0x110B, "SET_OPAQUE_REGION", "Promises that these logical rectangles are opaque.",
                SURFACE, rectangles("region")),
        request(0x110C, "SET_INPUT_REGION", "Takes input `everywhere`, or only in the region.",
                SURFACE, u32("everywhere"), rectangles("region")),
        request(0x110D, "SET_CONTENT_RECT",
                "The part that is the window proper, without shadows. Sizes and positions of "
                "windows and popups refer to it. A width of 0 means the whole surface.",
                SURFACE, i32("x y width height")),
        request(0x110E, "MAKE_CHILD",
                "Makes the surface a synchronized child, on top at 0,0 from the parent's next "
                "commit. A synchronized child's commits show with its parent's.",
                SURFACE, u32("parent_id")),
        request(0x110F, "SET_CHILD_SYNC", "With 0, a child's commits show by themselves.",
                SURFACE, u32("synchronized")),
        request(0x1110, "SET_CHILDREN",
                "Places and stacks the children, bottom first. The list names each child once, "
                "and the surface itself for its own place in the stack.",
                SURFACE, array("children", "PlexyChild", u32("surface_id"), i32("x y"))),
        request(0x1111, "CLEAR_ROLE", "Takes the surface off the screen and ends its role.",
                SURFACE),
    ],
    [
        Constants("BufferKind", "BUFFER", "What a buffer's descriptor is.", counted("SHM DMABUF")),
        Constants("PresentFlag", "PRESENT",
                  "How a commit was presented. Without SHOWN the surface was hidden.",
                  bits("SHOWN VSYNC ZERO_COPY")),
    ],
)
