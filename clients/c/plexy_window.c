/* Top-level windows. */
#include "plexy_private.h"

#include <sys/random.h>

#define SIZED_BY_SERVER                                                        \
    (PLEXY_STATE_MAXIMIZED | PLEXY_STATE_FULLSCREEN | PLEXY_STATE_TILED_LEFT | \
     PLEXY_STATE_TILED_RIGHT)

/* For the requests that hold the window's id and one number. */
static void send_value(plexy_window *window, uint16_t opcode, uint32_t value) {
    PlexyRequestMaximize request = {{opcode, sizeof request}, window->id, value};
    plexy_surface_send(window, &request);
}

static void request_states(plexy_window *window, uint32_t mask, uint32_t state) {
    if (mask & PLEXY_STATE_MAXIMIZED)
        send_value(window, PLEXY_OP_REQUEST_MAXIMIZE, (state & PLEXY_STATE_MAXIMIZED) != 0);
    if (mask & PLEXY_STATE_FULLSCREEN)
        send_value(window, PLEXY_OP_REQUEST_FULLSCREEN, (state & PLEXY_STATE_FULLSCREEN) != 0);
}

static void announce(plexy_window *window) {
    plexy_toplevel *toplevel = &window->as.toplevel;
    plexy_link_send_id(window->link, PLEXY_OP_MAKE_WINDOW, window->id);
    request_states(window, toplevel->state, toplevel->state);
    toplevel->asks_again = toplevel->asked_mask != 0;
    toplevel->parent_changed = window->parent != NULL;
    toplevel->outgrown_count = toplevel->resize_syncs = 0;
    window->menu_bar.changed = window->menu_bar.menu_count != 0;
}

static void send_parent(plexy_window *window) {
    plexy_window *parent = window->parent;
    send_value(window, PLEXY_OP_SET_WINDOW_TYPE,
               parent ? PLEXY_WINDOW_TYPE_DIALOG : PLEXY_WINDOW_TYPE_NORMAL);
    send_value(window, PLEXY_OP_SET_PARENT, parent ? parent->id : 0);
    send_value(window, PLEXY_OP_SET_WINDOW_FLAGS,
               parent && window->as.toplevel.modal ? PLEXY_WINDOW_FLAG_MODAL : 0);
}

static void flush(plexy_window *window) {
    plexy_toplevel *toplevel = &window->as.toplevel;
    if (toplevel->parent_changed) send_parent(window);
    toplevel->parent_changed = 0;
    plexy_menu_bar_publish(window);
    /* Late, to win over the place that the server has saved for the window. */
    if (toplevel->asks_again && window->configured) {
        toplevel->asks_again = 0;
        request_states(window, toplevel->asked_mask, toplevel->asked_state);
    }
    if (toplevel->resize_unsynced &&
        !memcmp(&window->size, &window->shown_size, sizeof window->size)) {
        toplevel->resize_unsynced = 0;
        toplevel->resize_syncs++;
        plexy_link_send_id(window->link, PLEXY_OP_SYNC, window->id);
    }
}

static plexy_size size_for(plexy_toplevel *toplevel, const PlexyConfigure *event) {
    plexy_size size = plexy_configured_size(event, toplevel->floating);
    if (toplevel->state & SIZED_BY_SERVER) return size;
    /* A configure sent before the server saw our own resize must not undo it. */
    for (unsigned i = 0; i < toplevel->outgrown_count && i < PLEXY_COUNT(toplevel->outgrown); i++)
        if (memcmp(&size, &toplevel->outgrown[i], sizeof size) == 0) return toplevel->floating;
    return toplevel->floating = size;
}

static void handle(plexy_window *window, const plexy_message *message) {
    plexy_toplevel *toplevel = &window->as.toplevel;
    PLEXY_BODY(PlexyConfigure, configure, message);
    PLEXY_BODY(PlexyWindowState, state, message);
    PLEXY_BODY(PlexyAppMenuActivate, chosen, message);
    plexy_event event = plexy_event_of(0);
    switch (message->opcode) {
    case PLEXY_OP_CONFIGURE:
        plexy_surface_configure(window, configure, size_for(toplevel, configure));
        break;
    case PLEXY_OP_SYNC_DONE:
        if (toplevel->resize_syncs && --toplevel->resize_syncs == 0 && !toplevel->resize_unsynced)
            toplevel->outgrown_count = 0;
        break;
    case PLEXY_OP_WINDOW_STATE:
        if (state->state != toplevel->state) event.type = PLEXY_EVENT_STATE;
        toplevel->state = state->state;
        if (!toplevel->asks_again) toplevel->asked_mask &= toplevel->state ^ toplevel->asked_state;
        break;
    case PLEXY_OP_WINDOW_CLOSED:
        event.type = PLEXY_EVENT_CLOSE;
        break;
    case PLEXY_OP_APP_MENU_ACTIVATE:
        event.type = PLEXY_EVENT_MENU;
        event.code = chosen->item_id;
        break;
    default:
        break;
    }
    if (event.type) plexy_emit(window->surfaces, window->id, event);
}

static int resize(plexy_window *window, int width, int height) {
    plexy_toplevel *toplevel = &window->as.toplevel;
    plexy_size size = {width, height};
    if (plexy_check_size(width, height, 1) < 0) return -1;
    toplevel->floating = size;
    if (toplevel->state & SIZED_BY_SERVER || !memcmp(&size, &window->size, sizeof size)) return 0;
    toplevel->outgrown[toplevel->outgrown_count++ % PLEXY_COUNT(toplevel->outgrown)] = window->size;
    toplevel->resize_unsynced = 1;
    plexy_surface_reshape(window, size, window->scale);
    return 0;
}

static const plexy_role toplevel_role = {NULL, announce, flush, handle, resize};

plexy_window *plexy_window_create(plexy_display *display, const char *title, int width, int height,
                                  plexy_handler handler, void *user_data) {
    PLEXY_REQUEST(PlexySetAppId, app, SET_APP_ID);
    PLEXY_REQUEST(PlexySetRestoreKey, restore, SET_RESTORE_KEY);
    unsigned long long key[2];
    if (plexy_check_size(width, height, 1) < 0) return NULL;
    if (getrandom(key, sizeof key, 0) < 0) {
        plexy_fail("cannot make a window: %s", strerror(errno));
        return NULL;
    }
    plexy_window *window =
        plexy_surface_create(&display->surfaces, &toplevel_role, width, height, handler, user_data);
    if (!window) return NULL;
    window->as.toplevel.floating = window->size;
    app.window_id = restore.window_id = window->id;
    memcpy(app.app_id, window->link->name, sizeof window->link->name);
    snprintf(restore.key, sizeof restore.key, "%016llx%016llx", key[0], key[1]);
    plexy_surface_declare(window, PLEXY_SLOT_APP_ID, &app);
    plexy_surface_declare(window, PLEXY_SLOT_RESTORE_KEY, &restore);
    plexy_window_set_title(window, title);
    plexy_surface_announce(window);
    return window;
}

int plexy_is_toplevel(const plexy_window *window) { return window->role == &toplevel_role; }

void plexy_window_set_title(plexy_window *window, const char *title) {
    PLEXY_REQUEST(PlexySetWindowTitle, request, SET_WINDOW_TITLE);
    request.window_id = window->id;
    plexy_copy_text(request.title, sizeof request.title, title);
    if (plexy_is_toplevel(window)) plexy_surface_declare(window, PLEXY_SLOT_TITLE, &request);
}

void plexy_window_set_size_hints(plexy_window *window, int min_width, int min_height, int max_width,
                                 int max_height) {
    PlexySetWindowGeometry request = {{PLEXY_OP_SET_WINDOW_GEOMETRY, sizeof request},
                                      window->id,
                                      min_width,
                                      min_height,
                                      max_width,
                                      max_height};
    if (plexy_is_toplevel(window)) plexy_surface_declare(window, PLEXY_SLOT_SIZE_HINTS, &request);
}

void plexy_window_set_decorated(plexy_window *window, int on) {
    PlexySetDecorations request = {{PLEXY_OP_SET_DECORATIONS, sizeof request}, window->id, on != 0};
    if (plexy_is_toplevel(window)) plexy_surface_declare(window, PLEXY_SLOT_DECORATIONS, &request);
}

uint32_t plexy_window_state(const plexy_window *window) {
    return plexy_is_toplevel(window) ? window->as.toplevel.state : 0;
}

static void ask_for_state(plexy_window *window, uint32_t bit, int on) {
    plexy_toplevel *toplevel = &window->as.toplevel;
    if (!plexy_is_toplevel(window)) return;
    toplevel->asked_mask |= bit;
    toplevel->asked_state = on ? toplevel->asked_state | bit : toplevel->asked_state & ~bit;
    request_states(window, bit, toplevel->asked_state);
}

void plexy_window_set_maximized(plexy_window *window, int on) {
    ask_for_state(window, PLEXY_STATE_MAXIMIZED, on);
}

void plexy_window_set_fullscreen(plexy_window *window, int on) {
    ask_for_state(window, PLEXY_STATE_FULLSCREEN, on);
}

void plexy_window_minimize(plexy_window *window) {
    if (plexy_is_toplevel(window) && window->announced)
        plexy_link_send_id(window->link, PLEXY_OP_REQUEST_MINIMIZE, window->id);
}

void plexy_window_activate(plexy_window *window) {
    if (plexy_is_toplevel(window)) send_value(window, PLEXY_OP_RAISE_WINDOW, PLEXY_RAISE_ACTIVATE);
}

void plexy_window_start_move(plexy_window *window) {
    if (plexy_is_toplevel(window) && window->announced)
        plexy_link_send_id(window->link, PLEXY_OP_REQUEST_MOVE, window->id);
}

void plexy_window_start_resize(plexy_window *window, uint32_t edges) {
    if (plexy_is_toplevel(window)) send_value(window, PLEXY_OP_REQUEST_RESIZE, edges);
}

int plexy_window_set_parent(plexy_window *window, plexy_window *parent, int modal) {
    if (!plexy_is_toplevel(window) ||
        (parent && (!plexy_is_toplevel(parent) || parent->surfaces != window->surfaces)))
        return plexy_fail("a dialog and its parent must be windows of the same display");
    for (const plexy_window *above = parent; above; above = above->parent)
        if (above == window) return plexy_fail("a window cannot be its own dialog");
    window->parent = parent;
    window->as.toplevel.modal = modal;
    send_parent(window);
    return 0;
}
