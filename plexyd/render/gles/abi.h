/* The part of EGL, GLES 2 and GBM that the renderer uses, so that building needs no -dev package.
 * Each function is a pointer under its usual name. A test checks all this against the headers. */
#ifndef PLEXYD_GLES_ABI_H
#define PLEXYD_GLES_ABI_H

#include <dlfcn.h>
#include <stdint.h>

struct gbm_device;
struct gbm_bo;

enum {
    EGL_NONE = 0x3038,
    EGL_EXTENSIONS = 0x3055,
    EGL_WIDTH = 0x3057,
    EGL_HEIGHT = 0x3056,
    EGL_OPENGL_ES_API = 0x30A0,
    EGL_CONTEXT_CLIENT_VERSION = 0x3098,
    EGL_PLATFORM_GBM_KHR = 0x31D7,
    EGL_PLATFORM_SURFACELESS_MESA = 0x31DD,
    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT = 0x3138,
    EGL_LOSE_CONTEXT_ON_RESET_EXT = 0x31BF,
    EGL_CONTEXT_PRIORITY_LEVEL_IMG = 0x3100,
    EGL_CONTEXT_PRIORITY_HIGH_IMG = 0x3101,
    EGL_IMAGE_PRESERVED_KHR = 0x30D2,
    EGL_LINUX_DMA_BUF_EXT = 0x3270,
    EGL_LINUX_DRM_FOURCC_EXT = 0x3271,
    EGL_DMA_BUF_PLANE0_FD_EXT = 0x3272,
    EGL_DMA_BUF_PLANE1_FD_EXT = 0x3275,
    EGL_DMA_BUF_PLANE2_FD_EXT = 0x3278,
    EGL_DMA_BUF_PLANE3_FD_EXT = 0x3440,
    EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT = 0x3443,
    EGL_SYNC_NATIVE_FENCE_ANDROID = 0x3144,
    GL_TRIANGLE_STRIP = 0x0005,
    GL_ONE = 1,
    GL_ONE_MINUS_SRC_ALPHA = 0x0303,
    GL_OUT_OF_MEMORY = 0x0505,
    GL_DITHER = 0x0BD0,
    GL_BLEND = 0x0BE2,
    GL_SCISSOR_TEST = 0x0C11,
    GL_UNPACK_ROW_LENGTH_EXT = 0x0CF2,
    GL_MAX_TEXTURE_SIZE = 0x0D33,
    GL_TEXTURE_2D = 0x0DE1,
    GL_UNSIGNED_BYTE = 0x1401,
    GL_FLOAT = 0x1406,
    GL_RGBA = 0x1908,
    GL_RENDERER = 0x1F01,
    GL_EXTENSIONS = 0x1F03,
    GL_NEAREST = 0x2600,
    GL_LINEAR = 0x2601,
    GL_TEXTURE_MAG_FILTER = 0x2800,
    GL_TEXTURE_MIN_FILTER = 0x2801,
    GL_TEXTURE_WRAP_S = 0x2802,
    GL_TEXTURE_WRAP_T = 0x2803,
    GL_COLOR_BUFFER_BIT = 0x4000,
    GL_BGRA_EXT = 0x80E1,
    GL_CLAMP_TO_EDGE = 0x812F,
    GL_FRAGMENT_SHADER = 0x8B30,
    GL_VERTEX_SHADER = 0x8B31,
    GL_LINK_STATUS = 0x8B82,
    GL_FRAMEBUFFER_COMPLETE = 0x8CD5,
    GL_COLOR_ATTACHMENT0 = 0x8CE0,
    GL_FRAMEBUFFER = 0x8D40,
    GL_RENDERBUFFER = 0x8D41,
    GL_TEXTURE_EXTERNAL_OES = 0x8D65,
    GBM_BO_USE_SCANOUT = 1,
    GBM_BO_USE_RENDERING = 4,
};

#define GL_FUNCTIONS(F) \
    F(void *, eglGetPlatformDisplayEXT, unsigned, void *, const int *) \
    F(unsigned, eglInitialize, void *, int *, int *) \
    F(unsigned, eglTerminate, void *) \
    F(int, eglGetError, void) \
    F(const char *, eglQueryString, void *, int) \
    F(unsigned, eglBindAPI, unsigned) \
    F(void *, eglCreateContext, void *, void *, void *, const int *) \
    F(unsigned, eglDestroyContext, void *, void *) \
    F(unsigned, eglMakeCurrent, void *, void *, void *, void *) \
    F(unsigned, eglQueryDmaBufFormatsEXT, void *, int, int *, int *) \
    F(unsigned, eglQueryDmaBufModifiersEXT, void *, int, int, uint64_t *, unsigned *, int *) \
    F(void *, eglCreateImageKHR, void *, void *, unsigned, void *, const int *) \
    F(unsigned, eglDestroyImageKHR, void *, void *) \
    F(void *, eglCreateSyncKHR, void *, unsigned, const int *) \
    F(unsigned, eglDestroySyncKHR, void *, void *) \
    F(int, eglDupNativeFenceFDANDROID, void *, void *) \
    F(const uint8_t *, glGetString, unsigned) \
    F(unsigned, glGetError, void) \
    F(void, glGetIntegerv, unsigned, int *) \
    F(unsigned, glGetGraphicsResetStatusEXT, void) \
    F(void, glEnable, unsigned) \
    F(void, glDisable, unsigned) \
    F(void, glFlush, void) \
    F(void, glGenTextures, int, unsigned *) \
    F(void, glDeleteTextures, int, const unsigned *) \
    F(void, glBindTexture, unsigned, unsigned) \
    F(void, glTexParameteri, unsigned, unsigned, int) \
    F(void, glPixelStorei, unsigned, int) \
    F(void, glTexImage2D, unsigned, int, int, int, int, int, unsigned, unsigned, const void *) \
    F(void, glTexSubImage2D, unsigned, int, int, int, int, int, unsigned, unsigned, const void *) \
    F(void, glEGLImageTargetTexture2DOES, unsigned, void *) \
    F(void, glGenRenderbuffers, int, unsigned *) \
    F(void, glDeleteRenderbuffers, int, const unsigned *) \
    F(void, glBindRenderbuffer, unsigned, unsigned) \
    F(void, glEGLImageTargetRenderbufferStorageOES, unsigned, void *) \
    F(void, glGenFramebuffers, int, unsigned *) \
    F(void, glDeleteFramebuffers, int, const unsigned *) \
    F(void, glBindFramebuffer, unsigned, unsigned) \
    F(void, glFramebufferTexture2D, unsigned, unsigned, unsigned, unsigned, int) \
    F(void, glFramebufferRenderbuffer, unsigned, unsigned, unsigned, unsigned) \
    F(unsigned, glCheckFramebufferStatus, unsigned) \
    F(void, glReadPixels, int, int, int, int, unsigned, unsigned, void *) \
    F(unsigned, glCreateShader, unsigned) \
    F(void, glShaderSource, unsigned, int, const char *const *, const int *) \
    F(void, glCompileShader, unsigned) \
    F(void, glDeleteShader, unsigned) \
    F(unsigned, glCreateProgram, void) \
    F(void, glAttachShader, unsigned, unsigned) \
    F(void, glBindAttribLocation, unsigned, unsigned, const char *) \
    F(void, glLinkProgram, unsigned) \
    F(void, glGetProgramiv, unsigned, unsigned, int *) \
    F(void, glGetProgramInfoLog, unsigned, int, int *, char *) \
    F(void, glUseProgram, unsigned) \
    F(int, glGetUniformLocation, unsigned, const char *) \
    F(void, glUniform1f, int, float) \
    F(void, glUniform4f, int, float, float, float, float) \
    F(void, glEnableVertexAttribArray, unsigned) \
    F(void, glVertexAttribPointer, unsigned, int, unsigned, uint8_t, int, const void *) \
    F(void, glViewport, int, int, int, int) \
    F(void, glScissor, int, int, int, int) \
    F(void, glBlendFunc, unsigned, unsigned) \
    F(void, glClearColor, float, float, float, float) \
    F(void, glClear, unsigned) \
    F(void, glDrawArrays, unsigned, int, int)

#define GBM_FUNCTIONS(F) \
    F(struct gbm_device *, gbm_create_device, int) \
    F(void, gbm_device_destroy, struct gbm_device *) \
    F(struct gbm_bo *, gbm_bo_create, struct gbm_device *, uint32_t, uint32_t, uint32_t, uint32_t) \
    F(struct gbm_bo *, gbm_bo_create_with_modifiers, struct gbm_device *, uint32_t, uint32_t, \
      uint32_t, const uint64_t *, unsigned) \
    F(void, gbm_bo_destroy, struct gbm_bo *) \
    F(uint64_t, gbm_bo_get_modifier, struct gbm_bo *) \
    F(int, gbm_bo_get_plane_count, struct gbm_bo *) \
    F(int, gbm_bo_get_fd_for_plane, struct gbm_bo *, int) \
    F(uint32_t, gbm_bo_get_offset, struct gbm_bo *, int) \
    F(uint32_t, gbm_bo_get_stride_for_plane, struct gbm_bo *, int)

#define DECLARE(result, name, ...) static result (*name)(__VA_ARGS__);
GL_FUNCTIONS(DECLARE)
GBM_FUNCTIONS(DECLARE)

#define LOAD(result, name, ...) name = (result (*)(__VA_ARGS__))find(#name);

/* Every module has pointers of its own, and calls this before it uses them. Those of an extension
 * are good only if the extension is listed. Returns 0 if there is no library. */
static inline int load_gl(void)
{
    void *library = dlopen("libEGL.so.1", RTLD_NOW);
    void *(*find)(const char *) = library ? dlsym(library, "eglGetProcAddress") : NULL;
    if (!find)
        return 0;
    GL_FUNCTIONS(LOAD)
    return eglQueryString != NULL;
}

static inline int load_gbm(void)
{
    void *library = dlopen("libgbm.so.1", RTLD_NOW);
#define find(name) dlsym(library, name)
    if (!library)
        return 0;
    GBM_FUNCTIONS(LOAD)
#undef find
    return gbm_bo_get_fd_for_plane != NULL; /* the youngest of them */
}

#endif
