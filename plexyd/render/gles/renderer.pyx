# cython: boundscheck=False, wraparound=False
"""One paint on the GPU: textures for the quads, the drawing, and the way to the target."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from libc.errno cimport EINVAL
from libc.stdint cimport uint8_t, uint32_t

from ..._wire cimport Descriptor
from ...protocol.structs cimport PLEXY_FOURCC_XRGB8888
from ..boxes cimport Damage, box_clip, box_is_empty, boxes_touch, damage_bounds
from ..buffer cimport Buffer, is_solid
from ..cpu.kernels cimport paint as compose
from ..draw_list cimport DrawList
from ..quad cimport PIXELS_ABGR, PIXELS_ARGB, UNREADABLE_COLOR, Box, PixelFormat, Quad, Target
from ..renderer cimport Framebuffer, Renderer, borrowed_framebuffer
from ..surface cimport Surface
from . cimport abi
from .context cimport Context
from .drawing cimport Painter
from .textures cimport (
    Texture, blank_target, import_target, import_texture, surface_texture, upload_texture,
)

from ..renderer import RendererLostError

cdef enum:
    # Pictures for memory are painted in tiles, so they can be larger than any texture.
    TILE_SIDE = 2048


cdef bytearray pixels_for(Box box):
    return PyByteArray_FromStringAndSize(
        NULL, 4 * <Py_ssize_t>(box.x2 - box.x1) * (box.y2 - box.y1)
    )


cdef Quad packed_quad(bytearray pixels, Box box, PixelFormat format) noexcept:
    """Shows tightly packed pixels in a box of their size."""
    cdef int width = box.x2 - box.x1, height = box.y2 - box.y1
    return Quad(
        <uint8_t *>PyByteArray_AS_STRING(pixels), 0, width, height, 4 * width, format,
        0, 0, width, height, False, False, False, box, Box(0, 0, 0, 0),
    )


cdef int read_back(Box box, int x, int y, const Target *into) except -1:
    """Copies a box from the bound framebuffer, whose corner is at x, y of `into`."""
    cdef bytearray pixels = pixels_for(box)
    cdef Quad quad = packed_quad(pixels, box, PIXELS_ABGR)
    # GLES 2 promises only packed RGBA. The kernels turn that round while they copy it.
    abi.glReadPixels(box.x1 - x, box.y1 - y, quad.width, quad.height, abi.GL_RGBA,
                     abi.GL_UNSIGNED_BYTE, <void *>quad.pixels)
    return compose(into, 0, &quad, 1, &box, 1)


@cython.final
cdef class GlesRenderer(Renderer):
    cdef Context context
    cdef Painter painter
    cdef Texture tile
    cdef str path

    def __init__(self, str node):
        self.context, self.path = Context(node), node
        abi.load_gl()
        try:
            self.painter = Painter(node is not None)
        except BaseException:
            self.close()
            raise
        self.name = "gles"
        self.reason = (f"{node} is {self.context.description}" if node
                       else f"it was asked for, though {self.context.description} is no GPU")

    def close(self):
        self.context.close()

    @property
    def node(self):
        return self.path

    @property
    def formats(self):
        return list(self.context.formats)

    @property
    def has_fences(self):
        return self.context.has_fences

    def import_buffer(self, Buffer buffer not None):
        buffer.texture = import_texture(self.context, buffer)
        return "the GPU cannot import it" if buffer.texture is None else ""

    # ---- Framebuffers ----

    def create_framebuffer(self, int width, int height):
        cdef Texture texture = blank_target(self.context, width, height)
        if texture is None:
            return Framebuffer(pixels_for(Box(0, 0, width, height)), width, height, 4 * width)
        return framebuffer_of(texture, None)

    def target_modifiers(self):
        return [
            modifier for (fourcc, modifier), paintable in self.context.formats.items()
            if fourcc == PLEXY_FOURCC_XRGB8888 and paintable
        ]

    def allocate_scanout(self, int width, int height, modifiers):
        cdef Buffer buffer = self.context.allocate(width, height, list(modifiers))
        cdef Texture texture = import_target(self.context, buffer)
        if texture is None:
            raise OSError(EINVAL, "the GPU cannot paint into its own buffer")
        cdef Framebuffer framebuffer = framebuffer_of(texture, buffer)
        # A card shows it before the first frame, and new video memory may hold anything.
        self.painter.aim(texture, 0, 0)
        self.painter.paint_box(Box(0, 0, width, height), 0xFF000000, NULL, [])
        abi.glFlush()
        return framebuffer

    cdef int read(self, Framebuffer framebuffer, const Target *into) except -1:
        cdef Box whole = Box(0, 0, into.width, into.height)
        cdef Quad copy
        if framebuffer.texture is None:
            copy = packed_quad(framebuffer.memory.obj, whole, PIXELS_ARGB)
            return compose(into, 0, &copy, 1, &whole, 1)
        self.painter.aim(framebuffer.texture, 0, 0)
        return read_back(whole, 0, 0, into)

    # ---- Painting ----

    cdef int paint(self, Framebuffer framebuffer, uint32_t background, DrawList quads,
                   const Damage *damage) except -1:
        cdef Box whole = Box(0, 0, framebuffer.target.width, framebuffer.target.height)
        cdef Box bounds = box_clip(damage_bounds(damage), whole)
        if box_is_empty(bounds):
            return 0
        if framebuffer.texture is None:
            self.paint_memory(&framebuffer.target, background, quads, damage, bounds)
        else:
            self.painter.aim(framebuffer.texture, 0, 0)
            self.draw(background, quads, damage, bounds)
            framebuffer.fence = self.context.flush_with_fence()
            note_reads(quads, framebuffer.fence)
        if self.context.was_reset():
            raise RendererLostError("the GPU was reset")
        return 0

    cdef int draw(self, uint32_t background, DrawList quads, const Damage *damage,
                  Box bounds) except -1:
        cdef int index
        cdef Box box
        # Finding a texture can change a quad, and the next tile needs it as it came.
        cdef bytearray copies = PyByteArray_FromStringAndSize(
            <char *>quads.quads, quads.count * sizeof(Quad)
        )
        cdef Quad *drawn = <Quad *>PyByteArray_AS_STRING(copies)
        cdef list textures = [
            self.texture_for(<Surface>quads.surfaces[index], &drawn[index], bounds)
            for index in range(quads.count)
        ]
        for index in range(damage.count):
            box = box_clip(damage.boxes[index], bounds)
            if not box_is_empty(box):
                self.painter.paint_box(box, background, drawn, textures)
        return 0

    cdef Texture texture_for(self, Surface surface, Quad *quad, Box bounds):
        """None for a quad of one colour, or one that is not drawn."""
        if is_solid(surface.current.buffer) or not boxes_touch(quad.box, bounds):
            return None
        cdef Texture texture = surface_texture(self.context, surface, quad)
        if texture is None and quad.pixels != NULL:
            texture = self.flatten(quad, box_clip(quad.box, bounds))
        if texture is None:
            quad.color = UNREADABLE_COLOR
        return texture

    cdef Texture flatten(self, Quad *quad, Box box):
        """For a buffer that is too large or oddly aligned: the kernels paint what shows."""
        cdef bytearray pixels = pixels_for(box)
        cdef Quad flat = packed_quad(pixels, box, PIXELS_ARGB), moved = quad[0]
        cdef Target target = Target(<uint8_t *>flat.pixels, flat.width, flat.height, flat.stride)
        cdef Box whole = Box(0, 0, flat.width, flat.height)
        moved.box = Box(quad.box.x1 - box.x1, quad.box.y1 - box.y1, quad.box.x2 - box.x1,
                        quad.box.y2 - box.y1)
        moved.opaque = Box(0, 0, 0, 0)
        compose(&target, 0, &moved, 1, &whole, 1)
        flat.opaque = quad.opaque
        cdef Texture texture = upload_texture(self.context, &flat)
        quad[0] = flat
        return texture

    cdef int paint_memory(self, const Target *target, uint32_t background, DrawList quads,
                          const Damage *damage, Box bounds) except -1:
        cdef int side = min(TILE_SIDE, self.context.max_side), x, y, index
        cdef Box area, box
        self.grow_tile(min(side, target.width), min(side, target.height))
        for y in range(bounds.y1 - bounds.y1 % side, bounds.y2, side):
            for x in range(bounds.x1 - bounds.x1 % side, bounds.x2, side):
                area = box_clip(bounds, Box(x, y, x + side, y + side))
                self.painter.aim(self.tile, x, y)
                self.draw(background, quads, damage, area)
                for index in range(damage.count):
                    box = box_clip(damage.boxes[index], area)
                    if not box_is_empty(box):
                        read_back(box, x, y, target)
        return 0

    cdef int grow_tile(self, int width, int height) except -1:
        if self.tile is not None:
            if width <= self.tile.width and height <= self.tile.height:
                return 0
            width, height = max(width, self.tile.width), max(height, self.tile.height)
        self.tile = blank_target(self.context, width, height)
        if self.tile is None:
            raise RendererLostError("the GPU has no memory left to paint in")
        return 0


cdef Framebuffer framebuffer_of(Texture texture, Buffer buffer):
    cdef Framebuffer framebuffer = borrowed_framebuffer(
        Target(NULL, texture.width, texture.height, 0)
    )
    framebuffer.texture, framebuffer.buffer = texture, buffer
    return framebuffer


cdef int note_reads(DrawList quads, Descriptor fence) except -1:
    """A release point must not signal before the GPU has read the buffer."""
    cdef Buffer buffer
    cdef int index
    for index in range(quads.count):
        buffer = (<Surface>quads.surfaces[index]).current.buffer
        if buffer.release_points is not None:
            buffer.last_read = fence
    return 0
