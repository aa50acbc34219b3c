/* Pixels that the server knows by id, and the pool that a surface swaps between. */
#ifndef PLEXY_BUFFER_H
#define PLEXY_BUFFER_H

#include "plexy_link.h"

/* One on screen, one committed and one being drawn. */
#define PLEXY_POOL_SIZE 3
#define PLEXY_DEVICE_PATH_SIZE 128

/* It is empty if `right` is not past `left`. */
typedef struct {
    int left, top, right, bottom;
} plexy_box;

typedef struct plexy_import plexy_import;

struct plexy_buffer {
    uint32_t id; /* 0 for an empty slot. */
    int width, height, stride, busy;
    uint32_t *pixels;
    int dmabuf_fd;        /* -1 in shared memory. */
    plexy_box stale;      /* Where it lags behind the newest frame. */
    plexy_import *import; /* Only for a buffer of the program's own. */
};

typedef struct {
    plexy_buffer pool[PLEXY_POOL_SIZE];
    plexy_buffer *newest;
    uint32_t format;
    char device[PLEXY_DEVICE_PATH_SIZE]; /* Empty for shared memory. */
    int outdated; /* The format or the device changed, maybe while a buffer was being drawn. */
} plexy_swapchain;

/* A surface that shows a plexy_icon. */
typedef struct {
    uint32_t id, buffer_id; /* 0 for none. */
    plexy_icon *icon;
} plexy_icon_surface;

struct plexy_icon {
    int fd, width, height, logical_width, logical_height, hotspot_x, hotspot_y;
};

#pragma GCC visibility push(hidden)

plexy_box plexy_box_union(plexy_box a, plexy_box b);
/* A memory file that cannot shrink. */
int plexy_memory_create(size_t size);

/* Begins a frame, in a buffer that holds the last one outside `*damage`, which may grow.
 * Returns 1 with `*buffer`, or 0 until the server releases one. */
int plexy_swapchain_begin(plexy_swapchain *chain, plexy_link *link, int width, int height,
                          plexy_box *damage, plexy_buffer **buffer);
void plexy_swapchain_end(plexy_swapchain *chain, plexy_buffer *buffer, plexy_box damage);
void plexy_swapchain_release(plexy_swapchain *chain, uint32_t buffer_id);
void plexy_swapchain_clear(plexy_swapchain *chain, plexy_link *link);

/* A linear DMA-BUF that the CPU can draw into, from /dev/udmabuf or from a card. */
int plexy_dmabuf_allocate(const char *device, int width, int height, int *stride);
/* Puts in `found` the `wanted` device if that works, or with NULL the first that does. */
int plexy_dmabuf_find_device(const char *wanted, char found[PLEXY_DEVICE_PATH_SIZE]);
/* Brackets the CPU's use of the pixels. It does nothing for -1. */
void plexy_dmabuf_access(int fd, int begins);

int plexy_icon_surface_open(plexy_icon_surface *surface, plexy_link *link, const plexy_icon *icon);
void plexy_icon_surface_announce(const plexy_icon_surface *surface, plexy_link *link);
void plexy_icon_surface_close(plexy_icon_surface *surface, plexy_link *link);

#pragma GCC visibility pop

#endif
