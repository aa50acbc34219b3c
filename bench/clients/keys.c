/* From a key to its pixels in a terminal, which is in the screen's corner and has the focus.
 * A virtual keyboard types, and screencopy tells when the first cells have changed. */
#include <linux/input-event-codes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "wayland.h"

enum { WIDTH = 32, HEIGHT = 16, BYTES = 4 * WIDTH * HEIGHT };

/* Debian packages no XML of these two protocols, so what is used of them is listed here. */
static const struct wl_interface *no_types[8];
enum { KEYMAP, KEY };
static const struct wl_message keyboard_requests[] = {{"keymap", "uhu", no_types},
                                                      {"key", "uuu", no_types}};
static const struct wl_interface keyboard_interface = {
    "zwp_virtual_keyboard_v1", 1, 2, keyboard_requests, 0, NULL};
static const struct wl_message keyboard_maker_request = {"create_virtual_keyboard", "on", no_types};
static const struct wl_interface keyboard_maker_interface = {
    "zwp_virtual_keyboard_manager_v1", 1, 1, &keyboard_maker_request, 0, NULL};

enum { CAPTURE_REGION = 1 };
enum { DESTROY = 1, COPY_WITH_DAMAGE = 2 };
enum { ON_BUFFER = 0, ON_READY = 2, ON_FAILED = 3 };
static const struct wl_message frame_requests[] = {
    {"copy", "o", no_types}, {"destroy", "", no_types}, {"copy_with_damage", "2o", no_types}};
static const struct wl_message frame_events[] = {
    {"buffer", "uuuu", no_types}, {"flags", "u", no_types},      {"ready", "uuu", no_types},
    {"failed", "", no_types},     {"damage", "2uuuu", no_types},
};
static const struct wl_interface frame_interface = {
    "zwlr_screencopy_frame_v1", 2, 3, frame_requests, 5, frame_events};
static const struct wl_message copier_requests[] = {{"capture_output", "nio", no_types},
                                                    {"capture_output_region", "nioiiii", no_types}};
static const struct wl_interface copier_interface = {
    "zwlr_screencopy_manager_v1", 2, 2, copier_requests, 0, NULL};

static const char keymap[] =
    "xkb_keymap { xkb_keycodes { include \"evdev\" }; xkb_types { include \"complete\" };"
    " xkb_compat { include \"complete\" }; xkb_symbols { include \"pc+us\" }; };";

static Connection *connection;
static struct wl_proxy *keyboard, *copier, *output, *frame;
static struct wl_shm_pool *pool;
static struct wl_buffer *buffer;
static uint8_t *copy, seen[BYTES];

static int on_frame_event(const void *context, void *proxy, uint32_t opcode,
                          const struct wl_message *message, union wl_argument *arguments)
{
    (void)context, (void)message;
    if (opcode == ON_BUFFER) {
        if (!buffer)
            buffer = wl_shm_pool_create_buffer(pool, 0, WIDTH, HEIGHT, 4 * WIDTH, arguments[0].u);
        wl_proxy_marshal(proxy, COPY_WITH_DAMAGE, buffer);
    } else if (opcode == ON_READY) {
        wl_proxy_marshal(proxy, DESTROY);
        wl_proxy_destroy(proxy);
        frame = NULL;
    } else if (opcode == ON_FAILED) {
        fail("the server refused to copy the screen");
    }
    return 0;
}

static void watch(void)
{
    frame = wl_proxy_marshal_constructor(copier, CAPTURE_REGION, &frame_interface, NULL, 0, output,
                                         0, 0, WIDTH, HEIGHT);
    wl_proxy_add_dispatcher(frame, on_frame_event, NULL, NULL);
    driver->round_trip(connection);
    driver->flush(connection);
}

static void set_up_keys(Connection *first, const char *address)
{
    (void)address;
    connection = first;
    keyboard = wl_proxy_marshal_constructor(bind_global(connection, &keyboard_maker_interface, 1), 0,
                                            &keyboard_interface,
                                            bind_global(connection, &wl_seat_interface, 1), NULL);
    int fd = shared_memory(sizeof keymap);
    if (pwrite(fd, keymap, sizeof keymap, 0) < 0)
        fail("cannot write the keymap");
    wl_proxy_marshal(keyboard, KEYMAP, WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1, fd, sizeof keymap);
    copier = bind_global(connection, &copier_interface, 2);
    output = bind_global(connection, &wl_output_interface, 1);
    fd = shared_memory(BYTES);
    copy = mmap(NULL, BYTES, PROT_READ, MAP_SHARED, fd, 0);
    pool = wl_shm_create_pool(bind_global(connection, &wl_shm_interface, 1), fd, BYTES);
    driver->round_trip(connection);
}

/* Returns with a copy pending on a screen that has been still for over a refresh. */
static void await_stillness(void)
{
    do {
        if (!frame)
            watch();
        rest_for_a_frame();
        drain_events(connection);
    } while (!frame);
    memcpy(seen, copy, BYTES);
}

/* The terminal's line discipline echoes a letter, and then rubs it out. */
static long run_keys(double until)
{
    static bool rubs_out;
    long count = 0;
    for (; count < 3 || now() < until; count++, rubs_out = !rubs_out) {
        await_stillness();
        double start = now();
        for (int pressed = 1; pressed >= 0; pressed--)
            wl_proxy_marshal(keyboard, KEY, (uint32_t)(uint64_t)(start * 1000),
                             rubs_out ? KEY_BACKSPACE : KEY_X, pressed);
        for (;; watch()) {
            while (frame)
                driver->receive(connection);
            if (memcmp(seen, copy, BYTES) != 0)
                break;
        }
        add_sample(now() - start);
    }
    return count;
}

const Scene keys_scene = {"keys", set_up_keys, run_keys, NULL};
