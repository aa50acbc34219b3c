/* When a surface draws, which part, and how that reaches the server. */
#include "plexy_surface.h"

#define FAR_AWAY (1 << 30)

/* A frame's requests, which go out in one write. */
typedef struct {
    size_t size;
    char bytes[sizeof(PlexyConfigureAck) + sizeof(PlexySetViewport) + sizeof(PlexyAttachBufferId) +
               sizeof(PlexyCommitDamage) + sizeof(PlexyRect)];
} Batch;

static void add(Batch *batch, const void *part, size_t size) {
    memcpy(batch->bytes + batch->size, part, size);
    batch->size += size;
}

/* `size` is the one that the buffer was drawn for, which its handler may have changed since. */
static void commit(plexy_window *window, plexy_buffer *buffer, plexy_box damage, plexy_size size) {
    PLEXY_REQUEST(PlexyConfigureAck, ack, CONFIGURE_ACK);
    PLEXY_REQUEST(PlexySetViewport, viewport, SET_VIEWPORT);
    PLEXY_REQUEST(PlexyAttachBufferId, attach, ATTACH_BUFFER_ID);
    PLEXY_REQUEST(PlexyCommitDamage, request, COMMIT_DAMAGE);
    PlexyRect rect = {damage.left, damage.top, damage.right - damage.left,
                      damage.bottom - damage.top};
    Batch batch;
    batch.size = 0;
    if (!window->announced) return;
    ack.window_id = viewport.surface_id = attach.surface_id = request.surface_id = window->id;
    ack.serial = window->unacked_serial;
    if (ack.serial) add(&batch, &ack, sizeof ack);
    if (buffer) {
        viewport.width = (uint32_t)size.width;
        viewport.height = (uint32_t)size.height;
        attach.buffer_id = buffer->id;
        if (memcmp(&size, &window->shown_size, sizeof size) != 0)
            add(&batch, &viewport, sizeof viewport);
        add(&batch, &attach, sizeof attach);
        request.count = 1;
        request.header.length = sizeof request + sizeof rect;
        window->shown_size = size;
        buffer->busy = window->awaiting_frame = 1;
    }
    add(&batch, &request, sizeof request);
    if (buffer) add(&batch, &rect, sizeof rect);
    plexy_link_write(window->link, batch.bytes, batch.size, -1);
    window->unacked_serial = 0;
    window->needs_commit = 0;
}

static void commit_state(plexy_window *window) {
    plexy_box nothing = {0, 0, 0, 0};
    commit(window, NULL, nothing, window->size);
}

static int in_pixels(const plexy_window *window, int logical) {
    int pixels = (int)(logical * window->scale + 0.5);
    return PLEXY_MAX(pixels, 1);
}

static void ask_to_draw(plexy_window *window, plexy_buffer *buffer, plexy_box box) {
    plexy_event event = plexy_event_of(PLEXY_EVENT_DRAW);
    plexy_rect damage = {box.left, box.top, box.right - box.left, box.bottom - box.top};
    event.buffer = buffer;
    event.damage = damage;
    event.time_ms = (uint32_t)plexy_now_ms();
    memset(&window->damage, 0, sizeof window->damage);
    plexy_emit(window->surfaces, window->id, event);
}

/* Returns 0 if nothing could be drawn. */
static int paint(plexy_window *window) {
    plexy_size size = window->size;
    plexy_box all = {0, 0, in_pixels(window, size.width), in_pixels(window, size.height)};
    plexy_box box = {window->damage.left, window->damage.top,
                     PLEXY_MIN(window->damage.right, all.right),
                     PLEXY_MIN(window->damage.bottom, all.bottom)};
    plexy_buffer *buffer;
    if (box.right <= box.left || box.bottom <= box.top) {
        memset(&window->damage, 0, sizeof window->damage);
        return 0;
    }
    if (window->imports_buffers) {
        plexy_swapchain_clear(&window->swapchain, window->link);
        ask_to_draw(window, NULL, all);
        /* A program that presented nothing and asks again must be paced too. */
        if (!window->awaiting_frame) commit_state(window);
        return window->awaiting_frame = 1;
    }
    int result = plexy_swapchain_begin(&window->swapchain, window->link, all.right, all.bottom,
                                       &box, &buffer);
    /* Dispatch reports a failure once, and must then get on to the events that may mend it. */
    if (result < 0) memset(&window->damage, 0, sizeof window->damage);
    if (result <= 0) return result;
    ask_to_draw(window, buffer, box);
    plexy_swapchain_end(&window->swapchain, buffer, box);
    commit(window, buffer, box, size);
    return 1;
}

int plexy_surface_draw(plexy_window *window) {
    int is_damaged = window->damage.right > window->damage.left;
    int result = window->configured && is_damaged && !window->awaiting_frame ? paint(window) : 0;
    if (result == 0 && (window->needs_commit || window->unacked_serial)) commit_state(window);
    return result;
}

int plexy_window_present(plexy_window *window, plexy_buffer *buffer) {
    if (!buffer || !buffer->import) return plexy_fail("only an imported buffer can be presented");
    if (!window->imports_buffers)
        return plexy_fail("call plexy_window_use_imported_buffers before presenting one");
    if (!window->configured) return plexy_fail("present only after the first PLEXY_EVENT_DRAW");
    plexy_box all = {0, 0, buffer->width, buffer->height};
    commit(window, buffer, all, window->size);
    return 0;
}

void plexy_window_redraw(plexy_window *window) {
    plexy_box everything = {0, 0, FAR_AWAY, FAR_AWAY};
    window->damage = everything;
}

static int round_down(double value) { return (int)plexy_clamp(value, 0, FAR_AWAY); }

static int round_up(double value) {
    int down = round_down(value);
    return down + (down < value);
}

void plexy_window_redraw_rect(plexy_window *window, double x, double y, double width,
                              double height) {
    double scale = window->scale;
    plexy_box box = {round_down(x * scale), round_down(y * scale), round_up((x + width) * scale),
                     round_up((y + height) * scale)};
    if (width > 0 && height > 0 && box.bottom > box.top)
        window->damage = plexy_box_union(window->damage, box);
}

static void renew_buffers(plexy_window *window) {
    window->swapchain.outdated = 1;
    plexy_window_redraw(window);
}

void plexy_window_set_opaque(plexy_window *window, int on) {
    uint32_t format = on ? PLEXY_FOURCC_XRGB8888 : PLEXY_FOURCC_ARGB8888;
    if (format != window->swapchain.format) renew_buffers(window);
    window->swapchain.format = format;
}

int plexy_window_use_dmabufs(plexy_window *window, const char *device) {
    char found[PLEXY_DEVICE_PATH_SIZE];
    if (plexy_dmabuf_find_device(device, found) < 0) return -1;
    strcpy(window->swapchain.device, found);
    renew_buffers(window);
    return 0;
}

void plexy_window_use_imported_buffers(plexy_window *window, int on) {
    if (!on != !window->imports_buffers) renew_buffers(window);
    window->imports_buffers = on;
}
