/* Text fields, and what an input method does to them. */
#include "plexy_input.h"

/* The bytes on each side of the cursor that fit into a message. */
#define REACH 1990

int plexy_window_set_text_field(plexy_window *window, plexy_rect caret, const char *text,
                                size_t cursor, size_t anchor, uint32_t purpose) {
    PLEXY_REQUEST(PlexySetTextField, field, SET_TEXT_FIELD);
    char request[sizeof field + 2 * REACH + 8];
    int is_secret = purpose == PLEXY_TEXT_PURPOSE_PASSWORD || purpose == PLEXY_TEXT_PURPOSE_PIN;
    size_t length = strlen(text = text ? text : "");
    if (cursor > length || anchor > length)
        return plexy_fail("%zu is no place in a text of %zu bytes", PLEXY_MAX(cursor, anchor),
                          length);
    if (is_secret) cursor = anchor = length = 0;
    size_t start = cursor > REACH ? cursor - REACH : 0, end = PLEXY_MIN(cursor + REACH, length);
    while (start < cursor && plexy_character_start(text, start) != start) start++;
    end = PLEXY_MAX(plexy_character_start(text, end), cursor);
    for (size_t at = start, size; at < end; at += size) {
        uint32_t character;
        if (!(size = plexy_decode_character(text + at, end - at, &character)))
            return plexy_fail("a text field's byte %zu is not UTF-8", at);
    }
    field.header.length = (uint16_t)(sizeof field + end - start + 1);
    field.surface_id = window->id;
    field.flags = PLEXY_FIELD_CARET | (is_secret ? 0 : PLEXY_FIELD_SURROUNDING);
    field.x = caret.x;
    field.y = caret.y;
    field.width = caret.width;
    field.height = caret.height;
    field.hints = is_secret ? PLEXY_TEXT_HINT_HIDDEN | PLEXY_TEXT_HINT_SENSITIVE : 0;
    field.purpose = purpose;
    field.by_input_method = (uint32_t)window->was_edited;
    field.cursor = (uint32_t)(plexy_character_start(text, cursor) - start);
    field.anchor =
        (uint32_t)(PLEXY_MIN(PLEXY_MAX(plexy_character_start(text, anchor), start), end) - start);
    memcpy(request, &field, sizeof field);
    memcpy(request + sizeof field, text + start, end - start);
    request[field.header.length - 1] = 0;
    const plexy_bytes *last = &window->declared[PLEXY_SLOT_TEXT_FIELD];
    /* Programs call this at each frame, and an input method takes each request for a change. */
    if (!window->was_edited && last->size == field.header.length &&
        memcmp(last->data, request, last->size) == 0)
        return 0;
    window->was_edited = 0;
    return plexy_surface_declare(window, PLEXY_SLOT_TEXT_FIELD, request);
}

void plexy_window_clear_text_field(plexy_window *window) {
    if (window->announced && window->declared[PLEXY_SLOT_TEXT_FIELD].size)
        plexy_link_send_id(window->link, PLEXY_OP_CLEAR_TEXT_FIELD, window->id);
    window->declared[PLEXY_SLOT_TEXT_FIELD].size = 0;
    window->has_preedit = 0;
}

/* Programs delete what the event says, so it must lie within their text and split no character. */
static void limit_deletion(plexy_event *event, const PlexyTextEdit *edit, const plexy_bytes *sent) {
    const PlexySetTextField *field = (const PlexySetTextField *)(const void *)sent->data;
    const char *text = sent->data + sizeof *field;
    size_t first = PLEXY_MIN(field->cursor, field->anchor);
    size_t last = PLEXY_MAX(field->cursor, field->anchor);
    size_t before = PLEXY_MIN(edit->delete_before, first);
    size_t after = PLEXY_MIN(edit->delete_after, strlen(text) - last);
    event->delete_before = first - plexy_character_start(text, first - before);
    event->delete_after = plexy_character_start(text, last + after) - last;
}

void plexy_text_input_handle(plexy_surfaces *surfaces, const plexy_message *message) {
    if (message->opcode != PLEXY_OP_TEXT_EDIT) return;
    plexy_window *window = plexy_surfaces_find(surfaces, message->id);
    if (!window || !window->declared[PLEXY_SLOT_TEXT_FIELD].size) return;
    PLEXY_BODY(PlexyTextEdit, edit, message);
    PLEXY_ZEROED(plexy_bytes, commit);
    PLEXY_ZEROED(plexy_bytes, preedit);
    plexy_event event = plexy_event_of(PLEXY_EVENT_TEXT);
    size_t offset = sizeof *edit;
    const char *first = plexy_message_text(message, &offset);
    const char *second = plexy_message_text(message, &offset);
    if (plexy_append_utf8(&commit, first, strlen(first)) == 0 &&
        plexy_append_utf8(&preedit, second, strlen(second)) == 0) {
        size_t cursor = PLEXY_MIN((size_t)edit->preedit_cursor, preedit.size);
        event.text = commit.data;
        event.preedit = preedit.data;
        event.preedit_cursor =
            edit->preedit_cursor < 0 ? -1 : (int)plexy_character_start(preedit.data, cursor);
        limit_deletion(&event, edit, &window->declared[PLEXY_SLOT_TEXT_FIELD]);
        window->has_preedit = preedit.size != 0;
        window->was_edited = 1;
        plexy_emit(surfaces, window->id, event);
    }
    plexy_bytes_free(&commit);
    plexy_bytes_free(&preedit);
}

void plexy_text_input_end_preedit(plexy_window *window) {
    if (!window->has_preedit) return;
    window->has_preedit = 0;
    plexy_emit(window->surfaces, window->id, plexy_event_of(PLEXY_EVENT_TEXT));
}
