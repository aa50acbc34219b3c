"""Extensions for keyboards, pointers and cursors."""

from .model import Constants, Section, array, counted, event, f32, i32, rectangles, request, u32
from .surfaces import SURFACE

# fmt: off
SECTION = Section(
    "Input",
    "With KEYMAP a client can turn keys into text exactly as the server's layout says.",
    [
        event(0x1300, "KEYMAP",
              "A sealed file with the XKB keymap as text; `size` counts its final NUL. It "
              "applies to all later keys. Clients repeat keys themselves, `repeat_rate` a second.",
              u32("size repeat_rate repeat_delay_ms"), fd=True, feature="KEYMAP"),
        event(0x1301, "XKB_MODIFIERS", "Precedes MODIFIERS, with the keymap's own masks.",
              SURFACE, u32("depressed latched locked group"), feature="KEYMAP"),
        event(0x1302, "KEYS_HELD", "Precedes FOCUS_IN, with the keys that are already down.",
              SURFACE, array("keycodes", "uint32_t", u32("keycode")), feature="KEYMAP"),
        event(0x1303, "PRECISE_ENTER", "Sent in place of POINTER_ENTER.",
              SURFACE, f32("x y"), feature="PRECISE_POINTER"),
        event(0x1304, "PRECISE_MOTION", "Sent in place of POINTER_MOTION.",
              SURFACE, f32("x y"), feature="PRECISE_POINTER", merge_key=1),
        event(0x1305, "PRECISE_AXIS",
              "Sent in place of POINTER_AXIS, in pixels and in 1/120 wheel steps. A value of 0 "
              "from a finger means that it lifted.",
              SURFACE, u32("axis source"), f32("value"), i32("value120"),
              feature="PRECISE_POINTER"),
        event(0x1306, "RELATIVE_MOTION",
              "How far the device moved, with and without acceleration, also while locked.",
              SURFACE, f32("dx dy raw_dx raw_dy"),
              feature="RELATIVE_POINTER", merge_key=1, merge_adds=True),
        request(0x1307, "SET_CURSOR_SURFACE",
                "Shows another surface as the cursor over this one; 0 hides the cursor.",
                SURFACE, u32("cursor_id"), i32("hotspot_x hotspot_y")),
        request(0x1308, "CONSTRAIN_POINTER",
                "Locks the pointer or keeps it in a region (none means the whole surface), "
                "whenever it is there and the surface's window has the focus.",
                SURFACE, u32("constraint"), rectangles("region")),
        event(0x1309, "POINTER_CONSTRAINED", "The constraint began or ended.",
              SURFACE, u32("active")),
        request(0x130A, "WARP_POINTER", "Moves a constrained pointer within its surface.",
                SURFACE, f32("x y")),
        event(0x130B, "BUTTON_DETAILS",
              "Precedes POINTER_BUTTON, with its CLOCK_MONOTONIC time. `clicks` counts the presses "
              "in a row of one button on one surface, each within 400 ms and 4 logical pixels of "
              "the last. A release repeats the count of its press.",
              SURFACE, u32("time_ms clicks"), feature="CLICKS"),
    ],
    [
        Constants("AxisSource", "AXIS_SOURCE", "What scrolled.",
                  counted("WHEEL FINGER CONTINUOUS")),
        Constants("Constraint", "CONSTRAINT", "Pointer constraints.", counted("NONE LOCK CONFINE")),
    ],
)
