"""Extensions for the clipboard, the primary selection and drag-and-drop."""

from .model import Constants, Section, bits, counted, event, f32, i32, request, text, texts, u32
from .surfaces import SURFACE

SOURCE = u32("source_id")
OFFER = u32("offer_id")

# fmt: off
SECTION = Section(
    "Data sharing",
    "A client that has data makes a source; others see it as an offer, and hand over a "
    "descriptor that the source writes to and closes. Requests about an offer that has ended are "
    "ignored, and their descriptor is closed.",
    [
        request(0x1400, "CREATE_SOURCE", "Declares data. `actions` matter only to drags.",
                SOURCE, u32("actions"), texts("mime_types")),
        request(0x1401, "DESTROY_SOURCE", "Withdraws the data and frees the id.", SOURCE),
        request(0x1402, "SET_SELECTION",
                "Puts a source in a selection; 0 clears it. Without the keyboard focus the "
                "source is cancelled and DENIED is sent.", u32("selection"), SOURCE),
        event(0x1403, "DATA_OFFER", "Introduces an offer that the next event uses.",
              OFFER, u32("actions"), texts("mime_types"), feature="DATA"),
        event(0x1404, "SELECTION",
              "What a selection holds (0 is nothing). Sent to the focused client on each "
              "change, and to a client just before it gains the focus.",
              u32("selection"), OFFER, feature="DATA"),
        request(0x1405, "RECEIVE", "Asks for the data to be written to the descriptor.",
                OFFER, text("mime_type"), fd=True),
        request(0x1406, "DESTROY_OFFER", "Frees an offer.", OFFER),
        event(0x1407, "SOURCE_SEND", "Write the data to the descriptor, then close it.",
              SOURCE, text("mime_type"), fd=True),
        event(0x1408, "SOURCE_CANCELLED", "The source was replaced, or its drag came to nothing.",
              SOURCE),
        request(0x1409, "START_DRAG",
                "Starts a drag from a surface on which a button is held. With source 0 only "
                "the client's own surfaces see it. The icon (0 for none) is a surface.",
                SURFACE, SOURCE, u32("icon_id"), i32("hotspot_x hotspot_y")),
        event(0x140A, "DRAG_ENTER", "A drag came over the surface.",
              SURFACE, OFFER, f32("x y"), feature="DATA"),
        event(0x140B, "DRAG_MOTION", "The drag moved.", SURFACE, f32("x y"),
              feature="DATA", merge_key=1),
        event(0x140C, "DRAG_LEAVE", "The drag left, or was cancelled.", SURFACE, feature="DATA"),
        event(0x140D, "DRAG_DROP", "The drag was dropped here: RECEIVE, then FINISH_OFFER.",
              SURFACE, OFFER, feature="DATA"),
        request(0x140E, "ACCEPT_OFFER", "Says what a drop would take. An empty type declines.",
                OFFER, u32("actions preferred_action"), text("mime_type")),
        event(0x140F, "OFFER_ACTION", "The action that a drop would now perform.",
              OFFER, u32("action"), feature="DATA"),
        request(0x1410, "FINISH_OFFER", "The dropped data has been taken.", OFFER),
        event(0x1411, "SOURCE_TARGET", "The type that the target accepts; empty for none.",
              SOURCE, text("mime_type")),
        event(0x1412, "SOURCE_ACTION", "The action that a drop would now perform.",
              SOURCE, u32("action")),
        event(0x1413, "SOURCE_DROPPED", "The user dropped on a willing target.", SOURCE),
        event(0x1414, "SOURCE_FINISHED", "The target is done. After a move, delete the original.",
              SOURCE),
        request(0x1415, "SET_DRAG_HOTSPOT", "Shifts the icon of the sender's running drag.",
                i32("hotspot_x hotspot_y")),
    ],
    [
        Constants("SelectionKind", "SELECTION", "The selections.", counted("CLIPBOARD PRIMARY")),
        Constants("DragAction", "ACTION", "What a drop does.", {"NONE": 0} | bits("COPY MOVE")),
    ],
)
