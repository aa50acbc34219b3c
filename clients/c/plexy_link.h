/* The connection: messages, descriptors and the handshake.
 *
 * The client picks the ids of its objects, so they stay the same on the next connection. While
 * there is none, requests are dropped: each object tells the new server its whole state instead. */
#ifndef PLEXY_LINK_H
#define PLEXY_LINK_H

#include "plexy_loop.h"

#include <sys/un.h>

/* Declares a zeroed request with its header filled in. */
#define PLEXY_REQUEST(type, variable, op)   \
    PLEXY_ZEROED(type, variable);           \
    variable.header.opcode = PLEXY_OP_##op; \
    variable.header.length = sizeof variable
/* Declares a view of an event. Fields that a short one lacks are zero. */
#define PLEXY_BODY(type, variable, message) \
    const type *variable = (const type *)(const void *)(message)->bytes

#define PLEXY_LONGEST_MESSAGE 65535
/* More than any event's struct. */
#define PLEXY_PADDING 1024
#define PLEXY_MAX_QUEUED_FDS 256

typedef struct {
    uint16_t opcode;
    uint32_t id;       /* The first field, which in most events names what they are about. */
    const char *bytes; /* The whole message, and then PLEXY_PADDING zeros. */
    size_t length;
    int fd; /* Closed after the handlers, unless one takes it. */
} plexy_message;

typedef struct {
    plexy_loop *loop;
    plexy_watch socket;
    void (*receive)(plexy_message *message, void *owner);
    void *owner;
    struct sockaddr_un address;
    char name[64];
    uint32_t features, next_id;
    int status; /* What dispatch returns: 1 until the connection has ended for good. */
    int ready, closed;
    int tolerating; /* Refusals that arrive now are no errors. */
    int syncs_awaited;
    char last_error[128]; /* The server's latest message, if that was an error. */
    int fds[PLEXY_MAX_QUEUED_FDS], fd_count;
    size_t received;
    char input[2 * (PLEXY_LONGEST_MESSAGE + 1)];
    char current[PLEXY_LONGEST_MESSAGE + PLEXY_PADDING];
} plexy_link;

#pragma GCC visibility push(hidden)

/* A socket to a server of this user's or of root's. */
int plexy_socket_connect(const struct sockaddr_un *address);
/* Whether a server chose the socket for one command, so that no other will follow it there. */
int plexy_socket_is_private(const char *path);

/* `receive` and `owner` must be set. It gets the handshake's events too. */
int plexy_link_open(plexy_link *link, plexy_loop *loop, const char *path, const char *name);
/* After `closed`: whether the server has crashed or restarts. If not, `status` is settled. */
int plexy_link_may_return(plexy_link *link);
/* Blocks until the link is ready again or `status` is settled. */
void plexy_link_reconnect(plexy_link *link, int timeout_ms);
void plexy_link_close(plexy_link *link);

/* A lost connection is no failure here. It shows at the next read, after the server's last words.
 */
int plexy_link_write(plexy_link *link, const void *requests, size_t size, int fd);
int plexy_link_send(plexy_link *link, const void *request, int fd);
/* For the many requests that hold one number. */
void plexy_link_send_id(plexy_link *link, uint16_t opcode, uint32_t id);
/* Sends a request's struct and then `tail`. */
int plexy_link_send_tail(plexy_link *link, const void *request, const void *tail, size_t size,
                         int fd);
void plexy_link_enable(plexy_link *link, uint32_t features);
/* Adds to `syncs_awaited` until the server has handled all that was sent. */
void plexy_link_sync(plexy_link *link);
/* Brackets requests that the user's doings may have overtaken, so that a refusal is nobody's fault.
 */
void plexy_link_tolerate(plexy_link *link, int on);

/* The text at `*offset`, which moves past it. Past the message's end it is empty. */
const char *plexy_message_text(const plexy_message *message, size_t *offset);
int plexy_message_take_fd(plexy_message *message);

#pragma GCC visibility pop

#endif
