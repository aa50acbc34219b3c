/* What the library's files share. Programs include plexy_client.h instead. */
#ifndef PLEXY_PRIVATE_H
#define PLEXY_PRIVATE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE 1
#endif

#include <stddef.h>
#include <string.h>
#include <sys/un.h>

#include "plexy_client.h"

/* One on screen, one committed and one being drawn. */
#define PLEXY_POOL_SIZE 3

/* Declares a zeroed request with its header filled in. */
#define PLEXY_REQUEST(type, variable, op)  \
    type variable;                         \
    memset(&variable, 0, sizeof variable); \
    variable.header.opcode = (op);         \
    variable.header.length = sizeof variable

/* The events that the library reads. Fields that a short message lacks are zero. */
typedef union {
    PlexyHeader header;
    PlexyErrorMsg error;
    PlexyPing ping;
    PlexyServerStopping stopping;
    PlexyBufferRelease release;
    PlexyBufferFailed failed;
    PlexyFrameDone frame; /* Every event about a window starts as this one does. */
    PlexyConfigure configure;
    PlexyPreferredBufferScale scale;
    PlexyPreciseMotion motion;
    PlexyPointerButton button;
    PlexyPreciseAxis axis;
    PlexyKey key;
    char bytes[256];
} plexy_message;

struct plexy_buffer {
    uint32_t id; /* 0 for an empty slot. */
    int width, height, busy;
    uint32_t *pixels;
};

struct plexy_window {
    plexy_display *display;
    plexy_window *next;
    plexy_handler handler;
    void *user_data;
    uint32_t id, unacked_serial;
    int width, height;
    double scale;
    int configured, dirty, awaiting_frame, destroyed;
    char title[256], restore_key[33];
    plexy_buffer pool[PLEXY_POOL_SIZE];
};

struct plexy_display {
    int fd, reconnect_timeout_ms;
    int ready, dispatching;
    int status; /* What dispatch returns: 1 until the connection has ended for good. */
    int last_was_error;
    uint32_t next_id;
    struct sockaddr_un address;
    char name[64];
    plexy_window *windows;
    size_t received;
    unsigned char input[2 * 65536];
};

/* A shared library that is built from these files must not export what follows. */
#pragma GCC visibility push(hidden)

/* Sets plexy_error's text and returns -1. */
int plexy_private_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Copies as much text as fits without splitting a character. */
void plexy_private_copy_text(char *target, size_t size, const char *text);
/* A failure shows up at the next read, after whatever the server said last. */
void plexy_private_send(plexy_display *display, const void *request, int fd);

void plexy_private_window_announce(plexy_window *window);
void plexy_private_window_handle(plexy_window *window, const plexy_message *message);
int plexy_private_window_draw(plexy_window *window);
void plexy_private_window_free(plexy_window *window);

#pragma GCC visibility pop

#endif
