/* The server's screens. */
#ifndef PLEXY_OUTPUTS_H
#define PLEXY_OUTPUTS_H

#include "plexy_link.h"

typedef struct plexy_known_output {
    struct plexy_known_output *next;
    uint32_t id;
    int complete;
    char name[64];
    plexy_output output;
} plexy_known_output;

typedef struct {
    plexy_known_output *first;
    int changed;
} plexy_outputs;

#pragma GCC visibility push(hidden)

void plexy_outputs_handle(plexy_outputs *outputs, const plexy_message *message);
const plexy_output *plexy_outputs_at(const plexy_outputs *outputs, int index);
/* Its id on this connection, or 0. */
uint32_t plexy_outputs_id(const plexy_outputs *outputs, const char *name);
void plexy_outputs_clear(plexy_outputs *outputs);
/* Undoes the rounding to 32 bits, so that 1.1 is 1.1 again. */
double plexy_exact_scale(float wire_scale);

#pragma GCC visibility pop

#endif
