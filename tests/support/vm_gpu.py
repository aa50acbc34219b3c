"""What a program that renders on a GPU has: GBM buffers painted with GL, and syncobj timelines."""

import contextlib
import ctypes
import errno
import fcntl
import functools
import os
import struct
from typing import NamedTuple

from plexyd._wire import Descriptor

from .vm import BLUE, GREEN, RED, YELLOW

RENDER_NODE = "/dev/dri/renderD128"
IMPLICIT = 0x00FFFFFFFFFFFFFF
ARGB8888, XRGB8888, ARGB2101010, XRGB2101010, XBGR2101010, NV12, R8, GR88 = struct.unpack(
    "<8I", b"AR24XR24AR30XR30XB30NV12R8  GR88"
)
# Top left, top right, bottom left, bottom right: no flip or turn leaves them as they are.
QUARTERS = (RED, GREEN, BLUE, YELLOW)

_EGL_NONE, _EGL_PLATFORM_GBM, _EGL_CLIENT_VERSION, _EGL_DMA_BUF = 0x3038, 0x31D7, 0x3098, 0x3270
# Width, height, format, and the first plane's descriptor, offset and pitch.
_EGL_IMAGE_KEYS = (0x3057, 0x3056, 0x3271, 0x3272, 0x3273, 0x3274)
_GL_TEXTURE_2D, _GL_FRAMEBUFFER, _GL_ATTACHMENT, _GL_COMPLETE = 0x0DE1, 0x8D40, 0x8CE0, 0x8CD5
_GL_SCISSOR_TEST, _GL_COLOR_BUFFER_BIT, _GL_RENDERER = 0x0C11, 0x4000, 0x1F01
_GBM_SCANOUT, _GBM_RENDERING = 1, 4


class _Handle(ctypes.c_void_p):
    """ctypes turns a plain c_void_p result into an int, which it would pass on as 32 bits."""


def _made(function, *arguments):
    function.restype = _Handle
    handle = function(*arguments)
    assert handle, f"{function.__name__} failed"
    return handle


class Plane(NamedTuple):
    fd: Descriptor
    offset: int
    stride: int


class _Context:
    def __init__(self):
        self.gbm, self.egl, self.gl = (
            ctypes.CDLL(name) for name in ("libgbm.so.1", "libEGL.so.1", "libGLESv2.so.2")
        )
        egl = self.egl
        self.device = _made(self.gbm.gbm_create_device, _node())
        self.display = _made(egl.eglGetPlatformDisplay, _EGL_PLATFORM_GBM, self.device, None)
        assert egl.eglInitialize(self.display, None, None)
        attributes = (ctypes.c_int * 3)(_EGL_CLIENT_VERSION, 2, _EGL_NONE)
        context = _made(egl.eglCreateContext, self.display, None, None, attributes)
        assert egl.eglMakeCurrent(self.display, None, None, context)
        bind_image = _made(egl.eglGetProcAddress, b"glEGLImageTargetTexture2DOES")
        self.bind_image = ctypes.CFUNCTYPE(None, ctypes.c_uint, _Handle)(bind_image.value)
        self.gl.glEnable(_GL_SCISSOR_TEST)


_context = functools.cache(_Context)


@functools.cache
def _node():
    return os.open(RENDER_NODE, os.O_RDWR)


def renderer_name():
    return ctypes.string_at(_made(_context().gl.glGetString, _GL_RENDERER)).decode()


class _Paintable:
    modifier = IMPLICIT

    def fill_quarters(self, colors=QUARTERS):
        width, height = self.width // 2, self.height // 2
        for index, color in enumerate(colors):
            self.fill(color, (index % 2 * width, index // 2 * height, width, height))
        return self


class Buffer(_Paintable):
    """One plane in the driver's own layout. Its memory lives as long as its descriptor."""

    def __init__(self, width, height, color=None, format=ARGB8888, scanout=False):
        self.width, self.height, self.format = width, height, format
        gbm, usage = _context().gbm, _GBM_RENDERING | (_GBM_SCANOUT if scanout else 0)
        bo = _made(gbm.gbm_bo_create, _context().device, width, height, format, usage)
        self.planes = [Plane(Descriptor(gbm.gbm_bo_get_fd(bo)), 0, gbm.gbm_bo_get_stride(bo))]
        gbm.gbm_bo_destroy(bo)
        if color:
            self.fill(color)

    def fill(self, color, rect=None):
        """`color` is (r, g, b) or premultiplied (r, g, b, a), and row 0 is the first in memory."""
        gl = _context().gl
        with self._as_target():
            gl.glScissor(*rect or (0, 0, self.width, self.height))
            gl.glClearColor(*(ctypes.c_float(value / 255) for value in (*color, 255)[:4]))
            gl.glClear(_GL_COLOR_BUFFER_BIT)
            gl.glFinish()

    @contextlib.contextmanager
    def _as_target(self):
        context, (fd, offset, stride) = _context(), self.planes[0]
        egl, gl = context.egl, context.gl
        values = (self.width, self.height, self.format, fd.fileno(), offset, stride)
        pairs = [word for pair in zip(_EGL_IMAGE_KEYS, values, strict=True) for word in pair]
        attributes = (ctypes.c_ssize_t * 13)(*pairs, _EGL_NONE)
        image = _made(egl.eglCreateImage, context.display, None, _EGL_DMA_BUF, None, attributes)
        texture, target = ctypes.c_uint(), ctypes.c_uint()
        gl.glGenTextures(1, ctypes.byref(texture))
        gl.glBindTexture(_GL_TEXTURE_2D, texture)
        context.bind_image(_GL_TEXTURE_2D, image)
        gl.glGenFramebuffers(1, ctypes.byref(target))
        gl.glBindFramebuffer(_GL_FRAMEBUFFER, target)
        gl.glFramebufferTexture2D(_GL_FRAMEBUFFER, _GL_ATTACHMENT, _GL_TEXTURE_2D, texture, 0)
        assert gl.glCheckFramebufferStatus(_GL_FRAMEBUFFER) == _GL_COMPLETE
        yield
        gl.glDeleteFramebuffers(1, ctypes.byref(target))
        gl.glDeleteTextures(1, ctypes.byref(texture))
        egl.eglDestroyImage(context.display, image)


class Nv12Buffer(_Paintable):
    """GBM makes no NV12 on virgl, so each plane is a buffer of its own."""

    format = NV12

    def __init__(self, width, height, color=None):
        self.width, self.height = width, height
        self._luma = Buffer(width, height, format=R8)
        self._chroma = Buffer(width // 2, height // 2, format=GR88)
        self.planes = self._luma.planes + self._chroma.planes
        if color:
            self.fill(color)

    def fill(self, color, rect=None):
        """By BT.601 in the narrow range, which EGL assumes. It comes back within 3 of `color`."""
        red, green, blue = color
        luma = 0.299 * red + 0.587 * green + 0.114 * blue
        u, v = (blue - luma) / 1.772, (red - luma) / 1.402
        self._luma.fill((16 + luma * 219 / 255, 0, 0), rect)
        half = rect and [side // 2 for side in rect]
        self._chroma.fill((128 + u * 224 / 255, 128 + v * 224 / 255, 0), half)


def _ioctl(number, layout, *values):
    data = bytearray(struct.pack(layout, *values))
    fcntl.ioctl(_node(), 0xC0006400 | len(data) << 16 | number, data)
    return struct.unpack(layout, data)


class Timeline:
    """A DRM syncobj. `fd` is for the server or the bridge."""

    def __init__(self):
        create, handle_to_fd = 0xBF, 0xC1
        self._handle = ctypes.c_uint32(_ioctl(create, "II", 0, 0)[0])
        self.fd = Descriptor(_ioctl(handle_to_fd, "IIiI", self._handle.value, 0, -1, 0)[2])

    def signal(self, point):
        timeline_signal, value = 0xCD, ctypes.c_uint64(point)
        _ioctl(timeline_signal, "QQII", *map(ctypes.addressof, (self._handle, value)), 1, 0)

    def has_signalled(self, point):
        timeline_wait, wait_for_submit, value = 0xCA, 2, ctypes.c_uint64(point)
        addresses = map(ctypes.addressof, (self._handle, value))
        try:
            _ioctl(timeline_wait, "QQqIIII", *addresses, 0, 1, wait_for_submit, 0, 0)
        except OSError as error:
            if error.errno != errno.ETIME:
                raise
            return False
        return True
