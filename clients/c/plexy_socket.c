/* Reaching a server's socket. */
#include "plexy_link.h"

#include <sys/socket.h>
#include <sys/time.h>

#define BACKLOG_MS 10000

static void set_send_timeout(int fd, long long timeout_ms) {
    struct timeval timeout = {(time_t)(timeout_ms / 1000), (suseconds_t)(timeout_ms % 1000 * 1000)};
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
}

/* While the server's backlog is full, connect waits as long as a send would. */
static int connect_in_time(int fd, const struct sockaddr_un *address) {
    long long deadline = plexy_now_ms() + BACKLOG_MS;
    for (long long left = BACKLOG_MS; left > 0; left = deadline - plexy_now_ms()) {
        set_send_timeout(fd, left);
        if (connect(fd, (const struct sockaddr *)address, sizeof *address) == 0) {
            set_send_timeout(fd, 0);
            return 0;
        }
        if (errno != EINTR) return -1;
    }
    errno = EAGAIN;
    return -1;
}

static const char *explain(int error) {
    if (error == ENOENT || error == ECONNREFUSED)
        return "no server is running there (start plexyd, or set PLEXY_SOCKET)";
    return error == EAGAIN ? "the server accepts no connections" : strerror(error);
}

/* /tmp is shared, so anyone could be listening there for our keys and pixels. */
int plexy_socket_connect(const struct sockaddr_un *address) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || connect_in_time(fd, address) < 0 ||
        getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0) {
        plexy_fail("cannot connect to %s: %s", address->sun_path, explain(errno));
    } else if (peer.uid != geteuid() && peer.uid != 0) {
        plexy_fail("the server on %s is run by another user (uid %lu)", address->sun_path,
                   (unsigned long)peer.uid);
    } else {
        return fd;
    }
    plexy_close_fd(&fd);
    return -1;
}

int plexy_socket_is_private(const char *path) {
    static const char ending[] = "/plexyd-0123456789/plexy.sock";
    if (strlen(path) < strlen(ending)) return 0;
    path += strlen(path) - strlen(ending);
    return strncmp(path, ending, 8) == 0 && strspn(path + 8, "0123456789abcdef") == 10 &&
           strcmp(path + 18, ending + 18) == 0;
}
