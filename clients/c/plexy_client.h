/* The C client library of plexyd.
 *
 *     cc app.c $(plexy-config --cflags --libs) -o app
 *
 * Use a display and all that belongs to it from one thread. Text is UTF-8, and places and sizes are
 * in logical pixels, unless a comment says otherwise. A call that fails returns NULL or -1, and
 * plexy_error() says why. A handler may call anything but dispatch, roundtrip and close.
 *
 * Objects are opaque. Only the library makes the structs that later versions extend, and they grow
 * at the end. */
#ifndef PLEXY_CLIENT_H
#define PLEXY_CLIENT_H

#include <stddef.h>
#include <stdint.h>

#include "plexy_protocol.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct plexy_display plexy_display;
typedef struct plexy_window plexy_window; /* A window, a popup or a layer surface. */
typedef struct plexy_buffer plexy_buffer;
typedef struct plexy_data plexy_data;
typedef struct plexy_icon plexy_icon;
typedef struct plexy_lease plexy_lease;

typedef struct {
    int x, y, width, height;
} plexy_rect;

/* ---- Events ---- */

/* Later versions add types, so ignore those that you do not know. It is no enum, since -Wswitch
 * would then fault a program for each new one. */
typedef unsigned int plexy_event_type;

enum {
    /* To a window's handler. */

    /* Paint `damage` of `buffer`: all of it, unless you call plexy_window_redraw_rect. It shows
     * when the handler returns. `time_ms` is now. */
    PLEXY_EVENT_DRAW = 1,
    /* The user asks to close the window, or a popup or layer surface has been dismissed. */
    PLEXY_EVENT_CLOSE,
    PLEXY_EVENT_MOTION, /* The pointer is at x, y, with `modifiers`. */
    PLEXY_EVENT_LEAVE,  /* The pointer left. No button counts as held any more. */
    /* Button `code` (PLEXY_BTN_*) is `pressed` or released at x, y, with `modifiers`, `time_ms` and
     * `clicks`. */
    PLEXY_EVENT_BUTTON,
    /* Scrolled by x, y, or `steps` of a wheel, with `modifiers`. Positive is right and down. */
    PLEXY_EVENT_SCROLL,
    /* Linux key `code` is `pressed` or released, with `modifiers`. It means `keysym`, and types
     * `text`, which is empty for a release, a control key, a shortcut or a dead key. */
    PLEXY_EVENT_KEY,
    PLEXY_EVENT_FOCUS_IN,
    PLEXY_EVENT_FOCUS_OUT,
    PLEXY_EVENT_KEY_REPEAT, /* As a pressed PLEXY_EVENT_KEY, again and again while it is held. */
    /* An input method edits the text field. Remove the old preedit, delete `delete_before` and
     * `delete_after` bytes about the selection, insert `text`, and show `preedit` after it. */
    PLEXY_EVENT_TEXT,
    PLEXY_EVENT_RESIZE,     /* The size or the scale changed. PLEXY_EVENT_DRAW follows. */
    PLEXY_EVENT_STATE,      /* plexy_window_state changed. */
    PLEXY_EVENT_MENU,       /* The user chose the item `code` of the menu bar. */
    PLEXY_EVENT_TOUCH_DOWN, /* `finger` landed at x, y, at `time_ms`. So for the next three. */
    PLEXY_EVENT_TOUCH_MOTION,
    PLEXY_EVENT_TOUCH_UP,
    PLEXY_EVENT_TOUCH_CANCEL, /* Undo what the finger did. */
    /* Answers plexy_window_paste for the selection `code`: `error`, or `size` bytes of `data` in
     * `mime_type`. Plain text is also in `text`, always as valid UTF-8. */
    PLEXY_EVENT_PASTE,
    PLEXY_EVENT_DRAG_OVER,  /* A drag is at x, y, and would drop `mime_type`. */
    PLEXY_EVENT_DRAG_LEAVE, /* It has left or was dropped. */
    PLEXY_EVENT_DROP,       /* As PLEXY_EVENT_PASTE, at x, y and with `action`. */
    /* Your drag ended in `action`, or PLEXY_ACTION_NONE. After a move, delete the original. */
    PLEXY_EVENT_DRAG_END,

    /* To the display's handler, with no `window`. */

    PLEXY_EVENT_RECONNECTED = 256, /* A new server has been told all that the library knows. */
    PLEXY_EVENT_OUTPUTS,           /* An output came, went or changed. */
    PLEXY_EVENT_THEME,             /* plexy_display_is_dark changed. */
    /* The selection `code` changed, or the program has gained the focus and may look again. */
    PLEXY_EVENT_SELECTION,
    PLEXY_EVENT_GPU,            /* plexy_display_gpu changed. Allocate your buffers anew. */
    PLEXY_EVENT_BUFFER_RELEASE, /* The imported `buffer` is free to be drawn into. */
    PLEXY_EVENT_LEASE_OFFERS,   /* The connectors on offer changed. */
    PLEXY_EVENT_LEASE_GRANTED,  /* `lease` has its descriptor. */
    PLEXY_EVENT_LEASE_FINISHED  /* `lease` was refused or taken back, and `error` says why. */
};

/* Besides `window` and `display`, read only the fields that the type's comment names. The event and
 * its texts and data last until the handler returns. */
typedef struct {
    plexy_event_type type;
    plexy_window *window;
    plexy_buffer *buffer;
    double x, y;
    uint32_t code;
    uint32_t modifiers; /* PLEXY_MOD_* bits. */
    int pressed;
    plexy_display *display;
    plexy_rect damage; /* In the buffer's pixels. The rest holds the last frame. */
    uint32_t time_ms;  /* CLOCK_MONOTONIC. It wraps around, so subtract before you compare. */
    int clicks;        /* 2 for a double click, and so on. A release has the count of its press. */
    double steps;
    int finger;
    uint32_t keysym; /* XKB_KEY_* of xkbcommon-keysyms.h, or 0. */
    const char *text;
    const char *preedit;
    int preedit_cursor; /* In bytes, or -1 if it is hidden. */
    size_t delete_before, delete_after;
    const char *mime_type;
    const void *data;
    size_t size;
    uint32_t action;   /* PLEXY_ACTION_*. */
    const char *error; /* NULL if all went well. */
    plexy_lease *lease;
} plexy_event;

typedef void (*plexy_handler)(const plexy_event *event, void *user_data);

/* One line on why this thread's last failed call failed. */
const char *plexy_error(void);

/* ---- The display ---- */

/* Connects to `socket_path`, or with NULL to $PLEXY_SOCKET and else to /tmp/plexy.sock. The server
 * must be run by this user or by root. `name` becomes the windows' app id. */
plexy_display *plexy_display_connect(const char *socket_path, const char *name);
/* Hands over what was copied, and frees the display with its windows, buffers and leases. */
void plexy_display_close(plexy_display *display);

/* Draws what is due, waits up to `timeout_ms` (-1 is for ever) for events, and handles them.
 * Returns 1 to go on, 0 once the server has quit, and -1 on an error. After a refused request the
 * display still works; once the connection is lost for good, every call returns -1.
 *
 * If the server crashes or restarts, the call waits for it to come back, whatever `timeout_ms`
 * is, and the windows return by themselves. */
int plexy_display_dispatch(plexy_display *display, int timeout_ms);
/* How long to wait for a server to come back: 30000 at first, 0 for not at all, -1 for ever. */
void plexy_display_set_reconnect_timeout(plexy_display *display, int timeout_ms);
/* The socket. The number never changes, but after a reconnection it stands for a new socket, which
 * an epoll set does not follow. Key repeat, pastes and drops do not make it readable. */
int plexy_display_fd(const plexy_display *display);
/* For your own event loop: readable whenever there is something to dispatch. Dispatch with a
 * time-out of 0 before each wait. It lasts across reconnections, also in an epoll set. */
int plexy_display_event_fd(const plexy_display *display);
/* Dispatches until the server has answered every request so far. Returns as dispatch does. */
int plexy_display_roundtrip(plexy_display *display);
/* For the events that concern no window. NULL removes it. */
void plexy_display_set_handler(plexy_display *display, plexy_handler handler, void *user_data);
/* Turns on PLEXY_FEATURE_* bits, also on later servers: DMABUF for plexy_display_gpu, LEASES for
 * plexy_display_lease_offer, and any other for the message hook. */
void plexy_display_enable(plexy_display *display, uint32_t features);
int plexy_display_is_dark(const plexy_display *display);

typedef struct {
    const char *name;
    plexy_rect area;
    double scale;
    double refresh; /* In hertz. */
} plexy_output;

/* NULL past the last. It lasts until the handler returns, or else until the next dispatch. */
const plexy_output *plexy_display_output(const plexy_display *display, int index);

/* ---- Windows ---- */

/* Makes a window, from 1 to 16384 a side. It shows after its first PLEXY_EVENT_DRAW, with all that
 * was set until then. The server's refusal comes later, from dispatch. */
plexy_window *plexy_window_create(plexy_display *display, const char *title, int width, int height,
                                  plexy_handler handler, void *user_data);
/* Its popups get PLEXY_EVENT_CLOSE. */
void plexy_window_destroy(plexy_window *window);
/* Asks for PLEXY_EVENT_DRAW at the next frame. Call it from that event to animate. */
void plexy_window_redraw(plexy_window *window);
/* 255 bytes are kept. */
void plexy_window_set_title(plexy_window *window, const char *title);
int plexy_window_width(const plexy_window *window);
int plexy_window_height(const plexy_window *window);
/* Buffer pixels to a logical pixel. It may be a fraction. */
double plexy_window_scale(const plexy_window *window);
/* As plexy_window_redraw, for a part. The event's `damage` may be larger. */
void plexy_window_redraw_rect(plexy_window *window, double x, double y, double width,
                              double height);
/* Ignores the buffer's alpha, so that the server need not paint what lies behind. */
void plexy_window_set_opaque(plexy_window *window, int on);
/* For a window, it is the size to have while it is not maximized, snapped or full screen. */
int plexy_window_resize(plexy_window *window, int width, int height);
/* 0 sets no bound. */
void plexy_window_set_size_hints(plexy_window *window, int min_width, int min_height, int max_width,
                                 int max_height);
/* PLEXY_STATE_* bits. The next two ask the server, and the bits change once it agrees. */
uint32_t plexy_window_state(const plexy_window *window);
void plexy_window_set_maximized(plexy_window *window, int on);
void plexy_window_set_fullscreen(plexy_window *window, int on);
void plexy_window_minimize(plexy_window *window);
/* Asks the server to raise and focus the window. */
void plexy_window_activate(plexy_window *window);
/* Whether the server draws a title bar and a border. */
void plexy_window_set_decorated(plexy_window *window, int on);
/* Let the held button move the window, or pull its PLEXY_EDGE_* bits. */
void plexy_window_start_move(plexy_window *window);
void plexy_window_start_resize(plexy_window *window, uint32_t edges);
/* Makes it a dialog above `parent`; NULL undoes that. A `modal` one takes its parent's focus. */
int plexy_window_set_parent(plexy_window *window, plexy_window *parent, int modal);

/* The menu bar that the panel shows. An item joins the last menu, and the label "-" makes a
 * separator. To change the bar, clear it and add everything again. */
int plexy_window_add_menu(plexy_window *window, const char *title);
int plexy_window_add_menu_item(plexy_window *window, const char *label, uint32_t code, int enabled);
void plexy_window_clear_menus(plexy_window *window);

/* ---- Popups and layer surfaces ---- */

/* Opens a menu or tooltip at an offset from `parent`. With PLEXY_POPUP_GRAB in `flags` it takes the
 * keyboard. A click outside dismisses it: destroy it at PLEXY_EVENT_CLOSE. */
plexy_window *plexy_popup_create(plexy_window *parent, int x, int y, int width, int height,
                                 uint32_t flags, plexy_handler handler, void *user_data);
void plexy_popup_move(plexy_window *popup, int x, int y);

/* Makes a panel, wallpaper or overlay on a PLEXY_LAYER_*, stuck to the PLEXY_ANCHOR_* bits of the
 * output with this name. NULL leaves that to the server. A size of 0 stretches across the output.
 */
plexy_window *plexy_layer_create(plexy_display *display, const char *output, uint32_t layer,
                                 uint32_t anchors, int width, int height, plexy_handler handler,
                                 void *user_data);
/* A positive zone keeps windows that far from the anchored edge, and -1 ignores others' zones. */
void plexy_layer_set_exclusive_zone(plexy_window *layer, int zone);
void plexy_layer_set_margin(plexy_window *layer, int top, int right, int bottom, int left);
/* PLEXY_KEYBOARD_*; at first NONE. */
void plexy_layer_set_keyboard(plexy_window *layer, uint32_t mode);

/* ---- Buffers ---- */

/* Words of 0xAARRGGBB with premultiplied alpha, valid until the handler returns. */
uint32_t *plexy_buffer_pixels(plexy_buffer *buffer);
int plexy_buffer_width(const plexy_buffer *buffer);
int plexy_buffer_height(const plexy_buffer *buffer);
/* In bytes. */
int plexy_buffer_stride(const plexy_buffer *buffer);

/* Puts the window's buffers in DMA-BUFs of `device`: /dev/udmabuf, or a card, which can then show
 * them with no copy. With NULL it is the first of those that works. */
int plexy_window_use_dmabufs(plexy_window *window, const char *device);

typedef struct {
    uint64_t device;       /* The dev_t to allocate on, or 0. */
    uint32_t capabilities; /* PLEXY_DMABUF_CAN_* bits. */
    size_t format_count;
    const PlexyDmabufFormat *formats;
} plexy_gpu;

/* What the server imports; NULL until it has answered PLEXY_FEATURE_DMABUF. It lasts as an output.
 */
const plexy_gpu *plexy_display_gpu(const plexy_display *display);
/* Registers a DMA-BUF of your own, in a DRM format and modifier, with 1 to 4 planes. The
 * descriptors stay yours to close. It has no plexy_buffer_pixels. The server's refusal comes from
 * dispatch. */
plexy_buffer *plexy_buffer_import(plexy_display *display, int width, int height, uint32_t format,
                                  uint64_t modifier, int plane_count, const int *fds,
                                  const uint32_t *offsets, const uint32_t *strides);
/* True from plexy_window_present until PLEXY_EVENT_BUFFER_RELEASE. */
int plexy_buffer_is_busy(const plexy_buffer *buffer);
/* Only for an imported buffer. A window that shows it goes on doing so. */
void plexy_buffer_destroy(plexy_buffer *buffer);
/* With it on, PLEXY_EVENT_DRAW has no `buffer`. Draw into an imported one of the size of `damage`,
 * and present that. If all of yours are busy, call plexy_window_redraw instead. */
void plexy_window_use_imported_buffers(plexy_window *window, int on);
int plexy_window_present(plexy_window *window, plexy_buffer *buffer);

/* ---- Input ---- */

/* In a handler: whether the event is a press or repeat of a combination such as "ctrl+z", spelled
 * as for `plexyctl key`. It goes by the key's meaning in the user's layout, and in a layout without
 * Latin letters also by its Latin one. */
int plexy_key_matches(const plexy_event *event, const char *combination);
/* Invites input methods. Call it again after each change. Candidates show beside `caret`. `text` is
 * the field's, without the preedit; `cursor` and `anchor` are the selection's ends, in bytes; and
 * `purpose` is a PLEXY_TEXT_PURPOSE_*. A password or PIN does not leave the program. */
int plexy_window_set_text_field(plexy_window *window, plexy_rect caret, const char *text,
                                size_t cursor, size_t anchor, uint32_t purpose);
void plexy_window_clear_text_field(plexy_window *window);
/* Asks for the touch events. Without them, the first finger acts as the pointer's left button. */
void plexy_window_use_touch(plexy_window *window, int on);

/* A PLEXY_CURSOR_* shape. */
void plexy_window_set_cursor(plexy_window *window, uint32_t shape);
int plexy_window_set_cursor_icon(plexy_window *window, const plexy_icon *icon);
/* Copies a picture for a cursor or a drag: words as in a buffer, with no gap between rows, and
 * `scale` of them to a logical pixel. It may be destroyed while it is in use. */
plexy_icon *plexy_icon_create(const uint32_t *pixels, int width, int height, double scale,
                              int hotspot_x, int hotspot_y);
void plexy_icon_destroy(plexy_icon *icon);

/* ---- The clipboard and drag-and-drop ---- */

/* One thing in several types, best first. It copies the bytes, and may be destroyed while it is in
 * use. */
plexy_data *plexy_data_create(void);
int plexy_data_add(plexy_data *data, const char *mime_type, const void *bytes, size_t size);
/* Under every name of plain text. */
int plexy_data_add_text(plexy_data *data, const char *text);
void plexy_data_destroy(plexy_data *data);

/* `selection` is PLEXY_SELECTION_CLIPBOARD or _PRIMARY, and both serve only a program that has the
 * keyboard focus. NULL clears it. */
int plexy_display_copy(plexy_display *display, uint32_t selection, plexy_data *data);
int plexy_display_copy_text(plexy_display *display, uint32_t selection, const char *text);
/* The MIME types on offer; NULL past the last. It lasts as an output. */
const char *plexy_display_selection_type(const plexy_display *display, uint32_t selection,
                                         int index);
/* Returns 1 if PLEXY_EVENT_PASTE will follow, and 0 if there is nothing of this type. Here and for
 * drops, "text/plain" stands for every name of plain text. */
int plexy_window_paste(plexy_window *window, uint32_t selection, const char *mime_type);

/* Drags with the button that is held on the window. `actions` are PLEXY_ACTION_* bits, and `icon`
 * may be NULL. PLEXY_EVENT_DRAG_END follows. */
int plexy_window_start_drag(plexy_window *window, plexy_data *data, uint32_t actions,
                            const plexy_icon *icon);
/* `mime_types` come best first, and end with NULL. With none, the window takes no drops. If both
 * sides allow both `actions`, a drop copies. */
int plexy_window_accept_drops(plexy_window *window, const char *const *mime_types,
                              uint32_t actions);
/* From PLEXY_EVENT_DRAG_OVER: not at this place. From PLEXY_EVENT_DROP: the data was not taken, so
 * the source must keep it. */
void plexy_window_decline_drop(plexy_window *window);

/* ---- Leases ---- */

typedef struct {
    const char *name;
    const char *description;
    uint32_t connector_id;
    const char *card_path;
    int card_fd; /* For queries only, and the library's to close. */
} plexy_lease_offer;

/* The connectors that can be borrowed; NULL past the last. It lasts as an output. */
const plexy_lease_offer *plexy_display_lease_offer(const plexy_display *display, int index);
/* Asks for connectors of one card, by names that end with NULL. PLEXY_EVENT_LEASE_GRANTED or
 * _FINISHED follows. A lease ends with its server, and the next one offers the connectors again. */
plexy_lease *plexy_lease_create(plexy_display *display, const char *const *names);
/* A DRM master of the leased objects, or -1 before the grant. It is the library's to close. */
int plexy_lease_fd(const plexy_lease *lease);
/* Gives the connectors back. A finished lease needs it too. */
void plexy_lease_destroy(plexy_lease *lease);

/* ---- Raw messages, for all else in plexy_protocol.h ---- */

/* Sees each message from the server first. `fd` is its descriptor or -1; duplicate it to keep it.
 * Return 0 to pass the message on to the library, or else it is dropped. */
typedef int (*plexy_message_hook)(const PlexyHeader *message, int fd, void *user_data);

void plexy_display_set_message_hook(plexy_display *display, plexy_message_hook hook,
                                    void *user_data);
/* Sends a request of `length` bytes, with a copy of `fd` unless that is -1. State that you set so
 * is yours to send again at PLEXY_EVENT_RECONNECTED. */
int plexy_display_send(plexy_display *display, const PlexyHeader *message, int fd);
/* An id for an object or a SYNC of your own. */
uint32_t plexy_display_new_id(plexy_display *display);
/* The window's id in messages. It never changes. */
uint32_t plexy_window_surface_id(const plexy_window *window);

#ifdef __cplusplus
}
#endif

#endif
