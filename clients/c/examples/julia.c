/* A Julia set on the C library. Drag to change its shape, scroll to zoom, Escape to quit.
 *
 *     cc -O2 julia.c $(plexy-config --cflags --libs) -lm -o julia
 */
#include <linux/input-event-codes.h>
#include <math.h>
#include <stdio.h>

#include <plexy_client.h>

#define MAX_STEPS 300

typedef struct {
    double real, imaginary, zoom;
    int dragging, running;
} Julia;

/* How many steps the point takes to escape, smoothed so that no bands show. */
static double escape_time(const Julia *julia, double x, double y) {
    for (int step = 0; step < MAX_STEPS; step++) {
        double squared = x * x + y * y, next_x = x * x - y * y + julia->real;
        if (squared > 256) return step + 2 - log2(log2(squared));
        y = 2 * x * y + julia->imaginary;
        x = next_x;
    }
    return MAX_STEPS;
}

static uint32_t color(double time) {
    static const double stops[6][3] = {{10, 12, 34},   {36, 44, 120},   {150, 70, 180},
                                       {255, 130, 110}, {255, 226, 170}, {255, 250, 240}};
    double place = 4.999 * pow(fmin(fmax(time, 0) / MAX_STEPS, 1), 0.7);
    int stop = (int)place;
    uint32_t pixel = 0xFF;
    for (int channel = 0; channel < 3; channel++) {
        double from = stops[stop][channel], to = stops[stop + 1][channel];
        pixel = pixel << 8 | (uint32_t)(from + (to - from) * (place - stop));
    }
    return pixel;
}

/* The mean of four samples, or just one while the picture has to keep up with the pointer. */
static uint32_t pixel_at(const Julia *julia, double x, double y, double step) {
    uint32_t red_blue = 0, green = 0;
    if (julia->dragging) return color(escape_time(julia, x, y));
    for (int corner = 0; corner < 4; corner++) {
        double time = escape_time(julia, x + corner % 2 * step / 2, y + corner / 2 * step / 2);
        uint32_t sample = color(time);
        red_blue += sample & 0xFF00FF;
        green += sample & 0xFF00;
    }
    return 0xFF000000 | (red_blue / 4 & 0xFF00FF) | (green / 4 & 0xFF00);
}

static void draw(const Julia *julia, plexy_buffer *buffer) {
    int width = plexy_buffer_width(buffer), height = plexy_buffer_height(buffer);
    double step = 3.3 / julia->zoom / width;
    for (int y = 0; y < height; y++) {
        uint32_t *row = plexy_buffer_pixels(buffer) + y * (plexy_buffer_stride(buffer) / 4);
        for (int x = 0; x < width; x++)
            row[x] = pixel_at(julia, (x - width / 2) * step, (y - height / 2) * step, step);
    }
}

static void handle(const plexy_event *event, void *user_data) {
    Julia *julia = (Julia *)user_data;
    switch (event->type) {
    case PLEXY_EVENT_DRAW:
        draw(julia, event->buffer);
        break;
    case PLEXY_EVENT_BUTTON:
        julia->dragging = event->pressed;
        plexy_window_redraw(event->window);
        break;
    case PLEXY_EVENT_MOTION:
        if (!julia->dragging) break;
        julia->real = -0.9 + 0.25 * event->x / plexy_window_width(event->window);
        julia->imaginary = 0.1 + 0.25 * event->y / plexy_window_height(event->window);
        plexy_window_redraw(event->window);
        break;
    case PLEXY_EVENT_SCROLL:
        julia->zoom *= exp(-event->y / 100);
        plexy_window_redraw(event->window);
        break;
    case PLEXY_EVENT_KEY:
        if (event->code == KEY_ESC) julia->running = 0;
        break;
    case PLEXY_EVENT_CLOSE:
        julia->running = 0;
        break;
    default:
        break;
    }
}

int main(void) {
    Julia julia = {-0.8, 0.156, 1, 0, 1};
    plexy_display *display = plexy_display_connect(NULL, "julia");
    int status = -1;
    if (display && plexy_window_create(display, "Julia set, in C", 560, 380, handle, &julia)) {
        do status = plexy_display_dispatch(display, -1);
        while (status > 0 && julia.running);
    }
    if (status < 0) fprintf(stderr, "julia: %s\n", plexy_error());
    plexy_display_close(display);
    return status < 0;
}
