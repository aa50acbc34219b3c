/* Chooses the kernels for this processor. */
#include "compose.h"
#include "kernels.h"

static const Kernels *const fastest_first[] = {
#if defined(__x86_64__)
    &avx512_kernels,
    &avx2_kernels,
#elif defined(__aarch64__)
    &neon_kernels,
#endif
    &portable_kernels,
};

static const Kernels *chosen;

static const Kernels *supported_kernels(int index)
{
    for (size_t i = 0; i < sizeof fastest_first / sizeof *fastest_first; i++)
        if (fastest_first[i]->supported() && index-- == 0)
            return fastest_first[i];
    return NULL;
}

const Kernels *current_kernels(void)
{
    if (!chosen)
        chosen = supported_kernels(0);
    return chosen;
}

const char *compose_kernels(void)
{
    return current_kernels()->name;
}

const char *compose_supported_kernels(int index)
{
    const Kernels *kernels = supported_kernels(index);
    return kernels ? kernels->name : NULL;
}

int compose_use_kernels(const char *name)
{
    const Kernels *kernels;
    for (int i = 0; (kernels = supported_kernels(i)); i++)
        if (strcmp(kernels->name, name) == 0) {
            chosen = kernels;
            return 0;
        }
    return -1;
}
