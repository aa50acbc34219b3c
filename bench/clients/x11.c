/* X11 has no frames, so Xvfb is measured on requests and input only. */
#include <stdlib.h>
#include <xcb/xcb.h>
#include <xcb/xtest.h>

#include "load.h"

#define XCB(connection) ((xcb_connection_t *)(connection))

static xcb_connection_t *injector;

static void handle(xcb_generic_event_t *event)
{
    if (!event || event->response_type == 0)
        fail("the X server sent an error or closed the connection");
    if ((event->response_type & 0x7f) == XCB_MOTION_NOTIFY) {
        pointer.x = ((xcb_motion_notify_event_t *)event)->event_x;
        pointer.y = ((xcb_motion_notify_event_t *)event)->event_y;
    }
    free(event);
}

static void handle_queued(Connection *connection)
{
    for (xcb_generic_event_t *event; (event = xcb_poll_for_queued_event(XCB(connection)));)
        handle(event);
}

static void round_trip(Connection *connection)
{
    xcb_connection_t *xcb = XCB(connection);
    void *reply = xcb_get_input_focus_reply(xcb, xcb_get_input_focus(xcb), NULL);
    if (!reply)
        fail("the X server closed the connection");
    free(reply);
    handle_queued(connection);
}

static void receive(Connection *connection)
{
    handle(xcb_wait_for_event(XCB(connection)));
    handle_queued(connection);
}

static Connection *connect_display(const char *address)
{
    int fd = connect_to(address, "");
    if (fd < 0)
        return NULL;
    Connection *connection = (Connection *)xcb_connect_to_fd(fd, NULL);
    round_trip(connection);
    return connection;
}

static int connection_fd(Connection *connection)
{
    return xcb_get_file_descriptor(XCB(connection));
}

static void open_window(Window *window)
{
    xcb_connection_t *xcb = XCB(window->connection);
    xcb_screen_t *screen = xcb_setup_roots_iterator(xcb_get_setup(xcb)).data;
    Rect place = window->place;
    window->id = xcb_generate_id(xcb);
    xcb_create_window(xcb, XCB_COPY_FROM_PARENT, window->id, screen->root, place.x, place.y,
                      place.width, place.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      screen->root_visual, XCB_CW_EVENT_MASK,
                      (uint32_t[]){XCB_EVENT_MASK_POINTER_MOTION});
    xcb_map_window(xcb, window->id);
}

static void connect_input(const char *address)
{
    injector = XCB(connect_when_ready(address));
}

static void inject_motion(int x, int y)
{
    xcb_test_fake_input(injector, XCB_MOTION_NOTIFY, 0, XCB_CURRENT_TIME, XCB_NONE, x, y, 0);
    xcb_flush(injector);
}

const Driver x11_driver = {
    .connect = connect_display,
    .round_trip = round_trip,
    .fd = connection_fd,
    .receive = receive,
    .open_window = open_window,
    .connect_input = connect_input,
    .inject_motion = inject_motion,
};
