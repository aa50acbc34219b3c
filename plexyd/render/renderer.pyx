"""What the scene knows of a renderer, and of the things that it paints into."""

cimport cython

from .memory cimport address_of


class RendererLostError(Exception):
    """The GPU was reset or has gone, and took the renderer's textures with it."""


@cython.final
cdef class Framebuffer:
    def __init__(self, pixels, int width, int height, int stride):
        memory = memoryview(pixels).cast("B")
        if (width < 1 or height < 1 or stride < 4 * <Py_ssize_t>width or stride % 4
                or len(memory) < <Py_ssize_t>stride * (height - 1) + 4 * width):
            raise ValueError(f"{len(memory)} bytes are not {width}x{height}, stride {stride}")
        self.memory = memory
        self.target = Target(address_of(memory, True), width, height, stride)

    def close(self):
        self.memory = self.texture = self.buffer = self.fence = None
        self.target = Target(NULL, 0, 0, 0)


cdef Framebuffer borrowed_framebuffer(Target target):
    cdef Framebuffer framebuffer = Framebuffer.__new__(Framebuffer)
    framebuffer.target = target
    return framebuffer


cdef class Renderer:
    """As it stands here, it has no GPU."""

    cdef int paint(self, Framebuffer framebuffer, uint32_t background, DrawList quads,
                   const Damage *damage) except -1:
        raise NotImplementedError

    cdef int read(self, Framebuffer framebuffer, const Target *into) except -1:
        raise NotImplementedError

    def create_framebuffer(self, int width, int height):
        raise NotImplementedError

    @property
    def node(self):
        return None

    @property
    def formats(self):
        return []

    @property
    def has_fences(self):
        return False

    def import_buffer(self, Buffer buffer not None):
        return "without a GPU, only linear ARGB, XRGB, ABGR and XBGR are taken"

    def target_modifiers(self):
        return []

    def allocate_scanout(self, int width, int height, modifiers):
        raise OSError(f"the {self.name} renderer allocates nothing on a GPU")

    def close(self):
        pass
