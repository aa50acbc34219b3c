/* Windows: configures, input events, and the buffers that they swap between. */
#include "plexy_private.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <unistd.h>

#define LARGEST_SIDE 16384

static size_t byte_count(const plexy_buffer *buffer) {
    return (size_t)plexy_buffer_stride(buffer) * (size_t)buffer->height;
}

static void unmap_buffer(plexy_buffer *buffer) {
    if (buffer->id) munmap(buffer->pixels, byte_count(buffer));
    memset(buffer, 0, sizeof *buffer);
}

static void withdraw_buffer(plexy_display *display, const plexy_buffer *buffer) {
    PLEXY_REQUEST(PlexyDestroyBuffer, destroy, PLEXY_OP_DESTROY_BUFFER);
    destroy.buffer_id = buffer->id;
    if (buffer->id) plexy_private_send(display, &destroy, -1);
}

static int create_buffer(plexy_display *display, plexy_buffer *buffer, int width, int height) {
    PLEXY_REQUEST(PlexyCreateBuffer, create, PLEXY_OP_CREATE_BUFFER);
    void *pixels = MAP_FAILED;
    int fd = memfd_create("plexy", MFD_CLOEXEC);
    buffer->width = width;
    buffer->height = height;
    if (fd >= 0 && ftruncate(fd, (off_t)byte_count(buffer)) == 0)
        pixels = mmap(NULL, byte_count(buffer), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (pixels == MAP_FAILED) {
        plexy_private_fail("cannot make a %dx%d buffer: %s", width, height, strerror(errno));
        if (fd >= 0) close(fd);
        return -1;
    }
    buffer->pixels = (uint32_t *)pixels;
    buffer->id = create.buffer_id = display->next_id++;
    create.kind = PLEXY_BUFFER_SHM;
    create.width = (uint32_t)width;
    create.height = (uint32_t)height;
    create.stride = (uint32_t)plexy_buffer_stride(buffer);
    create.format = PLEXY_FOURCC_ARGB8888;
    plexy_private_send(display, &create, fd);
    close(fd);
    return 0;
}

static void commit(plexy_window *window, const plexy_buffer *buffer) {
    PLEXY_REQUEST(PlexyConfigureAck, ack, PLEXY_OP_CONFIGURE_ACK);
    PLEXY_REQUEST(PlexySetViewport, viewport, PLEXY_OP_SET_VIEWPORT);
    PLEXY_REQUEST(PlexyAttachBufferId, attach, PLEXY_OP_ATTACH_BUFFER_ID);
    PLEXY_REQUEST(PlexyCommit, all, PLEXY_OP_COMMIT);
    PLEXY_REQUEST(PlexyCommitDamage, nothing, PLEXY_OP_COMMIT_DAMAGE);
    ack.window_id = viewport.surface_id = attach.surface_id = window->id;
    all.window_id = nothing.surface_id = window->id;
    ack.serial = window->unacked_serial;
    if (ack.serial) plexy_private_send(window->display, &ack, -1);
    window->unacked_serial = 0;
    if (!buffer) {
        plexy_private_send(window->display, &nothing, -1);
        return;
    }
    viewport.width = (uint32_t)window->width;
    viewport.height = (uint32_t)window->height;
    attach.buffer_id = buffer->id;
    plexy_private_send(window->display, &viewport, -1);
    plexy_private_send(window->display, &attach, -1);
    plexy_private_send(window->display, &all, -1);
}

static int in_pixels(const plexy_window *window, int logical) {
    int pixels = (int)(logical * window->scale + 0.5);
    return pixels > 0 ? pixels : 1;
}

int plexy_private_window_draw(plexy_window *window) {
    int width = in_pixels(window, window->width), height = in_pixels(window, window->height);
    plexy_buffer *buffer = NULL;
    plexy_event event;
    if (!window->configured) return 0;
    if (!window->dirty || window->awaiting_frame) {
        if (window->unacked_serial) commit(window, NULL);
        return 0;
    }
    for (int slot = 0; slot < PLEXY_POOL_SIZE; slot++) {
        plexy_buffer *candidate = &window->pool[slot];
        if (candidate->width != width || candidate->height != height) {
            withdraw_buffer(window->display, candidate);
            unmap_buffer(candidate);
        }
        if (!buffer && !candidate->busy) buffer = candidate;
    }
    if (!buffer) return 0;
    if (!buffer->id && create_buffer(window->display, buffer, width, height) < 0) return -1;
    memset(&event, 0, sizeof event);
    event.type = PLEXY_EVENT_DRAW;
    event.window = window;
    event.buffer = buffer;
    window->dirty = 0;
    window->handler(&event, window->user_data);
    if (!window->destroyed) commit(window, buffer);
    buffer->busy = window->awaiting_frame = 1;
    return 0;
}

static void reshape(plexy_window *window, uint32_t width, uint32_t height, float wire_scale) {
    /* Undoes the rounding to 32 bits, so that 1.1 is 1.1 again. */
    double scale = wire_scale > 0 ? (double)(long)((double)wire_scale * 1e6 + 0.5) / 1e6 : 1;
    int new_width = width ? (int)width : window->width;
    int new_height = height ? (int)height : window->height;
    if (new_width == window->width && new_height == window->height && scale == window->scale)
        return;
    window->width = new_width;
    window->height = new_height;
    window->scale = scale;
    window->dirty = 1;
    /* The server waits for the new size, so this frame must not wait for the server. */
    window->awaiting_frame = 0;
}

void plexy_private_window_handle(plexy_window *window, const plexy_message *message) {
    plexy_event event;
    memset(&event, 0, sizeof event);
    event.window = window;
    switch (message->header.opcode) {
    case PLEXY_OP_CONFIGURE:
        window->configured = 1;
        window->unacked_serial = message->configure.serial;
        reshape(window, message->configure.width, message->configure.height,
                message->configure.scale_factor);
        return;
    case PLEXY_OP_PREFERRED_BUFFER_SCALE:
        reshape(window, 0, 0, message->scale.exact_scale);
        return;
    case PLEXY_OP_FRAME_DONE:
        window->awaiting_frame = 0;
        return;
    case PLEXY_OP_WINDOW_CLOSED:
        event.type = PLEXY_EVENT_CLOSE;
        break;
    case PLEXY_OP_PRECISE_ENTER:
    case PLEXY_OP_PRECISE_MOTION:
        event.type = PLEXY_EVENT_MOTION;
        event.x = message->motion.x;
        event.y = message->motion.y;
        break;
    case PLEXY_OP_POINTER_LEAVE:
        event.type = PLEXY_EVENT_LEAVE;
        break;
    case PLEXY_OP_POINTER_BUTTON:
        event.type = PLEXY_EVENT_BUTTON;
        event.code = message->button.button;
        event.pressed = message->button.state != 0;
        event.x = message->button.x;
        event.y = message->button.y;
        break;
    case PLEXY_OP_PRECISE_AXIS:
        event.type = PLEXY_EVENT_SCROLL;
        *(message->axis.axis == PLEXY_AXIS_VERTICAL ? &event.y : &event.x) = message->axis.value;
        break;
    case PLEXY_OP_KEY:
        event.type = PLEXY_EVENT_KEY;
        event.code = message->key.keycode;
        event.pressed = message->key.state != 0;
        event.modifiers = message->key.modifiers;
        break;
    case PLEXY_OP_FOCUS_IN:
        event.type = PLEXY_EVENT_FOCUS_IN;
        break;
    case PLEXY_OP_FOCUS_OUT:
        event.type = PLEXY_EVENT_FOCUS_OUT;
        break;
    default:
        return;
    }
    window->handler(&event, window->user_data);
}

/* Tells a server, the first or a later one, everything about the window. */
void plexy_private_window_announce(plexy_window *window) {
    PLEXY_REQUEST(PlexyCreateSurface, create, PLEXY_OP_CREATE_SURFACE);
    PLEXY_REQUEST(PlexyMakeWindow, make, PLEXY_OP_MAKE_WINDOW);
    PLEXY_REQUEST(PlexySetAppId, app, PLEXY_OP_SET_APP_ID);
    PLEXY_REQUEST(PlexySetRestoreKey, restore, PLEXY_OP_SET_RESTORE_KEY);
    create.surface_id = make.surface_id = app.window_id = restore.window_id = window->id;
    memcpy(app.app_id, window->display->name, sizeof window->display->name);
    memcpy(restore.key, window->restore_key, sizeof window->restore_key);
    for (int slot = 0; slot < PLEXY_POOL_SIZE; slot++) unmap_buffer(&window->pool[slot]);
    window->configured = window->awaiting_frame = 0;
    window->unacked_serial = 0;
    window->dirty = 1;
    plexy_private_send(window->display, &create, -1);
    plexy_private_send(window->display, &make, -1);
    plexy_private_send(window->display, &app, -1);
    plexy_private_send(window->display, &restore, -1);
    plexy_window_set_title(window, window->title);
    commit(window, NULL);
}

plexy_window *plexy_window_create(plexy_display *display, const char *title, int width, int height,
                                  plexy_handler handler, void *user_data) {
    unsigned long long key[2];
    plexy_window *window, **last = &display->windows;
    if (width < 1 || height < 1 || width > LARGEST_SIDE || height > LARGEST_SIDE) {
        plexy_private_fail("a size is from 1 to %d, not %d by %d", LARGEST_SIDE, width, height);
        return NULL;
    }
    if (!handler) {
        plexy_private_fail("a window needs a handler to draw it");
        return NULL;
    }
    if (getrandom(key, sizeof key, 0) < 0 ||
        !(window = (plexy_window *)calloc(1, sizeof *window))) {
        plexy_private_fail("cannot make a window: %s", strerror(errno));
        return NULL;
    }
    window->display = display;
    window->handler = handler;
    window->user_data = user_data;
    window->id = display->next_id++;
    window->width = width;
    window->height = height;
    window->scale = 1;
    snprintf(window->restore_key, sizeof window->restore_key, "%016llx%016llx", key[0], key[1]);
    plexy_private_copy_text(window->title, sizeof window->title, title ? title : "");
    while (*last) last = &(*last)->next;
    *last = window;
    plexy_private_window_announce(window);
    return window;
}

/* A handler further up the stack may still use the window, so dispatch frees it later. */
void plexy_window_destroy(plexy_window *window) {
    PLEXY_REQUEST(PlexyDestroyWindow, destroy, PLEXY_OP_DESTROY_WINDOW);
    if (!window || window->destroyed) return;
    window->destroyed = 1;
    destroy.window_id = window->id;
    plexy_private_send(window->display, &destroy, -1);
    for (int slot = 0; slot < PLEXY_POOL_SIZE; slot++)
        withdraw_buffer(window->display, &window->pool[slot]);
}

void plexy_private_window_free(plexy_window *window) {
    for (int slot = 0; slot < PLEXY_POOL_SIZE; slot++) unmap_buffer(&window->pool[slot]);
    free(window);
}

void plexy_window_set_title(plexy_window *window, const char *title) {
    PLEXY_REQUEST(PlexySetWindowTitle, request, PLEXY_OP_SET_WINDOW_TITLE);
    plexy_private_copy_text(window->title, sizeof window->title, title ? title : "");
    request.window_id = window->id;
    memcpy(request.title, window->title, sizeof request.title);
    if (!window->destroyed) plexy_private_send(window->display, &request, -1);
}

void plexy_window_redraw(plexy_window *window) { window->dirty = 1; }
int plexy_window_width(const plexy_window *window) { return window->width; }
int plexy_window_height(const plexy_window *window) { return window->height; }
double plexy_window_scale(const plexy_window *window) { return window->scale; }

uint32_t *plexy_buffer_pixels(plexy_buffer *buffer) { return buffer->pixels; }
int plexy_buffer_width(const plexy_buffer *buffer) { return buffer->width; }
int plexy_buffer_height(const plexy_buffer *buffer) { return buffer->height; }
int plexy_buffer_stride(const plexy_buffer *buffer) { return buffer->width * 4; }
