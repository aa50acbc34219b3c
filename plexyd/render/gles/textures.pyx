"""Pixels on the GPU: imported, uploaded, or made to be painted into.

Each function returns None where the driver refuses, and the caller finds another way.
"""

cimport cython
from libc.stdint cimport uintptr_t

from ..boxes cimport box_clip, box_is_empty
from ..quad cimport PIXELS_ARGB, PIXELS_XRGB, Box
from . cimport abi

# If that fails here, so does the making of a context, and nothing below is ever called.
abi.load_gl()


@cython.final
@cython.no_gc
cdef class Texture(Upload):
    def __dealloc__(self):
        # In a context that has been closed, these names would be those of its successor.
        if self.context is None or self.context.context == NULL:
            return
        abi.glDeleteFramebuffers(1, &self.framebuffer)
        abi.glDeleteRenderbuffers(1, &self.renderbuffer)
        abi.glDeleteTextures(1, &self.name)
        if self.image != NULL:
            abi.eglDestroyImageKHR(self.context.display, self.image)


cdef Texture new_texture(Context context, int width, int height):
    cdef Texture texture = Texture.__new__(Texture)
    texture.context, texture.width, texture.height = context, width, height
    abi.glGetError()  # Forgets an earlier one.
    return texture


cdef int name_texture(Texture texture, unsigned kind) except -1:
    texture.kind = kind
    abi.glGenTextures(1, &texture.name)
    bind_texture(texture, abi.GL_NEAREST)
    abi.glTexParameteri(kind, abi.GL_TEXTURE_WRAP_S, abi.GL_CLAMP_TO_EDGE)
    abi.glTexParameteri(kind, abi.GL_TEXTURE_WRAP_T, abi.GL_CLAMP_TO_EDGE)
    return 0


cdef int bind_texture(Texture texture, int filter) except -1:
    abi.glBindTexture(texture.kind, texture.name)
    if filter != texture.filter:
        texture.filter = filter
        abi.glTexParameteri(texture.kind, abi.GL_TEXTURE_MIN_FILTER, filter)
        abi.glTexParameteri(texture.kind, abi.GL_TEXTURE_MAG_FILTER, filter)
    return 0


cdef Texture import_texture(Context context, Buffer buffer):
    """An external texture samples every format, YUV too, and follows the client's draws."""
    if ((buffer.fourcc, buffer.modifier) not in context.formats
            or max(buffer.width, buffer.height) > context.max_side):
        return None
    cdef Texture texture = new_texture(context, buffer.width, buffer.height)
    texture.image = context.create_image(buffer)
    if texture.image == NULL:
        return None
    name_texture(texture, abi.GL_TEXTURE_EXTERNAL_OES)
    abi.glEGLImageTargetTexture2DOES(texture.kind, texture.image)
    return None if abi.glGetError() else texture


cdef inline unsigned gl_format(const Quad *quad) noexcept:
    return abi.GL_BGRA_EXT if quad.format in (PIXELS_ARGB, PIXELS_XRGB) else abi.GL_RGBA


cdef inline bint is_aligned(const Quad *quad) noexcept:
    return (<uintptr_t>quad.pixels | quad.stride) % 4 == 0


cdef Texture upload_texture(Context context, const Quad *quad):
    """The whole of the quad's buffer."""
    if max(quad.width, quad.height) > context.max_side or not is_aligned(quad):
        return None
    cdef Texture texture = new_texture(context, quad.width, quad.height)
    name_texture(texture, abi.GL_TEXTURE_2D)
    abi.glPixelStorei(abi.GL_UNPACK_ROW_LENGTH_EXT, quad.stride // 4)
    abi.glTexImage2D(abi.GL_TEXTURE_2D, 0, gl_format(quad), quad.width, quad.height, 0,
                     gl_format(quad), abi.GL_UNSIGNED_BYTE, quad.pixels)
    return None if abi.glGetError() else texture


cdef int upload_stale(Texture texture, const Quad *quad) except -1:
    cdef Box box
    cdef int index
    abi.glBindTexture(abi.GL_TEXTURE_2D, texture.name)
    abi.glPixelStorei(abi.GL_UNPACK_ROW_LENGTH_EXT, quad.stride // 4)
    for index in range(texture.stale.count):
        box = box_clip(texture.stale.boxes[index], Box(0, 0, quad.width, quad.height))
        if not box_is_empty(box):
            abi.glTexSubImage2D(
                abi.GL_TEXTURE_2D, 0, box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1,
                gl_format(quad), abi.GL_UNSIGNED_BYTE,
                quad.pixels + box.y1 * <Py_ssize_t>quad.stride + 4 * box.x1,
            )
    texture.stale.count = 0
    return 0


cdef inline bint belongs(texture, Context context) noexcept:
    return texture is not None and (<Texture>texture).context is context


cdef Texture surface_texture(Context context, Surface surface, Quad *quad):
    """What the surface shows now. If that has to be mapped, the quad gets its pixels."""
    cdef Buffer buffer = surface.current.buffer
    if belongs(buffer.texture, context):
        return buffer.texture
    if buffer.memory is not None:  # The server's own never change, and many surfaces share one.
        buffer.texture = upload_texture(context, quad)
        return buffer.texture
    if buffer.texture is not None:  # It was imported before a reset.
        buffer.texture = import_texture(context, buffer)
        if buffer.texture is not None:
            return buffer.texture
    if not buffer.map_if_linear():
        return None
    quad.pixels = buffer.pixels
    cdef bint reusable = belongs(surface.upload, context) and is_aligned(quad)
    if reusable and surface.upload.stale.count == 0:
        return <Texture>surface.upload
    cdef bint synced = buffer.mapping.begin_access(False)
    try:
        if reusable:
            upload_stale(<Texture>surface.upload, quad)
        else:
            surface.upload = upload_texture(context, quad)
    finally:
        if synced:
            buffer.mapping.end_access(False)
    return <Texture>surface.upload


cdef int name_framebuffer(Texture texture) except -1:
    abi.glGenFramebuffers(1, &texture.framebuffer)
    abi.glBindFramebuffer(abi.GL_FRAMEBUFFER, texture.framebuffer)
    return 0


cdef Texture if_complete(Texture texture):
    status = abi.glCheckFramebufferStatus(abi.GL_FRAMEBUFFER)
    return texture if status == abi.GL_FRAMEBUFFER_COMPLETE and not abi.glGetError() else None


cdef Texture blank_target(Context context, int width, int height):
    if max(width, height) > context.max_side:
        return None
    cdef Texture texture = new_texture(context, width, height)
    name_texture(texture, abi.GL_TEXTURE_2D)
    abi.glTexImage2D(abi.GL_TEXTURE_2D, 0, abi.GL_RGBA, width, height, 0, abi.GL_RGBA,
                     abi.GL_UNSIGNED_BYTE, NULL)
    name_framebuffer(texture)
    abi.glFramebufferTexture2D(
        abi.GL_FRAMEBUFFER, abi.GL_COLOR_ATTACHMENT0, abi.GL_TEXTURE_2D, texture.name, 0
    )
    return if_complete(texture)


cdef Texture import_target(Context context, Buffer buffer):
    cdef Texture texture = new_texture(context, buffer.width, buffer.height)
    texture.image = context.create_image(buffer)
    if texture.image == NULL:
        return None
    abi.glGenRenderbuffers(1, &texture.renderbuffer)
    abi.glBindRenderbuffer(abi.GL_RENDERBUFFER, texture.renderbuffer)
    abi.glEGLImageTargetRenderbufferStorageOES(abi.GL_RENDERBUFFER, texture.image)
    name_framebuffer(texture)
    abi.glFramebufferRenderbuffer(
        abi.GL_FRAMEBUFFER, abi.GL_COLOR_ATTACHMENT0, abi.GL_RENDERBUFFER, texture.renderbuffer
    )
    return if_complete(texture)
