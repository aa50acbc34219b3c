/* Prints what the C library hands it. Arguments: the reconnect time-out, and "animate".
 *
 * It was written against version 0.1, and tests/compatibility needs it to stay so. */
#include <stdio.h>
#include <stdlib.h>

#include <plexy_client.h>

static int running = 1, animates;

static void draw(plexy_window *window, plexy_buffer *buffer) {
    int width = plexy_buffer_width(buffer), height = plexy_buffer_height(buffer);
    /* Any resampling would turn this chequerboard grey. */
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            plexy_buffer_pixels(buffer)[y * width + x] = (x + y) % 2 ? 0xFFFFFFFF : 0xFF000000;
    printf("draw %dx%d for %dx%d at %g\n", width, height, plexy_window_width(window),
           plexy_window_height(window), plexy_window_scale(window));
    if (animates) plexy_window_redraw(window);
}

static void handle(const plexy_event *e, void *user_data) {
    (void)user_data;
    switch (e->type) {
    case PLEXY_EVENT_DRAW: draw(e->window, e->buffer); break;
    case PLEXY_EVENT_MOTION: printf("motion %g %g\n", e->x, e->y); break;
    case PLEXY_EVENT_LEAVE: puts("leave"); break;
    case PLEXY_EVENT_BUTTON: printf("button %u %d at %g %g\n", e->code, e->pressed, e->x, e->y); break;
    case PLEXY_EVENT_SCROLL: printf("scroll %g %g\n", e->x, e->y); break;
    case PLEXY_EVENT_KEY: printf("key %u %d with %u\n", e->code, e->pressed, e->modifiers); break;
    case PLEXY_EVENT_FOCUS_IN: puts("focus in"); break;
    case PLEXY_EVENT_FOCUS_OUT: puts("focus out"); break;
    case PLEXY_EVENT_CLOSE:
        plexy_window_destroy(e->window);
        puts("destroyed in its handler");
        running = 0;
    }
}

int main(int argc, char **argv) {
    plexy_display *display = plexy_display_connect(NULL, "tester");
    int status = display ? 1 : -1;
    setvbuf(stdout, NULL, _IOLBF, 0);
    animates = argc > 2;
    if (display) {
        if (argc > 1) plexy_display_set_reconnect_timeout(display, atoi(argv[1]));
        plexy_window_set_title(plexy_window_create(display, "", 101, 55, handle, NULL), "reporter");
    }
    while (running && status > 0) status = plexy_display_dispatch(display, -1);
    printf(status < 0 ? "status %d: %s\n" : "status %d\n", status, plexy_error());
    plexy_display_close(display);
    return status < 0;
}
