/* Scenes of requests and frames. */
#include <stdlib.h>

#include "load.h"

/* A little over one refresh at 60 Hz, so that each frame starts on an idle screen. */
#define FRAME_GAP 0.018
#define SMALL_UPDATE ((Rect){16, 16, 16, 16})
#define LINE_HEIGHT 16
#define MAX_DAMAGE 256

enum { DAMAGE_SMALL, DAMAGE_WHOLE, DAMAGE_LINES };

static Connection *first_connection;
static const char *server_address;

void rest_for_a_frame(void)
{
    sleep_until(now() + FRAME_GAP + drand48() * 0.002);
}

static void keep_connection(Connection *connection, const char *address)
{
    server_address = address;
    first_connection = connection;
}

const Scene idle_scene = {"idle", keep_connection, NULL, NULL};

static long run_round_trips(double until)
{
    long count = 0;
    for (double start = now(), end; !count || start < until; start = end, count++) {
        driver->round_trip(first_connection);
        end = now();
        add_sample(end - start);
    }
    return count;
}

const Scene round_trip_scene = {"round-trip", keep_connection, run_round_trips, NULL};

/* Round trips with pauses, which leave the server time for its other work. */
static long run_pings(double until)
{
    long count = 0;
    for (; now() < until; count++) {
        run_round_trips(0);
        sleep_until(now() + 0.001);
    }
    return count;
}

const Scene pings_scene = {"pings", keep_connection, run_pings, NULL};

static long run_connections(double until)
{
    long count = 0;
    for (; count < 3 || now() < until; count++) {
        double start = now();
        Connection *connection = connect_when_ready(server_address);
        add_sample(now() - start);
        driver->disconnect(connection);
        rest_for_a_frame();
    }
    return count;
}

const Scene connections_scene = {"connections", keep_connection, run_connections, NULL};

static Rect damage[MAX_DAMAGE];
static int damage_count, first_changing;

static void choose_damage(int kind, int width, int height)
{
    if (kind != DAMAGE_LINES) {
        damage[damage_count++] = kind == DAMAGE_SMALL ? SMALL_UPDATE : (Rect){0, 0, width, height};
        return;
    }
    for (int y = 0; y + LINE_HEIGHT <= height && damage_count < MAX_DAMAGE; y += LINE_HEIGHT)
        damage[damage_count++] = (Rect){0, y, width * (40 + y * 7 % 61) / 100, LINE_HEIGHT};
}

static void paint_damage(int buffer, int shade)
{
    for (Window *window = windows + first_changing; window < windows + window_count; window++)
        for (int i = 0; i < damage_count; i++)
            paint(window, buffer, damage[i], shade);
}

/* Small windows overlap in rows. Those from `first_changing` on take part in each frame. */
static void set_up_windows(Connection *connection, const char *address)
{
    int count = option("windows", 1), zoom = option("zoom_percent", 100);
    int width = option("width", screen_width), height = option("height", screen_height);
    int alpha = option("alpha", 255);
    first_connection = connection;
    for (int i = 0; i < count; i++) {
        if (i > 0 && option("own_clients", 0))
            connection = connect_when_ready(address);
        Rect place = {0, 0, width, height};
        if (width < screen_width)
            place = (Rect){20 + i % 40 * 45, 20 + i / 40 * 40, width, height};
        add_window(connection, place, width * 100 / zoom, height * 100 / zoom, alpha,
                   option("has_alpha", alpha < 255));
    }
    first_changing = count - option("changing", count);
    choose_damage(option("damage", DAMAGE_WHOLE), windows->width, windows->height);
    paint_damage(1, 1);
}

static void show_frame(void)
{
    Window *end = windows + window_count;
    for (Window *window = windows + first_changing; window < end; window++) {
        window->shown ^= 1;
        window->frame_pending = true;
        driver->commit(window, damage, damage_count, true);
        if (window + 1 == end || window[1].connection != window->connection)
            driver->flush(window->connection);
    }
    for (Window *window = windows + first_changing; window < end; window++)
        while (window->frame_pending)
            driver->receive(window->connection);
}

/* A frame event left from before would pass for the next frame's. */
static void drop_old_events(void)
{
    for (int i = first_changing; i < window_count && driver->fd; i++)
        drain_events(windows[i].connection);
}

static long run_frames(double until)
{
    long count = 0;
    for (; count < 3 || now() < until; count++) {
        drop_old_events();
        double start = now();
        show_frame();
        add_sample(now() - start);
        rest_for_a_frame();
    }
    return count;
}

/* One more frame like the others, in a colour that no earlier frame could have left there. */
static void finish_frames(void)
{
    paint_damage(!windows[first_changing].shown, 2);
    drop_old_events();
    show_frame();
    print_expected_pixels();
}

const Scene frames_scene = {"frames", set_up_windows, run_frames, finish_frames};

static long run_commits(double until)
{
    long count = 0;
    for (; !count || now() < until; count += 100) {
        for (int i = 0; i < 100; i++)
            driver->commit(windows, damage, damage_count, false);
        driver->round_trip(first_connection);
    }
    return count;
}

static void finish_commits(void)
{
    sleep_until(now() + 0.2);
    driver->round_trip(first_connection); /* past the FRAME_DONEs of those commits */
    finish_frames();
}

const Scene commits_scene = {"commits", set_up_windows, run_commits, finish_commits};
