/* Chooses the kernels for this processor. */
#include "compose.h"
#include "kernels.h"

static const Kernels *const widest_first[] = {
#if defined(__x86_64__)
    &avx512_kernels,
    &avx512_streaming_kernels,
    &avx2_kernels,
    &avx2_streaming_kernels,
#elif defined(__aarch64__)
    &neon_kernels,
#endif
    &portable_kernels,
};

static const Kernels *chosen;

static const Kernels *supported_kernels(int index)
{
    for (size_t i = 0; i < sizeof widest_first / sizeof *widest_first; i++)
        if (widest_first[i]->supported() && index-- == 0)
            return widest_first[i];
    return NULL;
}

static const Kernels *fastest_kernels(void)
{
    const Kernels *widest = supported_kernels(0);
#if defined(__x86_64__)
    /* Streaming measures faster on Zen 3 and 5, and slower on Skylake. */
    if (widest == &avx512_kernels && __builtin_cpu_is("amd"))
        return &avx512_streaming_kernels;
    if (widest == &avx2_kernels && __builtin_cpu_is("amd"))
        return &avx2_streaming_kernels;
#endif
    return widest;
}

const Kernels *current_kernels(void)
{
    if (!chosen)
        chosen = fastest_kernels();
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
