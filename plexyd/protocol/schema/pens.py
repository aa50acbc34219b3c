"""Extensions for touchpad gestures and for pens."""

from .model import Constants, Section, bits, chars, counted, event, f32, u32, u64
from .surfaces import SURFACE

# fmt: off
SECTION = Section(
    "Gestures and pens",
    "A pen moves the pointer. With the feature PEN, a client gets the PEN events in place of the "
    "pointer's while a pen was the last to do so. Without it, a pen is a mouse.",
    [
        event(0x1380, "GESTURE_BEGIN",
              "Fingers on a touchpad begin a gesture, with the pointer over the surface.",
              SURFACE, u32("gesture fingers"), feature="GESTURES"),
        event(0x1381, "GESTURE_UPDATE",
              "What has changed: the fingers' centre in pixels, and for a pinch its scale, which "
              "begins at 1, and its angle in degrees clockwise.",
              SURFACE, f32("dx dy dscale dangle"),
              feature="GESTURES", merge_key=1, merge_adds=True),
        event(0x1382, "GESTURE_END", "If `cancelled`, what the gesture did should be undone.",
              SURFACE, u32("cancelled"), feature="GESTURES"),
        event(0x1383, "TABLET_ADDED", "A device that senses pens.",
              u32("tablet_id vendor product"), chars("name", 128), feature="PEN"),
        event(0x1384, "TABLET_REMOVED", "It is gone, and its pen has left.",
              u32("tablet_id"), feature="PEN"),
        event(0x1385, "PEN_ENTER",
              "A pen is over the surface, and PEN_MOTION follows. `axes` are those that it has. "
              "`serial` tells pens apart, or is 0.",
              SURFACE, u32("tablet_id tool axes"), u64("serial"), feature="PEN"),
        event(0x1386, "PEN_MOTION",
              "Pressure and distance run from 0 to 1, and the slider from -1 to 1. Tilt is in "
              "degrees to the right and down, and rotation in degrees clockwise.",
              SURFACE, f32("x y pressure tilt_x tilt_y distance rotation slider"),
              feature="PEN", merge_key=1),
        event(0x1387, "PEN_BUTTON",
              "The tip is the left button, and the barrel has the middle, right and side ones.",
              SURFACE, u32("button state"), feature="PEN"),
        event(0x1388, "PEN_LEAVE", "The pen has left, and counts as lifted, with no button down.",
              SURFACE, feature="PEN"),
    ],
    [
        Constants("Gesture", "GESTURE", "Touchpad gestures.", counted("SWIPE PINCH HOLD")),
        Constants("PenTool", "PEN_TOOL", "What is held to a tablet.",
                  counted("PEN ERASER BRUSH PENCIL AIRBRUSH MOUSE LENS")),
        Constants("PenAxis", "PEN_AXIS", "What a pen senses besides its place.",
                  bits("TILT PRESSURE DISTANCE ROTATION SLIDER")),
    ],
)
