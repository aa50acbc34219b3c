/* The load client: scenes that do the same work through each protocol's driver. */
#ifndef LOAD_H
#define LOAD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int x, y, width, height;
} Rect;

typedef struct {
    int fd;
    uint32_t *pixels;
    void *handle; /* the driver's */
    uint32_t id;
} Buffer;

typedef struct Connection Connection; /* each driver has its own */

typedef struct {
    Connection *connection;
    Rect place;        /* on the screen */
    int width, height; /* of the buffers; the server scales them if `place` differs */
    bool has_alpha;
    Buffer buffers[2];
    int shown;
    bool frame_pending;
    void *handle; /* the driver's */
    uint32_t id;
} Window;

/* What the scene's windows have heard of the pointer. */
typedef struct {
    int x, y;
    bool pressed;
} Pointer;
extern Pointer pointer;

/* A driver leaves out what its servers are not measured on. */
typedef struct {
    Connection *(*connect)(const char *address); /* NULL while nobody listens */
    void (*round_trip)(Connection *);
    void (*flush)(Connection *);
    int (*fd)(Connection *);
    void (*receive)(Connection *); /* waits for events, and handles all that came */
    void (*open_window)(Window *); /* and shows its first buffer */
    /* With `new_frame`, attaches the buffer `shown` and clears `frame_pending` once that shows. */
    void (*commit)(Window *, const Rect *damage, int count, bool new_frame);
    void (*start_move)(Window *);
    /* Input goes in through a connection of its own. */
    void (*connect_input)(const char *address);
    void (*inject_motion)(int x, int y);
    void (*inject_button)(bool pressed);
    void (*disconnect)(Connection *);
} Driver;

extern const Driver plexy_driver, wayland_driver, x11_driver, floor_driver;
extern const Driver *driver;
extern int screen_width, screen_height;

/* The result of one round. */
void add_sample(double seconds);

typedef struct {
    const char *name;
    void (*set_up)(Connection *, const char *address);
    long (*run)(double until); /* returns how many operations it did */
    void (*finish)(void);      /* prints the pixels that the screen should now show */
} Scene;

extern const Scene idle_scene, round_trip_scene, commits_scene, frames_scene, input_scene,
    mouse_scene, drag_scene, connections_scene, keys_scene, pings_scene;

/* scenes.c */
void rest_for_a_frame(void);

/* main.c */
const char *text_option(const char *name); /* NULL if it was not given */
int option(const char *name, int otherwise);
Connection *connect_when_ready(const char *address);
void drain_events(Connection *);

/* canvas.c: the windows, and a model of what they show. */
extern Window *windows;
extern int window_count;
Window *add_window(Connection *, Rect place, int width, int height, int alpha, bool has_alpha);
void paint(Window *, int buffer, Rect, int shade);
void print_expected_pixels(void);

/* system.c */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
double now(void);
void sleep_until(double time);
int connect_to(const char *path, const char *suffix); /* -1 while nobody listens */
void send_all(int fd, const void *data, size_t size);
bool is_readable(int fd);
int shared_memory(size_t size);

/* Bytes from a socket, which the caller cuts into messages. */
typedef struct {
    int fd;
    size_t size;
    uint8_t bytes[16384];
} Inbox;
void fill_inbox(Inbox *);
void drop_from_inbox(Inbox *, size_t size);

/* eis.c: emulated input for plexyd. */
void eis_connect(const char *address);
void eis_motion(int x, int y);
void eis_button(bool pressed);
void eis_flood(const char *address);

/* uinput.c */
void uinput_connect(const char *address);
void uinput_motion(int x, int y);

/* flood.c and the drivers. All but the first never return. */
void answer_input(size_t sent);
void flood(int fd, const void *requests, size_t size);
void plexy_flood(const char *address, bool shown);
void plexy_animate(const char *address);
void control_flood(const char *address);

#endif
