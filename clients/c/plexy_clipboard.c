/* The clipboard and the primary selection. */
#include "plexy_private.h"

static void forget_copy(plexy_selection *selection) {
    plexy_data_destroy(selection->copied);
    selection->copied = NULL;
    selection->source_id = 0;
}

/* The server cancels the source that this replaces, or this one if the focus has just left. */
static int publish(plexy_selection *selection, plexy_transfers *transfers, uint32_t which,
                   plexy_data *data) {
    PlexySetSelection request = {{PLEXY_OP_SET_SELECTION, sizeof request}, which, 0};
    uint32_t previous = selection->source_id;
    if (data && !(request.source_id = plexy_source_create(transfers, data, 0))) return -1;
    plexy_link_tolerate(transfers->link, 1);
    plexy_link_send(transfers->link, &request, -1);
    plexy_link_tolerate(transfers->link, 0);
    plexy_source_destroy(transfers, previous);
    plexy_data_share(data);
    forget_copy(selection);
    selection->copied = data;
    selection->source_id = request.source_id;
    return 0;
}

static void change(plexy_selection *selection, plexy_transfers *transfers,
                   const PlexySelection *body) {
    plexy_event event = plexy_event_of(PLEXY_EVENT_SELECTION);
    plexy_offer_take(transfers, &selection->offer, body->offer_id);
    /* What we copied went down with the last server. Newer contents take precedence. */
    if (selection->copied && !selection->source_id &&
        (selection->offer.id ||
         publish(selection, transfers, body->selection, selection->copied) < 0))
        forget_copy(selection);
    event.code = body->selection;
    plexy_emit_to_display(transfers->surfaces, event);
}

void plexy_clipboard_handle(plexy_clipboard *clipboard, plexy_transfers *transfers,
                            const plexy_message *message) {
    PLEXY_BODY(PlexySelection, body, message);
    for (uint32_t which = 0; which < PLEXY_COUNT(clipboard->selections); which++) {
        plexy_selection *selection = &clipboard->selections[which];
        if (message->opcode == PLEXY_OP_SELECTION && message->id == which) {
            change(selection, transfers, body);
        } else if (message->opcode == PLEXY_OP_SOURCE_CANCELLED &&
                   message->id == selection->source_id) {
            plexy_source_destroy(transfers, message->id);
            forget_copy(selection);
        }
    }
}

void plexy_clipboard_lose(plexy_clipboard *clipboard) {
    for (size_t which = 0; which < PLEXY_COUNT(clipboard->selections); which++) {
        plexy_selection *selection = &clipboard->selections[which];
        plexy_bytes_free(&selection->offer.mime_types);
        selection->offer.id = selection->source_id = 0;
    }
}

void plexy_clipboard_close(plexy_clipboard *clipboard) {
    plexy_clipboard_lose(clipboard);
    for (size_t which = 0; which < PLEXY_COUNT(clipboard->selections); which++)
        forget_copy(&clipboard->selections[which]);
}

static int check_access(const plexy_keyboard *keyboard, uint32_t selection, const char *verb) {
    if (selection > PLEXY_SELECTION_PRIMARY)
        return plexy_fail("there is no selection %u", selection);
    /* A surface that has only just been destroyed counts: a menu closes before its item acts. */
    for (const plexy_window *window = keyboard->surfaces->first; window; window = window->next)
        if (window->id == keyboard->focus) return 0;
    return plexy_fail("%s needs the keyboard focus", verb);
}

int plexy_display_copy(plexy_display *display, uint32_t selection, plexy_data *data) {
    if (check_access(&display->keyboard, selection, "copying") < 0) return -1;
    return publish(&display->clipboard.selections[selection], &display->transfers, selection, data);
}

int plexy_display_copy_text(plexy_display *display, uint32_t selection, const char *text) {
    if (!text) return plexy_display_copy(display, selection, NULL);
    plexy_data *data = plexy_data_create();
    int failed = !data || plexy_data_add_text(data, text) < 0 ||
                 plexy_display_copy(display, selection, data) < 0;
    plexy_data_destroy(data);
    return -failed;
}

const char *plexy_display_selection_type(const plexy_display *display, uint32_t selection,
                                         int index) {
    if (selection > PLEXY_SELECTION_PRIMARY) return NULL;
    return plexy_bytes_text(&display->clipboard.selections[selection].offer.mime_types, index);
}

int plexy_window_paste(plexy_window *window, uint32_t selection, const char *mime_type) {
    plexy_display *display = window->surfaces->display;
    plexy_event event = plexy_event_of(PLEXY_EVENT_PASTE);
    if (check_access(&display->keyboard, selection, "pasting") < 0) return -1;
    const plexy_offer *offer = &display->clipboard.selections[selection].offer;
    const char *offered = plexy_offer_find(offer, mime_type);
    if (!offered) return 0;
    event.code = selection;
    return plexy_offer_receive(&display->transfers, offer->id, offered, window->id, event) < 0 ? -1
                                                                                               : 1;
}
