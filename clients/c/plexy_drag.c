/* Drag-and-drop: the drags that this program starts. */
#include "plexy_private.h"

int plexy_window_start_drag(plexy_window *window, plexy_data *data, uint32_t actions,
                            const plexy_icon *icon) {
    plexy_display *display = window->surfaces->display;
    plexy_link *link = window->link;
    PLEXY_REQUEST(PlexyStartDrag, start, START_DRAG);
    if (!data || !actions || actions > (PLEXY_ACTION_COPY | PLEXY_ACTION_MOVE))
        return plexy_fail("a drag needs data, and PLEXY_ACTION_COPY, PLEXY_ACTION_MOVE or both");
    if (!window->announced) return plexy_fail("a drag needs a window that shows");
    plexy_drag *drag = PLEXY_NEW(plexy_drag);
    if (!drag) return -1;
    if ((icon && plexy_icon_surface_open(&drag->icon, link, icon) < 0) ||
        !(drag->source_id = plexy_source_create(&display->transfers, data, actions))) {
        plexy_icon_surface_close(&drag->icon, link);
        free(drag);
        return -1;
    }
    drag->surface = start.surface_id = window->id;
    drag->next = display->drags;
    display->drags = drag;
    start.source_id = drag->source_id;
    start.icon_id = drag->icon.id;
    start.hotspot_x = icon ? icon->hotspot_x : 0;
    start.hotspot_y = icon ? icon->hotspot_y : 0;
    /* The user may have let go of the button already. The server then cancels the source. */
    plexy_link_tolerate(link, 1);
    plexy_link_send(link, &start, -1);
    plexy_link_tolerate(link, 0);
    return 0;
}

static void end(plexy_drag **drags, plexy_transfers *transfers, plexy_drag *drag, int dropped) {
    plexy_event event = plexy_event_of(PLEXY_EVENT_DRAG_END);
    uint32_t surface = drag->surface;
    if (dropped)
        event.action = drag->action == PLEXY_ACTION_MOVE ? PLEXY_ACTION_MOVE : PLEXY_ACTION_COPY;
    PLEXY_UNLINK(plexy_drag, *drags, drag);
    plexy_source_destroy(transfers, drag->source_id);
    plexy_icon_surface_close(&drag->icon, transfers->link);
    free(drag);
    plexy_emit(transfers->surfaces, surface, event);
}

void plexy_drags_handle(plexy_drag **drags, plexy_transfers *transfers,
                        const plexy_message *message) {
    PLEXY_BODY(PlexySourceAction, changed, message);
    plexy_drag *drag = *drags;
    while (drag && drag->source_id != message->id) drag = drag->next;
    if (!drag) return;
    if (message->opcode == PLEXY_OP_SOURCE_ACTION) drag->action = changed->action;
    else if (message->opcode == PLEXY_OP_SOURCE_FINISHED) end(drags, transfers, drag, 1);
    else if (message->opcode == PLEXY_OP_SOURCE_CANCELLED) end(drags, transfers, drag, 0);
}

void plexy_drags_lose(plexy_drag **drags, plexy_transfers *transfers) {
    while (*drags) end(drags, transfers, *drags, 0);
}
