/* The faults of flips, which plexyd makes without Python. sitecustomize.py has the others.
 *
 * Each flip's flags are added to the file "commits" in $FAULTS, and its properties to "flips".
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "scanout.h"

#define DRM_MAJOR 226
#define FLIP_AGE_US 7654321

static const char *path_of(const char *name)
{
    static __thread char path[4096];
    snprintf(path, sizeof(path), "%s/%s", getenv("FAULTS"), name);
    return path;
}

static int is_on(const char *name) { return access(path_of(name), F_OK) == 0; }
static int take(const char *name) { return unlink(path_of(name)) == 0; }

/* Returns the errno with which to refuse it, or 0. */
static int inspect_flip(const AtomicRequest *request)
{
    const uint32_t *counts = (uint32_t *)request->property_counts;
    const uint32_t *properties = (uint32_t *)request->properties;
    const unsigned long long *values = (unsigned long long *)request->values;
    int refusal = 0;
    FILE *log = fopen(path_of("commits"), "a");
    fprintf(log, "%u\n", request->flags);
    fclose(log);
    log = fopen(path_of("flips"), "a");
    for (uint32_t i = 0; i < counts[0]; i++) {
        char fault[64];
        fprintf(log, "%u=%llu ", properties[i], values[i]);
        snprintf(fault, sizeof(fault), "refuse-property-%u", properties[i]);
        if (is_on(fault))
            refusal = EPERM;
    }
    fprintf(log, "\n");
    fclose(log);
    return take("busy-once") || is_on("busy-until-modeset") ? EBUSY : refusal;
}

int ioctl(int fd, unsigned long number, ...)
{
    int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
    va_list arguments;
    va_start(arguments, number);
    AtomicRequest *request = va_arg(arguments, void *);
    va_end(arguments);
    if (number == MODE_ATOMIC && request->flags & MODE_ATOMIC_NONBLOCK) {
        int refusal = inspect_flip(request);
        if (refusal || is_on("no-card")) {
            errno = refusal;
            return refusal ? -1 : 0;
        }
    }
    return real(fd, number, request);
}

ssize_t read(int fd, void *data, size_t size)
{
    static ssize_t (*real)(int, void *, size_t);
    struct stat file;
    if (!real)
        real = dlsym(RTLD_NEXT, "read");
    ssize_t length = real(fd, data, size);
    if (length <= 0 || fstat(fd, &file) || major(file.st_rdev) != DRM_MAJOR)
        return length;
    if (is_on("old-flips")) {
        for (FlipEvent *event = data; (char *)event < (char *)data + length; event++) {
            uint64_t time = event->seconds * 1000000ull + event->microseconds - FLIP_AGE_US;
            event->seconds = time / 1000000;
            event->microseconds = time % 1000000;
        }
    } else if (take("lose-flip-once")) {
        errno = EAGAIN;
        return -1;
    }
    return length;
}
