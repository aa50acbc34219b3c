/* The life of a surface, and the way of its events to the program. */
#include "plexy_surface.h"

plexy_event plexy_event_of(plexy_event_type type) {
    PLEXY_ZEROED(plexy_event, event);
    event.type = type;
    event.text = event.preedit = event.mime_type = "";
    return event;
}

void plexy_emit(const plexy_surfaces *surfaces, uint32_t id, plexy_event event) {
    event.display = surfaces->display;
    event.window = plexy_surfaces_find(surfaces, id);
    if (event.window) event.window->handler(&event, event.window->user_data);
}

void plexy_emit_to_display(const plexy_surfaces *surfaces, plexy_event event) {
    event.display = surfaces->display;
    if (surfaces->handler) surfaces->handler(&event, surfaces->user_data);
}

plexy_window *plexy_surfaces_find(const plexy_surfaces *surfaces, uint32_t id) {
    for (plexy_window *window = surfaces->first; window; window = window->next)
        if (window->id == id && !window->destroyed) return window;
    return NULL;
}

plexy_window *plexy_surface_create(plexy_surfaces *surfaces, const plexy_role *role, int width,
                                   int height, plexy_handler handler, void *user_data) {
    if (!handler) {
        plexy_fail("a window needs a handler to draw it");
        return NULL;
    }
    plexy_window *window = PLEXY_NEW(plexy_window), **last = &surfaces->first;
    if (!window) return NULL;
    window->surfaces = surfaces;
    window->link = surfaces->link;
    window->role = role;
    window->handler = handler;
    window->user_data = user_data;
    window->id = window->link->next_id++;
    window->size.width = width;
    window->size.height = height;
    window->scale = 1;
    window->swapchain.format = PLEXY_FOURCC_ARGB8888;
    while (*last) last = &(*last)->next;
    return *last = window;
}

void plexy_surface_send(plexy_window *window, const void *request) {
    if (window->announced) plexy_link_send(window->link, request, -1);
}

int plexy_surface_declare(plexy_window *window, plexy_slot slot, const void *request) {
    PlexyHeader header;
    memcpy(&header, request, sizeof header);
    plexy_surface_send(window, request);
    window->declared[slot].size = 0;
    return plexy_bytes_append(&window->declared[slot], request, header.length);
}

void plexy_surface_announce(plexy_window *window) {
    if (window->announced || window->destroyed || window->dismissed || !window->link->ready) return;
    if (window->role->can_announce && !window->role->can_announce(window)) return;
    window->announced = window->needs_commit = 1;
    plexy_window_redraw(window);
    plexy_link_send_id(window->link, PLEXY_OP_CREATE_SURFACE, window->id);
    window->role->announce(window);
    for (int slot = 0; slot < PLEXY_SLOT_COUNT; slot++)
        if (window->declared[slot].size) plexy_surface_send(window, window->declared[slot].data);
}

void plexy_surface_reshape(plexy_window *window, plexy_size size, double scale) {
    if (size.width == window->size.width && size.height == window->size.height &&
        scale == window->scale)
        return;
    window->size = size;
    window->scale = scale;
    window->owes_resize = 1;
    /* The server waits for the new size, so this frame must not wait for the server. */
    window->awaiting_frame = 0;
    plexy_window_redraw(window);
}

plexy_size plexy_configured_size(const PlexyConfigure *event, plexy_size choice) {
    /* Far past any server's limit, and yet safe to multiply. */
    const uint32_t most = 1 << 20;
    if (event->width) choice.width = (int)PLEXY_MIN(event->width, most);
    if (event->height) choice.height = (int)PLEXY_MIN(event->height, most);
    return choice;
}

void plexy_surface_configure(plexy_window *window, const PlexyConfigure *event, plexy_size size) {
    window->configured = 1;
    window->unacked_serial = event->serial;
    plexy_surface_reshape(window, size, plexy_exact_scale(event->scale_factor));
}

void plexy_surface_dismiss(plexy_window *window) {
    if (!window->dismissed) window->dismissed = window->owes_close = 1;
}

void plexy_surfaces_handle(plexy_surfaces *surfaces, const plexy_message *message) {
    PLEXY_BODY(PlexyPreferredBufferScale, preferred, message);
    if (message->opcode == PLEXY_OP_BUFFER_RELEASE) {
        for (plexy_window *window = surfaces->first; window; window = window->next)
            plexy_swapchain_release(&window->swapchain, message->id);
        return;
    }
    plexy_window *window = plexy_surfaces_find(surfaces, message->id);
    if (!window || !window->announced) return;
    if (message->opcode == PLEXY_OP_FRAME_DONE || message->opcode == PLEXY_OP_PRESENTED)
        window->awaiting_frame = 0;
    else if (message->opcode == PLEXY_OP_PREFERRED_BUFFER_SCALE)
        plexy_surface_reshape(window, window->size, plexy_exact_scale(preferred->exact_scale));
    else window->role->handle(window, message);
}

static int deliver_owed(plexy_window *window, int *owed, plexy_event_type type) {
    if (!*owed) return 0;
    *owed = 0;
    plexy_emit(window->surfaces, window->id, plexy_event_of(type));
    return 1;
}

int plexy_surfaces_update(plexy_surfaces *surfaces) {
    int delivered = 0, failed = 0;
    for (plexy_window *window = surfaces->first; window; window = window->next) {
        plexy_surface_announce(window);
        delivered |= deliver_owed(window, &window->owes_resize, PLEXY_EVENT_RESIZE);
        delivered |= deliver_owed(window, &window->owes_close, PLEXY_EVENT_CLOSE);
        if (!window->announced || window->dismissed) continue;
        if (window->role->flush) window->role->flush(window);
        failed |= plexy_surface_draw(window) < 0;
    }
    return failed ? -1 : delivered;
}

void plexy_surfaces_lose(plexy_surfaces *surfaces) {
    for (plexy_window *window = surfaces->first; window; window = window->next) {
        window->announced = window->configured = window->awaiting_frame = 0;
        window->unacked_serial = 0;
        window->shown_size.width = 0;
        plexy_swapchain_clear(&window->swapchain, window->link);
    }
}

void plexy_surfaces_restore(plexy_surfaces *surfaces) {
    for (plexy_window *window = surfaces->first; window; window = window->next) {
        plexy_icon_surface_announce(&window->cursor, window->link);
        plexy_surface_announce(window);
    }
}

void plexy_window_destroy(plexy_window *window) {
    if (!window || window->destroyed) return;
    if (window->announced) plexy_link_send_id(window->link, PLEXY_OP_DESTROY_WINDOW, window->id);
    window->destroyed = 1;
    window->announced = 0;
    plexy_icon_surface_close(&window->cursor, window->link);
    for (plexy_window *other = window->surfaces->first; other; other = other->next)
        if (other->parent == window) other->parent = NULL;
}

void plexy_surfaces_sweep(plexy_surfaces *surfaces) {
    for (plexy_window **place = &surfaces->first; *place;) {
        plexy_window *window = *place;
        if (!window->destroyed) {
            place = &window->next;
            continue;
        }
        *place = window->next;
        plexy_swapchain_clear(&window->swapchain, window->link);
        for (int slot = 0; slot < PLEXY_SLOT_COUNT; slot++)
            plexy_bytes_free(&window->declared[slot]);
        plexy_bytes_free(&window->drop_types);
        plexy_bytes_free(&window->menu_bar.requests);
        free(window);
    }
}

int plexy_window_resize(plexy_window *window, int width, int height) {
    return window->role->resize(window, width, height);
}

int plexy_window_width(const plexy_window *window) { return window->size.width; }
int plexy_window_height(const plexy_window *window) { return window->size.height; }
double plexy_window_scale(const plexy_window *window) { return window->scale; }
uint32_t plexy_window_surface_id(const plexy_window *window) { return window->id; }
