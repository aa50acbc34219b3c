/* Makes a display's parts and joins them: who gets a message, and what a restart ends and renews.
 */
#include "plexy_private.h"

#define RECONNECT_MS 30000
/* A handler's answer to one event may be owed another, but not for ever. */
#define MAX_UPDATES 8

static void note_failure(plexy_display *display) {
    if (!display->failure[0])
        plexy_copy_text(display->failure, sizeof display->failure, plexy_error());
}

static void note_refusal(plexy_display *display, const plexy_message *message) {
    size_t offset = sizeof(PlexyBufferFailed);
    if (!display->link.ready || display->link.tolerating) return;
    if (message->opcode == PLEXY_OP_ERROR)
        plexy_fail("the server refused: %s", display->link.last_error);
    else plexy_fail("the server refused a buffer: %s", plexy_message_text(message, &offset));
    note_failure(display);
}

static void restore(plexy_display *display) {
    display->awaits_restore = 0;
    display->reconnected = 1;
    plexy_imports_restore(&display->imports);
    plexy_surfaces_restore(&display->surfaces);
    plexy_leases_restore(&display->leases);
}

/* Each part ends what a new server will not know, with the event that would have ended it. */
static void lose(plexy_display *display) {
    display->awaits_restore = 1;
    plexy_surfaces_lose(&display->surfaces);
    plexy_sources_lose(&display->transfers);
    plexy_clipboard_lose(&display->clipboard);
    plexy_keyboard_lose(&display->keyboard);
    plexy_pointer_lose(&display->pointer, &display->surfaces);
    plexy_touch_lose(&display->touch, &display->surfaces);
    plexy_offers_lose(&display->transfers);
    plexy_drags_lose(&display->drags, &display->transfers);
    plexy_drop_leave(&display->drop, &display->transfers);
    plexy_leases_lose(&display->leases);
}

static void receive(plexy_message *message, void *owner) {
    plexy_display *display = (plexy_display *)owner;
    PLEXY_BODY(PlexyHeader, header, message);
    if (display->awaits_restore && display->link.ready) restore(display);
    if (display->hook && display->hook(header, message->fd, display->hook_data)) return;
    switch (message->opcode) {
    case PLEXY_OP_HELLO_REPLY: /* An earlier handshake may have got halfway. */
        plexy_outputs_clear(&display->outputs);
        plexy_leases_lose(&display->leases);
        return;
    case PLEXY_OP_ERROR:
    case PLEXY_OP_BUFFER_FAILED:
        note_refusal(display, message);
        return;
    case PLEXY_OP_DARK_MODE_CHANGED:
        display->theme_changed |= display->dark != (message->id != 0);
        display->dark = message->id != 0;
        return;
    case PLEXY_OP_DATA_OFFER:
        plexy_offers_introduce(&display->transfers, message);
        return;
    case PLEXY_OP_SOURCE_SEND:
        plexy_sources_send(&display->transfers, message);
        return;
    case PLEXY_OP_SYNC_DONE:
        plexy_offers_confirm(&display->transfers, message->id);
        break;
    default:
        break;
    }
    /* Each of these picks its own opcodes. */
    plexy_surfaces_handle(&display->surfaces, message);
    plexy_pointer_handle(&display->pointer, &display->surfaces, message,
                         display->keyboard.modifiers);
    plexy_touch_handle(&display->touch, &display->surfaces, message, display->keyboard.modifiers);
    plexy_keyboard_handle(&display->keyboard, message);
    plexy_text_input_handle(&display->surfaces, message);
    plexy_outputs_handle(&display->outputs, message);
    plexy_clipboard_handle(&display->clipboard, &display->transfers, message);
    plexy_drags_handle(&display->drags, &display->transfers, message);
    plexy_drop_handle(&display->drop, &display->transfers, message);
    plexy_imports_handle(&display->imports, message);
    plexy_leases_handle(&display->leases, message);
}

plexy_display *plexy_display_connect(const char *socket_path, const char *name) {
    plexy_display *display = PLEXY_NEW(plexy_display);
    if (!display) return NULL;
    if (!socket_path || !*socket_path) socket_path = getenv("PLEXY_SOCKET");
    if (!socket_path || !*socket_path) socket_path = PLEXY_SOCKET_PATH;
    if (plexy_loop_open(&display->loop) < 0) {
        free(display);
        return NULL;
    }
    display->pid = getpid();
    display->reconnect_timeout_ms = RECONNECT_MS;
    display->link.receive = receive;
    display->link.owner = display->surfaces.display = display;
    display->surfaces.link = display->transfers.link = &display->link;
    display->surfaces.outputs = &display->outputs;
    display->transfers.surfaces = &display->surfaces;
    display->transfers.loop = &display->loop;
    display->imports.surfaces = display->leases.surfaces = &display->surfaces;
    plexy_keyboard_open(&display->keyboard, &display->surfaces, &display->loop);
    if (plexy_link_open(&display->link, &display->loop, socket_path, name) < 0) {
        plexy_display_close(display);
        return NULL;
    }
    display->outputs.changed = display->theme_changed = 0;
    return display;
}

void plexy_display_close(plexy_display *display) {
    if (!display) return;
    int hands_over = display->link.ready && display->pid == getpid();
    display->hook = NULL;
    display->surfaces.handler = NULL;
    /* After a fork the socket and the epoll set are shared, and either process may go on with them.
     * So only the one that connected hands data over, and nothing else is sent. */
    display->link.ready = 0;
    for (plexy_window *window = display->surfaces.first; window; window = window->next)
        plexy_window_destroy(window);
    display->link.ready = hands_over;
    if (hands_over) plexy_sources_finish(&display->transfers);
    plexy_link_close(&display->link);
    plexy_close_fd(&display->loop.fd);
    plexy_keyboard_close(&display->keyboard);
    plexy_clipboard_close(&display->clipboard);
    plexy_drags_lose(&display->drags, &display->transfers);
    plexy_drop_leave(&display->drop, &display->transfers);
    plexy_offers_lose(&display->transfers);
    plexy_sources_close(&display->transfers);
    plexy_leases_close(&display->leases);
    plexy_imports_close(&display->imports);
    plexy_outputs_clear(&display->outputs);
    plexy_surfaces_sweep(&display->surfaces);
    free(display);
}

static int tell_news(plexy_display *display, int *changed, plexy_event_type type) {
    if (!*changed) return 0;
    *changed = 0;
    plexy_emit_to_display(&display->surfaces, plexy_event_of(type));
    return display->surfaces.handler != NULL;
}

/* Returns whether a handler got more than PLEXY_EVENT_DRAW, and so may want the loop to end. */
static int update(plexy_display *display) {
    int rounds = 0;
    for (; rounds < MAX_UPDATES && display->link.ready; rounds++) {
        int told = tell_news(display, &display->reconnected, PLEXY_EVENT_RECONNECTED);
        told |= tell_news(display, &display->outputs.changed, PLEXY_EVENT_OUTPUTS);
        told |= tell_news(display, &display->theme_changed, PLEXY_EVENT_THEME);
        told |= tell_news(display, &display->imports.gpu_changed, PLEXY_EVENT_GPU);
        told |= tell_news(display, &display->leases.offers_changed, PLEXY_EVENT_LEASE_OFFERS);
        int result = plexy_surfaces_update(&display->surfaces);
        if (result < 0) note_failure(display);
        if (result < 0 || (!result && !told)) break;
    }
    return rounds > 0;
}

static void come_back(plexy_display *display) {
    if (plexy_link_may_return(&display->link)) {
        lose(display);
        plexy_link_reconnect(&display->link, display->reconnect_timeout_ms);
    }
    if (display->link.status >= 0) return;
    display->failure[0] = 0;
    note_failure(display);
}

int plexy_display_dispatch(plexy_display *display, int timeout_ms) {
    plexy_link *link = &display->link;
    if (display->dispatching) return plexy_fail("a handler must not dispatch");
    if (link->status <= 0) return link->status;
    display->dispatching = 1;
    if (update(display)) timeout_ms = 0;
    /* The socket comes first, so that a key's release ends its repeat. */
    if (!display->failure[0]) plexy_loop_run(&display->loop, &link->socket, timeout_ms);
    if (link->closed) come_back(display);
    if (!display->failure[0]) update(display);
    plexy_surfaces_sweep(&display->surfaces);
    display->dispatching = 0;
    if (!display->failure[0]) return link->status;
    plexy_fail("%s", display->failure);
    display->failure[0] = 0;
    return -1;
}

int plexy_display_roundtrip(plexy_display *display) {
    int status = plexy_display_dispatch(display, 0);
    if (status > 0) plexy_link_sync(&display->link);
    while (status > 0 && display->link.syncs_awaited) status = plexy_display_dispatch(display, -1);
    return status;
}

void plexy_display_set_reconnect_timeout(plexy_display *display, int timeout_ms) {
    display->reconnect_timeout_ms = timeout_ms;
}

void plexy_display_set_handler(plexy_display *display, plexy_handler handler, void *user_data) {
    display->surfaces.handler = handler;
    display->surfaces.user_data = user_data;
}

void plexy_display_set_message_hook(plexy_display *display, plexy_message_hook hook,
                                    void *user_data) {
    display->hook = hook;
    display->hook_data = user_data;
}

int plexy_display_send(plexy_display *display, const PlexyHeader *message, int fd) {
    if (message->length < sizeof *message)
        return plexy_fail("a message's length counts its header");
    if (!display->link.ready) return plexy_fail("there is no server to send to");
    return plexy_link_send(&display->link, message, fd);
}

void plexy_display_enable(plexy_display *display, uint32_t features) {
    plexy_link_enable(&display->link, features);
}

const plexy_output *plexy_display_output(const plexy_display *display, int index) {
    return plexy_outputs_at(&display->outputs, index);
}

int plexy_display_fd(const plexy_display *display) { return display->link.socket.fd; }
int plexy_display_event_fd(const plexy_display *display) { return display->loop.fd; }
int plexy_display_is_dark(const plexy_display *display) { return display->dark; }
uint32_t plexy_display_new_id(plexy_display *display) { return display->link.next_id++; }
