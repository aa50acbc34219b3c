/* The kernel's interface for flips and cursors, so that building needs no libdrm-dev. */
#include <stdint.h>
#include <sys/ioctl.h>

typedef struct {
    uint32_t flags, object_count;
    uint64_t objects, property_counts, properties, values, reserved, user_data;
} AtomicRequest;
typedef struct { uint64_t data; uint32_t length, id; } BlobRequest;
typedef struct { uint32_t crtc_id, fb_id, flags, reserved; uint64_t user_data; } FlipRequest;
typedef struct {
    uint32_t flags, crtc_id;
    int32_t x, y;
    uint32_t width, height, handle;
    int32_t hot_x, hot_y;
} CursorRequest;
typedef struct {
    uint32_t type, length;
    uint64_t user_data;
    uint32_t seconds, microseconds, sequence, crtc_id;
} FlipEvent;

#define MODE_PAGE_FLIP _IOWR('d', 0xB0, FlipRequest)
#define MODE_CURSOR2 _IOWR('d', 0xBB, CursorRequest)
#define MODE_ATOMIC _IOWR('d', 0xBC, AtomicRequest)
#define MODE_CREATEPROPBLOB _IOWR('d', 0xBD, BlobRequest)
#define MODE_DESTROYPROPBLOB _IOWR('d', 0xBE, uint32_t)
#define MODE_PAGE_FLIP_EVENT 0x1
#define MODE_ATOMIC_TEST_ONLY 0x100
#define MODE_ATOMIC_NONBLOCK 0x200
#define MODE_CURSOR_BO 0x1
#define MODE_CURSOR_MOVE 0x2
#define EVENT_FLIP_COMPLETE 0x2
