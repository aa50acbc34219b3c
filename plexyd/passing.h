/* Sending, receiving and closing descriptors that belong to a peer. */
#ifndef PLEXYD_PASSING_H
#define PLEXYD_PASSING_H

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

/* The kernel's SCM_MAX_FD. */
#define MAX_FDS 253

typedef union {
    struct cmsghdr alignment;
    char space[CMSG_SPACE(MAX_FDS * sizeof(int))];
} FdControl;

/* `fds` has room for MAX_FDS + 1: descriptors that the kernel had to drop show as one -1. */
static inline ssize_t receive_with_fds(int socket, void *data, size_t size, int *fds, int *count)
{
    FdControl control;
    struct iovec bytes = {data, size};
    struct msghdr message = {.msg_iov = &bytes, .msg_iovlen = 1,
                             .msg_control = &control, .msg_controllen = sizeof control};
    ssize_t received = recvmsg(socket, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    *count = 0;
    if (received < 0)
        return received;
    for (struct cmsghdr *c = CMSG_FIRSTHDR(&message); c; c = CMSG_NXTHDR(&message, c)) {
        if (c->cmsg_level == SOL_SOCKET && c->cmsg_type == SCM_RIGHTS) {
            size_t length = c->cmsg_len - CMSG_LEN(0);
            memcpy(fds + *count, CMSG_DATA(c), length);
            *count += length / sizeof(int);
        }
    }
    if (message.msg_flags & MSG_CTRUNC)
        fds[(*count)++] = -1;
    return received;
}

static inline ssize_t send_with_fds(int socket, const void *data, size_t size, const int *fds,
                                    int count)
{
    if (count == 0)
        return send(socket, data, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    FdControl control = {0};
    struct iovec bytes = {(void *)data, size};
    struct msghdr message = {.msg_iov = &bytes, .msg_iovlen = 1, .msg_control = &control,
                             .msg_controllen = CMSG_SPACE(count * sizeof(int))};
    struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    rights->cmsg_len = CMSG_LEN(count * sizeof(int));
    memcpy(CMSG_DATA(rights), fds, count * sizeof(int));
    return sendmsg(socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static inline int has_hung_up(int socket)
{
    struct pollfd query = {socket, 0, 0};
    return poll(&query, 1, 0) > 0;
}

static inline void *close_and_end(void *fd)
{
    close((int)(intptr_t)fd);
    return NULL;
}

/* close() waits for a FUSE daemon or a lingering socket, so only shared memory and pipes are
 * closed on the caller's thread. */
static inline void close_foreign(int fd)
{
    if (fcntl(fd, F_GET_SEALS) >= 0 || fcntl(fd, F_GETPIPE_SZ) >= 0) {
        close(fd);
        return;
    }
    pthread_t thread;
    pthread_attr_t attributes;
    sigset_t all, before;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, 256 * 1024);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (pthread_create(&thread, &attributes, close_and_end, (void *)(intptr_t)fd) != 0)
        close(fd);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
}

/* Unread messages may carry descriptors, whose last close this would be. */
static inline void close_connection(int socket)
{
    int unread = 0;
    if (ioctl(socket, FIONREAD, &unread) == 0 && unread > 0)
        close_foreign(socket);
    else
        close(socket);
}

#endif
