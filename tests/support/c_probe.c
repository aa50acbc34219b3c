/* Lets a test call the C library. A line of stdin is a call: its words are in hex, and the first
 * two are its name and a window's number. Each result and event is a line of JSON on stdout.
 *
 * With an argument it goes on after refusals, and answers events with calls of its own. */
#define _GNU_SOURCE 1
#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <plexy_client.h>

#define IS(name) (strcmp(words[0], name) == 0)
#define N(index) atoi(words[(index) + 2])
#define U(index) (uint32_t)strtoul(words[(index) + 2], NULL, 0)
#define S(index) (const char *)words[(index) + 2]

typedef struct {
    plexy_window *window;
    uint32_t color;
    plexy_buffer *imported;
    int declines;
} Slot;

static plexy_display *display;
static Slot slots[8];
static plexy_data *data;
static plexy_icon *icon;
static plexy_lease *lease;
static char *words[16], *shortcuts[32];
static size_t sizes[16];
static int is_lively, hooked, swallows;

static void print_hex(const char *key, const void *bytes, size_t size) {
    printf(", \"%s\": \"", key);
    for (size_t i = 0; i < size; i++) {
        putchar_unlocked("0123456789abcdef"[((const unsigned char *)bytes)[i] >> 4]);
        putchar_unlocked("0123456789abcdef"[((const unsigned char *)bytes)[i] & 15]);
    }
    putchar('"');
}

static void print_text(const char *key, const char *text) {
    if (text) print_hex(key, text, strlen(text));
}

static void paint(Slot *slot, const plexy_event *e) {
    if (!e->buffer) {
        plexy_window_present(e->window, slot->imported);
        return;
    }
    /* A broken server may ask for gigabytes, so then only the corners. */
    int across = is_lively && e->damage.width > 1 ? e->damage.width - 1 : 1;
    int down = is_lively && e->damage.height > 1 ? e->damage.height - 1 : 1;
    uint32_t *pixels = plexy_buffer_pixels(e->buffer);
    int stride = plexy_buffer_stride(e->buffer) / 4;
    for (int y = e->damage.y; y < e->damage.y + e->damage.height; y += down)
        for (int x = e->damage.x; x < e->damage.x + e->damage.width; x += across)
            pixels[y * stride + x] = slot->color;
}

static void handle(const plexy_event *e, void *user_data);

static void react(Slot *slot, const plexy_event *e) {
    const plexy_lease_offer *offer = plexy_display_lease_offer(display, 0);
    const char *names[] = {offer ? offer->name : NULL, NULL};
    if (e->type == PLEXY_EVENT_SELECTION)
        plexy_window_paste(slots[0].window, e->code, "text/plain");
    if (e->type == PLEXY_EVENT_FOCUS_IN) plexy_display_copy_text(display, 0, "copied");
    if (e->type == PLEXY_EVENT_BUTTON) plexy_window_start_drag(e->window, data, 3, icon);
    if (e->type == PLEXY_EVENT_MOTION) plexy_window_redraw_rect(e->window, e->x, e->y, 3, 3);
    if (e->type == PLEXY_EVENT_LEASE_OFFERS) plexy_lease_create(display, names);
    if (e->type == PLEXY_EVENT_LEASE_FINISHED) plexy_lease_destroy(e->lease);
    if (slot == &slots[1] && e->type != PLEXY_EVENT_DRAW) {
        plexy_window_destroy(slot->window);
        slot->window = plexy_popup_create(slots[0].window, 1, 1, 9, 9, 0, handle, slot);
    }
}

static void handle(const plexy_event *e, void *user_data) {
    Slot *slot = user_data;
    int declines = slot && slot->declines == (int)e->type;
    if (e->type == PLEXY_EVENT_DRAW) paint(slot, e);
    if (declines) plexy_window_decline_drop(e->window);
    printf("{\"type\": %u, \"window\": %d, \"x\": %g, \"y\": %g, \"code\": %u, \"modifiers\": %u, "
           "\"pressed\": %d, \"damage\": [%d, %d, %d, %d], \"time_ms\": %u, \"clicks\": %d, "
           "\"steps\": %g, \"finger\": %d, \"keysym\": %u, \"preedit_cursor\": %d, "
           "\"deleted\": [%zu, %zu], \"action\": %u, \"state\": %u, \"matches\": [-1",
           e->type, slot ? (int)(slot - slots) : -1, e->x, e->y, e->code, e->modifiers, e->pressed,
           e->damage.x, e->damage.y, e->damage.width, e->damage.height, e->time_ms, e->clicks,
           e->steps, e->finger, e->keysym, e->preedit_cursor, e->delete_before, e->delete_after,
           e->action, slot ? plexy_window_state(e->window) : 0);
    for (int i = 0; shortcuts[i]; i++)
        if (plexy_key_matches(e, shortcuts[i])) printf(", %d", i);
    putchar(']');
    print_text("text", e->text);
    print_text("preedit", e->preedit);
    print_text("mime_type", e->mime_type);
    print_text("error", e->error);
    print_hex("data", e->data, e->size);
    puts("}");
    if (is_lively) react(slot, e);
}

static int hook(const PlexyHeader *message, int fd, void *user_data) {
    if (message->opcode != *(int *)user_data) return 0;
    printf("{\"type\": 0, \"code\": %d, \"has_fd\": %d", message->opcode, fd >= 0);
    print_hex("data", message, message->length);
    puts("}");
    return swallows;
}

static int count_descriptors(void) {
    int count = 0;
    DIR *folder = opendir("/proc/self/fd");
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

static void describe(void) {
    const plexy_output *output;
    const plexy_lease_offer *offer;
    const plexy_gpu *gpu = plexy_display_gpu(display);
    const char *mime_type;
    printf(", \"dark\": %d, \"outputs\": [", plexy_display_is_dark(display));
    for (int i = 0; (output = plexy_display_output(display, i)); i++) {
        printf("%s{\"area\": [%d, %d, %d, %d], \"scale\": %g", i ? ", " : "", output->area.x,
               output->area.y, output->area.width, output->area.height, output->scale);
        print_text("name", output->name);
        putchar('}');
    }
    printf("], \"offers\": [");
    for (int i = 0; (offer = plexy_display_lease_offer(display, i)); i++) {
        printf("%s{\"connector_id\": %u, \"fd\": %d", i ? ", " : "", offer->connector_id,
               offer->card_fd);
        print_text("name", offer->name);
        print_text("text", offer->card_path);
        putchar('}');
    }
    printf("], \"types\": [");
    for (int i = 0; (mime_type = plexy_display_selection_type(display, 0, i)); i++) {
        printf("%s{\"index\": %d", i ? ", " : "", i);
        print_text("name", mime_type);
        putchar('}');
    }
    printf("], \"capabilities\": %d, \"formats\": [", gpu ? (int)gpu->capabilities : -1);
    for (size_t i = 0; gpu && i < gpu->format_count; i++)
        printf("%s%u", i ? ", " : "", gpu->formats[i].format);
    putchar(']');
}

static long long made(Slot *slot, plexy_window *window) {
    slot->color = 0xFFFF0000;
    if (!window) return -1;
    slot->window = window;
    return plexy_window_surface_id(window);
}

static long long call(Slot *slot) {
    plexy_window *w = slot->window;
    const char *const *list = (const char *const *)words + 2;
    if (IS("create"))
        return made(slot, plexy_window_create(display, S(0), N(1), N(2), handle, slot));
    if (IS("popup"))
        return made(slot, plexy_popup_create(slots[N(0)].window, N(1), N(2), N(3), N(4), U(5),
                                             handle, slot));
    if (IS("layer"))
        return made(slot, plexy_layer_create(display, *S(0) ? S(0) : NULL, U(1), U(2), N(3), N(4),
                                             handle, slot));
    if (IS("resize")) return plexy_window_resize(w, N(0), N(1));
    if (IS("parent")) return plexy_window_set_parent(w, slots[N(0)].window, N(1));
    if (IS("menu")) return plexy_window_add_menu(w, S(0));
    if (IS("item")) return plexy_window_add_menu_item(w, S(0), U(1), N(2));
    if (IS("dmabufs")) return plexy_window_use_dmabufs(w, *S(0) ? S(0) : NULL);
    if (IS("field"))
        return plexy_window_set_text_field(w, (plexy_rect){1, 2, 3, 4}, S(0), U(1), U(2), U(3));
    if (IS("cursor_icon")) return plexy_window_set_cursor_icon(w, icon);
    if (IS("add")) return plexy_data_add(data, S(0), S(1), sizes[3]);
    if (IS("add_text")) return plexy_data_add_text(data, S(0));
    if (IS("copy")) return plexy_display_copy(display, U(0), data);
    if (IS("copy_text")) return plexy_display_copy_text(display, U(0), S(1));
    if (IS("paste")) return plexy_window_paste(w, U(0), S(1));
    if (IS("drag")) return plexy_window_start_drag(w, data, U(0), icon);
    if (IS("accept")) return plexy_window_accept_drops(w, list + 1, U(0));
    if (IS("lease")) return (lease = plexy_lease_create(display, list)) ? 0 : -1;
    if (IS("lease_fd")) return plexy_lease_fd(lease);
    if (IS("send")) return plexy_display_send(display, (const PlexyHeader *)S(0), -1);
    if (IS("new_id")) return plexy_display_new_id(display);
    if (IS("busy")) return plexy_buffer_is_busy(slot->imported);
    if (IS("roundtrip")) return plexy_display_roundtrip(display);
    if (IS("import")) {
        int fds[] = {N(0)};
        uint32_t offsets[] = {0}, strides[] = {U(3)};
        plexy_buffer *buffer = plexy_buffer_import(
            display, N(1), N(2), U(4), strtoull(S(5), NULL, 0), N(6), fds, offsets, strides);
        if (!buffer) return -1;
        close(fds[0]);
        slot->imported = buffer;
        plexy_window_use_imported_buffers(w, 1);
        plexy_window_redraw(w);
    } else if (IS("icon")) {
        uint32_t pixels[64];
        for (int i = 0; i < 64; i++) pixels[i] = U(0);
        plexy_icon_destroy(icon);
        icon = plexy_icon_create(pixels, 8, 8, 0.5, 2, 2);
    } else if (IS("data")) {
        plexy_data_destroy(data);
        data = plexy_data_create();
    } else if (IS("fill")) {
        slot->color = U(0);
        if (words[3]) plexy_window_redraw_rect(w, N(1), N(2), N(3), N(4));
        else plexy_window_redraw(w);
    } else if (IS("shortcuts")) {
        for (int i = 0; list[i]; i++) shortcuts[i] = strdup(list[i]);
    } else if (IS("hook")) {
        hooked = N(0);
        swallows = N(1);
        plexy_display_set_message_hook(display, hook, &hooked);
    } else if (IS("destroy")) plexy_window_destroy(w);
    else if (IS("destroy_buffer")) plexy_buffer_destroy(slot->imported);
    else if (IS("destroy_lease")) plexy_lease_destroy(lease);
    else if (IS("decline")) slot->declines = N(0);
    else if (IS("opaque")) plexy_window_set_opaque(w, N(0));
    else if (IS("hints")) plexy_window_set_size_hints(w, N(0), N(1), N(2), N(3));
    else if (IS("maximize")) plexy_window_set_maximized(w, N(0));
    else if (IS("fullscreen")) plexy_window_set_fullscreen(w, N(0));
    else if (IS("minimize")) plexy_window_minimize(w);
    else if (IS("activate")) plexy_window_activate(w);
    else if (IS("decorated")) plexy_window_set_decorated(w, N(0));
    else if (IS("start_move")) plexy_window_start_move(w);
    else if (IS("start_resize")) plexy_window_start_resize(w, U(0));
    else if (IS("clear_menus")) plexy_window_clear_menus(w);
    else if (IS("move")) plexy_popup_move(w, N(0), N(1));
    else if (IS("zone")) plexy_layer_set_exclusive_zone(w, N(0));
    else if (IS("margin")) plexy_layer_set_margin(w, N(0), N(1), N(2), N(3));
    else if (IS("keyboard")) plexy_layer_set_keyboard(w, U(0));
    else if (IS("clear_field")) plexy_window_clear_text_field(w);
    else if (IS("touch")) plexy_window_use_touch(w, N(0));
    else if (IS("cursor")) plexy_window_set_cursor(w, U(0));
    else if (IS("enable")) plexy_display_enable(display, U(0));
    else if (IS("timeout")) plexy_display_set_reconnect_timeout(display, N(0));
    else if (!IS("describe")) abort();
    return 0;
}

static void obey(char *line) {
    int count = 0;
    line[strcspn(line, "\n")] = 0;
    for (char *word; (word = strsep(&line, " ")); count++) {
        size_t size = strlen(word) / 2;
        for (size_t i = 0; i < size; i++) {
            char high = word[2 * i], low = word[2 * i + 1];
            word[i] = (char)(((high & 15) + (high >> 6) * 9) * 16 + (low & 15) + (low >> 6) * 9);
        }
        word[size] = 0;
        words[count] = word;
        sizes[count] = size;
    }
    words[count] = NULL;
    long long result = call(&slots[atoi(words[1])]);
    printf("{\"result\": %lld", result);
    print_text("error", plexy_error());
    if (IS("describe")) describe();
    puts("}");
}

int main(int count, char **arguments) {
    int status = 1, descriptors = count_descriptors();
    char *line = NULL;
    size_t room = 0;
    (void)arguments;
    is_lively = count > 1;
    if (!(display = plexy_display_connect(NULL, "probe"))) {
        fprintf(stderr, "%s\n", plexy_error());
        return 1;
    }
    plexy_display_set_handler(display, handle, NULL);
    data = plexy_data_create();
    while (status) {
        struct pollfd waiting[] = {{0, POLLIN, 0}, {plexy_display_event_fd(display), POLLIN, 0}};
        if ((status = plexy_display_dispatch(display, 0)) < 0) {
            printf("{\"type\": -1");
            print_text("error", plexy_error());
            puts("}");
        }
        fflush(stdout);
        poll(waiting, 2, status ? -1 : 0);
        /* The test waits for each answer, so no second line can hide in stdin's buffer. */
        if (!waiting[0].revents) continue;
        if (getline(&line, &room, stdin) < 0) break;
        obey(line);
    }
    free(line);
    plexy_data_destroy(data);
    plexy_icon_destroy(icon);
    plexy_display_close(display);
    return count_descriptors() > descriptors ? 2 : 0;
}
