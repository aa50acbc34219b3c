/* One epoll set for the socket, pipes and timers, so that a program has one descriptor to poll. */
#ifndef PLEXY_LOOP_H
#define PLEXY_LOOP_H

#include "plexy_base.h"

#include <sys/epoll.h>

typedef struct {
    int fd;
    void (*ready)(void *owner);
    void *owner;
} plexy_watch;

typedef struct {
    int fd;
    int ready_count;
    struct epoll_event ready[16];
} plexy_loop;

#pragma GCC visibility push(hidden)

int plexy_loop_open(plexy_loop *loop);
/* `watch` must stay in its place until it is removed or closed. */
int plexy_loop_add(plexy_loop *loop, plexy_watch *watch, uint32_t events);
void plexy_loop_remove(plexy_loop *loop, plexy_watch *watch);
void plexy_loop_close_watch(plexy_loop *loop, plexy_watch *watch);
/* Waits once, and calls the watches that are ready, with `first` before all others. */
void plexy_loop_run(plexy_loop *loop, const plexy_watch *first, int timeout_ms);

/* Makes `timer` fire once. Its fd is -1 until the first time. A delay below 0 stops it. */
int plexy_timer_set(plexy_loop *loop, plexy_watch *timer, long long delay_ms);
/* For the timer's callback, since an earlier callback of the same turn may have set it anew. */
int plexy_timer_has_fired(plexy_watch *timer);

#pragma GCC visibility pop

#endif
