/* Allocates linear DMA-BUFs that the CPU can draw into. */
#include "plexy_buffer.h"

#include <fcntl.h>

#include "plexy_kernel.h"

#define UDMABUF "/dev/udmabuf"
#define CARDS_TO_TRY 16
/* Display engines want rows aligned to as much as this. */
#define STRIDE_ALIGNMENT 256

static size_t round_up(size_t value, size_t unit) { return (value + unit - 1) / unit * unit; }

static int from_udmabuf(int device, int width, int height, int *stride) {
    size_t row = round_up((size_t)width * 4, STRIDE_ALIGNMENT);
    size_t size = round_up(row * (size_t)height, (size_t)sysconf(_SC_PAGESIZE));
    int memory = plexy_memory_create(size);
    if (memory < 0) return -1;
    plexy_udmabuf_create request = {(uint32_t)memory, PLEXY_UDMABUF_FLAGS_CLOEXEC, 0, size};
    int fd = ioctl(device, PLEXY_UDMABUF_CREATE, &request);
    close(memory);
    *stride = (int)row;
    return fd;
}

/* The handle goes when the card is closed, and the DMA-BUF keeps the memory. */
static int from_card(int card, int width, int height, int *stride) {
    plexy_drm_mode_create_dumb dumb = {(uint32_t)height, (uint32_t)width, 32, 0, 0, 0, 0};
    if (ioctl(card, PLEXY_DRM_IOCTL_MODE_CREATE_DUMB, &dumb) < 0) return -1;
    plexy_drm_prime_handle prime = {dumb.handle, O_CLOEXEC | O_RDWR, -1};
    *stride = (int)dumb.pitch;
    return ioctl(card, PLEXY_DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime) < 0 ? -1 : prime.fd;
}

int plexy_dmabuf_allocate(const char *device, int width, int height, int *stride) {
    int opened = open(device, O_RDWR | O_CLOEXEC);
    if (opened < 0) return -1;
    int fd =
        (strcmp(device, UDMABUF) == 0 ? from_udmabuf : from_card)(opened, width, height, stride);
    close(opened);
    return fd;
}

static int works(const char *device) {
    int stride, fd = plexy_dmabuf_allocate(device, 64, 64, &stride);
    return fd >= 0 && close(fd) == 0;
}

int plexy_dmabuf_find_device(const char *wanted, char found[PLEXY_DEVICE_PATH_SIZE]) {
    if (wanted && strlen(wanted) >= PLEXY_DEVICE_PATH_SIZE)
        return plexy_fail("the device's path is too long: %s", wanted);
    strcpy(found, wanted ? wanted : UDMABUF);
    if (works(found)) return 0;
    plexy_fail("cannot allocate a DMA-BUF from %s%s: %s", found, wanted ? "" : " or any card",
               strerror(errno));
    for (int card = 0; !wanted && card < CARDS_TO_TRY; card++) {
        snprintf(found, PLEXY_DEVICE_PATH_SIZE, "/dev/dri/card%d", card);
        if (works(found)) return 0;
    }
    return -1;
}

void plexy_dmabuf_access(int fd, int begins) {
    uint64_t flags = PLEXY_DMA_BUF_SYNC_RW | (begins ? 0 : PLEXY_DMA_BUF_SYNC_END);
    while (fd >= 0 && ioctl(fd, PLEXY_DMA_BUF_IOCTL_SYNC, &flags) < 0 &&
           (errno == EINTR || errno == EAGAIN))
        continue;
}
