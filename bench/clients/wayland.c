#include <linux/input-event-codes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "viewporter.h"
#include "wayland.h"
#include "xdg-shell.h"

struct Connection {
    struct wl_display *display;
    struct wl_compositor *compositor;
    struct wl_shm *shm;
    struct xdg_wm_base *shell;
    struct wp_viewporter *viewporter;
    struct wl_seat *seat;
    struct wl_pointer *pointer;
    uint32_t press_serial;
};

typedef struct {
    struct wl_surface *surface;
    struct xdg_toplevel *toplevel;
    bool configured;
} Toplevel;

/* Debian packages no XML of wlroots' virtual pointer, so its first requests are listed here. */
enum { MOTION_ABSOLUTE = 1, BUTTON = 2, FRAME = 4 };
static const struct wl_interface *no_types[5];
static const struct wl_message pointer_requests[] = {
    {"motion", "uff", no_types}, {"motion_absolute", "uuuuu", no_types},
    {"button", "uuu", no_types}, {"axis", "uuf", no_types},
    {"frame", "", no_types},
};
static const struct wl_message maker_request = {"create_virtual_pointer", "?on", no_types};
static const struct wl_interface virtual_pointer_interface = {
    "zwlr_virtual_pointer_v1", 1, 5, pointer_requests, 0, NULL};
static const struct wl_interface maker_interface = {
    "zwlr_virtual_pointer_manager_v1", 1, 1, &maker_request, 0, NULL};

static Connection *injector;
static struct wl_proxy *virtual_pointer;

/* One dispatcher stands in for a listener with a function for every event. */
static int on_event(const void *context, void *proxy, uint32_t opcode,
                    const struct wl_message *message, union wl_argument *arguments);

static void *listen_to(void *proxy, void *context)
{
    wl_proxy_add_dispatcher(proxy, on_event, context, NULL);
    return proxy;
}

static void on_global(Connection *connection, struct wl_registry *registry, uint32_t id,
                      const char *name)
{
    if (strcmp(name, "wl_compositor") == 0)
        connection->compositor = wl_registry_bind(registry, id, &wl_compositor_interface, 4);
    if (strcmp(name, "wl_shm") == 0)
        connection->shm = wl_registry_bind(registry, id, &wl_shm_interface, 1);
    if (strcmp(name, "wp_viewporter") == 0)
        connection->viewporter = wl_registry_bind(registry, id, &wp_viewporter_interface, 1);
    if (strcmp(name, "xdg_wm_base") == 0)
        connection->shell =
            listen_to(wl_registry_bind(registry, id, &xdg_wm_base_interface, 1), connection);
    if (strcmp(name, "wl_seat") == 0)
        connection->seat =
            listen_to(wl_registry_bind(registry, id, &wl_seat_interface, 5), connection);
}

static void on_configure(Window *window, struct xdg_surface *surface, uint32_t serial)
{
    Toplevel *toplevel = window->handle;
    xdg_surface_ack_configure(surface, serial);
    if (toplevel->configured)
        wl_surface_commit(toplevel->surface);
    toplevel->configured = true;
}

static void set_cursor(Connection *connection, uint32_t serial)
{
    enum { SIDE = 24, BYTES = 4 * SIDE * SIDE };
    if (!option("cursor", 0)) {
        wl_pointer_set_cursor(connection->pointer, serial, NULL, 0, 0);
        return;
    }
    int fd = shared_memory(BYTES);
    memset(mmap(NULL, BYTES, PROT_WRITE, MAP_SHARED, fd, 0), 0xff, BYTES);
    struct wl_buffer *buffer = wl_shm_pool_create_buffer(
        wl_shm_create_pool(connection->shm, fd, BYTES), 0, SIDE, SIDE, 4 * SIDE,
        WL_SHM_FORMAT_ARGB8888);
    struct wl_surface *surface = wl_compositor_create_surface(connection->compositor);
    wl_pointer_set_cursor(connection->pointer, serial, surface, 0, 0);
    wl_surface_attach(surface, buffer, 0, 0);
    wl_surface_damage_buffer(surface, 0, 0, SIDE, SIDE);
    wl_surface_commit(surface);
}

static int on_event(const void *context, void *proxy, uint32_t opcode,
                    const struct wl_message *message, union wl_argument *arguments)
{
    (void)opcode;
    Connection *connection = (Connection *)context;
    Window *window = (Window *)context;
    const char *name = message->name;
    if (strcmp(name, "motion") == 0) {
        pointer.x = wl_fixed_to_int(arguments[1].f + 128);
        pointer.y = wl_fixed_to_int(arguments[2].f + 128);
    } else if (strcmp(name, "done") == 0) {
        window->frame_pending = false;
        wl_proxy_destroy(proxy);
    } else if (strcmp(name, "enter") == 0) {
        set_cursor(connection, arguments[0].u);
    } else if (strcmp(name, "button") == 0) {
        connection->press_serial = arguments[0].u;
        pointer.pressed = arguments[3].u;
    } else if (strcmp(name, "configure") == 0) {
        on_configure(window, proxy, arguments[0].u);
    } else if (strcmp(name, "ping") == 0) {
        xdg_wm_base_pong(proxy, arguments[0].u);
    } else if (strcmp(name, "global") == 0) {
        on_global(connection, proxy, arguments[0].u, arguments[1].s);
    } else if (strcmp(name, "capabilities") == 0) {
        if (arguments[0].u & WL_SEAT_CAPABILITY_POINTER && !connection->pointer &&
            connection != injector)
            connection->pointer = listen_to(wl_seat_get_pointer(proxy), connection);
    }
    return 0;
}

static void round_trip(Connection *connection)
{
    if (wl_display_roundtrip(connection->display) < 0)
        fail("the server closed the connection");
}

static void receive(Connection *connection)
{
    if (wl_display_dispatch(connection->display) < 0)
        fail("the server closed the connection");
}

static void flush(Connection *connection)
{
    wl_display_flush(connection->display);
}

static int connection_fd(Connection *connection)
{
    return wl_display_get_fd(connection->display);
}

static Connection *attach(Connection *connection, int fd)
{
    connection->display = wl_display_connect_to_fd(fd);
    listen_to(wl_display_get_registry(connection->display), connection);
    round_trip(connection);
    return connection;
}

static Connection *connect_display(const char *address)
{
    int fd = connect_to(address, "");
    return fd < 0 ? NULL : attach(calloc(1, sizeof(Connection)), fd);
}

static void disconnect(Connection *connection)
{
    wl_display_disconnect(connection->display);
    free(connection);
}

typedef struct {
    const char *interface;
    uint32_t id;
} Wanted;

static void note_global(void *data, struct wl_registry *registry, uint32_t id,
                        const char *interface, uint32_t version)
{
    (void)registry, (void)version;
    Wanted *wanted = data;
    if (strcmp(interface, wanted->interface) == 0)
        wanted->id = id;
}

void *bind_global(Connection *connection, const struct wl_interface *interface, int version)
{
    Wanted wanted = {interface->name, 0};
    struct wl_registry *registry = wl_display_get_registry(connection->display);
    wl_registry_add_listener(registry, &(struct wl_registry_listener){note_global, NULL}, &wanted);
    round_trip(connection);
    if (!wanted.id)
        fail("the server has no %s", interface->name);
    void *proxy = wl_registry_bind(registry, wanted.id, interface, version);
    wl_registry_destroy(registry);
    return proxy;
}

static void commit(Window *window, const Rect *damage, int count, bool new_frame)
{
    struct wl_surface *surface = ((Toplevel *)window->handle)->surface;
    if (new_frame) {
        wl_surface_attach(surface, window->buffers[window->shown].handle, 0, 0);
        listen_to(wl_surface_frame(surface), window);
    }
    for (const Rect *rect = damage; rect < damage + count; rect++)
        wl_surface_damage_buffer(surface, rect->x, rect->y, rect->width, rect->height);
    wl_surface_commit(surface);
}

static void create_buffer(Window *window, Buffer *buffer)
{
    struct wl_shm_pool *pool =
        wl_shm_create_pool(window->connection->shm, buffer->fd, 4 * window->width * window->height);
    buffer->handle = wl_shm_pool_create_buffer(
        pool, 0, window->width, window->height, 4 * window->width,
        window->has_alpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
    wl_shm_pool_destroy(pool);
}

/* Wayland clients cannot place their windows. The title tells the benchmark where to move one.
 * Weston has no command for that, but it puts a window that fills the screen in the corner, and it
 * honours the offset of a later attach. */
static void open_window(Window *window)
{
    Connection *connection = window->connection;
    Rect place = window->place;
    Toplevel *toplevel = window->handle = calloc(1, sizeof *toplevel);
    struct wl_surface *surface = wl_compositor_create_surface(connection->compositor);
    toplevel->surface = surface;
    toplevel->toplevel = xdg_surface_get_toplevel(
        listen_to(xdg_wm_base_get_xdg_surface(connection->shell, surface), window));
    char title[32];
    snprintf(title, sizeof title, "%d %d", place.x, place.y);
    xdg_toplevel_set_title(toplevel->toplevel, title);
    wl_surface_commit(surface);
    while (!toplevel->configured)
        receive(connection);
    create_buffer(window, &window->buffers[0]);
    create_buffer(window, &window->buffers[1]);
    if (!window->has_alpha) { /* weston skips what is covered only when told this way */
        struct wl_region *region = wl_compositor_create_region(connection->compositor);
        wl_region_add(region, 0, 0, place.width, place.height);
        wl_surface_set_opaque_region(surface, region);
        wl_region_destroy(region);
    }
    struct wp_viewport *viewport = wp_viewporter_get_viewport(connection->viewporter, surface);
    bool by_offset = option("place_by_offset", 0);
    if (by_offset) {
        wp_viewport_set_destination(viewport, screen_width, screen_height);
        wl_surface_attach(surface, window->buffers[0].handle, 0, 0);
        wl_surface_commit(surface);
    }
    if (place.width == window->width)
        wp_viewport_destroy(viewport);
    else
        wp_viewport_set_destination(viewport, place.width, place.height);
    wl_surface_attach(surface, window->buffers[0].handle, by_offset * place.x, by_offset * place.y);
    commit(window, &(Rect){0, 0, window->width, window->height}, 1, false);
}

static void start_move(Window *window)
{
    xdg_toplevel_move(((Toplevel *)window->handle)->toplevel, window->connection->seat,
                      window->connection->press_serial);
}

static void connect_input(const char *address)
{
    injector = calloc(1, sizeof *injector);
    attach(injector, connect_to(address, ""));
    virtual_pointer = wl_proxy_marshal_constructor(bind_global(injector, &maker_interface, 1), 0,
                                                   &virtual_pointer_interface, NULL, NULL);
    round_trip(injector);
}

static void inject_motion(int x, int y)
{
    wl_proxy_marshal(virtual_pointer, MOTION_ABSOLUTE, 0, x, y, screen_width, screen_height);
    wl_proxy_marshal(virtual_pointer, FRAME);
    flush(injector);
}

static void inject_button(bool pressed)
{
    wl_proxy_marshal(virtual_pointer, BUTTON, 0, BTN_LEFT, pressed);
    wl_proxy_marshal(virtual_pointer, FRAME);
    flush(injector);
}

const Driver wayland_driver = {connect_display, round_trip,    flush,        connection_fd,
                               receive,         open_window,   commit,       start_move,
                               connect_input,   inject_motion, inject_button, disconnect};
