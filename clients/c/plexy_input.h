/* The keyboard, the pointer and fingers. Each keeps surfaces by id, since those may go at any time.
 */
#ifndef PLEXY_INPUT_H
#define PLEXY_INPUT_H

#include "plexy_surface.h"
#include "plexy_xkb.h"

#define PLEXY_SHORTCUT_MODIFIERS (PLEXY_MOD_CTRL | PLEXY_MOD_ALT | PLEXY_MOD_SUPER)
#define PLEXY_MAX_FINGERS 64

typedef struct {
    plexy_surfaces *surfaces;
    plexy_loop *loop;
    plexy_xkb xkb;
    int keymap_fd; /* Of a keymap that no key has needed yet, or -1. */
    PlexyKeymap keymap;
    PlexyXkbModifiers masks;
    uint32_t focus, modifiers;
    plexy_watch repeat_timer;
    uint32_t repeat_surface, repeat_code;
} plexy_keyboard;

typedef struct {
    uint32_t over;
    double x, y;
    PlexyButtonDetails details; /* Its surface is 0 once it is used up. */
} plexy_pointer;

typedef struct {
    uint32_t surface; /* 0 for an empty slot. */
    int id, x, y;
    int is_touch, is_pointer; /* What the surface hears of it, if anything. */
} plexy_finger;

typedef struct {
    plexy_finger fingers[PLEXY_MAX_FINGERS];
    plexy_finger last_tap;
    uint32_t last_tap_ms;
    int taps;
} plexy_touch;

#pragma GCC visibility push(hidden)

void plexy_keyboard_open(plexy_keyboard *keyboard, plexy_surfaces *surfaces, plexy_loop *loop);
void plexy_keyboard_handle(plexy_keyboard *keyboard, plexy_message *message);
void plexy_keyboard_lose(plexy_keyboard *keyboard);
void plexy_keyboard_close(plexy_keyboard *keyboard);

void plexy_text_input_handle(plexy_surfaces *surfaces, const plexy_message *message);
void plexy_text_input_end_preedit(plexy_window *window);

void plexy_pointer_handle(plexy_pointer *pointer, plexy_surfaces *surfaces,
                          const plexy_message *message, uint32_t modifiers);
void plexy_pointer_lose(plexy_pointer *pointer, plexy_surfaces *surfaces);
/* A number from the wire that a program can safely turn into an int. */
double plexy_coordinate(float value);

void plexy_touch_handle(plexy_touch *touch, plexy_surfaces *surfaces, const plexy_message *message,
                        uint32_t modifiers);
void plexy_touch_lose(plexy_touch *touch, plexy_surfaces *surfaces);

#pragma GCC visibility pop

#endif
