/* Menu bars, which windows publish and task bars show. */
#include "plexy_surface.h"

#define MAX_ENTRIES 512

static int add_entry(plexy_window *window, const void *request, size_t size) {
    plexy_menu_bar *bar = &window->menu_bar;
    if (!plexy_is_toplevel(window)) return plexy_fail("only a window can have a menu bar");
    if (bar->entry_count == MAX_ENTRIES)
        return plexy_fail("a menu bar may have %d entries", MAX_ENTRIES);
    if (plexy_bytes_append(&bar->requests, request, size) < 0) return -1;
    bar->entry_count++;
    bar->changed = 1;
    return 0;
}

int plexy_window_add_menu(plexy_window *window, const char *title) {
    PLEXY_REQUEST(PlexyAppMenuAdd, request, APP_MENU_ADD);
    request.window_id = window->id;
    request.menu_id = window->menu_bar.menu_count + 1;
    plexy_copy_text(request.title, sizeof request.title, title);
    if (add_entry(window, &request, sizeof request) < 0) return -1;
    window->menu_bar.menu_count++;
    return 0;
}

int plexy_window_add_menu_item(plexy_window *window, const char *label, uint32_t code,
                               int enabled) {
    PLEXY_REQUEST(PlexyAppMenuAddItem, request, APP_MENU_ADD_ITEM);
    if (!window->menu_bar.menu_count) return plexy_fail("add a menu before its items");
    request.window_id = window->id;
    request.menu_id = window->menu_bar.menu_count;
    request.item_id = code;
    request.enabled = enabled != 0;
    plexy_copy_text(request.label, sizeof request.label, label);
    return add_entry(window, &request, sizeof request);
}

void plexy_window_clear_menus(plexy_window *window) {
    plexy_menu_bar *bar = &window->menu_bar;
    bar->changed |= bar->menu_count != 0;
    bar->requests.size = bar->menu_count = bar->entry_count = 0;
}

void plexy_menu_bar_publish(plexy_window *window) {
    plexy_menu_bar *bar = &window->menu_bar;
    if (!bar->changed) return;
    PLEXY_REQUEST(PlexyAppMenuReset, reset, APP_MENU_RESET);
    bar->changed = 0;
    reset.window_id = window->id;
    reset.supported = bar->menu_count != 0;
    memcpy(reset.app_title, window->link->name, sizeof reset.app_title);
    plexy_link_send(window->link, &reset, -1);
    plexy_link_write(window->link, bar->requests.data, bar->requests.size, -1);
    plexy_link_send_id(window->link, PLEXY_OP_APP_MENU_COMMIT, window->id);
}
