/* Menus and tooltips. */
#include "plexy_surface.h"

/* A popup lies at an offset from its parent, and so waits until that has a place. */
static int can_announce(plexy_window *popup) {
    if (!popup->parent || popup->parent->dismissed) plexy_surface_dismiss(popup);
    return !popup->dismissed && popup->parent->shown_size.width;
}

static void announce(plexy_window *popup) {
    plexy_surface_send(popup, &popup->as.popup);
    popup->scale = popup->parent->scale;
    popup->configured = 1;
}

static void handle(plexy_window *popup, const plexy_message *message) {
    if (message->opcode == PLEXY_OP_WINDOW_CLOSED) plexy_surface_dismiss(popup);
}

static int resize(plexy_window *popup, int width, int height) {
    plexy_size size = {width, height};
    if (plexy_check_size(width, height, 1) < 0) return -1;
    plexy_surface_reshape(popup, size, popup->scale);
    return 0;
}

static const plexy_role popup_role = {can_announce, announce, NULL, handle, resize};

plexy_window *plexy_popup_create(plexy_window *parent, int x, int y, int width, int height,
                                 uint32_t flags, plexy_handler handler, void *user_data) {
    if (plexy_check_size(width, height, 1) < 0) return NULL;
    if (!parent || parent->destroyed) {
        plexy_fail("a popup needs a parent");
        return NULL;
    }
    plexy_window *popup =
        plexy_surface_create(parent->surfaces, &popup_role, width, height, handler, user_data);
    if (!popup) return NULL;
    PlexyMakePopup make = {{PLEXY_OP_MAKE_POPUP, sizeof make}, popup->id, parent->id, x, y, flags};
    popup->as.popup = make;
    popup->parent = parent;
    popup->scale = parent->scale;
    plexy_surface_announce(popup);
    return popup;
}

void plexy_popup_move(plexy_window *popup, int x, int y) {
    if (popup->role != &popup_role) return;
    PlexyUpdatePopup update = {
        {PLEXY_OP_UPDATE_POPUP, sizeof update}, popup->id, x, y, popup->as.popup.flags};
    popup->as.popup.x = x;
    popup->as.popup.y = y;
    plexy_surface_send(popup, &update);
}
