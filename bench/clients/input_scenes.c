/* Scenes of injected pointer input. The cursor is hidden, but for the option `cursor`. */
#include <stdio.h>

#include "load.h"

static Window *window; /* the one under the pointer */
static long step;

static void await_pointer(int x, int y)
{
    while (pointer.x != x - window->place.x || pointer.y != y - window->place.y)
        driver->receive(window->connection);
}

/* A new device takes some servers a moment, and they drop its motion until then. */
static void bring_pointer(int x, int y)
{
    for (int nudge = 0; pointer.y != y - window->place.y; nudge ^= 1) {
        driver->inject_motion(x + 1 + nudge, y);
        sleep_until(now() + 0.02);
        driver->round_trip(window->connection);
    }
    driver->inject_motion(x, y);
    await_pointer(x, y);
    driver->round_trip(window->connection);
}

static void set_up_input(Connection *connection, const char *address)
{
    driver->connect_input(text_option("eis") ? text_option("eis") : address);
    window = add_window(connection, (Rect){0, 0, screen_width, screen_height}, screen_width,
                        screen_height, 255, false);
}

static int sweep(void)
{
    return screen_width / 2;
}

static int next_x(void)
{
    return 200 + ++step % sweep();
}

static long run_input(double until)
{
    if (step == 0)
        bring_pointer(200, 200);
    long count = 0;
    for (double start = now(), end; !count || start < until; start = end, count++) {
        int x = next_x();
        driver->inject_motion(x, 200);
        await_pointer(x, 200);
        end = now();
        add_sample(end - start);
    }
    return count;
}

const Scene input_scene = {"input", set_up_input, run_input, NULL};

static long run_mouse(double until)
{
    if (step == 0)
        bring_pointer(200, 200);
    long count = 0;
    int x = 200;
    double period = 1.0 / option("hertz", 8000);
    for (double due = now(); !count || due < until; due += period, count++) {
        sleep_until(due);
        driver->inject_motion(x = next_x(), 200);
        drain_events(window->connection);
        /* On a busy machine the backlog would fill a socket, and some servers then hang up. */
        if ((x - pointer.x + sweep()) % sweep() > 64)
            await_pointer(x, 200);
    }
    await_pointer(x, 200);
    return count;
}

/* Two moves with no pause. A server that paces its cursor must not lose the second. */
static void finish_mouse(void)
{
    sleep_until(now() + 0.1);
    for (int x = 100; x <= 150; x += 50) {
        driver->inject_motion(x, 200);
        await_pointer(x, 200);
    }
    printf("{\"pixels\": [], \"x\": %d}\n", pointer.x);
}

const Scene mouse_scene = {"mouse", set_up_input, run_mouse, finish_mouse};

static void set_up_drag(Connection *connection, const char *address)
{
    set_up_input(connection, address);
    window = add_window(connection, (Rect){200, 200, 800, 600}, 800, 600, 255, false);
}

/* Each step is slow enough to get a frame of its own. */
static long run_drag(double until)
{
    if (step == 0) {
        bring_pointer(300, 300);
        driver->inject_button(true);
        while (!pointer.pressed)
            driver->receive(window->connection);
        driver->start_move(window);
        driver->round_trip(window->connection);
    }
    long count = 0;
    for (; count < 3 || now() < until; count++) {
        int phase = ++step % 80, distance = phase < 40 ? phase : 80 - phase;
        window->place.x = 207 + 12 * distance;
        window->place.y = 203 + 4 * distance;
        driver->inject_motion(window->place.x + 100, window->place.y + 100);
        sleep_until(now() + 0.022);
        drain_events(window->connection);
    }
    return count;
}

static void finish_drag(void)
{
    driver->inject_button(false);
    driver->inject_motion(screen_width - 1, screen_height - 1);
    sleep_until(now() + 0.2);
    print_expected_pixels();
}

const Scene drag_scene = {"drag", set_up_drag, run_drag, finish_drag};
