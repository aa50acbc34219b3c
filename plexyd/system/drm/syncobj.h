/* The kernel's interface for syncobjs and sync files, so that building needs no libdrm-dev. */
#include <stdint.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>

typedef struct { uint32_t handle, flags; } SyncobjName;
typedef struct { uint32_t handle, flags; int32_t fd; uint32_t pad; } SyncobjFile;
typedef struct { uint64_t handles, points; uint32_t count, flags; } SyncobjPoints;
typedef struct { uint32_t handle, flags; uint64_t point; int32_t fd; uint32_t pad; } SyncobjEventfd;
typedef struct {
    uint32_t source, target;
    uint64_t source_point, target_point;
    uint32_t flags, pad;
} SyncobjTransfer;
typedef struct {
    char name[32];
    int32_t status;
    uint32_t flags, count, pad;
    uint64_t fences;
} SyncFileInfo;
typedef struct {
    char names[64];
    int32_t status;
    uint32_t flags;
    uint64_t time_ns;
} SyncFenceInfo;

#define SYNCOBJ_CREATE _IOWR('d', 0xBF, SyncobjName)
#define SYNCOBJ_DESTROY _IOWR('d', 0xC0, SyncobjName)
#define SYNCOBJ_FD_TO_HANDLE _IOWR('d', 0xC2, SyncobjFile)
#define SYNCOBJ_QUERY _IOWR('d', 0xCB, SyncobjPoints)
#define SYNCOBJ_TRANSFER _IOWR('d', 0xCC, SyncobjTransfer)
#define SYNCOBJ_TIMELINE_SIGNAL _IOWR('d', 0xCD, SyncobjPoints)
#define SYNCOBJ_EVENTFD _IOWR('d', 0xCF, SyncobjEventfd)
#define SYNCOBJ_IMPORT_SYNC_FILE 1
#define SYNC_FILE_INFO _IOWR('>', 4, SyncFileInfo)
