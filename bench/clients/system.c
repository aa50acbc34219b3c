#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "load.h"

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(1);
}

double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

void sleep_until(double time)
{
    struct timespec until = {(time_t)time, (long)((time - (time_t)time) * 1e9)};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
        continue;
}

int connect_to(const char *path, const char *suffix)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int room = sizeof address.sun_path;
    if (snprintf(address.sun_path, room, "%s%s", path, suffix) >= room)
        fail("the socket path %s is too long", path);
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        fail("socket: %s", strerror(errno));
    if (connect(fd, (struct sockaddr *)&address, sizeof address) == 0)
        return fd;
    close(fd);
    return -1;
}

void send_all(int fd, const void *data, size_t size)
{
    if (size && send(fd, data, size, MSG_NOSIGNAL) != (ssize_t)size)
        fail("send: %s", strerror(errno));
}

bool is_readable(int fd)
{
    return poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0) > 0;
}

int shared_memory(size_t size)
{
    int fd = memfd_create("load", MFD_CLOEXEC);
    if (fd < 0 || ftruncate(fd, size) < 0)
        fail("no shared memory: %s", strerror(errno));
    return fd;
}

/* Polls first, as libwayland and libxcb do, so that every client pays for the same calls. */
void fill_inbox(Inbox *inbox)
{
    poll(&(struct pollfd){inbox->fd, POLLIN, 0}, 1, -1);
    size_t room = sizeof inbox->bytes - inbox->size;
    ssize_t size = recv(inbox->fd, inbox->bytes + inbox->size, room, 0);
    if (size <= 0)
        fail("the server closed the connection");
    inbox->size += size;
}

void drop_from_inbox(Inbox *inbox, size_t size)
{
    inbox->size -= size;
    memmove(inbox->bytes, inbox->bytes + size, inbox->size);
}
