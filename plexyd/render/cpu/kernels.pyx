# c-sources: pixels/*.c
"""The compiled modules' one way into the pixel code. pixels/compose.h states the rules."""

cdef extern from "cpu/pixels/compose.h":
    int compose(const Target *, uint32_t, const Quad *, int, const Box *, int)
    const char *compose_kernels()
    const char *compose_supported_kernels(int)
    int compose_use_kernels(const char *)


cdef int paint(
    const Target *target, uint32_t background, const Quad *quads, int quad_count,
    const Box *damage, int damage_count,
) except -1:
    if compose(target, background, quads, quad_count, damage, damage_count) < 0:
        raise MemoryError(f"no memory to compose {quad_count} quads")
    return 0


def active_kernels():
    """The instruction set that composition uses, such as "avx2"."""
    return compose_kernels().decode()


def supported_kernels():
    """Those that this processor can run, widest first."""
    names = []
    while compose_supported_kernels(len(names)):
        names.append(compose_supported_kernels(len(names)).decode())
    return names


def use_kernels(str name not None):
    if compose_use_kernels(name.encode()) < 0:
        raise ValueError(f"no kernels named {name!r}: this processor has {supported_kernels()}")
