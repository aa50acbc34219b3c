/* The cursor that shows over a surface. */
#include "plexy_surface.h"

void plexy_window_set_cursor(plexy_window *window, uint32_t shape) {
    PlexySetCursorShape request = {{PLEXY_OP_SET_CURSOR_SHAPE, sizeof request}, window->id, shape};
    const plexy_bytes *last = &window->declared[PLEXY_SLOT_CURSOR];
    /* Programs call this at each motion. */
    if (last->size == sizeof request && memcmp(last->data, &request, sizeof request) == 0) return;
    plexy_surface_declare(window, PLEXY_SLOT_CURSOR, &request);
    plexy_icon_surface_close(&window->cursor, window->link);
}

int plexy_window_set_cursor_icon(plexy_window *window, const plexy_icon *icon) {
    plexy_icon_surface previous = window->cursor;
    if (!icon) return plexy_fail("a cursor needs an icon");
    if (window->destroyed) return 0;
    if (plexy_icon_surface_open(&window->cursor, window->link, icon) < 0) return -1;
    PlexySetCursorSurface request = {{PLEXY_OP_SET_CURSOR_SURFACE, sizeof request},
                                     window->id,
                                     window->cursor.id,
                                     icon->hotspot_x,
                                     icon->hotspot_y};
    int result = plexy_surface_declare(window, PLEXY_SLOT_CURSOR, &request);
    plexy_icon_surface_close(&previous, window->link);
    return result;
}
