/* Paints the scenes on standard input with the named kernels, for processors that run emulated. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "compose.h"

static void *take(size_t size)
{
    void *data = malloc(size + 1);
    if (fread(data, 1, size, stdin) != size)
        exit(0);
    return data;
}

int main(int argc, char **argv)
{
    if (argc != 2 || strcmp(compose_kernels(), argv[1]) != 0)
        return 2;
    for (;;) {
        struct {
            int32_t width, height, quads, boxes;
            uint32_t background;
        } *scene = take(20);
        size_t size = 4 * (size_t)scene->width * scene->height;
        Target target = {take(size), scene->width, scene->height, 4 * scene->width};
        Box *damage = take(scene->boxes * sizeof(Box));
        Quad *quads = take(scene->quads * sizeof(Quad));
        for (int i = 0; i < scene->quads; i++)
            if (quads[i].pixels) /* which holds their length */
                quads[i].pixels = take((uintptr_t)quads[i].pixels);
        compose(&target, scene->background, quads, scene->quads, damage, scene->boxes);
        fwrite(target.pixels, 1, size, stdout);
        fflush(stdout);
        for (int i = 0; i < scene->quads; i++)
            free((void *)quads[i].pixels);
    }
}
