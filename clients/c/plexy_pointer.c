/* Motion, buttons and scrolling. */
#include "plexy_input.h"

#define WHEEL_STEP 120.0
#define FARTHEST 1e7

double plexy_coordinate(float value) { return plexy_clamp(value, -FARTHEST, FARTHEST); }

static void describe_button(plexy_pointer *pointer, const PlexyPointerButton *button,
                            plexy_event *event) {
    int is_over = pointer->over == button->window_id;
    int has_details = pointer->details.surface_id == button->window_id;
    event->type = PLEXY_EVENT_BUTTON;
    event->code = button->button;
    event->pressed = button->state != 0;
    event->x = is_over ? pointer->x : plexy_coordinate((float)button->x);
    event->y = is_over ? pointer->y : plexy_coordinate((float)button->y);
    event->time_ms = has_details ? pointer->details.time_ms : (uint32_t)plexy_now_ms();
    event->clicks = has_details ? (int)pointer->details.clicks : 1;
    pointer->details.surface_id = 0;
}

void plexy_pointer_handle(plexy_pointer *pointer, plexy_surfaces *surfaces,
                          const plexy_message *message, uint32_t modifiers) {
    PLEXY_BODY(PlexyPreciseMotion, motion, message);
    PLEXY_BODY(PlexyButtonDetails, details, message);
    PLEXY_BODY(PlexyPointerButton, button, message);
    PLEXY_BODY(PlexyPreciseAxis, axis, message);
    plexy_event event = plexy_event_of(PLEXY_EVENT_MOTION);
    event.modifiers = modifiers;
    switch (message->opcode) {
    case PLEXY_OP_PRECISE_ENTER:
    case PLEXY_OP_PRECISE_MOTION:
        pointer->over = message->id;
        event.x = pointer->x = plexy_coordinate(motion->x);
        event.y = pointer->y = plexy_coordinate(motion->y);
        break;
    case PLEXY_OP_POINTER_LEAVE:
        pointer->over = 0;
        event.type = PLEXY_EVENT_LEAVE;
        break;
    case PLEXY_OP_BUTTON_DETAILS:
        pointer->details = *details;
        return;
    case PLEXY_OP_POINTER_BUTTON:
        describe_button(pointer, button, &event);
        break;
    case PLEXY_OP_PRECISE_AXIS:
        event.type = PLEXY_EVENT_SCROLL;
        *(axis->axis == PLEXY_AXIS_VERTICAL ? &event.y : &event.x) = plexy_coordinate(axis->value);
        event.steps = axis->value120 / WHEEL_STEP;
        break;
    default:
        return;
    }
    plexy_emit(surfaces, message->id, event);
}

void plexy_pointer_lose(plexy_pointer *pointer, plexy_surfaces *surfaces) {
    uint32_t over = pointer->over;
    memset(pointer, 0, sizeof *pointer);
    plexy_emit(surfaces, over, plexy_event_of(PLEXY_EVENT_LEAVE));
}
