"""Extensions that capture one window, or the cursor."""

from .model import Section, event, f32, i32, request, u32

SOURCE = u32("source_id")

# fmt: off
SECTION = Section(
    "Pictures of windows and of the cursor",
    "For trusted clients. A source is a listed window's id, or 0 for the cursor's image. A "
    "window's picture is its content, at its output's scale, whatever covers it. While the "
    "screen is locked, captures of windows wait.",
    [
        request(0x1C20, "WATCH_PICTURE", "Asks for PICTURE_SIZE, now and on each change.", SOURCE),
        request(0x1C21, "UNWATCH_PICTURE", "Ends that, and fails the captures that wait.", SOURCE),
        event(0x1C22, "PICTURE_SIZE", "In pixels. 0x0 says that the window has gone.",
              SOURCE, u32("width height")),
        request(0x1C23, "CAPTURE_PICTURE",
                "As CAPTURE, for a watched source, and answered by CAPTURED. It fails if the "
                "buffer is not of the picture's size.",
                u32("capture_id"), SOURCE, u32("buffer_id flags")),
        event(0x1C24, "CURSOR_PLACE",
              "To those who watch the cursor: where it is in the layout, its hotspot in its "
              "picture, and the window under it, or 0, with the place in that one's picture.",
              u32("visible"), f32("x y"), i32("hotspot_x hotspot_y"), u32("window_id"),
              i32("window_x window_y")),
    ],
    [],
)
