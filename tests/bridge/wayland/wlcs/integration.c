/* The module that wlcs loads. It passes each call to harness.py, as one line on the socket
 * $WLCS_HARNESS_FD, and waits for the answer. The arguments are INTERFACE:VERSION pairs. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#include <wayland-client.h>
#include <wlcs/display_server.h>
#include <wlcs/pointer.h>
#include <wlcs/touch.h>

struct server {
    WlcsDisplayServer base;
    WlcsIntegrationDescriptor descriptor;
    WlcsExtensionDescriptor extensions[64];
};

/* A device is known to the harness by its address. */
static void ask(int passed_fd, const char *format, ...)
{
    char line[256], answer;
    va_list arguments;
    va_start(arguments, format);
    struct iovec part = {line, (size_t)vsnprintf(line, sizeof line, format, arguments)};
    va_end(arguments);

    union {
        struct cmsghdr header;
        char space[CMSG_SPACE(sizeof(int))];
    } control = {.header = {CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS}};
    memcpy(CMSG_DATA(&control.header), &passed_fd, sizeof(int));
    struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
    if (passed_fd >= 0) {
        message.msg_control = &control;
        message.msg_controllen = sizeof control;
    }
    int harness = atoi(getenv("WLCS_HARNESS_FD"));
    if (sendmsg(harness, &message, 0) < 0 || read(harness, &answer, 1) != 1)
        abort();
}

static void move_absolute(WlcsPointer *pointer, wl_fixed_t x, wl_fixed_t y)
{
    ask(-1, "move_to %p %f %f", (void *)pointer, wl_fixed_to_double(x), wl_fixed_to_double(y));
}

static void move_relative(WlcsPointer *pointer, wl_fixed_t x, wl_fixed_t y)
{
    ask(-1, "move_by %p %f %f", (void *)pointer, wl_fixed_to_double(x), wl_fixed_to_double(y));
}

static void button_up(WlcsPointer *pointer, int button)
{
    ask(-1, "button %p %d 0", (void *)pointer, button);
}

static void button_down(WlcsPointer *pointer, int button)
{
    ask(-1, "button %p %d 1", (void *)pointer, button);
}

static void destroy_pointer(WlcsPointer *pointer)
{
    ask(-1, "remove %p", (void *)pointer);
    free(pointer);
}

static WlcsPointer *create_pointer(WlcsDisplayServer *server)
{
    WlcsPointer *pointer = malloc(sizeof *pointer);
    *pointer =
        (WlcsPointer){1, move_absolute, move_relative, button_up, button_down, destroy_pointer};
    return pointer;
}

/* Despite the type, wlcs 1.5 passes whole pixels here. */
static void touch_down(WlcsTouch *touch, wl_fixed_t x, wl_fixed_t y)
{
    ask(-1, "touch %p DOWN %d %d", (void *)touch, x, y);
}

static void touch_move(WlcsTouch *touch, wl_fixed_t x, wl_fixed_t y)
{
    ask(-1, "touch %p MOTION %d %d", (void *)touch, x, y);
}

static void touch_up(WlcsTouch *touch)
{
    ask(-1, "touch %p UP 0 0", (void *)touch);
}

static void destroy_touch(WlcsTouch *touch)
{
    ask(-1, "remove %p", (void *)touch);
    free(touch);
}

static WlcsTouch *create_touch(WlcsDisplayServer *server)
{
    WlcsTouch *touch = malloc(sizeof *touch);
    *touch = (WlcsTouch){1, touch_down, touch_move, touch_up, destroy_touch};
    return touch;
}

static void reset(WlcsDisplayServer *server)
{
    ask(-1, "reset");
}

static int create_client_socket(WlcsDisplayServer *server)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        abort();
    ask(ends[1], "serve %d", ends[0]);
    close(ends[1]);
    return ends[0];
}

static void position_window(WlcsDisplayServer *server, wl_display *client, wl_surface *surface,
                            int x, int y)
{
    wl_display_flush(client);
    ask(-1, "position %d %u %d %d", wl_display_get_fd(client),
        wl_proxy_get_id((struct wl_proxy *)surface), x, y);
}

static const WlcsIntegrationDescriptor *get_descriptor(const WlcsDisplayServer *server)
{
    return &((const struct server *)server)->descriptor;
}

static WlcsDisplayServer *create_server(int count, const char **arguments)
{
    struct server *server = calloc(1, sizeof *server);
    server->base = (WlcsDisplayServer){
        .version = 2,
        .start = reset,
        .stop = reset,
        .create_client_socket = create_client_socket,
        .position_window_absolute = position_window,
        .create_pointer = create_pointer,
        .create_touch = create_touch,
        .get_descriptor = get_descriptor,
    };
    size_t found = 0;
    for (int index = 0; index < count && found < 64; index++) {
        const char *colon = strchr(arguments[index], ':');
        if (colon)
            server->extensions[found++] = (WlcsExtensionDescriptor){
                strndup(arguments[index], (size_t)(colon - arguments[index])), atoi(colon + 1)};
    }
    server->descriptor = (WlcsIntegrationDescriptor){1, found, server->extensions};
    return &server->base;
}

static void destroy_server(WlcsDisplayServer *base)
{
    struct server *server = (struct server *)base;
    for (size_t index = 0; index < server->descriptor.num_extensions; index++)
        free((char *)server->extensions[index].name);
    free(server);
}

const WlcsServerIntegration wlcs_server_integration = {1, create_server, destroy_server};
