/* Errors, memory and time. */
#include "plexy_base.h"

#include <stdarg.h>
#include <time.h>

static __thread char error_text[320];

const char *plexy_error(void) { return error_text; }

int plexy_fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error_text, sizeof error_text, format, arguments);
    va_end(arguments);
    return -1;
}

void *plexy_allocate(size_t size) {
    void *memory = calloc(1, size);
    if (!memory) plexy_fail("out of memory");
    return memory;
}

long long plexy_now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

void plexy_close_fd(int *fd) {
    if (*fd >= 0) close(*fd);
    *fd = -1;
}

double plexy_clamp(double value, double least, double most) {
    return value > least ? PLEXY_MIN(value, most) : least;
}

int plexy_check_size(int width, int height, int least) {
    if (PLEXY_MIN(width, height) >= least && PLEXY_MAX(width, height) <= PLEXY_LARGEST_SIDE)
        return 0;
    return plexy_fail("a size is from %d to %d, not %d by %d", least, PLEXY_LARGEST_SIDE, width,
                      height);
}

int plexy_bytes_reserve(plexy_bytes *bytes, size_t more) {
    if (more < bytes->capacity - bytes->size) return 0;
    if (more > (size_t)-1 / 4 || bytes->size > (size_t)-1 / 4) return plexy_fail("out of memory");
    size_t capacity = PLEXY_MAX(bytes->size + more + 1, 2 * bytes->size);
    char *data = (char *)realloc(bytes->data, capacity);
    if (!data) return plexy_fail("out of memory");
    data[bytes->size] = 0;
    bytes->data = data;
    bytes->capacity = capacity;
    return 0;
}

int plexy_bytes_append(plexy_bytes *bytes, const void *data, size_t size) {
    if (plexy_bytes_reserve(bytes, size) < 0) return -1;
    if (size) memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    bytes->data[bytes->size] = 0;
    return 0;
}

void plexy_bytes_free(plexy_bytes *bytes) {
    free(bytes->data);
    memset(bytes, 0, sizeof *bytes);
}

const char *plexy_bytes_text(const plexy_bytes *bytes, int index) {
    for (size_t offset = 0; offset < bytes->size; offset += strlen(bytes->data + offset) + 1)
        if (index-- == 0) return bytes->data + offset;
    return NULL;
}
