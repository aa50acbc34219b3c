#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "load.h"

#define MAX_WINDOWS 1024

static Window all_windows[MAX_WINDOWS];
static int alphas[MAX_WINDOWS];
Window *windows = all_windows;
int window_count;

void paint(Window *window, int buffer, Rect rect, int shade)
{
    uint32_t index = window - windows, alpha = alphas[index], color = alpha << 24;
    uint32_t channels[] = {shade * 80, (index * 53 + 30) % 256, (index * 97 + 200) % 256};
    for (int i = 0; i < 3; i++)
        color |= channels[i] * alpha / 255 << 8 * i;
    for (int y = rect.y; y < rect.y + rect.height; y++)
        for (int x = rect.x; x < rect.x + rect.width; x++)
            window->buffers[buffer].pixels[y * window->width + x] = color;
}

Window *add_window(Connection *connection, Rect place, int width, int height, int alpha,
                   bool has_alpha)
{
    if (window_count == MAX_WINDOWS)
        fail("too many windows");
    alphas[window_count] = alpha;
    Window *window = &windows[window_count++];
    *window = (Window){.connection = connection, .place = place, .width = width, .height = height,
                       .has_alpha = has_alpha};
    for (int i = 0; i < 2; i++) {
        Buffer *buffer = &window->buffers[i];
        size_t size = 4 * (size_t)width * height;
        buffer->fd = shared_memory(size);
        buffer->pixels = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, buffer->fd, 0);
        paint(window, i, (Rect){0, 0, width, height}, 0);
    }
    driver->open_window(window);
    driver->round_trip(connection);
    close(window->buffers[0].fd);
    close(window->buffers[1].fd);
    return window;
}

static uint32_t expected_pixel(int x, int y)
{
    uint32_t result = (uint32_t)option("background", 0x404040);
    for (const Window *window = windows; window < windows + window_count; window++) {
        Rect place = window->place;
        if (x < place.x || y < place.y || x >= place.x + place.width || y >= place.y + place.height)
            continue;
        int column = (x - place.x) * window->width / place.width;
        int row = (y - place.y) * window->height / place.height;
        uint32_t above = window->buffers[window->shown].pixels[row * window->width + column];
        uint32_t below = result;
        result = above & 0xffffff;
        for (int shift = 0; shift < 24; shift += 8)
            result += ((below >> shift & 255) * (255 - (above >> 24)) + 127) / 255 << shift;
    }
    return result;
}

/* A grid over the screen, and the middle of each window's small update. */
void print_expected_pixels(void)
{
    printf("{\"pixels\": [");
    for (const Window *window = windows; window < windows + window_count; window++) {
        int x = window->place.x + 24, y = window->place.y + 24;
        printf("[%d, %d, %u], ", x, y, expected_pixel(x, y));
    }
    for (int y = 13; y < screen_height - 4; y += 31)
        for (int x = 13; x < screen_width - 4; x += 37)
            printf("[%d, %d, %u], ", x, y, expected_pixel(x, y));
    printf("[4, 4, %u]]}\n", expected_pixel(4, 4));
}
