#include "plexy_outputs.h"

#define LARGEST_SCALE 16

double plexy_exact_scale(float wire_scale) {
    if (!(wire_scale >= 0.01f)) return 1;
    return (double)(long)(plexy_clamp(wire_scale, 0, LARGEST_SCALE) * 1e6 + 0.5) / 1e6;
}

void plexy_outputs_handle(plexy_outputs *outputs, const plexy_message *message) {
    PLEXY_BODY(PlexyOutputInfo, info, message);
    PLEXY_BODY(PlexyOutputDetails, details, message);
    plexy_known_output **place = &outputs->first;
    while (*place && (*place)->id != message->id) place = &(*place)->next;
    if (!*place && message->opcode == PLEXY_OP_OUTPUT_INFO) *place = PLEXY_NEW(plexy_known_output);
    plexy_known_output *known = *place;
    if (!known) return;
    switch (message->opcode) {
    case PLEXY_OP_OUTPUT_INFO:
        known->id = message->id;
        known->output.name = known->name;
        known->output.area.x = info->x;
        known->output.area.y = info->y;
        known->output.scale = plexy_exact_scale(info->scale_factor);
        break;
    case PLEXY_OP_OUTPUT_DETAILS:
        plexy_copy_text(known->name, sizeof known->name, details->name);
        known->output.area.width = (int)details->width;
        known->output.area.height = (int)details->height;
        known->output.refresh = details->refresh_mhz / 1000.0;
        break;
    case PLEXY_OP_OUTPUT_DONE:
        known->complete = outputs->changed = 1;
        break;
    case PLEXY_OP_OUTPUT_REMOVED:
        *place = known->next;
        free(known);
        outputs->changed = 1;
        break;
    default:
        break;
    }
}

const plexy_output *plexy_outputs_at(const plexy_outputs *outputs, int index) {
    for (const plexy_known_output *known = outputs->first; known; known = known->next)
        if (known->complete && index-- == 0) return &known->output;
    return NULL;
}

uint32_t plexy_outputs_id(const plexy_outputs *outputs, const char *name) {
    for (const plexy_known_output *known = outputs->first; known; known = known->next)
        if (known->complete && strcmp(known->name, name) == 0) return known->id;
    return 0;
}

void plexy_outputs_clear(plexy_outputs *outputs) {
    while (outputs->first) {
        plexy_known_output *known = outputs->first;
        outputs->first = known->next;
        free(known);
    }
}
