/* What a plain C program needs: an epoll echo server for round trips, and memcpy for frames. */
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "load.h"

struct Connection {
    Inbox inbox;
};

static uint32_t *screen;

static _Noreturn void serve_echoes(int fd)
{
    int poller = epoll_create1(0);
    struct epoll_event event = {.events = EPOLLIN};
    epoll_ctl(poller, EPOLL_CTL_ADD, fd, &event);
    for (char bytes[4096];;) {
        epoll_wait(poller, &event, 1, -1);
        ssize_t size = recv(fd, bytes, sizeof bytes, 0);
        if (size <= 0)
            _exit(0);
        send_all(fd, bytes, size);
    }
}

static Connection *start(const char *address)
{
    (void)address;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0)
        fail("cannot make a socket pair");
    if (fork() == 0) {
        close(ends[0]);
        serve_echoes(ends[1]);
    }
    close(ends[1]);
    screen = malloc(4 * (size_t)screen_width * screen_height);
    Connection *connection = calloc(1, sizeof *connection);
    connection->inbox.fd = ends[0];
    return connection;
}

static void round_trip(Connection *connection)
{
    send_all(connection->inbox.fd, "12345678", 8);
    fill_inbox(&connection->inbox);
    connection->inbox.size = 0;
}

static void commit(Window *window, const Rect *damage, int count, bool new_frame)
{
    (void)new_frame;
    for (const Rect *rect = damage; rect < damage + count; rect++)
        for (int y = rect->y; y < rect->y + rect->height; y++)
            memcpy(screen + y * screen_width + rect->x,
                   window->buffers[window->shown].pixels + y * window->width + rect->x,
                   4 * rect->width);
    window->frame_pending = false;
}

static void flush(Connection *connection)
{
    (void)connection;
}

static void open_window(Window *window)
{
    (void)window;
}

const Driver floor_driver = {
    .connect = start,
    .round_trip = round_trip,
    .flush = flush,
    .open_window = open_window,
    .commit = commit,
};
