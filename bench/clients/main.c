/* Usage: load DRIVER SCENE [NAME=VALUE...]   or   load flood display|titles|control|eis|animation
 *
 * The first line of input is the server's address. After it, "run SECONDS" does one round and
 * "finish" asks what the screen should show. Each line is answered by one line of JSON. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include "load.h"

#define MAX_SAMPLES 1000000

const Driver *driver;
Pointer pointer;
int screen_width, screen_height;

static char **options;
static float samples[MAX_SAMPLES];
static int sample_count;

const char *text_option(const char *name)
{
    size_t length = strlen(name);
    for (char **text = options; *text; text++)
        if (strncmp(*text, name, length) == 0 && (*text)[length] == '=')
            return *text + length + 1;
    return NULL;
}

int option(const char *name, int otherwise)
{
    const char *text = text_option(name);
    return text ? atoi(text) : otherwise;
}

Connection *connect_when_ready(const char *address)
{
    Connection *connection;
    for (double deadline = now() + 60; !(connection = driver->connect(address));) {
        if (now() > deadline)
            fail("nobody listens at %s", address);
        sleep_until(now() + 0.0005);
    }
    return connection;
}

void drain_events(Connection *connection)
{
    while (is_readable(driver->fd(connection)))
        driver->receive(connection);
}

void add_sample(double seconds)
{
    if (sample_count < MAX_SAMPLES)
        samples[sample_count++] = seconds;
}

static int compare_samples(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static void run_round(const Scene *scene, double seconds)
{
    sample_count = 0;
    double start = now();
    long count = scene->run(start + seconds);
    printf("{\"count\": %ld, \"mean\": %g", count, (now() - start) / count);
    qsort(samples, sample_count, sizeof *samples, compare_samples);
    if (sample_count)
        printf(", \"p50\": %g, \"p99\": %g, \"worst\": %g", samples[sample_count / 2],
               samples[sample_count * 99 / 100], samples[sample_count - 1]);
    puts("}");
}

static const Driver *find_driver(const char *name)
{
    const char *names[] = {"plexy", "wayland", "x11", "floor"};
    const Driver *drivers[] = {&plexy_driver, &wayland_driver, &x11_driver, &floor_driver};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(names[i], name) == 0)
            return drivers[i];
    fail("no driver is named %s", name);
}

static const Scene *find_scene(const char *name)
{
    const Scene *scenes[] = {&idle_scene,   &round_trip_scene,  &commits_scene,
                             &frames_scene, &input_scene,       &mouse_scene,
                             &drag_scene,   &connections_scene, &keys_scene,
                             &pings_scene};
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++)
        if (strcmp(scenes[i]->name, name) == 0)
            return scenes[i];
    fail("no scene is named %s", name);
}

static void run_flood(const char *socket, const char *address)
{
    if (strcmp(socket, "display") == 0 || strcmp(socket, "titles") == 0)
        plexy_flood(address, strcmp(socket, "titles") == 0);
    if (strcmp(socket, "animation") == 0)
        plexy_animate(address);
    if (strcmp(socket, "control") == 0)
        control_flood(address);
    if (strcmp(socket, "eis") == 0)
        eis_flood(address);
    fail("no socket is named %s", socket);
}

int main(int argc, char **argv)
{
    char address[256], line[64];
    if (argc < 3 || !fgets(address, sizeof address, stdin))
        fail("usage: echo ADDRESS | load DRIVER SCENE [NAME=VALUE...]");
    address[strcspn(address, "\n")] = '\0';
    setvbuf(stdout, NULL, _IOLBF, 1 << 16);
    prctl(PR_SET_TIMERSLACK, 1);
    options = argv + 3;
    screen_width = option("screen_width", 1920);
    screen_height = option("screen_height", 1080);
    if (strcmp(argv[1], "flood") == 0)
        run_flood(argv[2], address);
    Driver chosen = *find_driver(argv[1]);
    if (text_option("eis")) {
        chosen.connect_input = eis_connect;
        chosen.inject_motion = eis_motion;
        chosen.inject_button = eis_button;
    }
    if (option("uinput", 0)) {
        chosen.connect_input = uinput_connect;
        chosen.inject_motion = uinput_motion;
    }
    driver = &chosen;
    const Scene *scene = find_scene(argv[2]);
    Connection *connection = connect_when_ready(address);
    double first_reply = now();
    scene->set_up(connection, address);
    printf("{\"first_reply\": %.6f}\n", first_reply);
    while (fgets(line, sizeof line, stdin)) {
        double seconds;
        if (sscanf(line, "run %lf", &seconds) == 1 && scene->run)
            run_round(scene, seconds);
        else if (scene->finish)
            scene->finish();
        else
            puts("{\"pixels\": []}");
    }
    return 0;
}
