/* The kernel's calls for DMA-BUFs. DRM's header needs a -dev package, and the others a recent one.
 */
#ifndef PLEXY_KERNEL_H
#define PLEXY_KERNEL_H

#include <stdint.h>
#include <sys/ioctl.h>

typedef struct {
    uint32_t memfd, flags;
    uint64_t offset, size;
} plexy_udmabuf_create;

typedef struct {
    uint32_t height, width, bpp, flags, handle, pitch;
    uint64_t size;
} plexy_drm_mode_create_dumb;

typedef struct {
    uint32_t handle, flags;
    int32_t fd;
} plexy_drm_prime_handle;

#define PLEXY_UDMABUF_CREATE _IOW('u', 0x42, plexy_udmabuf_create)
#define PLEXY_UDMABUF_FLAGS_CLOEXEC 1
#define PLEXY_DRM_IOCTL_MODE_CREATE_DUMB _IOWR('d', 0xB2, plexy_drm_mode_create_dumb)
#define PLEXY_DRM_IOCTL_PRIME_HANDLE_TO_FD _IOWR('d', 0x2D, plexy_drm_prime_handle)
#define PLEXY_DMA_BUF_IOCTL_SYNC _IOW('b', 0, uint64_t)
#define PLEXY_DMA_BUF_SYNC_RW 3
#define PLEXY_DMA_BUF_SYNC_END 4

#endif
