/* From a key to its pixels in a terminal that has the focus. A virtual keyboard types, and the
 * terminal's WAYLAND_DEBUG trace, in the pipe `trace`, tells when its frame is done.
 * Screencopy would disturb what it watched: it makes sway wait for the next refresh. */
#include <linux/input-event-codes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "wayland.h"

/* Debian packages no XML of the virtual keyboard, so its first requests are listed here. */
enum { KEYMAP, KEY };
static const struct wl_interface *no_types[3];
static const struct wl_message keyboard_requests[] = {{"keymap", "uhu", no_types},
                                                      {"key", "uuu", no_types}};
static const struct wl_interface keyboard_interface = {
    "zwp_virtual_keyboard_v1", 1, 2, keyboard_requests, 0, NULL};
static const struct wl_message maker_request = {"create_virtual_keyboard", "on", no_types};
static const struct wl_interface maker_interface = {
    "zwp_virtual_keyboard_manager_v1", 1, 1, &maker_request, 0, NULL};

static const char keymap[] =
    "xkb_keymap { xkb_keycodes { include \"evdev\" }; xkb_types { include \"complete\" };"
    " xkb_compat { include \"complete\" }; xkb_symbols { include \"pc+us\" }; };";

static Connection *connection;
static struct wl_proxy *keyboard;
static FILE *trace;

static void set_up_keys(Connection *first, const char *address)
{
    (void)address;
    connection = first;
    void *seat = bind_global(connection, &wl_seat_interface, 1);
    keyboard = wl_proxy_marshal_constructor(bind_global(connection, &maker_interface, 1), 0,
                                            &keyboard_interface, seat, NULL);
    int fd = shared_memory(sizeof keymap);
    if (pwrite(fd, keymap, sizeof keymap, 0) < 0)
        fail("cannot write the keymap");
    wl_proxy_marshal(keyboard, KEYMAP, WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1, fd, sizeof keymap);
    driver->round_trip(connection);
}

static void await_line(const char *interface, const char *message)
{
    for (char line[1024]; fgets(line, sizeof line, trace);)
        if (strstr(line, interface) && strstr(line, message))
            return;
    fail("the terminal has ended");
}

/* The terminal's line discipline echoes a letter, and then rubs it out. */
static long run_keys(double until)
{
    static bool rubs_out;
    if (!trace && !(trace = fopen(text_option("trace"), "r")))
        fail("cannot open the terminal's trace");
    long count = 0;
    for (; count < 3 || now() < until; count++, rubs_out = !rubs_out) {
        double start = now();
        for (int pressed = 1; pressed >= 0; pressed--)
            wl_proxy_marshal(keyboard, KEY, (uint32_t)(uint64_t)(start * 1000),
                             rubs_out ? KEY_BACKSPACE : KEY_X, pressed);
        driver->flush(connection);
        await_line("wl_keyboard", ".key(");
        await_line("wl_surface", ".attach(");
        await_line("wl_callback", ".done(");
        add_sample(now() - start);
        rest_for_a_frame();
    }
    return count;
}

const Scene keys_scene = {"keys", set_up_keys, run_keys, NULL};
