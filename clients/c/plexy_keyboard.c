/* Turns key codes into keysyms and text, with the server's layout, dead keys and key repeat. */
#include "plexy_input.h"

#define TEXT_SIZE 256

static void stop_repeating(plexy_keyboard *keyboard) {
    if (keyboard->repeat_surface) plexy_timer_set(keyboard->loop, &keyboard->repeat_timer, -1);
    keyboard->repeat_surface = 0;
}

static void drop_control_characters(char *text) {
    size_t left = strlen(text), length;
    uint32_t character;
    char *kept = text;
    for (; (length = plexy_decode_character(text, left, &character));
         text += length, left -= length)
        if (character >= 0x20 && (character < 0x7F || character >= 0xA0))
            kept = (char *)memmove(kept, text, length) + length;
    *kept = 0;
}

/* Compiling takes milliseconds, and many programs never see a key. */
static int update_state(plexy_keyboard *keyboard) {
    plexy_xkb *xkb = &keyboard->xkb;
    const PlexyXkbModifiers *masks = &keyboard->masks;
    if (keyboard->keymap_fd >= 0)
        plexy_xkb_compile(xkb, keyboard->keymap_fd, keyboard->keymap.size);
    plexy_close_fd(&keyboard->keymap_fd);
    if (!xkb->state) return 0;
    xkb->state_update_mask(xkb->state, masks->depressed, masks->latched, masks->locked, 0, 0,
                           masks->group);
    return 1;
}

/* Fills in the keysym and the text. Returns whether the key is part of a compose sequence. */
static int translate(plexy_xkb *xkb, plexy_event *event, char text[TEXT_SIZE]) {
    uint32_t keycode = event->code + PLEXY_XKB_KEYCODE_OFFSET;
    event->keysym = xkb->state_key_get_one_sym(xkb->state, keycode);
    if (!event->pressed || event->modifiers & PLEXY_SHORTCUT_MODIFIERS) return 0;
    int composes =
        event->type == PLEXY_EVENT_KEY && plexy_xkb_compose(xkb, event->keysym, text, TEXT_SIZE);
    if (!composes) xkb->state_key_get_utf8(xkb->state, keycode, text, TEXT_SIZE);
    drop_control_characters(text);
    event->text = text;
    return composes;
}

/* The timer is set anew for each repeat, so none pile up behind a slow handler. */
static void repeat(void *owner) {
    plexy_keyboard *keyboard = (plexy_keyboard *)owner;
    plexy_event event = plexy_event_of(PLEXY_EVENT_KEY_REPEAT);
    char text[TEXT_SIZE];
    if (!plexy_timer_has_fired(&keyboard->repeat_timer)) return;
    if (!plexy_surfaces_find(keyboard->surfaces, keyboard->repeat_surface)) return;
    if (!keyboard->keymap.repeat_rate || !update_state(keyboard)) return;
    event.code = keyboard->repeat_code;
    event.modifiers = keyboard->modifiers;
    event.pressed = 1;
    translate(&keyboard->xkb, &event, text);
    plexy_timer_set(keyboard->loop, &keyboard->repeat_timer,
                    PLEXY_MAX(1000 / keyboard->keymap.repeat_rate, 1));
    plexy_emit(keyboard->surfaces, keyboard->repeat_surface, event);
}

static void handle_key(plexy_keyboard *keyboard, const PlexyKey *key) {
    plexy_event event = plexy_event_of(PLEXY_EVENT_KEY);
    plexy_xkb *xkb = &keyboard->xkb;
    char text[TEXT_SIZE];
    event.code = key->keycode;
    event.pressed = key->state != 0;
    event.modifiers = key->modifiers;
    if (!event.pressed && event.code == keyboard->repeat_code) stop_repeating(keyboard);
    if (update_state(keyboard)) {
        int composes = translate(xkb, &event, text);
        if (event.pressed &&
            xkb->keymap_key_repeats(xkb->keymap, event.code + PLEXY_XKB_KEYCODE_OFFSET)) {
            stop_repeating(keyboard);
            if (!composes && keyboard->keymap.repeat_rate) {
                keyboard->repeat_surface = key->window_id;
                keyboard->repeat_code = event.code;
                plexy_timer_set(keyboard->loop, &keyboard->repeat_timer,
                                keyboard->keymap.repeat_delay_ms);
            }
        }
    }
    plexy_emit(keyboard->surfaces, key->window_id, event);
}

static void leave(plexy_keyboard *keyboard, uint32_t surface) {
    plexy_window *window = plexy_surfaces_find(keyboard->surfaces, surface);
    stop_repeating(keyboard);
    if (keyboard->xkb.compose) keyboard->xkb.compose_state_reset(keyboard->xkb.compose);
    memset(&keyboard->masks, 0, sizeof keyboard->masks);
    keyboard->focus = keyboard->modifiers = 0;
    if (window) plexy_text_input_end_preedit(window);
    plexy_emit(keyboard->surfaces, surface, plexy_event_of(PLEXY_EVENT_FOCUS_OUT));
}

void plexy_keyboard_handle(plexy_keyboard *keyboard, plexy_message *message) {
    PLEXY_BODY(PlexyKeymap, keymap, message);
    PLEXY_BODY(PlexyXkbModifiers, masks, message);
    PLEXY_BODY(PlexyModifiers, modifiers, message);
    PLEXY_BODY(PlexyKey, key, message);
    switch (message->opcode) {
    case PLEXY_OP_KEYMAP:
        stop_repeating(keyboard);
        plexy_close_fd(&keyboard->keymap_fd);
        keyboard->keymap_fd = plexy_message_take_fd(message);
        keyboard->keymap = *keymap;
        break;
    case PLEXY_OP_XKB_MODIFIERS:
        keyboard->masks = *masks;
        break;
    case PLEXY_OP_MODIFIERS:
        keyboard->modifiers = modifiers->depressed | modifiers->latched | modifiers->locked;
        break;
    case PLEXY_OP_KEY:
        handle_key(keyboard, key);
        break;
    case PLEXY_OP_FOCUS_IN:
        keyboard->focus = message->id;
        plexy_emit(keyboard->surfaces, message->id, plexy_event_of(PLEXY_EVENT_FOCUS_IN));
        break;
    case PLEXY_OP_FOCUS_OUT:
        leave(keyboard, message->id);
        break;
    default:
        break;
    }
}

void plexy_keyboard_open(plexy_keyboard *keyboard, plexy_surfaces *surfaces, plexy_loop *loop) {
    plexy_watch timer = {-1, repeat, keyboard};
    keyboard->surfaces = surfaces;
    keyboard->loop = loop;
    keyboard->keymap_fd = -1;
    keyboard->repeat_timer = timer;
}

void plexy_keyboard_lose(plexy_keyboard *keyboard) { leave(keyboard, keyboard->focus); }

void plexy_keyboard_close(plexy_keyboard *keyboard) {
    plexy_close_fd(&keyboard->repeat_timer.fd);
    plexy_close_fd(&keyboard->keymap_fd);
    plexy_xkb_close(&keyboard->xkb);
}
