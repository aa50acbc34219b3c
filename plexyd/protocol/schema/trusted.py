"""Extensions that watch or drive other programs."""

from .model import Constants, Section, bits, counted, event, f32, i32, request, u32, u64

DEVICE = u32("device_id")

# fmt: off
SECTION = Section(
    "Trusted clients",
    "These requests draw DENIED until the control socket's `trust` command has named the "
    "sender's client id. A virtual device exists from its first use until REMOVE_DEVICE.",
    [
        request(0x1600, "CAPTURE",
                "Paints part of an output, in its upright pixels, into a writable registered "
                "buffer of that size.",
                u32("capture_id output_id buffer_id flags"), i32("x y")),
        event(0x1601, "CAPTURED",
              "Answers CAPTURE, with what changed since the client's last capture of the output.",
              u32("capture_id succeeded"), u64("time_ns"),
              i32("damage_x damage_y damage_width damage_height")),
        request(0x1602, "CANCEL_CAPTURE", "Drops a capture that waits.", u32("capture_id")),
        request(0x1603, "WATCH_SELECTIONS", "Asks for WATCHED_SELECTION, now and on each change."),
        event(0x1604, "WATCHED_SELECTION",
              "As SELECTION, whoever has the focus. `source_id` is set if the source is the "
              "receiver's own.", u32("selection offer_id source_id")),
        request(0x1605, "FORCE_SELECTION", "SET_SELECTION without the need for focus.",
                u32("selection source_id")),
        request(0x1606, "COMMAND_WINDOW", "Acts on a listed window.", u32("window_id command")),
        request(0x1607, "INJECT_KEYMAP", "Gives a virtual keyboard its own XKB keymap.",
                DEVICE, u32("size"), fd=True),
        request(0x1608, "INJECT_KEY", "Presses or releases a key.", DEVICE, u32("keycode state")),
        request(0x1609, "INJECT_MODIFIERS", "Sets a virtual keyboard's XKB masks.",
                DEVICE, u32("depressed latched locked group")),
        request(0x160A, "INJECT_MOTION", "Moves the pointer by an amount.", DEVICE, f32("dx dy")),
        request(0x160B, "INJECT_POSITION", "Moves the pointer to a place in the layout.",
                DEVICE, f32("x y")),
        request(0x160C, "INJECT_BUTTON", "Presses or releases a button.",
                DEVICE, u32("button state")),
        request(0x160D, "INJECT_AXIS", "Scrolls.",
                DEVICE, u32("axis source"), f32("value"), i32("value120")),
        request(0x160E, "INJECT_TOUCH", "Lands, moves or lifts a finger, in the layout.",
                DEVICE, u32("phase"), i32("touch_id"), f32("x y")),
        request(0x160F, "REMOVE_DEVICE", "Releases all that a virtual device holds.", DEVICE),
        event(0x1610, "KEYMAP_QUERY",
              "For X11 bridges, whose programs can load a keymap: keys are about to be typed by "
              "their meaning, and wait up to 10 s for KEYMAP_ANSWER.",
              u32("serial"), feature="OWN_KEYMAP"),
        request(0x1611, "KEYMAP_ANSWER",
                "The XKB keymap by which the client reads keys, in a memory file. A size of 0 "
                "says that it is still the one that was last sent, in either direction.",
                u32("serial size"), fd=True),
    ],
    [
        Constants("CaptureFlag", "CAPTURE", "ON_CHANGE waits until the output has changed.",
                  bits("CURSOR ON_CHANGE")),
        Constants("WindowCommand", "COMMAND", "Commands of COMMAND_WINDOW.",
                  counted("CLOSE MAXIMIZE UNMAXIMIZE FULLSCREEN UNFULLSCREEN")),
        Constants("TouchPhase", "TOUCH_PHASE", "Phases of INJECT_TOUCH.",
                  counted("DOWN MOTION UP")),
    ],
)
