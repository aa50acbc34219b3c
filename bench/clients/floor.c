/* What a plain C program needs: an epoll echo server for round trips, and a copy for frames. */
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "load.h"

struct Connection {
    Inbox inbox;
};

#define HUGE_PAGE (2 << 20)
#define MAX_LAYERS 4

typedef uint32_t Block __attribute__((vector_size(16)));

static Block *screen;
static size_t screen_bytes;

static double cpu_time(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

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
    /* Not malloc, which starts 16 bytes into a page. Some AMD processors copy several times slower
     * when the target's place in its page is just past the source's. */
    screen_bytes = 4 * (size_t)screen_width * screen_height;
    size_t room = (screen_bytes / HUGE_PAGE + 1) * HUGE_PAGE;
    screen = aligned_alloc(HUGE_PAGE, room);
    madvise(screen, room, MADV_HUGEPAGE);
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

/* One pass that reads every window and writes the screen once, which any composition must do. */
__attribute__((always_inline)) static inline void combine(int layers, bool streaming)
{
    const Block *sources[MAX_LAYERS];
    Block *target = screen;
    size_t count = screen_bytes / sizeof(Block);
    for (int i = 0; i < layers; i++)
        sources[i] = (const Block *)windows[i].buffers[windows[i].shown].pixels;
#pragma GCC unroll 4
    for (size_t at = 0; at < count; at++) {
        Block block = sources[0][at];
#pragma GCC unroll 4
        for (int i = 1; i < layers; i++)
            block ^= sources[i][at];
#ifdef __SSE2__
        if (streaming) {
            _mm_stream_si128((__m128i *)target + at, (__m128i)block);
            continue;
        }
#endif
        target[at] = block;
    }
}

static void store_through_the_cache(void)
{
    window_count == 1 ? combine(1, false) : combine(MAX_LAYERS, false);
}

static void store_past_the_cache(void)
{
    window_count == 1 ? combine(1, true) : combine(MAX_LAYERS, true);
}

static void copy_rows(void)
{
    size_t row = 4 * screen_width;
    for (size_t at = 0; at < screen_bytes; at += row)
        for (Window *window = windows; window < windows + window_count; window++)
            memcpy((char *)screen + at, (char *)window->buffers[window->shown].pixels + at, row);
}

typedef void Way(void);

/* Which is fastest depends on the processor, so each is tried with the pauses of the scene. */
static Way *fastest_way(void)
{
    if (window_count != 1 && window_count != MAX_LAYERS)
        fail("the floor is for one window or %d", MAX_LAYERS);
    Way *ways[] = {store_through_the_cache, store_past_the_cache, copy_rows};
    enum { WAYS = sizeof ways / sizeof *ways, TRIES = 6 };
    double totals[WAYS] = {0};
    int best = 0;
    for (int way = 0; way < WAYS; way++) {
        for (int try = 0; try < TRIES; try++) {
            for (int i = 0; i < window_count; i++)
                windows[i].shown ^= 1;
            rest_for_a_frame();
            double start = cpu_time();
            ways[way]();
            if (try >= 2) /* the first two fill the caches */
                totals[way] += cpu_time() - start;
        }
        if (totals[way] < totals[best])
            best = way;
    }
    return ways[best];
}

static void commit(Window *window, const Rect *damage, int count, bool new_frame)
{
    (void)damage, (void)count, (void)new_frame;
    window->frame_pending = false;
}

static void flush(Connection *connection)
{
    (void)connection;
    static Way *way;
    if (!way)
        way = fastest_way();
    way();
}

static void open_window(Window *window)
{
    if (window->width != screen_width || window->height != screen_height)
        fail("the floor is for windows that fill the screen");
}

const Driver floor_driver = {
    .connect = start,
    .round_trip = round_trip,
    .flush = flush,
    .open_window = open_window,
    .commit = commit,
};
