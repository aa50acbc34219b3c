/* Pictures that follow the pointer: cursors and drag icons. */
#include "plexy_buffer.h"

#include <fcntl.h>

plexy_icon *plexy_icon_create(const uint32_t *pixels, int width, int height, double scale,
                              int hotspot_x, int hotspot_y) {
    if (plexy_check_size(width, height, 1) < 0) return NULL;
    if (!pixels || !(scale > 0)) {
        plexy_fail("an icon needs pixels, and a scale above 0");
        return NULL;
    }
    plexy_icon *icon = PLEXY_NEW(plexy_icon);
    if (!icon) return NULL;
    size_t size = (size_t)width * (size_t)height * 4;
    icon->fd = plexy_memory_create(size);
    if (icon->fd < 0 || pwrite(icon->fd, pixels, size, 0) != (ssize_t)size) {
        plexy_fail("cannot make an icon: %s", strerror(errno));
        plexy_icon_destroy(icon);
        return NULL;
    }
    icon->width = width;
    icon->height = height;
    icon->logical_width = (int)plexy_clamp(width / scale + 0.5, 1, PLEXY_LARGEST_SIDE);
    icon->logical_height = (int)plexy_clamp(height / scale + 0.5, 1, PLEXY_LARGEST_SIDE);
    icon->hotspot_x = hotspot_x;
    icon->hotspot_y = hotspot_y;
    return icon;
}

void plexy_icon_destroy(plexy_icon *icon) {
    if (icon) plexy_close_fd(&icon->fd);
    free(icon);
}

int plexy_icon_surface_open(plexy_icon_surface *surface, plexy_link *link, const plexy_icon *icon) {
    plexy_icon *copy = PLEXY_NEW(plexy_icon);
    if (!copy) return -1;
    *copy = *icon;
    if ((copy->fd = fcntl(icon->fd, F_DUPFD_CLOEXEC, 0)) < 0) {
        free(copy);
        return plexy_fail("cannot use an icon: %s", strerror(errno));
    }
    surface->icon = copy;
    surface->id = link->next_id++;
    surface->buffer_id = link->next_id++;
    plexy_icon_surface_announce(surface, link);
    return 0;
}

void plexy_icon_surface_announce(const plexy_icon_surface *surface, plexy_link *link) {
    const plexy_icon *icon = surface->icon;
    PLEXY_REQUEST(PlexyCreateBuffer, create, CREATE_BUFFER);
    PLEXY_REQUEST(PlexySetViewport, viewport, SET_VIEWPORT);
    PLEXY_REQUEST(PlexyAttachBufferId, attach, ATTACH_BUFFER_ID);
    PLEXY_REQUEST(PlexyCommit, commit, COMMIT);
    if (!icon) return;
    create.buffer_id = attach.buffer_id = surface->buffer_id;
    create.kind = PLEXY_BUFFER_SHM;
    create.width = (uint32_t)icon->width;
    create.height = (uint32_t)icon->height;
    create.stride = create.width * 4;
    create.format = PLEXY_FOURCC_ARGB8888;
    viewport.surface_id = attach.surface_id = commit.window_id = surface->id;
    viewport.width = (uint32_t)icon->logical_width;
    viewport.height = (uint32_t)icon->logical_height;
    plexy_link_send(link, &create, icon->fd);
    plexy_link_send_id(link, PLEXY_OP_CREATE_SURFACE, surface->id);
    plexy_link_send(link, &viewport, -1);
    plexy_link_send(link, &attach, -1);
    plexy_link_send(link, &commit, -1);
}

void plexy_icon_surface_close(plexy_icon_surface *surface, plexy_link *link) {
    if (!surface->icon) return;
    plexy_link_send_id(link, PLEXY_OP_DESTROY_WINDOW, surface->id);
    plexy_link_send_id(link, PLEXY_OP_DESTROY_BUFFER, surface->buffer_id);
    plexy_icon_destroy(surface->icon);
    memset(surface, 0, sizeof *surface);
}
