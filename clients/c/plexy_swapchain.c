/* The buffers that a surface swaps between. */
#include "plexy_buffer.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/mman.h>

/* With this and a size that fits an int, no program's sums of rows and strides overflow. */
#define LARGEST_PIXEL_SIDE 65536

plexy_box plexy_box_union(plexy_box a, plexy_box b) {
    plexy_box both = {PLEXY_MIN(a.left, b.left), PLEXY_MIN(a.top, b.top),
                      PLEXY_MAX(a.right, b.right), PLEXY_MAX(a.bottom, b.bottom)};
    return a.right <= a.left ? b : b.right <= b.left ? a : both;
}

int plexy_memory_create(size_t size) {
    int fd = memfd_create("plexy", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd >= 0 && ftruncate(fd, (off_t)size) == 0 && fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) == 0)
        return fd;
    plexy_close_fd(&fd);
    return -1;
}

static size_t byte_count(const plexy_buffer *buffer) {
    return (size_t)buffer->stride * (size_t)buffer->height;
}

static int create_buffer(const plexy_swapchain *chain, plexy_link *link, plexy_buffer *buffer,
                         int width, int height) {
    PLEXY_REQUEST(PlexyCreateBuffer, create, CREATE_BUFFER);
    int is_dmabuf = chain->device[0] != 0, fd = -1;
    void *pixels = MAP_FAILED;
    buffer->width = width;
    buffer->height = height;
    buffer->stride = width * 4;
    errno = EFBIG;
    if (PLEXY_MAX(width, height) <= LARGEST_PIXEL_SIDE && byte_count(buffer) <= INT_MAX)
        fd = is_dmabuf ? plexy_dmabuf_allocate(chain->device, width, height, &buffer->stride)
                       : plexy_memory_create(byte_count(buffer));
    if (fd >= 0) pixels = mmap(NULL, byte_count(buffer), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (pixels == MAP_FAILED) {
        plexy_fail("cannot make a %dx%d buffer: %s", width, height, strerror(errno));
        plexy_close_fd(&fd);
        return -1;
    }
    plexy_box everything = {0, 0, width, height};
    buffer->pixels = (uint32_t *)pixels;
    buffer->stale = everything;
    buffer->id = create.buffer_id = link->next_id++;
    create.kind = is_dmabuf ? PLEXY_BUFFER_DMABUF : PLEXY_BUFFER_SHM;
    create.width = (uint32_t)width;
    create.height = (uint32_t)height;
    create.stride = (uint32_t)buffer->stride;
    create.format = chain->format;
    plexy_link_send(link, &create, fd);
    if (!is_dmabuf) plexy_close_fd(&fd);
    buffer->dmabuf_fd = fd;
    return 0;
}

void plexy_swapchain_clear(plexy_swapchain *chain, plexy_link *link) {
    for (plexy_buffer *buffer = chain->pool; buffer < chain->pool + PLEXY_POOL_SIZE; buffer++) {
        if (buffer->id) {
            plexy_link_send_id(link, PLEXY_OP_DESTROY_BUFFER, buffer->id);
            munmap(buffer->pixels, byte_count(buffer));
            plexy_close_fd(&buffer->dmabuf_fd);
        }
        memset(buffer, 0, sizeof *buffer);
    }
    chain->newest = NULL;
    chain->outdated = 0;
}

static void catch_up(plexy_buffer *buffer, const plexy_buffer *newest) {
    plexy_box stale = buffer->stale;
    if (stale.right <= stale.left) return;
    plexy_dmabuf_access(newest->dmabuf_fd, 1);
    for (int y = stale.top; y < stale.bottom; y++)
        memcpy(buffer->pixels + y * (buffer->stride / 4) + stale.left,
               newest->pixels + y * (newest->stride / 4) + stale.left,
               (size_t)(stale.right - stale.left) * 4);
    plexy_dmabuf_access(newest->dmabuf_fd, 0);
}

int plexy_swapchain_begin(plexy_swapchain *chain, plexy_link *link, int width, int height,
                          plexy_box *damage, plexy_buffer **result) {
    plexy_box everything = {0, 0, width, height};
    if (chain->outdated || chain->pool[0].width != width || chain->pool[0].height != height)
        plexy_swapchain_clear(chain, link);
    plexy_buffer *buffer = chain->newest;
    for (int slot = 0; !buffer || buffer->busy; slot++) {
        if (slot == PLEXY_POOL_SIZE) return 0;
        buffer = &chain->pool[slot];
    }
    if (!buffer->id && create_buffer(chain, link, buffer, width, height) < 0) return -1;
    plexy_dmabuf_access(buffer->dmabuf_fd, 1);
    if (!chain->newest) *damage = everything;
    else if (memcmp(damage, &everything, sizeof everything) != 0) catch_up(buffer, chain->newest);
    *result = buffer;
    return 1;
}

void plexy_swapchain_end(plexy_swapchain *chain, plexy_buffer *buffer, plexy_box damage) {
    plexy_dmabuf_access(buffer->dmabuf_fd, 0);
    for (int slot = 0; slot < PLEXY_POOL_SIZE; slot++)
        chain->pool[slot].stale = plexy_box_union(chain->pool[slot].stale, damage);
    memset(&buffer->stale, 0, sizeof buffer->stale);
    chain->newest = buffer;
}

void plexy_swapchain_release(plexy_swapchain *chain, uint32_t buffer_id) {
    for (int slot = 0; slot < PLEXY_POOL_SIZE; slot++)
        if (chain->pool[slot].id == buffer_id) chain->pool[slot].busy = 0;
}

uint32_t *plexy_buffer_pixels(plexy_buffer *buffer) { return buffer->pixels; }
int plexy_buffer_width(const plexy_buffer *buffer) { return buffer->width; }
int plexy_buffer_height(const plexy_buffer *buffer) { return buffer->height; }
int plexy_buffer_stride(const plexy_buffer *buffer) { return buffer->stride; }
int plexy_buffer_is_busy(const plexy_buffer *buffer) { return buffer->busy; }
