"""Extensions for text fields, and for the input method that fills them."""

from .model import Constants, Section, bits, counted, event, i32, request, text, texts, u32

FIELD = (u32("hints purpose by_input_method cursor anchor"), text("surrounding"))
EDIT = (u32("delete_before delete_after"), i32("preedit_cursor preedit_cursor_end"), texts("texts"))
CARET = i32("x y width height")

# fmt: off
SECTION = Section(
    "Text input",
    "A surface describes its text field, and while it has the keyboard the input method may edit "
    "it. Offsets and lengths count bytes of UTF-8, and a text has at most 4000. The requests from "
    "START_INPUT_METHOD on need trust. An input method hears nothing while the screen is locked.",
    [
        event(0x1C00, "INPUT_METHOD_PRESENT",
              "An input method has come or gone. Without one, a field's changes can wait.",
              u32("present"), feature="TEXT_INPUT"),
        request(0x1C01, "SET_TEXT_FIELD",
                "The surface takes text. `surrounding` is the text about the cursor, without the "
                "preedit. The rectangle is the caret's, in the surface.",
                u32("surface_id flags"), CARET, *FIELD),
        request(0x1C02, "CLEAR_TEXT_FIELD", "The surface takes no text.", u32("surface_id")),
        event(0x1C03, "TEXT_EDIT",
              "`texts` are the text to commit and the new preedit. Remove the old preedit, delete "
              "about the cursor, insert the commit, and show the preedit after it. A preedit's "
              "cursor of -1 is hidden. FOCUS_OUT ends a preedit too.",
              u32("surface_id"), *EDIT),
        request(0x1C04, "START_INPUT_METHOD",
                "Makes the sender the one input method, or draws INPUT_METHOD_REFUSED."),
        event(0x1C05, "INPUT_METHOD_REFUSED", "Another client is the input method."),
        request(0x1C06, "STOP_INPUT_METHOD", "Makes room for another."),
        event(0x1C07, "FOCUSED_FIELD",
              "The field that has the keyboard, and each change of it. `field_id` is new for each "
              "field, and 0 for none.", u32("field_id flags"), *FIELD),
        request(0x1C08, "EDIT_FIELD", "Becomes TEXT_EDIT, unless that field has lost the keyboard.",
                u32("field_id"), *EDIT),
        request(0x1C09, "GRAB_KEYS",
                "While a field has the keyboard, its keys go to the input method, which passes on "
                "what it does not use through a virtual keyboard with a keymap.", u32("on")),
        event(0x1C0A, "GRABBED_KEYMAP", "As KEYMAP, for the grabbed keys.",
              u32("size repeat_rate repeat_delay_ms"), fd=True),
        event(0x1C0B, "GRABBED_MODIFIERS", "As XKB_MODIFIERS.",
              u32("depressed latched locked group")),
        event(0x1C0C, "GRABBED_KEY", "As KEY.", u32("keycode state")),
        event(0x1C0D, "PING_KEYS",
              "Answer with KEYS_READ if all keys before this have been read. After a second "
              "without an answer, they and later keys go to the field itself until one comes.",
              u32("serial")),
        request(0x1C0E, "KEYS_READ", "Answers PING_KEYS.", u32("serial")),
        request(0x1C0F, "MAKE_CANDIDATE_POPUP",
                "The surface shows beside the caret while the input method has a field.",
                u32("surface_id")),
        event(0x1C10, "CARET_POSITION", "Where the caret is, seen from a candidate popup.",
              u32("surface_id"), CARET),
    ],
    [
        Constants("FieldFlag", "FIELD",
                  "NEW: it is another field than before. SURROUNDING: the text about the cursor is "
                  "given. CARET: so is the rectangle.", bits("NEW SURROUNDING CARET")),
        Constants("TextHint", "TEXT_HINT", "What suits a field, numbered as in Wayland.",
                  bits("COMPLETION SPELLCHECK AUTO_CAPITALIZATION LOWERCASE UPPERCASE TITLECASE "
                       "HIDDEN SENSITIVE LATIN MULTILINE")),
        Constants("TextPurpose", "TEXT_PURPOSE", "What a field is for, numbered as in Wayland.",
                  counted("NORMAL ALPHA DIGITS NUMBER PHONE URL EMAIL NAME PASSWORD PIN DATE TIME "
                          "DATETIME TERMINAL")),
    ],
)
