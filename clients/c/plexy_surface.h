/* What windows, popups and layer surfaces share. The public name for all three is plexy_window. */
#ifndef PLEXY_SURFACE_H
#define PLEXY_SURFACE_H

#include "plexy_buffer.h"
#include "plexy_outputs.h"

/* All the surfaces of a display, oldest first, and what they need of it. */
typedef struct {
    plexy_display *display;
    plexy_link *link;
    const plexy_outputs *outputs;
    plexy_window *first;
    plexy_handler handler; /* For the events that concern no surface. */
    void *user_data;
} plexy_surfaces;

typedef struct {
    /* Whether a server can be told of the surface yet. If it never can, it is dismissed. */
    int (*can_announce)(plexy_window *window);
    /* Sends the requests that give the role. */
    void (*announce)(plexy_window *window);
    /* Sends what has been put off until the next commit. */
    void (*flush)(plexy_window *window);
    void (*handle)(plexy_window *window, const plexy_message *message);
    int (*resize)(plexy_window *window, int width, int height);
} plexy_role;

/* The requests that a surface keeps for the next server, in the order of their sending. */
typedef enum {
    PLEXY_SLOT_APP_ID,
    PLEXY_SLOT_RESTORE_KEY,
    PLEXY_SLOT_TITLE,
    PLEXY_SLOT_SIZE_HINTS,
    PLEXY_SLOT_DECORATIONS,
    PLEXY_SLOT_LAYER_STATE,
    PLEXY_SLOT_CURSOR,
    PLEXY_SLOT_TEXT_FIELD,
    PLEXY_SLOT_COUNT
} plexy_slot;

typedef struct {
    int width, height;
} plexy_size;

typedef struct {
    uint32_t state;
    uint32_t asked_mask, asked_state; /* What the server has yet to agree to. */
    int asks_again;
    int modal, parent_changed;
    plexy_size floating;
    /* Sizes that the program has left, and that a configure on its way may still name. */
    plexy_size outgrown[8];
    unsigned outgrown_count, resize_syncs;
    int resize_unsynced;
} plexy_toplevel;

typedef struct {
    plexy_bytes requests;
    uint32_t menu_count, entry_count;
    int changed;
} plexy_menu_bar;

struct plexy_window {
    plexy_surfaces *surfaces;
    plexy_link *link;
    plexy_window *next;
    plexy_window *parent; /* Of a dialog or a popup. */
    const plexy_role *role;
    plexy_handler handler;
    void *user_data;
    uint32_t id, unacked_serial;
    plexy_size size, shown_size;
    double scale;
    int announced, configured, needs_commit, awaiting_frame, dismissed, destroyed;
    int owes_resize, owes_close; /* Events that wait for the next update. */
    plexy_box damage;
    plexy_swapchain swapchain;
    int imports_buffers, takes_touch;
    plexy_bytes declared[PLEXY_SLOT_COUNT];
    plexy_icon_surface cursor;
    int has_preedit, was_edited;
    plexy_bytes drop_types;
    uint32_t drop_actions;
    int declines_drop;
    plexy_menu_bar menu_bar;
    union {
        plexy_toplevel toplevel;
        PlexyMakePopup popup;
        struct {
            PlexySetLayerState state;
            uint32_t anchors; /* Without those that a stretched side implies. */
            char output[64];
        } layer;
    } as;
};

#pragma GCC visibility push(hidden)

/* The caller sets up the role's part, and then announces it. */
plexy_window *plexy_surface_create(plexy_surfaces *surfaces, const plexy_role *role, int width,
                                   int height, plexy_handler handler, void *user_data);
/* Tells a server, the first or a later one, all about the surface, if the role allows it yet. */
void plexy_surface_announce(plexy_window *window);
void plexy_surface_send(plexy_window *window, const void *request);
/* Sends a piece of state, and keeps it for the next server. */
int plexy_surface_declare(plexy_window *window, plexy_slot slot, const void *request);
void plexy_surface_reshape(plexy_window *window, plexy_size size, double scale);
void plexy_surface_configure(plexy_window *window, const PlexyConfigure *event, plexy_size size);
/* The configure's size, with `choice` where it leaves a side to the client. */
plexy_size plexy_configured_size(const PlexyConfigure *event, plexy_size choice);
void plexy_surface_dismiss(plexy_window *window);

/* Draws and commits what is due. */
int plexy_surface_draw(plexy_window *window);

/* NULL for one that has been destroyed. */
plexy_window *plexy_surfaces_find(const plexy_surfaces *surfaces, uint32_t id);
void plexy_surfaces_handle(plexy_surfaces *surfaces, const plexy_message *message);
/* Delivers the events that are owed, and draws. Returns 1 if there were any such events. */
int plexy_surfaces_update(plexy_surfaces *surfaces);
void plexy_surfaces_lose(plexy_surfaces *surfaces);
void plexy_surfaces_restore(plexy_surfaces *surfaces);
/* A handler further up the stack may still use a destroyed surface, so only this frees it. */
void plexy_surfaces_sweep(plexy_surfaces *surfaces);

/* An event with nothing in it, for plexy_emit. */
plexy_event plexy_event_of(plexy_event_type type);
/* To the surface with this id, if it still lives. */
void plexy_emit(const plexy_surfaces *surfaces, uint32_t id, plexy_event event);
void plexy_emit_to_display(const plexy_surfaces *surfaces, plexy_event event);

int plexy_is_toplevel(const plexy_window *window);
void plexy_menu_bar_publish(plexy_window *window);

#pragma GCC visibility pop

#endif
