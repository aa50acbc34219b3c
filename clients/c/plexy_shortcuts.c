/* Key combinations as people write them, and the presses that stand for them. */
#include "plexy_private.h"

#include <strings.h>

#define SIGNIFICANT (PLEXY_SHORTCUT_MODIFIERS | PLEXY_MOD_SHIFT | PLEXY_MOD_ALTGR)
#define NAME_SIZE 64

typedef struct {
    uint32_t modifiers, keysym;
} Combination;

static const struct {
    const char *name;
    uint32_t bit;
} modifier_names[] = {
    {"shift", PLEXY_MOD_SHIFT}, {"ctrl", PLEXY_MOD_CTRL},   {"control", PLEXY_MOD_CTRL},
    {"alt", PLEXY_MOD_ALT},     {"super", PLEXY_MOD_SUPER}, {"logo", PLEXY_MOD_SUPER},
    {"win", PLEXY_MOD_SUPER},   {"meta", PLEXY_MOD_SUPER},  {"altgr", PLEXY_MOD_ALTGR},
};

static const char *const key_aliases[][2] = {
    {"enter", "Return"},
    {"esc", "Escape"},
    {"del", "Delete"},
    {"ins", "Insert"},
    {"pageup", "Prior"},
    {"pagedown", "Next"},
    {"capslock", "Caps_Lock"},
    {"numlock", "Num_Lock"},
    {"scrolllock", "Scroll_Lock"},
    {"printscreen", "Print"},
    {"shift", "Shift_L"},
    {"ctrl", "Control_L"},
    {"control", "Control_L"},
    {"alt", "Alt_L"},
    {"super", "Super_L"},
    {"altgr", "ISO_Level3_Shift"},
};

/* What a US keyboard has, by Linux key code. */
static const char us_keys[] = "  1234567890-=  qwertyuiop[]  asdfghjkl;'` \\zxcvbnm,./";

static void copy_trimmed(char name[NAME_SIZE], const char *start, size_t length) {
    for (; length && *start == ' '; length--) start++;
    while (length && start[length - 1] == ' ') length--;
    snprintf(name, NAME_SIZE, "%.*s", (int)PLEXY_MIN(length, NAME_SIZE - 1), start);
}

static uint32_t modifier_named(const char *name) {
    for (size_t i = 0; i < PLEXY_COUNT(modifier_names); i++)
        if (strcasecmp(name, modifier_names[i].name) == 0) return modifier_names[i].bit;
    return 0;
}

static uint32_t keysym_named(const plexy_xkb *xkb, const char *name) {
    uint32_t character = 0;
    if (*name && plexy_decode_character(name, strlen(name), &character) == strlen(name))
        return xkb->utf32_to_keysym(character);
    for (size_t i = 0; i < PLEXY_COUNT(key_aliases); i++)
        if (strcasecmp(name, key_aliases[i][0]) == 0) name = key_aliases[i][1];
    uint32_t exact = xkb->keysym_from_name(name, 0);
    return exact ? exact : xkb->keysym_from_name(name, PLEXY_XKB_KEYSYM_CASE_INSENSITIVE);
}

/* Its keysym is 0 if the text makes no sense. Letter case never matters: Ctrl+C holds no Shift. */
static Combination parse(const plexy_xkb *xkb, const char *text) {
    Combination combination = {0, 0};
    char name[NAME_SIZE];
    for (;;) {
        text += strspn(text, " ");
        /* A part that begins with a plus is that key. */
        const char *end = *text ? strchr(text + 1, '+') : NULL;
        copy_trimmed(name, text, end ? (size_t)(end - text) : strlen(text));
        if (!end) break;
        if (!modifier_named(name)) return combination;
        combination.modifiers |= modifier_named(name);
        text = end + 1;
    }
    combination.keysym = xkb->keysym_to_lower(keysym_named(xkb, name));
    return combination;
}

static uint32_t keysym_at(const plexy_xkb *xkb, uint32_t keycode, uint32_t layout, uint32_t level) {
    const uint32_t *found;
    int count = xkb->keymap_key_get_syms_by_level(xkb->keymap, keycode, layout, level, &found);
    return count > 0 ? xkb->keysym_to_lower(found[0]) : 0;
}

/* Whether the key stands for `keysym` in a shortcut, whatever level the modifiers select. */
static int key_is(const plexy_xkb *xkb, uint32_t code, uint32_t keysym) {
    uint32_t keycode = code + PLEXY_XKB_KEYCODE_OFFSET;
    uint32_t plain = keysym_at(xkb, keycode, xkb->state_key_get_layout(xkb->state, keycode), 0);
    uint32_t on_us = code < sizeof us_keys && us_keys[code] != ' ' ? (uint32_t)us_keys[code] : 0;
    int has_latin = 0;
    if (keysym == plain) return 1;
    /* French keyboards have their digits on the second level. */
    if (keysym == on_us && keysym >= '0' && keysym <= '9' &&
        keysym_at(xkb, keycode, 0, 1) == keysym)
        return 1;
    if (xkb->keysym_to_utf32(plain) < 0x80) return 0;
    /* Ctrl+Z must undo also in a Cyrillic or Greek layout, even if the user has no other. */
    for (uint32_t layout = xkb->keymap_num_layouts_for_key(xkb->keymap, keycode); layout--;) {
        uint32_t base = keysym_at(xkb, keycode, layout, 0);
        if (base == keysym) return 1;
        has_latin |= xkb->keysym_to_utf32(base) < 0x250;
    }
    return !has_latin && keysym == on_us;
}

int plexy_key_matches(const plexy_event *event, const char *combination) {
    if (event->type != PLEXY_EVENT_KEY && event->type != PLEXY_EVENT_KEY_REPEAT) return 0;
    const plexy_xkb *xkb = &event->display->keyboard.xkb;
    if (!event->pressed || !xkb->state) return 0;
    Combination wanted = parse(xkb, combination);
    uint32_t held = event->modifiers & SIGNIFICANT, typed = xkb->keysym_to_lower(event->keysym);
    if (!wanted.keysym) {
        plexy_fail("%s is no key combination", combination);
        return 0;
    }
    if (wanted.keysym == typed && wanted.modifiers == (held & ~(uint32_t)PLEXY_MOD_ALTGR)) return 1;
    /* A key by itself is what it types: the "1" of the keypad is no End, and "&" no "1". */
    if (!held) return 0;
    if (wanted.modifiers == held) return key_is(xkb, event->code, wanted.keysym);
    /* Ctrl+Plus also where the plus needs Shift. */
    return wanted.keysym == typed && (wanted.modifiers | PLEXY_MOD_SHIFT) == held &&
           !key_is(xkb, event->code, typed);
}
