/* Fingers, as touch events or in place of the pointer. */
#include "plexy_input.h"

/* The server counts the clicks of buttons by the same rule. */
#define TAP_INTERVAL_MS 400
#define TAP_DISTANCE 4

void plexy_window_use_touch(plexy_window *window, int on) { window->takes_touch = on != 0; }

static void count_tap(plexy_touch *touch, const plexy_finger *finger, uint32_t time_ms) {
    const plexy_finger *last = &touch->last_tap;
    int follows =
        last->surface == finger->surface && time_ms - touch->last_tap_ms < TAP_INTERVAL_MS &&
        abs(finger->x - last->x) <= TAP_DISTANCE && abs(finger->y - last->y) <= TAP_DISTANCE;
    touch->taps = follows ? touch->taps + 1 : 1;
    touch->last_tap = *finger;
    touch->last_tap_ms = time_ms;
}

static void report(plexy_touch *touch, plexy_surfaces *surfaces, plexy_finger *slot,
                   plexy_event_type phase, uint32_t time_ms, uint32_t modifiers) {
    plexy_finger finger = *slot;
    plexy_event event = plexy_event_of(phase);
    int ends = phase == PLEXY_EVENT_TOUCH_UP || phase == PLEXY_EVENT_TOUCH_CANCEL;
    if (ends) memset(slot, 0, sizeof *slot);
    event.x = finger.x;
    event.y = finger.y;
    event.finger = finger.id;
    event.time_ms = time_ms;
    event.modifiers = modifiers;
    if (finger.is_touch) plexy_emit(surfaces, finger.surface, event);
    if (!finger.is_pointer) return;
    event.type = PLEXY_EVENT_MOTION;
    if (!ends) plexy_emit(surfaces, finger.surface, event);
    if (phase == PLEXY_EVENT_TOUCH_DOWN || phase == PLEXY_EVENT_TOUCH_UP) {
        if (!ends) count_tap(touch, &finger, time_ms);
        event.type = PLEXY_EVENT_BUTTON;
        event.code = PLEXY_BTN_LEFT;
        event.pressed = !ends;
        event.clicks = touch->taps;
        plexy_emit(surfaces, finger.surface, event);
    }
    if (ends) plexy_emit(surfaces, finger.surface, plexy_event_of(PLEXY_EVENT_LEAVE));
}

static plexy_finger *find(plexy_touch *touch, int id) {
    for (int i = 0; i < PLEXY_MAX_FINGERS; i++)
        if (touch->fingers[i].surface && touch->fingers[i].id == id) return &touch->fingers[i];
    return NULL;
}

static plexy_finger *land(plexy_touch *touch, const plexy_surfaces *surfaces, uint32_t surface,
                          int id) {
    const plexy_window *window = plexy_surfaces_find(surfaces, surface);
    plexy_finger *vacant = NULL;
    int has_pointer = 0;
    for (plexy_finger *each = touch->fingers; each < touch->fingers + PLEXY_MAX_FINGERS; each++) {
        /* A finger on a destroyed surface never lifts. */
        if (!plexy_surfaces_find(surfaces, each->surface) || each->id == id)
            memset(vacant = each, 0, sizeof *each);
        has_pointer |= each->is_pointer;
    }
    if (!window || !vacant) return NULL;
    plexy_finger finger = {
        surface, id, 0, 0, window->takes_touch, !window->takes_touch && !has_pointer};
    *vacant = finger;
    return vacant;
}

/* With a `surface` of 0, those of all. */
static void cancel(plexy_touch *touch, plexy_surfaces *surfaces, uint32_t surface) {
    for (plexy_finger *each = touch->fingers; each < touch->fingers + PLEXY_MAX_FINGERS; each++)
        if (each->surface && (!surface || each->surface == surface))
            report(touch, surfaces, each, PLEXY_EVENT_TOUCH_CANCEL, (uint32_t)plexy_now_ms(), 0);
}

void plexy_touch_handle(plexy_touch *touch, plexy_surfaces *surfaces, const plexy_message *message,
                        uint32_t modifiers) {
    PLEXY_BODY(PlexyTouchMotion, place, message);
    PLEXY_BODY(PlexyTouchUp, up, message);
    int lands = message->opcode == PLEXY_OP_TOUCH_DOWN;
    plexy_finger *finger;
    if (lands || message->opcode == PLEXY_OP_TOUCH_MOTION) {
        finger = lands ? land(touch, surfaces, message->id, place->touch_id)
                       : find(touch, place->touch_id);
        if (!finger) return;
        finger->x = (int)plexy_coordinate((float)place->x);
        finger->y = (int)plexy_coordinate((float)place->y);
        report(touch, surfaces, finger, lands ? PLEXY_EVENT_TOUCH_DOWN : PLEXY_EVENT_TOUCH_MOTION,
               place->time_ms, modifiers);
    } else if (message->opcode == PLEXY_OP_TOUCH_UP && (finger = find(touch, up->touch_id))) {
        report(touch, surfaces, finger, PLEXY_EVENT_TOUCH_UP, up->time_ms, modifiers);
    } else if (message->opcode == PLEXY_OP_TOUCH_CANCEL) {
        cancel(touch, surfaces, message->id);
    }
}

void plexy_touch_lose(plexy_touch *touch, plexy_surfaces *surfaces) { cancel(touch, surfaces, 0); }
