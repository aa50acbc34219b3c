/* DMA-BUFs that the program has allocated itself, as with GBM or Vulkan. */
#include "plexy_private.h"

#include <fcntl.h>

#define MAX_PLANES 4

/* It keeps its own descriptors, for the next server. */
struct plexy_import {
    plexy_import *next;
    plexy_imports *imports;
    plexy_buffer buffer;
    PlexyCreateDmabuf creation;
    PlexyAddPlane planes[MAX_PLANES];
    int fds[MAX_PLANES], plane_count;
};

static void announce(plexy_import *import, plexy_link *link) {
    for (int i = 0; i < import->plane_count; i++)
        plexy_link_send(link, &import->planes[i], import->fds[i]);
    plexy_link_send(link, &import->creation, -1);
    import->buffer.busy = 0;
}

static void free_import(plexy_import *import) {
    while (import->plane_count) close(import->fds[--import->plane_count]);
    free(import);
}

plexy_buffer *plexy_buffer_import(plexy_display *display, int width, int height, uint32_t format,
                                  uint64_t modifier, int plane_count, const int *fds,
                                  const uint32_t *offsets, const uint32_t *strides) {
    PLEXY_REQUEST(PlexyCreateDmabuf, create, CREATE_DMABUF);
    if (plexy_check_size(width, height, 1) < 0) return NULL;
    if (plane_count < 1 || plane_count > MAX_PLANES) {
        plexy_fail("a buffer has 1 to %d planes, not %d", MAX_PLANES, plane_count);
        return NULL;
    }
    plexy_import *import = PLEXY_NEW(plexy_import);
    if (!import) return NULL;
    for (int i = 0; i < plane_count; import->plane_count = ++i) {
        PlexyAddPlane plane = {{PLEXY_OP_ADD_PLANE, sizeof plane}, offsets[i], strides[i]};
        import->planes[i] = plane;
        if ((import->fds[i] = fcntl(fds[i], F_DUPFD_CLOEXEC, 0)) < 0) {
            plexy_fail("cannot keep the descriptor of plane %d: %s", i, strerror(errno));
            free_import(import);
            return NULL;
        }
    }
    import->buffer.id = create.buffer_id = display->link.next_id++;
    import->buffer.width = width;
    import->buffer.height = height;
    import->buffer.stride = (int)strides[0];
    import->buffer.import = import;
    create.width = (uint32_t)width;
    create.height = (uint32_t)height;
    create.format = format;
    create.modifier = modifier;
    import->creation = create;
    import->imports = &display->imports;
    import->next = import->imports->first;
    import->imports->first = import;
    announce(import, &display->link);
    return &import->buffer;
}

void plexy_buffer_destroy(plexy_buffer *buffer) {
    plexy_import *import = buffer ? buffer->import : NULL;
    if (!import) return;
    plexy_link *link = import->imports->surfaces->link;
    /* Its creation may have been refused, and then so is this. */
    plexy_link_tolerate(link, 1);
    plexy_link_send_id(link, PLEXY_OP_DESTROY_BUFFER, buffer->id);
    plexy_link_tolerate(link, 0);
    PLEXY_UNLINK(plexy_import, import->imports->first, import);
    free_import(import);
}

static void note_formats(plexy_imports *imports, const plexy_message *message) {
    PLEXY_BODY(PlexyDmabufFormats, body, message);
    size_t room =
        (PLEXY_MAX(message->length, sizeof *body) - sizeof *body) / sizeof(PlexyDmabufFormat);
    imports->formats.size = 0;
    plexy_bytes_append(&imports->formats, body + 1,
                       PLEXY_MIN(body->count, room) * sizeof(PlexyDmabufFormat));
    imports->gpu.device = body->main_device;
    imports->gpu.capabilities = body->capabilities;
    imports->gpu.format_count = imports->formats.size / sizeof(PlexyDmabufFormat);
    imports->gpu.formats = (const PlexyDmabufFormat *)(const void *)imports->formats.data;
    imports->gpu_changed = 1;
}

void plexy_imports_handle(plexy_imports *imports, const plexy_message *message) {
    if (message->opcode == PLEXY_OP_DMABUF_FORMATS) note_formats(imports, message);
    if (message->opcode != PLEXY_OP_BUFFER_RELEASE) return;
    plexy_import *import = imports->first;
    while (import && import->buffer.id != message->id) import = import->next;
    if (!import) return;
    plexy_event event = plexy_event_of(PLEXY_EVENT_BUFFER_RELEASE);
    event.buffer = &import->buffer;
    import->buffer.busy = 0;
    plexy_emit_to_display(imports->surfaces, event);
}

/* A server with another renderer may refuse them. That is no error until one is presented, since
 * the program hears of the new GPU first. */
void plexy_imports_restore(plexy_imports *imports) {
    plexy_link *link = imports->surfaces->link;
    if (!imports->first) return;
    plexy_link_tolerate(link, 1);
    for (plexy_import *import = imports->first; import; import = import->next)
        announce(import, link);
    plexy_link_tolerate(link, 0);
}

void plexy_imports_close(plexy_imports *imports) {
    while (imports->first) plexy_buffer_destroy(&imports->first->buffer);
    plexy_bytes_free(&imports->formats);
}

const plexy_gpu *plexy_display_gpu(const plexy_display *display) {
    return display->imports.gpu.formats ? &display->imports.gpu : NULL;
}
