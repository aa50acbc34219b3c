/* A small client library for plexyd: connect, window, buffer, dispatch.
 *
 * Build with:  cc app.c $(plexy-config) -o app
 * Use a display and its windows from one thread. */
#ifndef PLEXY_CLIENT_H
#define PLEXY_CLIENT_H

#include <stdint.h>

#include "plexy_protocol.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct plexy_display plexy_display;
typedef struct plexy_window plexy_window;
typedef struct plexy_buffer plexy_buffer;

/* Later versions add types, so ignore those that you do not know. */
typedef enum {
    PLEXY_EVENT_DRAW = 1, /* Paint all of `buffer`. It shows when the handler returns. */
    PLEXY_EVENT_CLOSE,    /* The user asks to close the window. */
    PLEXY_EVENT_MOTION,   /* The pointer is at x, y. */
    PLEXY_EVENT_LEAVE,    /* The pointer left. */
    PLEXY_EVENT_BUTTON,   /* Button `code` (PLEXY_BTN_*) is `pressed` or released at x, y. */
    PLEXY_EVENT_SCROLL,   /* Scrolled by x, y; positive is right and down. */
    PLEXY_EVENT_KEY,      /* Linux key `code` is `pressed` or released, with `modifiers`. */
    PLEXY_EVENT_FOCUS_IN,
    PLEXY_EVENT_FOCUS_OUT
} plexy_event_type;

/* Only the library makes these, and later versions add fields at the end. Besides `window`, read
 * only those that the type's comment names. */
typedef struct {
    plexy_event_type type;
    plexy_window *window;
    plexy_buffer *buffer;
    double x, y; /* In logical pixels. */
    uint32_t code;
    uint32_t modifiers; /* PLEXY_MOD_* bits. */
    int pressed;
} plexy_event;

typedef void (*plexy_handler)(const plexy_event *event, void *user_data);

/* One line on why this thread's last failed call failed. */
const char *plexy_error(void);

/* Connects to `socket_path`, or with NULL to $PLEXY_SOCKET and else to /tmp/plexy.sock. The server
 * must be run by this user or by root. `name` becomes the windows' app id. NULL on failure. */
plexy_display *plexy_display_connect(const char *socket_path, const char *name);
/* Frees the display and its windows. Not from inside a handler. */
void plexy_display_close(plexy_display *display);

/* Draws what is due, waits up to `timeout_ms` (-1 is for ever) for events, and handles them.
 * Returns 1 to go on, 0 once the server has quit, and -1 on an error. After a refused window or
 * buffer the display still works; once the connection is lost for good, every call returns -1.
 *
 * If the server crashes or restarts, the call waits for it to come back, whatever `timeout_ms`
 * is, and the windows return by themselves. */
int plexy_display_dispatch(plexy_display *display, int timeout_ms);
/* How long to wait for a server to come back: 30000 at first, 0 for not at all, -1 for ever. */
void plexy_display_set_reconnect_timeout(plexy_display *display, int timeout_ms);
/* For your own poll(): dispatch with a time-out of 0 before each wait. The number never changes,
 * but after a reconnection it stands for a new socket, which an epoll set does not follow. */
int plexy_display_fd(const plexy_display *display);

/* Makes a window of this logical size, from 1 to 16384 a side. It shows after its first
 * PLEXY_EVENT_DRAW. NULL on failure; the server's refusal comes later, from dispatch. */
plexy_window *plexy_window_create(plexy_display *display, const char *title, int width, int height,
                                  plexy_handler handler, void *user_data);
/* Handlers may call this too. */
void plexy_window_destroy(plexy_window *window);
/* Asks for PLEXY_EVENT_DRAW at the next frame. Call it from that event to animate. */
void plexy_window_redraw(plexy_window *window);
/* UTF-8, of which 255 bytes are kept. */
void plexy_window_set_title(plexy_window *window, const char *title);
/* In logical pixels. */
int plexy_window_width(const plexy_window *window);
int plexy_window_height(const plexy_window *window);
/* Buffer pixels to a logical pixel. It may be a fraction. */
double plexy_window_scale(const plexy_window *window);

/* Words of 0xAARRGGBB with premultiplied alpha, valid until the handler returns. */
uint32_t *plexy_buffer_pixels(plexy_buffer *buffer);
int plexy_buffer_width(const plexy_buffer *buffer);
int plexy_buffer_height(const plexy_buffer *buffer);
/* In bytes. */
int plexy_buffer_stride(const plexy_buffer *buffer);

#ifdef __cplusplus
}
#endif

#endif
