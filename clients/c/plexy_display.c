/* The connection: handshake, reading, and coming back after a crash or restart. */
#include "plexy_private.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define FEATURES                                                                      \
    (PLEXY_FEATURE_BUFFER_RELEASE | PLEXY_FEATURE_FREE_SIZE | PLEXY_FEATURE_LIFECYCLE | \
     PLEXY_FEATURE_PRECISE_POINTER | PLEXY_FEATURE_PING)
#define BACKLOG_MS 10000
#define HANDSHAKE_MS 30000
#define RECONNECT_MS 30000
#define RETRY_MS 100

enum { READ_REFUSED = -2, READ_CLOSED = -1, READ_OK = 0 };

static __thread char error_text[320];

const char *plexy_error(void) { return error_text; }

int plexy_private_fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error_text, sizeof error_text, format, arguments);
    va_end(arguments);
    return -1;
}

void plexy_private_copy_text(char *target, size_t size, const char *text) {
    size_t length = strnlen(text, size - 1);
    while (length > 0 && (text[length] & 0xC0) == 0x80) length--;
    memmove(target, text, length);
    memset(target + length, 0, size - length);
}

static long long now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

void plexy_private_send(plexy_display *display, const void *request, int fd) {
    union {
        size_t alignment;
        char bytes[CMSG_SPACE(sizeof(int))];
    } control;
    struct msghdr message;
    struct iovec rest;
    PlexyHeader header;
    memcpy(&header, request, sizeof header);
    memset(&message, 0, sizeof message);
    memset(&control, 0, sizeof control);
    rest.iov_base = (void *)(uintptr_t)request;
    rest.iov_len = header.length;
    message.msg_iov = &rest;
    message.msg_iovlen = 1;
    if (fd >= 0) {
        struct cmsghdr *rights;
        message.msg_control = control.bytes;
        message.msg_controllen = sizeof control.bytes;
        rights = CMSG_FIRSTHDR(&message);
        rights->cmsg_level = SOL_SOCKET;
        rights->cmsg_type = SCM_RIGHTS;
        rights->cmsg_len = CMSG_LEN(sizeof fd);
        memcpy(CMSG_DATA(rights), &fd, sizeof fd);
    }
    while (rest.iov_len > 0) {
        ssize_t sent = sendmsg(display->fd, &message, MSG_NOSIGNAL);
        if (sent < 0 && errno == EINTR) continue;
        if (sent < 0) return;
        rest.iov_base = (char *)rest.iov_base + sent;
        rest.iov_len -= (size_t)sent;
        message.msg_control = NULL;
        message.msg_controllen = 0;
    }
}

static void release_buffer(plexy_display *display, uint32_t id) {
    for (plexy_window *window = display->windows; window; window = window->next)
        for (int slot = 0; slot < PLEXY_POOL_SIZE; slot++)
            if (window->pool[slot].id == id) window->pool[slot].busy = 0;
}

static int handle_message(plexy_display *display, const plexy_message *message) {
    display->last_was_error = message->header.opcode == PLEXY_OP_ERROR;
    switch (message->header.opcode) {
    case PLEXY_OP_ERROR: {
        /* A server that goes on answers this, so only its reason for a close stays the last. */
        PLEXY_REQUEST(PlexySync, probe, PLEXY_OP_SYNC);
        plexy_private_send(display, &probe, -1);
        return plexy_private_fail("the server refused: %.127s", message->error.message);
    }
    case PLEXY_OP_BUFFER_FAILED:
        return plexy_private_fail("the server refused a buffer: %s",
                                  message->bytes + sizeof message->failed);
    case PLEXY_OP_ENABLED:
        display->ready = 1;
        break;
    case PLEXY_OP_SERVER_STOPPING:
        if (!message->stopping.restarting) display->status = 0;
        break;
    case PLEXY_OP_PING: {
        PLEXY_REQUEST(PlexyPong, pong, PLEXY_OP_PONG);
        pong.serial = message->ping.serial;
        plexy_private_send(display, &pong, -1);
        break;
    }
    case PLEXY_OP_BUFFER_RELEASE:
        release_buffer(display, message->release.buffer_id);
        break;
    default:
        for (plexy_window *window = display->windows; window; window = window->next)
            if (window->id == message->frame.window_id && !window->destroyed)
                plexy_private_window_handle(window, message);
    }
    return 0;
}

static int read_messages(plexy_display *display, int timeout_ms) {
    struct pollfd waiting = {display->fd, POLLIN, 0};
    int result = READ_OK;
    size_t used = 0;
    ssize_t size;
    if (poll(&waiting, 1, timeout_ms) <= 0) return READ_OK;
    size = recv(display->fd, display->input + display->received,
                sizeof display->input - display->received, MSG_DONTWAIT);
    if (size < 0 && (errno == EINTR || errno == EAGAIN)) return READ_OK;
    if (size <= 0) return READ_CLOSED;
    display->received += (size_t)size;
    while (display->received - used >= sizeof(PlexyHeader)) {
        plexy_message message;
        size_t length;
        memset(&message, 0, sizeof message);
        memcpy(&message, display->input + used, sizeof message.header);
        length = message.header.length;
        if (length < sizeof message.header) {
            display->status = plexy_private_fail("the server sent a malformed message");
            return READ_REFUSED;
        }
        if (length > display->received - used) break;
        /* The last byte stays zero, to end any text. */
        memcpy(&message, display->input + used,
               length < sizeof message ? length : sizeof message - 1);
        used += length;
        if (handle_message(display, &message) < 0) result = READ_REFUSED;
    }
    display->received -= used;
    memmove(display->input, display->input + used, display->received);
    return result;
}

static void set_send_timeout(int fd, long long timeout_ms) {
    struct timeval timeout = {(time_t)(timeout_ms / 1000), (suseconds_t)(timeout_ms % 1000 * 1000)};
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
}

/* While the server's backlog is full, connect waits as long as a send would. */
static int connect_in_time(int fd, const struct sockaddr_un *address) {
    long long deadline = now_ms() + BACKLOG_MS;
    for (long long left = BACKLOG_MS; left > 0; left = deadline - now_ms()) {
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
static int open_trusted_socket(const struct sockaddr_un *address) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || connect_in_time(fd, address) < 0 ||
        getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0) {
        plexy_private_fail("cannot connect to %s: %s", address->sun_path, explain(errno));
    } else if (peer.uid != geteuid() && peer.uid != 0) {
        plexy_private_fail("the server on %s is run by another user (uid %lu)", address->sun_path,
                           (unsigned long)peer.uid);
    } else {
        return fd;
    }
    if (fd >= 0) close(fd);
    return -1;
}

static int dial(plexy_display *display) {
    const char *path = display->address.sun_path;
    int fd = open_trusted_socket(&display->address);
    long long deadline = now_ms() + HANDSHAKE_MS;
    PLEXY_REQUEST(PlexyHello, hello, PLEXY_OP_HELLO);
    PLEXY_REQUEST(PlexyEnable, enable, PLEXY_OP_ENABLE);
    if (fd < 0) return -1;
    if (display->fd < 0) {
        display->fd = fd;
    } else {
        dup3(fd, display->fd, O_CLOEXEC);
        close(fd);
    }
    display->received = 0;
    display->ready = display->last_was_error = 0;
    hello.version = PLEXY_PROTOCOL_VERSION;
    memcpy(hello.name, display->name, sizeof hello.name);
    enable.features = FEATURES;
    plexy_private_send(display, &hello, -1);
    plexy_private_send(display, &enable, -1);
    while (!display->ready) {
        long long left = deadline - now_ms();
        int result;
        if (left < 0)
            return plexy_private_fail("the server on %s did not answer within %d s", path,
                                      HANDSHAKE_MS / 1000);
        result = read_messages(display, (int)left + 1);
        if (result == READ_REFUSED) return -1;
        if (result == READ_CLOSED)
            return plexy_private_fail("the server on %s hung up on us", path);
    }
    return 0;
}

static int reconnect(plexy_display *display) {
    long long deadline = now_ms() + display->reconnect_timeout_ms;
    while (display->status > 0 && (display->reconnect_timeout_ms < 0 || now_ms() < deadline)) {
        poll(NULL, 0, RETRY_MS);
        if (dial(display) < 0) continue;
        for (plexy_window *window = display->windows; window; window = window->next)
            if (!window->destroyed) plexy_private_window_announce(window);
        return 1;
    }
    if (display->status <= 0) return display->status;
    return plexy_private_fail("the server on %s went away and was not back within %d ms",
                              display->address.sun_path, display->reconnect_timeout_ms);
}

plexy_display *plexy_display_connect(const char *socket_path, const char *name) {
    plexy_display *display;
    if (!socket_path || !*socket_path) socket_path = getenv("PLEXY_SOCKET");
    if (!socket_path || !*socket_path) socket_path = PLEXY_SOCKET_PATH;
    if (strlen(socket_path) >= sizeof display->address.sun_path) {
        plexy_private_fail("the socket's path is too long: %s", socket_path);
        return NULL;
    }
    display = (plexy_display *)calloc(1, sizeof *display);
    if (!display) {
        plexy_private_fail("out of memory");
        return NULL;
    }
    display->fd = -1;
    display->status = 1;
    display->reconnect_timeout_ms = RECONNECT_MS;
    display->next_id = PLEXY_FIRST_CLIENT_ID;
    display->address.sun_family = AF_UNIX;
    strcpy(display->address.sun_path, socket_path);
    /* The server tells PlexyDesk's own library by this name, and speaks a dialect to it. */
    if (!name || strcmp(name, "plexy-client") == 0) name = "c-client";
    plexy_private_copy_text(display->name, sizeof display->name, name);
    if (dial(display) < 0) {
        plexy_display_close(display);
        return NULL;
    }
    return display;
}

static void free_destroyed_windows(plexy_display *display) {
    plexy_window **link = &display->windows;
    while (*link) {
        plexy_window *window = *link;
        if (window->destroyed) {
            *link = window->next;
            plexy_private_window_free(window);
        } else {
            link = &window->next;
        }
    }
}

void plexy_display_close(plexy_display *display) {
    if (!display) return;
    if (display->fd >= 0) close(display->fd);
    display->fd = -1;
    for (plexy_window *window = display->windows; window; window = window->next)
        window->destroyed = 1;
    free_destroyed_windows(display);
    free(display);
}

static int draw_windows(plexy_display *display) {
    int result = 0;
    for (plexy_window *window = display->windows; window; window = window->next)
        if (!window->destroyed && plexy_private_window_draw(window) < 0) result = -1;
    return result;
}

int plexy_display_dispatch(plexy_display *display, int timeout_ms) {
    int result;
    if (display->dispatching) return plexy_private_fail("a handler must not dispatch");
    if (display->status <= 0) return display->status;
    display->dispatching = 1;
    result = draw_windows(display) < 0 ? READ_REFUSED : read_messages(display, timeout_ms);
    if (result == READ_OK && draw_windows(display) < 0) result = READ_REFUSED;
    /* An error right before the close is the server's reason for sending us away. */
    if (result == READ_CLOSED) display->status = display->last_was_error ? -1 : reconnect(display);
    free_destroyed_windows(display);
    display->dispatching = 0;
    return result == READ_REFUSED ? -1 : display->status;
}

void plexy_display_set_reconnect_timeout(plexy_display *display, int timeout_ms) {
    display->reconnect_timeout_ms = timeout_ms;
}

int plexy_display_fd(const plexy_display *display) { return display->fd; }
