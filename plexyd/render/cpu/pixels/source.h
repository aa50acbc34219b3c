/* A quad, reduced to what painting needs. */
#ifndef PLEXYD_SOURCE_H
#define PLEXYD_SOURCE_H

#include "compose.h"
#include "sample.h"

typedef enum {
    SOURCE_COLOR,
    SOURCE_DIRECT,  /* the buffer's rows are the target's rows */
    SOURCE_COLUMN,  /* the same, but each is one pixel, stretched */
    SOURCE_SAMPLED, /* scaled, turned or mirrored */
} SourceKind;

typedef struct {
    Box box;    /* within the target */
    Box opaque; /* within `box`, or empty */
    SourceKind kind;
    uint32_t color;
    Sampling sampling; /* from the corner of `box` */
} Source;

/* The quad must touch the target. */
void source_init(Source *source, const Quad *quad, const Target *target);

#endif
