cimport cython

from ..buffer cimport Buffer
from ..quad cimport Quad
from ..surface cimport Surface, Upload
from .context cimport Context


@cython.final
@cython.no_gc
cdef class Texture(Upload):
    cdef Context context
    cdef void *image
    cdef unsigned name, kind, renderbuffer, framebuffer
    cdef int width, height, filter


cdef int bind_texture(Texture texture, int filter) except -1
cdef Texture import_texture(Context context, Buffer buffer)
cdef Texture upload_texture(Context context, const Quad *quad)
cdef Texture surface_texture(Context context, Surface surface, Quad *quad)
cdef Texture blank_target(Context context, int width, int height)
cdef Texture import_target(Context context, Buffer buffer)
