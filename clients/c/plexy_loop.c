#include "plexy_loop.h"

#include <sys/timerfd.h>

int plexy_loop_open(plexy_loop *loop) {
    loop->fd = epoll_create1(EPOLL_CLOEXEC);
    return loop->fd < 0 ? plexy_fail("cannot make an epoll set: %s", strerror(errno)) : 0;
}

int plexy_loop_add(plexy_loop *loop, plexy_watch *watch, uint32_t events) {
    PLEXY_ZEROED(struct epoll_event, event);
    event.events = events;
    event.data.ptr = watch;
    if (epoll_ctl(loop->fd, EPOLL_CTL_ADD, watch->fd, &event) == 0) return 0;
    return plexy_fail("cannot watch a descriptor: %s", strerror(errno));
}

void plexy_loop_remove(plexy_loop *loop, plexy_watch *watch) {
    if (watch->fd >= 0) epoll_ctl(loop->fd, EPOLL_CTL_DEL, watch->fd, NULL);
    for (int i = 0; i < loop->ready_count; i++)
        if (loop->ready[i].data.ptr == watch) loop->ready[i].data.ptr = NULL;
}

void plexy_loop_close_watch(plexy_loop *loop, plexy_watch *watch) {
    plexy_loop_remove(loop, watch);
    plexy_close_fd(&watch->fd);
}

void plexy_loop_run(plexy_loop *loop, const plexy_watch *first, int timeout_ms) {
    loop->ready_count =
        epoll_wait(loop->fd, loop->ready, (int)PLEXY_COUNT(loop->ready), timeout_ms);
    for (int wants_first = 1; wants_first >= 0; wants_first--)
        for (int i = 0; i < loop->ready_count; i++) {
            plexy_watch *watch = (plexy_watch *)loop->ready[i].data.ptr;
            if (watch && (watch == first) == wants_first) watch->ready(watch->owner);
        }
    loop->ready_count = 0;
}

int plexy_timer_set(plexy_loop *loop, plexy_watch *timer, long long delay_ms) {
    PLEXY_ZEROED(struct itimerspec, when);
    if (timer->fd < 0) {
        if (delay_ms < 0) return 0;
        timer->fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
        if (timer->fd < 0) return plexy_fail("cannot make a timer: %s", strerror(errno));
        if (plexy_loop_add(loop, timer, EPOLLIN) < 0) {
            plexy_close_fd(&timer->fd);
            return -1;
        }
    }
    if (delay_ms >= 0) {
        when.it_value.tv_sec = (time_t)(delay_ms / 1000);
        when.it_value.tv_nsec = (long)(delay_ms % 1000 * 1000000 + 1); /* 0 would stop it. */
    }
    return timerfd_settime(timer->fd, 0, &when, NULL);
}

int plexy_timer_has_fired(plexy_watch *timer) {
    uint64_t count;
    return read(timer->fd, &count, sizeof count) > 0;
}
