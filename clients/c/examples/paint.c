/* A paint program: a brush, text, undo, the clipboard, drops and menus. docs/c-tutorial.md builds
 * it step by step.
 *
 *     cc paint.c $(plexy-config --cflags --libs) $(pkg-config --cflags --libs cairo) -o paint
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cairo.h>
#include <plexy_client.h>

#define COUNT(array) (int)(sizeof(array) / sizeof *(array))

/* The picture is a list of marks, so it is sharp at any scale, and to undo is to count down. */
typedef struct Mark {
    void (*draw)(cairo_t *cr, const struct Mark *mark);
    uint32_t color;
    double x, y;
    char *bytes; /* A stroke's points, a text or a PNG file. A NUL follows them. */
    size_t size;
    cairo_surface_t *image;
} Mark;

/* Each part of the program sees every event of the window. */
typedef void (*Part)(const plexy_event *event);

static plexy_display *display;
static plexy_window *window;
static cairo_t *frame; /* Only during PLEXY_EVENT_DRAW. */
static Mark *marks;
static int mark_count, running = 1;

static void set_color(cairo_t *cr, uint32_t rgb) {
    cairo_set_source_rgb(cr, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
}

/* A cairo context on the event's buffer that counts in logical pixels. */
static cairo_t *begin_frame(const plexy_event *event) {
    plexy_buffer *buffer = event->buffer;
    plexy_rect damage = event->damage;
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        (unsigned char *)plexy_buffer_pixels(buffer), CAIRO_FORMAT_ARGB32,
        plexy_buffer_width(buffer), plexy_buffer_height(buffer), plexy_buffer_stride(buffer));
    cairo_t *cr = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_rectangle(cr, damage.x, damage.y, damage.width, damage.height);
    cairo_clip(cr);
    cairo_scale(cr, plexy_window_scale(event->window), plexy_window_scale(event->window));
    return cr;
}

static void draw_picture(cairo_t *cr) {
    set_color(cr, 0xFFFFFF);
    cairo_paint(cr);
    for (int i = 0; i < mark_count; i++) {
        set_color(cr, marks[i].color);
        marks[i].draw(cr, &marks[i]);
        cairo_new_path(cr);
    }
}

static void on_window(const plexy_event *event) {
    if (event->type == PLEXY_EVENT_DRAW) draw_picture(frame);
    if (event->type == PLEXY_EVENT_CLOSE) running = 0;
}

#define BRUSH 6.0
#define SWATCH 32

typedef struct {
    double x, y;
} Point;

static const uint32_t palette[] = {0x22252B, 0xE5484D, 0xF5A524, 0x30A46C, 0x3E63DD, 0xFFFFFF};
static int chosen, undone_count;
static Mark *unfinished; /* The last mark, while it still grows. */
static Point pointer = {40, 90};

static void *resized(void *memory, size_t size) {
    if ((memory = realloc(memory, size))) return memory;
    fputs("paint: out of memory\n", stderr);
    exit(1);
}

static void append(Mark *mark, const void *bytes, size_t size) {
    mark->bytes = resized(mark->bytes, mark->size + size + 1);
    memcpy(mark->bytes + mark->size, bytes, size);
    mark->bytes[mark->size += size] = 0;
}

static Mark *add_mark(void (*draw)(cairo_t *, const Mark *), Point at) {
    for (; undone_count; undone_count--) {
        free(marks[mark_count + undone_count - 1].bytes);
        cairo_surface_destroy(marks[mark_count + undone_count - 1].image);
    }
    marks = resized(marks, (size_t)(mark_count + 1) * sizeof *marks);
    marks[mark_count] = (Mark){.draw = draw, .color = palette[chosen], .x = at.x, .y = at.y};
    append(&marks[mark_count], "", 0);
    plexy_window_redraw(window);
    return unfinished = &marks[mark_count++];
}

static void draw_stroke(cairo_t *cr, const Mark *mark) {
    const Point *points = (const Point *)mark->bytes;
    cairo_move_to(cr, mark->x, mark->y);
    cairo_line_to(cr, mark->x, mark->y);
    for (size_t i = 0; i < mark->size / sizeof *points; i++)
        cairo_line_to(cr, points[i].x, points[i].y);
    cairo_set_line_width(cr, BRUSH);
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(cr);
}

static void draw_palette(cairo_t *cr) {
    for (int i = 0; i < COUNT(palette); i++) {
        cairo_arc(cr, (i + 0.75) * SWATCH, 0.75 * SWATCH, i == chosen ? 14 : 10, 0, 6.2832);
        set_color(cr, palette[i]);
        cairo_fill_preserve(cr);
        cairo_set_source_rgba(cr, 0, 0, 0, 0.3);
        cairo_set_line_width(cr, 1);
        cairo_stroke(cr);
    }
}

static void redraw_between(Point a, Point b) {
    double left = a.x < b.x ? a.x : b.x, right = a.x + b.x - left;
    double top = a.y < b.y ? a.y : b.y, bottom = a.y + b.y - top;
    plexy_window_redraw_rect(window, left - BRUSH, top - BRUSH, right - left + 2 * BRUSH,
                             bottom - top + 2 * BRUSH);
}

static void on_brush(const plexy_event *event) {
    Point at = {event->x, event->y};
    int swatch = (int)(at.x / SWATCH - 0.25);
    int is_painting = unfinished && unfinished->draw == draw_stroke;
    int is_on_palette = at.y < 1.5 * SWATCH && swatch >= 0 && swatch < COUNT(palette);
    if (event->type == PLEXY_EVENT_DRAW) {
        draw_palette(frame);
    } else if (event->type == PLEXY_EVENT_MOTION) {
        plexy_window_set_cursor(window,
                                is_on_palette ? PLEXY_CURSOR_POINTER : PLEXY_CURSOR_CROSSHAIR);
        if (is_painting) {
            append(unfinished, &at, sizeof at);
            redraw_between(pointer, at);
        }
        pointer = at;
    } else if (event->type == PLEXY_EVENT_BUTTON && event->code == PLEXY_BTN_LEFT) {
        unfinished = NULL;
        if (event->pressed && is_on_palette) chosen = swatch;
        else if (event->pressed) add_mark(draw_stroke, at);
        plexy_window_redraw(window);
    } else if (event->type == PLEXY_EVENT_LEAVE && is_painting) {
        unfinished = NULL;
    }
}

static void step(int forward) {
    if (!(forward > 0 ? undone_count : mark_count)) return;
    mark_count += forward;
    undone_count -= forward;
    unfinished = NULL;
    plexy_window_redraw(window);
}

static void undo(void) { step(-1); }
static void redo(void) { step(1); }

static void on_undo(const plexy_event *event) {
    if (plexy_key_matches(event, "ctrl+z")) undo();
    if (plexy_key_matches(event, "ctrl+shift+z")) redo();
}

#define FONT_SIZE 22

static char *preedit; /* What an input method is composing, or NULL. */

/* Leaves the current point at the end of the text. */
static void draw_text(cairo_t *cr, const Mark *mark) {
    double y = mark->y;
    cairo_set_font_size(cr, FONT_SIZE);
    for (char *line = mark->bytes, *end; line; line = end ? end + 1 : NULL, y += 1.25 * FONT_SIZE) {
        if ((end = strchr(line, '\n'))) *end = 0;
        cairo_move_to(cr, mark->x, y);
        cairo_show_text(cr, line);
        if (end) *end = '\n';
    }
}

static int is_typing(void) { return unfinished && unfinished->draw == draw_text; }

static cairo_t *begin_measuring(void) {
    cairo_surface_t *nowhere = cairo_image_surface_create(CAIRO_FORMAT_A8, 1, 1);
    cairo_t *cr = cairo_create(nowhere);
    cairo_surface_destroy(nowhere);
    cairo_scale(cr, plexy_window_scale(window), plexy_window_scale(window));
    return cr;
}

/* Returns 0 for a text with a noncharacter, such as U+FFFF, at which cairo would stop drawing. */
static int type(const char *text) {
    cairo_t *cr = begin_measuring();
    cairo_show_text(cr, text);
    int is_drawable = cairo_status(cr) == CAIRO_STATUS_SUCCESS;
    cairo_destroy(cr);
    if (!is_drawable) return 0;
    if (!is_typing()) add_mark(draw_text, pointer);
    append(unfinished, text, strlen(text));
    plexy_window_redraw(window);
    return 1;
}

static void erase(size_t size) {
    unfinished->bytes[unfinished->size -= size] = 0;
    plexy_window_redraw(window);
}

static size_t last_character_size(const Mark *mark) {
    size_t size = 0;
    while (size < mark->size && (mark->bytes[mark->size - ++size] & 0xC0) == 0x80) continue;
    return size;
}

static Point find_caret(void) {
    Point caret = pointer;
    if (!is_typing()) return caret;
    cairo_t *cr = begin_measuring();
    draw_text(cr, unfinished);
    cairo_get_current_point(cr, &caret.x, &caret.y);
    cairo_destroy(cr);
    return caret;
}

static void draw_caret(cairo_t *cr) {
    Point caret = find_caret(), end;
    set_color(cr, unfinished->color);
    cairo_set_font_size(cr, FONT_SIZE);
    cairo_move_to(cr, caret.x, caret.y);
    cairo_show_text(cr, preedit);
    cairo_get_current_point(cr, &end.x, &end.y);
    cairo_rectangle(cr, caret.x, caret.y + 3, end.x - caret.x, 1);
    cairo_rectangle(cr, end.x + 1, caret.y - FONT_SIZE + 3, 2, FONT_SIZE + 2);
    cairo_fill(cr);
}

static void describe_field(void) {
    Point caret = find_caret();
    plexy_rect rect = {(int)caret.x, (int)caret.y - FONT_SIZE, 2, FONT_SIZE};
    size_t size = is_typing() ? unfinished->size : 0;
    plexy_window_set_text_field(window, rect, size ? unfinished->bytes : "", size, size,
                                PLEXY_TEXT_PURPOSE_NORMAL);
}

static void on_text(const plexy_event *event) {
    int is_key = event->type == PLEXY_EVENT_KEY || event->type == PLEXY_EVENT_KEY_REPEAT;
    if (event->type == PLEXY_EVENT_DRAW && is_typing()) draw_caret(frame);
    if (is_key && *event->text) type(event->text);
    if (is_typing() && plexy_key_matches(event, "enter")) type("\n");
    if (is_typing() && plexy_key_matches(event, "backspace"))
        erase(last_character_size(unfinished));
    if (is_typing() && plexy_key_matches(event, "esc")) {
        unfinished = NULL;
        plexy_window_redraw(window);
    }
    if (event->type == PLEXY_EVENT_TEXT) {
        if (is_typing() && event->delete_before <= unfinished->size) erase(event->delete_before);
        if (*event->text || *event->preedit) type(event->text);
        preedit = strcpy(resized(preedit, strlen(event->preedit) + 1), event->preedit);
    }
    if (is_key || event->type == PLEXY_EVENT_TEXT || event->type == PLEXY_EVENT_DRAW)
        describe_field();
}

static const char *const wanted_types[] = {"image/png", "text/plain", NULL};

static void report(const char *news) {
    char title[256];
    snprintf(title, sizeof title, "Paint: %s", news);
    plexy_window_set_title(window, title);
}

static cairo_status_t write_png(void *mark, const unsigned char *bytes, unsigned size) {
    append(mark, bytes, size);
    return CAIRO_STATUS_SUCCESS;
}

static cairo_status_t read_png(void *closure, unsigned char *bytes, unsigned size) {
    Mark *rest = closure;
    if (size > rest->size) return CAIRO_STATUS_READ_ERROR;
    memcpy(bytes, rest->bytes, size);
    rest->bytes += size;
    rest->size -= size;
    return CAIRO_STATUS_SUCCESS;
}

static Mark make_png(void) {
    Mark png = {0};
    cairo_surface_t *image = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, plexy_window_width(window), plexy_window_height(window));
    cairo_t *cr = cairo_create(image);
    draw_picture(cr);
    cairo_surface_write_to_png_stream(image, write_png, &png);
    cairo_destroy(cr);
    cairo_surface_destroy(image);
    return png;
}

static void copy(void) {
    Mark png = make_png();
    plexy_data *data = plexy_data_create();
    if (!data || plexy_data_add(data, "image/png", png.bytes, png.size) < 0 ||
        plexy_display_copy(display, PLEXY_SELECTION_CLIPBOARD, data) < 0)
        report(plexy_error());
    plexy_data_destroy(data);
    free(png.bytes);
}

static void paste(void) {
    int result = 0;
    for (int i = 0; wanted_types[i] && result == 0; i++)
        result = plexy_window_paste(window, PLEXY_SELECTION_CLIPBOARD, wanted_types[i]);
    if (result <= 0) report(result ? plexy_error() : "there is nothing to paste");
}

/* Under a new name each time, so that it overwrites nothing. */
static void save(void) {
    Mark png = make_png();
    FILE *file = NULL;
    char name[32];
    for (int number = 1; !file && number < 1000; number++) {
        snprintf(name, sizeof name, "picture-%d.png", number);
        file = fopen(name, "wbx");
    }
    int is_written = file && fwrite(png.bytes, png.size, 1, file) == 1;
    report(file && fclose(file) == 0 && is_written ? name : "cannot save in this folder");
    free(png.bytes);
}

static void draw_image(cairo_t *cr, const Mark *mark) {
    cairo_set_source_surface(cr, mark->image, (int)mark->x, (int)mark->y);
    cairo_paint(cr);
}

static int insert_image(const plexy_event *event) {
    Mark rest = {.bytes = (char *)event->data, .size = event->size};
    cairo_surface_t *image = cairo_image_surface_create_from_png_stream(read_png, &rest);
    int is_valid = cairo_surface_status(image) == CAIRO_STATUS_SUCCESS;
    if (is_valid) add_mark(draw_image, pointer)->image = image;
    else cairo_surface_destroy(image);
    return is_valid;
}

static void on_sharing(const plexy_event *event) {
    static int accepts;
    if (!accepts) accepts = plexy_window_accept_drops(window, wanted_types, PLEXY_ACTION_COPY) == 0;
    if (plexy_key_matches(event, "ctrl+c")) copy();
    if (plexy_key_matches(event, "ctrl+v")) paste();
    if (plexy_key_matches(event, "ctrl+s")) save();
    if (event->type == PLEXY_EVENT_DROP) {
        pointer = (Point){event->x, event->y};
        unfinished = NULL;
    }
    if (event->type != PLEXY_EVENT_PASTE && event->type != PLEXY_EVENT_DROP) return;
    int is_image = strcmp(event->mime_type, "image/png") == 0;
    if (event->error) {
        report(event->error);
    } else if (!(is_image ? insert_image(event) : type(event->text))) {
        report(is_image ? "that is no PNG picture" : "that text cannot be drawn");
        plexy_window_decline_drop(window);
    }
}

#define MENU_WIDTH 200
#define ROW 28

static const struct {
    const char *label, *keys;
    void (*run)(void);
} commands[] = {{"Undo", "Ctrl+Z", undo},
                {"Redo", "Ctrl+Shift+Z", redo},
                {"Copy", "Ctrl+C", copy},
                {"Paste", "Ctrl+V", paste},
                {"Save", "Ctrl+S", save}};
static int highlighted;

static void draw_menu(cairo_t *cr) {
    set_color(cr, 0x2B2F36);
    cairo_paint(cr);
    cairo_set_font_size(cr, 14);
    for (int i = 0; i < COUNT(commands); i++) {
        cairo_text_extents_t keys;
        set_color(cr, 0x3E63DD);
        if (i == highlighted) cairo_rectangle(cr, 0, i * ROW, MENU_WIDTH, ROW);
        cairo_fill(cr);
        set_color(cr, 0xFFFFFF);
        cairo_move_to(cr, 12, i * ROW + 19);
        cairo_show_text(cr, commands[i].label);
        set_color(cr, 0xB8C0CC);
        cairo_text_extents(cr, commands[i].keys, &keys);
        cairo_move_to(cr, MENU_WIDTH - 12 - keys.x_advance, i * ROW + 19);
        cairo_show_text(cr, commands[i].keys);
    }
}

static void handle_menu(const plexy_event *event, void *user_data) {
    int before = highlighted, count = COUNT(commands);
    int is_click = event->type == PLEXY_EVENT_BUTTON && !event->pressed;
    (void)user_data;
    if (event->type == PLEXY_EVENT_DRAW) {
        cairo_t *cr = begin_frame(event);
        draw_menu(cr);
        cairo_destroy(cr);
    }
    if (event->type == PLEXY_EVENT_MOTION) {
        int is_inside =
            event->x >= 0 && event->x < MENU_WIDTH && event->y >= 0 && event->y < count * ROW;
        highlighted = is_inside ? (int)event->y / ROW : -1;
    }
    if (plexy_key_matches(event, "down")) highlighted = (highlighted + 1) % count;
    if (plexy_key_matches(event, "up")) highlighted = (highlighted > 0 ? highlighted : count) - 1;
    if (highlighted != before) plexy_window_redraw(event->window);
    if (highlighted >= 0 && (is_click || plexy_key_matches(event, "enter"))) {
        plexy_window_destroy(event->window);
        commands[highlighted].run();
    } else if (event->type == PLEXY_EVENT_CLOSE || plexy_key_matches(event, "esc")) {
        plexy_window_destroy(event->window);
    }
}

static void on_menus(const plexy_event *event) {
    static int has_bar;
    if (!has_bar) {
        has_bar = plexy_window_add_menu(window, "Picture") == 0;
        for (int i = 0; i < COUNT(commands); i++)
            plexy_window_add_menu_item(window, commands[i].label, (uint32_t)i, 1);
    }
    if (event->type == PLEXY_EVENT_MENU && event->code < COUNT(commands))
        commands[event->code].run();
    if (event->type == PLEXY_EVENT_BUTTON && event->code == PLEXY_BTN_RIGHT && event->pressed) {
        highlighted = -1;
        plexy_popup_create(window, (int)event->x + 1, (int)event->y + 1, MENU_WIDTH,
                           COUNT(commands) * ROW, PLEXY_POPUP_GRAB, handle_menu, NULL);
    }
}

static const Part parts[] = {on_window, on_brush, on_undo, on_text, on_sharing, on_menus};

static void handle(const plexy_event *event, void *user_data) {
    (void)user_data;
    if (event->type == PLEXY_EVENT_DRAW) frame = begin_frame(event);
    for (int i = 0; i < COUNT(parts); i++) (*parts[i])(event);
    if (event->type == PLEXY_EVENT_DRAW) cairo_destroy(frame);
}

int main(void) {
    int status = -1;
    display = plexy_display_connect(NULL, "paint");
    if (display && (window = plexy_window_create(display, "Paint", 640, 420, handle, NULL))) {
        plexy_window_set_opaque(window, 1);
        plexy_window_set_size_hints(window, 280, 160, 0, 0);
        do status = plexy_display_dispatch(display, -1);
        while (running && status > 0);
    }
    if (status < 0) fprintf(stderr, "paint: %s\n", plexy_error());
    plexy_display_close(display);
    return status < 0;
}
