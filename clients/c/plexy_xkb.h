/* libxkbcommon, loaded at the first key, so that building a program needs no -dev package. */
#ifndef PLEXY_XKB_H
#define PLEXY_XKB_H

#include "plexy_base.h"

struct xkb_context;
struct xkb_keymap;
struct xkb_state;
struct xkb_compose_table;
struct xkb_compose_state;

/* Each is the result, the name without xkb_, and the arguments, with int for an enum. A test
 * compares both lists with the real headers. */
#define PLEXY_XKB_FUNCTIONS(X)                                                                   \
    X(struct xkb_context *, context_new, int)                                                    \
    X(void, context_unref, struct xkb_context *)                                                 \
    X(void, context_set_log_level, struct xkb_context *, int)                                    \
    X(struct xkb_keymap *, keymap_new_from_string, struct xkb_context *, const char *, int, int) \
    X(void, keymap_unref, struct xkb_keymap *)                                                   \
    X(int, keymap_key_repeats, struct xkb_keymap *, uint32_t)                                    \
    X(uint32_t, keymap_num_layouts_for_key, struct xkb_keymap *, uint32_t)                       \
    X(int, keymap_key_get_syms_by_level, struct xkb_keymap *, uint32_t, uint32_t, uint32_t,      \
      const uint32_t **)                                                                         \
    X(struct xkb_state *, state_new, struct xkb_keymap *)                                        \
    X(void, state_unref, struct xkb_state *)                                                     \
    X(int, state_update_mask, struct xkb_state *, uint32_t, uint32_t, uint32_t, uint32_t,        \
      uint32_t, uint32_t)                                                                        \
    X(uint32_t, state_key_get_one_sym, struct xkb_state *, uint32_t)                             \
    X(uint32_t, state_key_get_layout, struct xkb_state *, uint32_t)                              \
    X(int, state_key_get_utf8, struct xkb_state *, uint32_t, char *, size_t)                     \
    X(uint32_t, keysym_from_name, const char *, int)                                             \
    X(uint32_t, keysym_to_lower, uint32_t)                                                       \
    X(uint32_t, keysym_to_utf32, uint32_t)                                                       \
    X(uint32_t, utf32_to_keysym, uint32_t)                                                       \
    X(struct xkb_compose_table *, compose_table_new_from_locale, struct xkb_context *,           \
      const char *, int)                                                                         \
    X(void, compose_table_unref, struct xkb_compose_table *)                                     \
    X(struct xkb_compose_state *, compose_state_new, struct xkb_compose_table *, int)            \
    X(void, compose_state_unref, struct xkb_compose_state *)                                     \
    X(int, compose_state_feed, struct xkb_compose_state *, uint32_t)                             \
    X(void, compose_state_reset, struct xkb_compose_state *)                                     \
    X(int, compose_state_get_status, struct xkb_compose_state *)                                 \
    X(int, compose_state_get_utf8, struct xkb_compose_state *, char *, size_t)

#define PLEXY_XKB_CONSTANTS(X)        \
    X(CONTEXT_NO_DEFAULT_INCLUDES, 1) \
    X(LOG_LEVEL_CRITICAL, 10)         \
    X(KEYMAP_FORMAT_TEXT_V1, 1)       \
    X(KEYSYM_CASE_INSENSITIVE, 1)     \
    X(COMPOSE_FEED_ACCEPTED, 1)       \
    X(COMPOSE_NOTHING, 0)             \
    X(COMPOSE_COMPOSED, 2)

#define PLEXY_XKB_MEMBER(result, name, ...) result (*name)(__VA_ARGS__);
#define PLEXY_XKB_ENUMERATOR(name, value) PLEXY_XKB_##name = value,

enum { PLEXY_XKB_CONSTANTS(PLEXY_XKB_ENUMERATOR) };
/* From Linux's key codes to XKB's. */
#define PLEXY_XKB_KEYCODE_OFFSET 8

typedef struct {
    PLEXY_XKB_FUNCTIONS(PLEXY_XKB_MEMBER)
    int tried, tried_compose;
    struct xkb_context *context; /* NULL without the library. */
    struct xkb_keymap *keymap;
    struct xkb_state *state; /* NULL without a keymap. */
    struct xkb_compose_state *compose;
} plexy_xkb;

#pragma GCC visibility push(hidden)

/* Replaces the keymap with the one in this file. */
void plexy_xkb_compile(plexy_xkb *xkb, int fd, size_t size);
/* Feeds a pressed key to the dead keys and Compose. Returns 0 if it is no part of a sequence; else
 * `text` is the result, or empty while there is none. */
int plexy_xkb_compose(plexy_xkb *xkb, uint32_t keysym, char *text, size_t size);
void plexy_xkb_close(plexy_xkb *xkb);

#pragma GCC visibility pop

#endif
