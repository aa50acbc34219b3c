"""EGL and GBM: the context, the formats that it takes, images, allocation and fences."""

cimport cython
from libc.errno cimport ENOMEM
from libc.stdint cimport uint32_t

from ...protocol.structs cimport PLEXY_FOURCC_ARGB8888, PLEXY_FOURCC_XRGB8888
from ..buffer cimport Plane

import os

from ...system.libraries import MissingLibraryError

cdef enum:
    MAX_LISTED = 512


class GlesError(Exception):
    pass


cdef object egl_failure(str call):
    return GlesError(f"{call} failed with error {abi.eglGetError():#x}")


cdef str text(const char *string):
    return "" if string == NULL else string.decode("utf-8", "replace")


cdef bint is_software(str description) except -1:
    # virgl names the host's driver after its own, and is a GPU for all that the guest can tell.
    return not description.startswith("virgl") and any(
        name in description.lower() for name in ("llvmpipe", "softpipe", "software")
    )


@cython.final
@cython.no_gc
cdef class Context:
    def __init__(self, str node):
        """On a GPU's render node, or with None in software, which imports nothing."""
        self.formats = {}
        if not abi.load_gl():
            raise MissingLibraryError("libEGL.so.1 is missing: install the package libegl1")
        try:
            self.open_display(node)
            self.make_current()
            if node is not None:
                if is_software(self.description):
                    raise GlesError(f"its driver paints in software ({self.description})")
                self.list_formats()
                self.has_fences = "EGL_ANDROID_native_fence_sync" in self.extensions
        except BaseException:
            self.close()
            raise

    def __dealloc__(self):
        self.close()

    cdef int open_display(self, str node) except -1:
        cdef void *display
        self.extensions = set(text(abi.eglQueryString(NULL, abi.EGL_EXTENSIONS)).split())
        if not self.extensions:
            raise GlesError("there is no EGL driver: install the package libegl-mesa0")
        if node is None:
            self.require("EGL_EXT_platform_base EGL_MESA_platform_surfaceless")
            display = abi.eglGetPlatformDisplayEXT(abi.EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL)
        else:
            self.require("EGL_EXT_platform_base EGL_KHR_platform_gbm")
            if not abi.load_gbm():
                raise MissingLibraryError("libgbm.so.1 is missing or too old: install libgbm1")
            try:
                self.file = Descriptor(os.open(node, os.O_RDWR | os.O_CLOEXEC))
            except OSError as error:
                raise GlesError(f"cannot open it: {error.strerror}") from None
            self.gbm = abi.gbm_create_device(self.file.fd)
            if self.gbm == NULL:
                raise GlesError("GBM has no driver for it: install the package libgl1-mesa-dri")
            display = abi.eglGetPlatformDisplayEXT(abi.EGL_PLATFORM_GBM_KHR, self.gbm, NULL)
        if display == NULL or not abi.eglInitialize(display, NULL, NULL):
            raise egl_failure("eglInitialize")
        self.display = display
        self.extensions.update(text(abi.eglQueryString(display, abi.EGL_EXTENSIONS)).split())
        return 0

    cdef int make_current(self) except -1:
        cdef int attributes[7]
        self.require("EGL_KHR_no_config_context EGL_KHR_surfaceless_context")
        cdef bint robust = "EGL_EXT_create_context_robustness" in self.extensions
        wanted = [abi.EGL_CONTEXT_CLIENT_VERSION, 2]
        if robust:
            wanted += [abi.EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                       abi.EGL_LOSE_CONTEXT_ON_RESET_EXT]
        # A hint, which lets the desktop's frames overtake a game's.
        urgent = [abi.EGL_CONTEXT_PRIORITY_LEVEL_IMG, abi.EGL_CONTEXT_PRIORITY_HIGH_IMG]
        abi.eglBindAPI(abi.EGL_OPENGL_ES_API)
        for extra in (urgent, []) if "EGL_IMG_context_priority" in self.extensions else ([],):
            if self.context == NULL:
                fill(attributes, wanted + extra)
                self.context = abi.eglCreateContext(self.display, NULL, NULL, attributes)
        if self.context == NULL:
            raise egl_failure("eglCreateContext")
        if not abi.eglMakeCurrent(self.display, NULL, NULL, self.context):
            raise egl_failure("eglMakeCurrent")
        self.description = text(<const char *>abi.glGetString(abi.GL_RENDERER))
        self.extensions.update(text(<const char *>abi.glGetString(abi.GL_EXTENSIONS)).split())
        self.require("GL_EXT_texture_format_BGRA8888 GL_EXT_unpack_subimage")
        self.reports_resets = robust and "GL_EXT_robustness" in self.extensions
        abi.glGetIntegerv(abi.GL_MAX_TEXTURE_SIZE, &self.max_side)
        return 0

    cdef int require(self, str names) except -1:
        for name in names.split():
            if name not in self.extensions:
                raise GlesError(f"the driver lacks {name}")
        return 0

    cdef int list_formats(self) except -1:
        """Lists no modifier that EGL does not: virgl takes linear buffers and shows them black."""
        cdef int fourccs[MAX_LISTED]
        cdef uint64_t modifiers[MAX_LISTED]
        cdef unsigned only_sampled[MAX_LISTED]
        cdef int count = 0, modifier_count, index, fourcc
        self.require("EGL_KHR_image_base EGL_EXT_image_dma_buf_import GL_OES_EGL_image_external")
        if "EGL_EXT_image_dma_buf_import_modifiers" in self.extensions:
            abi.eglQueryDmaBufFormatsEXT(self.display, MAX_LISTED, fourccs, &count)
        for fourcc in fourccs[:min(count, MAX_LISTED)]:
            modifier_count = 0
            abi.eglQueryDmaBufModifiersEXT(
                self.display, fourcc, MAX_LISTED, modifiers, only_sampled, &modifier_count
            )
            for index in range(min(modifier_count, MAX_LISTED)):
                self.formats[<uint32_t>fourcc, modifiers[index]] = not only_sampled[index]
            self.formats[<uint32_t>fourcc, implicit_modifier()] = False
        for fourcc in (PLEXY_FOURCC_ARGB8888, PLEXY_FOURCC_XRGB8888):
            self.formats[fourcc, implicit_modifier()] = False
        return 0

    cdef void *create_image(self, Buffer buffer) except? NULL:
        cdef int attributes[9 + 4 * 10]
        cdef Plane plane
        wanted = [abi.EGL_WIDTH, buffer.width, abi.EGL_HEIGHT, buffer.height,
                  abi.EGL_LINUX_DRM_FOURCC_EXT, buffer.fourcc, abi.EGL_IMAGE_PRESERVED_KHR, 1]
        # A plane's offset and pitch follow its descriptor in EGL's numbering.
        fd_keys = (abi.EGL_DMA_BUF_PLANE0_FD_EXT, abi.EGL_DMA_BUF_PLANE1_FD_EXT,
                   abi.EGL_DMA_BUF_PLANE2_FD_EXT, abi.EGL_DMA_BUF_PLANE3_FD_EXT)
        for index, plane in enumerate(buffer.planes):
            key = fd_keys[index]
            wanted += [key, plane.dmabuf.file.fd, key + 1, plane.offset, key + 2, plane.stride]
            if buffer.modifier != implicit_modifier():
                key = abi.EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT + 2 * index
                wanted += [key, buffer.modifier, key + 1, buffer.modifier >> 32]
        fill(attributes, wanted)
        return abi.eglCreateImageKHR(
            self.display, NULL, abi.EGL_LINUX_DMA_BUF_EXT, NULL, attributes
        )

    cdef Buffer allocate(self, int width, int height, list modifiers):
        """XRGB8888 that a card can scan out."""
        cdef uint64_t choices[MAX_LISTED]
        cdef int count = min(len(modifiers), MAX_LISTED), index, fd
        cdef abi.gbm_bo *made = NULL
        for index in range(count):
            choices[index] = modifiers[index]
        if self.gbm != NULL and count:
            made = abi.gbm_bo_create_with_modifiers(
                self.gbm, width, height, PLEXY_FOURCC_XRGB8888, choices, count
            )
        elif self.gbm != NULL:
            made = abi.gbm_bo_create(self.gbm, width, height, PLEXY_FOURCC_XRGB8888,
                                     abi.GBM_BO_USE_SCANOUT | abi.GBM_BO_USE_RENDERING)
        if made == NULL:
            raise OSError(ENOMEM, f"GBM cannot allocate {width}x{height} pixels")
        try:
            planes = []
            for index in range(abi.gbm_bo_get_plane_count(made)):
                fd = abi.gbm_bo_get_fd_for_plane(made, index)
                if fd < 0:
                    raise OSError(ENOMEM, "GBM cannot export a buffer")
                planes.append((Descriptor(fd), abi.gbm_bo_get_offset(made, index),
                               abi.gbm_bo_get_stride_for_plane(made, index)))
            modifier = abi.gbm_bo_get_modifier(made) if count else implicit_modifier()
            return Buffer.from_planes(planes, width, height, PLEXY_FOURCC_XRGB8888, modifier)
        finally:
            abi.gbm_bo_destroy(made)  # The descriptors keep its memory.

    cdef Descriptor flush_with_fence(self):
        """A sync file for all the work so far, or None if there is none to be had."""
        cdef void *sync = NULL
        cdef int fd = -1
        if self.has_fences:
            sync = abi.eglCreateSyncKHR(self.display, abi.EGL_SYNC_NATIVE_FENCE_ANDROID, NULL)
        abi.glFlush()
        if sync != NULL:
            fd = abi.eglDupNativeFenceFDANDROID(self.display, sync)
            abi.eglDestroySyncKHR(self.display, sync)
        return None if fd < 0 else Descriptor(fd)

    cdef bint was_reset(self) noexcept:
        return self.reports_resets and abi.glGetGraphicsResetStatusEXT() != 0

    cdef void close(self) noexcept:
        """Frees every texture and image with it."""
        if self.context != NULL:
            abi.eglMakeCurrent(self.display, NULL, NULL, NULL)
            abi.eglDestroyContext(self.display, self.context)
        if self.display != NULL:
            abi.eglTerminate(self.display)
        if self.gbm != NULL:
            abi.gbm_device_destroy(self.gbm)
        self.context = self.display = self.gbm = NULL
        self.file = None


cdef int fill(int *attributes, list values) except -1:
    cdef Py_ssize_t index
    for index in range(len(values)):
        attributes[index] = <int><uint32_t>(values[index] & 0xFFFFFFFF)
    attributes[len(values)] = abi.EGL_NONE
    return 0
