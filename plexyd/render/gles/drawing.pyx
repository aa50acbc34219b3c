# cython: boundscheck=False, wraparound=False, cdivision=True
"""The shaders, and the draw calls for one box of damage.

Row 0 of every texture and target is its top, so nothing is ever flipped. A quad's corners do not
depend on the damage, which only sets the scissor, so neither does any pixel.
"""

cimport cython
from libc.math cimport ceil, floor

from ..boxes cimport box_clip, box_is_empty, boxes_touch
from ..draw_list cimport is_opaque_over, is_pixel_for_pixel, opaque_box
from . cimport abi
from .textures cimport bind_texture

from .context import GlesError

cdef bytes VERTEX = b"""
attribute vec4 corner;
varying vec2 place;
void main() {
    gl_Position = vec4(corner.xy, 0.0, 1.0);
    place = corner.zw;
}
"""
cdef bytes PRECISION = b"""
#ifdef GL_FRAGMENT_PRECISION_HIGH
precision highp float;
#else
precision mediump float;
#endif
"""
cdef bytes SOLID = b"""
uniform vec4 color;
void main() { gl_FragColor = color; }
"""
# The limits keep the filter from reaching past a viewport's edge.
cdef bytes SAMPLED = b"""
uniform mediump %s picture;
uniform vec4 limits;
uniform float least_alpha;
varying vec2 place;
void main() {
    vec4 pixel = texture2D(picture, clamp(place, limits.xy, limits.zw));
    gl_FragColor = vec4(pixel.rgb, max(pixel.a, least_alpha));
}
"""
cdef bytes EXTERNAL = b"#extension GL_OES_EGL_image_external : require\n"


cdef int attach_shader(unsigned program, unsigned kind, bytes source) except -1:
    cdef const char *text = source
    cdef unsigned shader = abi.glCreateShader(kind)
    abi.glShaderSource(shader, 1, &text, NULL)
    abi.glCompileShader(shader)
    abi.glAttachShader(program, shader)
    abi.glDeleteShader(shader)
    return 0


cdef Program link(bytes fragment) except *:
    cdef unsigned name = abi.glCreateProgram()
    cdef int linked = 0, length = 0
    cdef char cause[200]
    attach_shader(name, abi.GL_VERTEX_SHADER, VERTEX)
    attach_shader(name, abi.GL_FRAGMENT_SHADER, fragment)
    abi.glBindAttribLocation(name, 0, "corner")
    abi.glLinkProgram(name)
    abi.glGetProgramiv(name, abi.GL_LINK_STATUS, &linked)
    if not linked:
        abi.glGetProgramInfoLog(name, sizeof(cause), &length, cause)
        raise GlesError(f"a shader does not build: {cause[:length].decode('ascii', 'replace')!r}")
    return Program(
        name, abi.glGetUniformLocation(name, "color"), abi.glGetUniformLocation(name, "limits"),
        abi.glGetUniformLocation(name, "least_alpha"),
    )


cdef inline float channel(uint32_t argb, int shift) noexcept:
    return (argb >> shift & 0xFF) / 255.0


cdef void locate(const Quad *quad, int x, int y, float *place) noexcept:
    """Where a point of the target lies in the buffer, as fractions of it."""
    cdef double u = <double>(x - quad.box.x1) / (quad.box.x2 - quad.box.x1)
    cdef double v = <double>(y - quad.box.y1) / (quad.box.y2 - quad.box.y1)
    if quad.swap_axes:
        u, v = v, u
    place[0] = (quad.source_x + (1 - u if quad.mirror_x else u) * quad.source_width) / quad.width
    place[1] = (quad.source_y + (1 - v if quad.mirror_y else v) * quad.source_height) / quad.height


@cython.final
cdef class Painter:
    def __init__(self, bint imports):
        abi.load_gl()
        self.solid = link(PRECISION + SOLID)
        self.uploaded = link(PRECISION + SAMPLED % b"sampler2D")
        if imports:
            self.imported = link(EXTERNAL + PRECISION + SAMPLED % b"samplerExternalOES")
        abi.glDisable(abi.GL_DITHER)
        abi.glEnable(abi.GL_SCISSOR_TEST)
        abi.glBlendFunc(abi.GL_ONE, abi.GL_ONE_MINUS_SRC_ALPHA)
        abi.glEnableVertexAttribArray(0)

    cdef void aim(self, Texture target, int x, int y) noexcept:
        """What follows goes into `target`, whose corner is at x, y of the picture."""
        self.area = Box(x, y, x + target.width, y + target.height)
        abi.glBindFramebuffer(abi.GL_FRAMEBUFFER, target.framebuffer)
        abi.glViewport(0, 0, target.width, target.height)

    cdef void scissor(self, Box box) noexcept:
        abi.glScissor(box.x1 - self.area.x1, box.y1 - self.area.y1, box.x2 - box.x1,
                      box.y2 - box.y1)

    cdef int paint_box(self, Box box, uint32_t background, const Quad *quads,
                       list textures) except -1:
        """From the bottom up, since boxes may overlap and nothing must blend twice."""
        cdef Py_ssize_t count = len(textures), lowest = 0, index
        while lowest < count and not is_opaque_over(&quads[lowest], box):
            lowest += 1
        if lowest == count:
            self.scissor(box)
            abi.glClearColor(channel(background, 16), channel(background, 8),
                             channel(background, 0), channel(background, 24))
            abi.glClear(abi.GL_COLOR_BUFFER_BIT)
        for index in range(min(lowest, count - 1), -1, -1):
            if boxes_touch(quads[index].box, box):
                self.draw(&quads[index], textures[index], box_clip(quads[index].box, box))
        return 0

    cdef int draw(self, const Quad *quad, Texture texture, Box box) except -1:
        cdef Box shown = box_clip(quad.box, self.area), opaque = box_clip(opaque_box(quad), box)
        cdef Program *program = &self.solid
        cdef float corners[16]
        cdef Box parts[5]
        cdef int index, x, y
        for index in range(4):
            x, y = shown.x2 if index & 1 else shown.x1, shown.y2 if index & 2 else shown.y1
            corners[4 * index] = 2.0 * (x - self.area.x1) / (self.area.x2 - self.area.x1) - 1
            corners[4 * index + 1] = 2.0 * (y - self.area.y1) / (self.area.y2 - self.area.y1) - 1
            if texture is not None:
                locate(quad, x, y, &corners[4 * index + 2])
        abi.glVertexAttribPointer(0, 4, abi.GL_FLOAT, False, 0, corners)
        if texture is None:
            abi.glUseProgram(program.name)
            abi.glUniform4f(program.color, channel(quad.color, 16), channel(quad.color, 8),
                            channel(quad.color, 0), channel(quad.color, 24))
        else:
            program = &self.uploaded if texture.kind == abi.GL_TEXTURE_2D else &self.imported
            abi.glUseProgram(program.name)
            bind_texture(texture, abi.GL_NEAREST if is_pixel_for_pixel(quad) else abi.GL_LINEAR)
            abi.glUniform4f(
                program.limits, (floor(quad.source_x) + 0.5) / quad.width,
                (floor(quad.source_y) + 0.5) / quad.height,
                (ceil(quad.source_x + quad.source_width) - 0.5) / quad.width,
                (ceil(quad.source_y + quad.source_height) - 0.5) / quad.height,
            )

        # The opaque part replaces what is there. The four parts around it blend.
        if box_is_empty(opaque):
            opaque = Box(box.x1, box.y1, box.x1, box.y1)
        parts = [
            opaque,
            Box(box.x1, box.y1, box.x2, opaque.y1),
            Box(box.x1, opaque.y1, opaque.x1, opaque.y2),
            Box(opaque.x2, opaque.y1, box.x2, opaque.y2),
            Box(box.x1, opaque.y2, box.x2, box.y2),
        ]
        for index in range(5):
            if box_is_empty(parts[index]):
                continue
            if index == 0:
                abi.glDisable(abi.GL_BLEND)
            else:
                abi.glEnable(abi.GL_BLEND)
            if texture is not None:
                abi.glUniform1f(program.least_alpha, index == 0)
            self.scissor(parts[index])
            abi.glDrawArrays(abi.GL_TRIANGLE_STRIP, 0, 4)
        return 0
