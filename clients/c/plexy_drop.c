/* Drag-and-drop: the drags that pass over this program, and their drops. */
#include "plexy_input.h"
#include "plexy_sharing.h"

int plexy_window_accept_drops(plexy_window *window, const char *const *mime_types,
                              uint32_t actions) {
    PLEXY_ZEROED(plexy_bytes, types);
    for (; mime_types && *mime_types; mime_types++)
        if (plexy_bytes_append(&types, *mime_types, strlen(*mime_types) + 1) < 0) {
            plexy_bytes_free(&types);
            return -1;
        }
    plexy_bytes_free(&window->drop_types);
    window->drop_types = types;
    window->drop_actions = actions & (PLEXY_ACTION_COPY | PLEXY_ACTION_MOVE);
    return 0;
}

void plexy_window_decline_drop(plexy_window *window) { window->declines_drop = 1; }

static const char *best_type(const plexy_window *window, const plexy_offer *offer) {
    const char *wanted, *found = NULL;
    for (int i = 0; !found && (wanted = plexy_bytes_text(&window->drop_types, i)); i++)
        found = plexy_offer_find(offer, wanted);
    return found;
}

static void consider(plexy_drop *drop, plexy_transfers *transfers, float x, float y) {
    PLEXY_REQUEST(PlexyAcceptOffer, accept, ACCEPT_OFFER);
    plexy_event event = plexy_event_of(PLEXY_EVENT_DRAG_OVER);
    plexy_window *window = plexy_surfaces_find(transfers->surfaces, drop->surface);
    if (!window || !drop->offer.id) return;
    uint32_t actions = window->drop_actions & drop->offer.actions;
    const char *mime_type = actions ? best_type(window, &drop->offer) : NULL;
    event.x = drop->x = plexy_coordinate(x);
    event.y = drop->y = plexy_coordinate(y);
    if (mime_type) {
        event.mime_type = mime_type;
        window->declines_drop = 0;
        drop->was_told = 1;
        plexy_emit(transfers->surfaces, window->id, event);
        if (window->declines_drop) mime_type = NULL;
    }
    if (mime_type == drop->accepted) return;
    drop->accepted = mime_type;
    accept.offer_id = drop->offer.id;
    if (mime_type) {
        accept.actions = actions;
        accept.preferred_action =
            actions & PLEXY_ACTION_COPY ? PLEXY_ACTION_COPY : PLEXY_ACTION_MOVE;
    } else {
        mime_type = "";
    }
    plexy_link_send_tail(transfers->link, &accept, mime_type, strlen(mime_type) + 1, -1);
}

void plexy_drop_leave(plexy_drop *drop, plexy_transfers *transfers) {
    uint32_t surface = drop->was_told ? drop->surface : 0;
    plexy_offer_destroy(transfers, &drop->offer);
    memset(drop, 0, sizeof *drop);
    plexy_emit(transfers->surfaces, surface, plexy_event_of(PLEXY_EVENT_DRAG_LEAVE));
}

static void take(plexy_drop *drop, plexy_transfers *transfers) {
    plexy_event event = plexy_event_of(PLEXY_EVENT_DROP);
    event.x = drop->x;
    event.y = drop->y;
    event.action = drop->action == PLEXY_ACTION_MOVE ? PLEXY_ACTION_MOVE : PLEXY_ACTION_COPY;
    if (drop->accepted &&
        plexy_offer_receive(transfers, drop->offer.id, drop->accepted, drop->surface, event) == 0)
        drop->offer.id = 0; /* The transfer ends the offer. */
    plexy_drop_leave(drop, transfers);
}

void plexy_drop_handle(plexy_drop *drop, plexy_transfers *transfers, const plexy_message *message) {
    PLEXY_BODY(PlexyDragEnter, enter, message);
    PLEXY_BODY(PlexyDragMotion, motion, message);
    PLEXY_BODY(PlexyOfferAction, changed, message);
    switch (message->opcode) {
    case PLEXY_OP_DRAG_ENTER:
        plexy_drop_leave(drop, transfers);
        plexy_offer_take(transfers, &drop->offer, enter->offer_id);
        drop->surface = enter->surface_id;
        consider(drop, transfers, enter->x, enter->y);
        break;
    case PLEXY_OP_DRAG_MOTION:
        consider(drop, transfers, motion->x, motion->y);
        break;
    case PLEXY_OP_OFFER_ACTION:
        if (changed->offer_id == drop->offer.id) drop->action = changed->action;
        break;
    case PLEXY_OP_DRAG_LEAVE:
        plexy_drop_leave(drop, transfers);
        break;
    case PLEXY_OP_DRAG_DROP:
        take(drop, transfers);
        break;
    default:
        break;
    }
}
