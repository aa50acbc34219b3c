#include "plexy_link.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>

#define FEATURES                                                                               \
    (PLEXY_FEATURE_BUFFER_RELEASE | PLEXY_FEATURE_OUTPUTS | PLEXY_FEATURE_WINDOW_STATE |       \
     PLEXY_FEATURE_FREE_SIZE | PLEXY_FEATURE_KEYMAP | PLEXY_FEATURE_PRECISE_POINTER |          \
     PLEXY_FEATURE_DATA | PLEXY_FEATURE_LIFECYCLE | PLEXY_FEATURE_PING | PLEXY_FEATURE_THEME | \
     PLEXY_FEATURE_CLICKS)
#define HANDSHAKE_MS 30000
#define RETRY_MS 100
/* The kernel's limit for one sendmsg. */
#define FDS_PER_READ 253

/* Serials of SYNC, above every id that a client will reach. */
#define SYNC_PROBE 0xFFFFFFFCu
#define SYNC_AWAITED 0xFFFFFFFDu
#define SYNC_TOLERATE 0xFFFFFFFEu
#define SYNC_STOP_TOLERATING 0xFFFFFFFFu

typedef union {
    size_t alignment;
    char bytes[CMSG_SPACE(FDS_PER_READ * sizeof(int))];
} Control;

/* ---- Writing ---- */

static int write_all(int socket_fd, const void *bytes, size_t size, int fd) {
    struct iovec rest = {(void *)(uintptr_t)bytes, size};
    Control control;
    PLEXY_ZEROED(struct msghdr, message);
    message.msg_iov = &rest;
    message.msg_iovlen = 1;
    if (fd >= 0) {
        memset(&control, 0, CMSG_SPACE(sizeof fd));
        message.msg_control = control.bytes;
        message.msg_controllen = CMSG_SPACE(sizeof fd);
        struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
        rights->cmsg_level = SOL_SOCKET;
        rights->cmsg_type = SCM_RIGHTS;
        rights->cmsg_len = CMSG_LEN(sizeof fd);
        memcpy(CMSG_DATA(rights), &fd, sizeof fd);
    }
    while (rest.iov_len > 0) {
        ssize_t sent = sendmsg(socket_fd, &message, MSG_NOSIGNAL);
        if (sent >= 0) {
            rest.iov_base = (char *)rest.iov_base + sent;
            rest.iov_len -= (size_t)sent;
            message.msg_control = NULL;
            message.msg_controllen = 0;
        } else if (errno == EAGAIN) { /* Some event loops make what they poll non-blocking. */
            struct pollfd room = {socket_fd, POLLOUT, 0};
            poll(&room, 1, -1);
        } else if (errno == EPIPE || errno == ECONNRESET) {
            break;
        } else if (errno != EINTR) {
            return plexy_fail("cannot write to the server: %s", strerror(errno));
        }
    }
    return 0;
}

static void write_id(int socket_fd, uint16_t opcode, uint32_t id) {
    PlexySync request = {{opcode, sizeof request}, id};
    write_all(socket_fd, &request, sizeof request, -1);
}

int plexy_link_write(plexy_link *link, const void *requests, size_t size, int fd) {
    return link->ready ? write_all(link->socket.fd, requests, size, fd) : 0;
}

int plexy_link_send(plexy_link *link, const void *request, int fd) {
    PlexyHeader header;
    memcpy(&header, request, sizeof header);
    return plexy_link_write(link, request, header.length, fd);
}

void plexy_link_send_id(plexy_link *link, uint16_t opcode, uint32_t id) {
    if (link->ready) write_id(link->socket.fd, opcode, id);
}

int plexy_link_send_tail(plexy_link *link, const void *request, const void *tail, size_t size,
                         int fd) {
    PlexyHeader header;
    PLEXY_ZEROED(plexy_bytes, whole);
    int result = -1;
    memcpy(&header, request, sizeof header);
    if (header.length + size > PLEXY_LONGEST_MESSAGE)
        return plexy_fail("a message may be %d bytes long", PLEXY_LONGEST_MESSAGE);
    if (plexy_bytes_append(&whole, request, header.length) == 0 &&
        plexy_bytes_append(&whole, tail, size) == 0) {
        header.length = (uint16_t)whole.size;
        memcpy(whole.data, &header, sizeof header);
        result = plexy_link_write(link, whole.data, whole.size, fd);
    }
    plexy_bytes_free(&whole);
    return result;
}

void plexy_link_enable(plexy_link *link, uint32_t features) {
    if (features & ~link->features) plexy_link_send_id(link, PLEXY_OP_ENABLE, features);
    link->features |= features;
}

void plexy_link_sync(plexy_link *link) {
    link->syncs_awaited += link->ready;
    plexy_link_send_id(link, PLEXY_OP_SYNC, SYNC_AWAITED);
}

void plexy_link_tolerate(plexy_link *link, int on) {
    plexy_link_send_id(link, PLEXY_OP_SYNC, on ? SYNC_TOLERATE : SYNC_STOP_TOLERATING);
}

/* ---- Reading ---- */

const char *plexy_message_text(const plexy_message *message, size_t *offset) {
    if (*offset >= message->length) return "";
    const char *text = message->bytes + *offset;
    *offset += strlen(text) + 1;
    return text;
}

int plexy_message_take_fd(plexy_message *message) {
    int fd = message->fd;
    message->fd = -1;
    return fd;
}

static int has_descriptor(uint16_t opcode) {
    return opcode == PLEXY_OP_KEYMAP || opcode == PLEXY_OP_GRABBED_KEYMAP ||
           opcode == PLEXY_OP_SOURCE_SEND || opcode == PLEXY_OP_LEASE_DRM_FD ||
           opcode == PLEXY_OP_LEASE_FD || opcode == PLEXY_OP_EIS_GRANTED;
}

static void give_up(plexy_link *link, const char *reason) {
    link->status = plexy_fail("%s", reason);
    link->ready = 0;
    link->closed = 1;
    shutdown(link->socket.fd, SHUT_RDWR);
}

static void follow_connection(plexy_link *link, const plexy_message *message) {
    PLEXY_BODY(PlexyErrorMsg, error, message);
    link->last_error[0] = 0;
    switch (message->opcode) {
    case PLEXY_OP_ERROR:
        plexy_copy_text(link->last_error, sizeof link->last_error, error->message);
        if (!link->ready) link->closed = 1;
        /* A server that goes on answers this, so only its reason for a close stays the last. */
        plexy_link_send_id(link, PLEXY_OP_SYNC, SYNC_PROBE);
        break;
    case PLEXY_OP_ENABLED:
        link->ready = 1;
        break;
    case PLEXY_OP_SERVER_STOPPING:
        if (!message->id) link->status = 0;
        break;
    case PLEXY_OP_PING:
        write_id(link->socket.fd, PLEXY_OP_PONG, message->id);
        break;
    case PLEXY_OP_SYNC_DONE:
        if (message->id == SYNC_AWAITED && link->syncs_awaited) link->syncs_awaited--;
        if (message->id >= SYNC_TOLERATE) link->tolerating = message->id == SYNC_TOLERATE;
        break;
    default:
        break;
    }
}

static void deliver(plexy_link *link, const char *bytes, PlexyHeader header) {
    plexy_message message = {header.opcode, 0, link->current, header.length, -1};
    memcpy(link->current, bytes, header.length);
    memset(link->current + header.length, 0, PLEXY_PADDING);
    memcpy(&message.id, link->current + sizeof header, sizeof message.id);
    if (has_descriptor(header.opcode) && link->fd_count) {
        message.fd = link->fds[0];
        memmove(link->fds, link->fds + 1, (size_t)--link->fd_count * sizeof(int));
    }
    follow_connection(link, &message);
    link->receive(&message, link->owner);
    plexy_close_fd(&message.fd);
}

static void queue_descriptors(plexy_link *link, struct msghdr *message) {
    struct cmsghdr *rights = CMSG_FIRSTHDR(message);
    int has_rights = rights && rights->cmsg_level == SOL_SOCKET && rights->cmsg_type == SCM_RIGHTS;
    size_t count = has_rights ? (rights->cmsg_len - CMSG_LEN(0)) / sizeof(int) : 0;
    for (size_t i = 0; i < count; i++) {
        int fd;
        memcpy(&fd, CMSG_DATA(rights) + i * sizeof fd, sizeof fd);
        if (link->fd_count < PLEXY_MAX_QUEUED_FDS) {
            link->fds[link->fd_count++] = fd;
        } else {
            close(fd);
            give_up(link, "the server sent descriptors that no message takes");
        }
    }
    /* Later messages would take the wrong descriptors. */
    if (message->msg_flags & MSG_CTRUNC)
        give_up(link, "cannot take a descriptor from the server: too many files are open");
}

static void read_messages(void *owner) {
    plexy_link *link = (plexy_link *)owner;
    struct iovec room = {link->input + link->received, sizeof link->input - link->received};
    Control control;
    PlexyHeader header;
    size_t used = 0;
    PLEXY_ZEROED(struct msghdr, message);
    if (link->closed) return;
    message.msg_iov = &room;
    message.msg_iovlen = 1;
    message.msg_control = control.bytes;
    message.msg_controllen = sizeof control.bytes;
    ssize_t size = recvmsg(link->socket.fd, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    if (size <= 0) {
        link->closed = size == 0 || (errno != EINTR && errno != EAGAIN);
        return;
    }
    queue_descriptors(link, &message);
    link->received += (size_t)size;
    while (!link->closed && link->received - used >= sizeof header) {
        memcpy(&header, link->input + used, sizeof header);
        if (header.length < sizeof header) give_up(link, "the server sent a malformed message");
        if (link->closed || header.length > link->received - used) break;
        deliver(link, link->input + used, header);
        used += header.length;
    }
    link->received -= used;
    memmove(link->input, link->input + used, link->received);
}

/* ---- Connecting ---- */

static void forget_connection(plexy_link *link) {
    while (link->fd_count) close(link->fds[--link->fd_count]);
    link->ready = link->tolerating = link->syncs_awaited = 0;
    link->received = 0;
    link->last_error[0] = 0;
}

/* Programs poll the socket by its number, so a new one takes the place of the old. */
static int adopt_socket(plexy_link *link, int fd) {
    forget_connection(link);
    link->closed = 0;
    if (link->socket.fd < 0) {
        link->socket.fd = fd;
    } else {
        plexy_loop_remove(link->loop, &link->socket);
        dup3(fd, link->socket.fd, O_CLOEXEC);
        close(fd);
    }
    return plexy_loop_add(link->loop, &link->socket, EPOLLIN);
}

static int shake_hands(plexy_link *link) {
    const char *path = link->address.sun_path;
    long long deadline = plexy_now_ms() + HANDSHAKE_MS;
    uint32_t features = link->features;
    PLEXY_REQUEST(PlexyHello, hello, HELLO);
    hello.version = PLEXY_PROTOCOL_VERSION;
    memcpy(hello.name, link->name, sizeof hello.name);
    write_all(link->socket.fd, &hello, sizeof hello, -1);
    write_id(link->socket.fd, PLEXY_OP_ENABLE, features);
    while (!link->ready) {
        struct pollfd waiting = {link->socket.fd, POLLIN, 0};
        long long left = deadline - plexy_now_ms();
        if (link->status < 0) return -1;
        if (link->last_error[0]) return plexy_fail("the server refused: %s", link->last_error);
        if (link->closed) return plexy_fail("the server on %s hung up on us", path);
        if (left < 0)
            return plexy_fail("the server on %s did not answer within %d s", path,
                              HANDSHAKE_MS / 1000);
        if (poll(&waiting, 1, (int)left + 1) > 0) read_messages(link);
    }
    if (link->features != features) plexy_link_send_id(link, PLEXY_OP_ENABLE, link->features);
    return 0;
}

int plexy_link_open(plexy_link *link, plexy_loop *loop, const char *path, const char *name) {
    plexy_watch socket_watch = {-1, read_messages, link};
    link->loop = loop;
    link->socket = socket_watch;
    link->status = 1;
    link->features = FEATURES;
    link->next_id = PLEXY_FIRST_CLIENT_ID;
    if (strlen(path) >= sizeof link->address.sun_path)
        return plexy_fail("the socket's path is too long: %s", path);
    link->address.sun_family = AF_UNIX;
    strcpy(link->address.sun_path, path);
    /* The server tells PlexyDesk's own library by this name, and speaks a dialect to it. */
    if (!name || strcmp(name, "plexy-client") == 0) name = "c-client";
    plexy_copy_text(link->name, sizeof link->name, name);
    int fd = plexy_socket_connect(&link->address);
    return fd < 0 || adopt_socket(link, fd) < 0 ? -1 : shake_hands(link);
}

int plexy_link_may_return(plexy_link *link) {
    /* An error right before the close is the server's reason for sending us away. */
    if (link->last_error[0] && link->status > 0)
        link->status = plexy_fail("the server refused: %s", link->last_error);
    forget_connection(link);
    return link->status > 0;
}

void plexy_link_reconnect(plexy_link *link, int timeout_ms) {
    const char *path = link->address.sun_path;
    long long deadline = plexy_now_ms() + timeout_ms;
    while (link->status > 0 && (timeout_ms < 0 || plexy_now_ms() < deadline)) {
        poll(NULL, 0, RETRY_MS);
        int fd = plexy_socket_connect(&link->address);
        if (fd >= 0 && adopt_socket(link, fd) == 0 && shake_hands(link) == 0) return;
        /* Its server keeps listening while it restarts. */
        if (fd < 0 && plexy_socket_is_private(path))
            link->status = plexy_fail("the server on the private socket %s has gone", path);
    }
    if (link->status > 0)
        link->status = plexy_fail("the server on %s went away and was not back within %d ms", path,
                                  timeout_ms);
}

/* A forked child may close its copy of a display, and so must leave the shared epoll set alone. */
void plexy_link_close(plexy_link *link) {
    forget_connection(link);
    plexy_close_fd(&link->socket.fd);
}
