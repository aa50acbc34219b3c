/* Panels, wallpapers and overlays. */
#include "plexy_private.h"

/* Outputs go by their names, since ids last for one connection. 0 is the server's choice. */
static uint32_t output_id(const plexy_window *layer) {
    const char *name = layer->as.layer.output;
    return *name ? plexy_outputs_id(layer->surfaces->outputs, name) : 0;
}

static int can_announce(plexy_window *layer) {
    if (layer->as.layer.output[0] && !output_id(layer)) plexy_surface_dismiss(layer);
    return !layer->dismissed;
}

static void announce(plexy_window *layer) {
    PLEXY_REQUEST(PlexyMakeLayerSurface, make, MAKE_LAYER_SURFACE);
    make.surface_id = layer->id;
    make.output_id = output_id(layer);
    make.layer = layer->as.layer.state.layer;
    memcpy(make.name, layer->link->name, sizeof make.name);
    plexy_surface_send(layer, &make);
}

static void handle(plexy_window *layer, const plexy_message *message) {
    PLEXY_BODY(PlexyConfigure, configure, message);
    if (message->opcode == PLEXY_OP_WINDOW_CLOSED) plexy_surface_dismiss(layer);
    if (message->opcode != PLEXY_OP_CONFIGURE) return;
    plexy_size choice = {PLEXY_MAX(layer->size.width, 1), PLEXY_MAX(layer->size.height, 1)};
    plexy_surface_configure(layer, configure, plexy_configured_size(configure, choice));
}

static int declare_state(plexy_window *layer) {
    layer->needs_commit = 1;
    return plexy_surface_declare(layer, PLEXY_SLOT_LAYER_STATE, &layer->as.layer.state);
}

static int resize(plexy_window *layer, int width, int height) {
    PlexySetLayerState *state = &layer->as.layer.state;
    if (plexy_check_size(width, height, 0) < 0) return -1;
    state->width = (uint32_t)width;
    state->height = (uint32_t)height;
    state->anchor = layer->as.layer.anchors;
    if (!width) state->anchor |= PLEXY_ANCHOR_LEFT | PLEXY_ANCHOR_RIGHT;
    if (!height) state->anchor |= PLEXY_ANCHOR_TOP | PLEXY_ANCHOR_BOTTOM;
    return declare_state(layer);
}

static const plexy_role layer_role = {can_announce, announce, NULL, handle, resize};

plexy_window *plexy_layer_create(plexy_display *display, const char *output, uint32_t level,
                                 uint32_t anchors, int width, int height, plexy_handler handler,
                                 void *user_data) {
    PLEXY_REQUEST(PlexySetLayerState, state, SET_LAYER_STATE);
    if (plexy_check_size(width, height, 0) < 0) return NULL;
    if (level > PLEXY_LAYER_OVERLAY) {
        plexy_fail("there is no layer %u", level);
        return NULL;
    }
    if (output && display->link.ready && !plexy_outputs_id(&display->outputs, output)) {
        plexy_fail("there is no output %s", output);
        return NULL;
    }
    plexy_window *layer =
        plexy_surface_create(&display->surfaces, &layer_role, width, height, handler, user_data);
    if (!layer) return NULL;
    state.surface_id = layer->id;
    state.layer = level;
    layer->as.layer.state = state;
    layer->as.layer.anchors = anchors;
    plexy_copy_text(layer->as.layer.output, sizeof layer->as.layer.output, output);
    resize(layer, width, height);
    plexy_surface_announce(layer);
    return layer;
}

void plexy_layer_set_exclusive_zone(plexy_window *layer, int zone) {
    if (layer->role != &layer_role) return;
    layer->as.layer.state.exclusive_zone = zone;
    declare_state(layer);
}

void plexy_layer_set_margin(plexy_window *layer, int top, int right, int bottom, int left) {
    PlexySetLayerState *state = &layer->as.layer.state;
    if (layer->role != &layer_role) return;
    state->margin_top = top;
    state->margin_right = right;
    state->margin_bottom = bottom;
    state->margin_left = left;
    declare_state(layer);
}

void plexy_layer_set_keyboard(plexy_window *layer, uint32_t mode) {
    if (layer->role != &layer_role) return;
    layer->as.layer.state.keyboard_interactivity = mode;
    declare_state(layer);
}
