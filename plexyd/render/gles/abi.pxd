from libc.stdint cimport uint8_t, uint32_t, uint64_t


cdef extern from "abi.h":
    struct gbm_device
    struct gbm_bo
    enum:
        EGL_NONE, EGL_EXTENSIONS, EGL_WIDTH, EGL_HEIGHT, EGL_OPENGL_ES_API
        EGL_CONTEXT_CLIENT_VERSION, EGL_PLATFORM_GBM_KHR, EGL_PLATFORM_SURFACELESS_MESA
        EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT, EGL_LOSE_CONTEXT_ON_RESET_EXT
        EGL_CONTEXT_PRIORITY_LEVEL_IMG, EGL_CONTEXT_PRIORITY_HIGH_IMG, EGL_IMAGE_PRESERVED_KHR
        EGL_LINUX_DMA_BUF_EXT, EGL_LINUX_DRM_FOURCC_EXT, EGL_DMA_BUF_PLANE0_FD_EXT
        EGL_DMA_BUF_PLANE1_FD_EXT, EGL_DMA_BUF_PLANE2_FD_EXT, EGL_DMA_BUF_PLANE3_FD_EXT
        EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT, EGL_SYNC_NATIVE_FENCE_ANDROID, GL_TRIANGLE_STRIP
        GL_ONE, GL_ONE_MINUS_SRC_ALPHA, GL_OUT_OF_MEMORY, GL_DITHER, GL_BLEND, GL_SCISSOR_TEST
        GL_UNPACK_ROW_LENGTH_EXT, GL_MAX_TEXTURE_SIZE, GL_TEXTURE_2D, GL_UNSIGNED_BYTE, GL_FLOAT
        GL_RGBA, GL_RENDERER, GL_EXTENSIONS, GL_NEAREST, GL_LINEAR, GL_TEXTURE_MAG_FILTER
        GL_TEXTURE_MIN_FILTER, GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_COLOR_BUFFER_BIT
        GL_BGRA_EXT, GL_CLAMP_TO_EDGE, GL_FRAGMENT_SHADER, GL_VERTEX_SHADER, GL_LINK_STATUS
        GL_FRAMEBUFFER_COMPLETE, GL_COLOR_ATTACHMENT0, GL_FRAMEBUFFER, GL_RENDERBUFFER
        GL_TEXTURE_EXTERNAL_OES, GBM_BO_USE_SCANOUT, GBM_BO_USE_RENDERING

    bint load_gl()
    bint load_gbm()

    void *eglGetPlatformDisplayEXT(unsigned, void *, const int *)
    unsigned eglInitialize(void *, int *, int *)
    unsigned eglTerminate(void *)
    int eglGetError()
    const char *eglQueryString(void *, int)
    unsigned eglBindAPI(unsigned)
    void *eglCreateContext(void *, void *, void *, const int *)
    unsigned eglDestroyContext(void *, void *)
    unsigned eglMakeCurrent(void *, void *, void *, void *)
    unsigned eglQueryDmaBufFormatsEXT(void *, int, int *, int *)
    unsigned eglQueryDmaBufModifiersEXT(void *, int, int, uint64_t *, unsigned *, int *)
    void *eglCreateImageKHR(void *, void *, unsigned, void *, const int *)
    unsigned eglDestroyImageKHR(void *, void *)
    void *eglCreateSyncKHR(void *, unsigned, const int *)
    unsigned eglDestroySyncKHR(void *, void *)
    int eglDupNativeFenceFDANDROID(void *, void *)
    const uint8_t *glGetString(unsigned)
    unsigned glGetError()
    void glGetIntegerv(unsigned, int *)
    unsigned glGetGraphicsResetStatusEXT()
    void glEnable(unsigned)
    void glDisable(unsigned)
    void glFlush()
    void glGenTextures(int, unsigned *)
    void glDeleteTextures(int, const unsigned *)
    void glBindTexture(unsigned, unsigned)
    void glTexParameteri(unsigned, unsigned, int)
    void glPixelStorei(unsigned, int)
    void glTexImage2D(unsigned, int, int, int, int, int, unsigned, unsigned, const void *)
    void glTexSubImage2D(unsigned, int, int, int, int, int, unsigned, unsigned, const void *)
    void glEGLImageTargetTexture2DOES(unsigned, void *)
    void glGenRenderbuffers(int, unsigned *)
    void glDeleteRenderbuffers(int, const unsigned *)
    void glBindRenderbuffer(unsigned, unsigned)
    void glEGLImageTargetRenderbufferStorageOES(unsigned, void *)
    void glGenFramebuffers(int, unsigned *)
    void glDeleteFramebuffers(int, const unsigned *)
    void glBindFramebuffer(unsigned, unsigned)
    void glFramebufferTexture2D(unsigned, unsigned, unsigned, unsigned, int)
    void glFramebufferRenderbuffer(unsigned, unsigned, unsigned, unsigned)
    unsigned glCheckFramebufferStatus(unsigned)
    void glReadPixels(int, int, int, int, unsigned, unsigned, void *)
    unsigned glCreateShader(unsigned)
    void glShaderSource(unsigned, int, const char *const *, const int *)
    void glCompileShader(unsigned)
    void glDeleteShader(unsigned)
    unsigned glCreateProgram()
    void glAttachShader(unsigned, unsigned)
    void glBindAttribLocation(unsigned, unsigned, const char *)
    void glLinkProgram(unsigned)
    void glGetProgramiv(unsigned, unsigned, int *)
    void glGetProgramInfoLog(unsigned, int, int *, char *)
    void glUseProgram(unsigned)
    int glGetUniformLocation(unsigned, const char *)
    void glUniform1f(int, float)
    void glUniform4f(int, float, float, float, float)
    void glEnableVertexAttribArray(unsigned)
    void glVertexAttribPointer(unsigned, int, unsigned, uint8_t, int, const void *)
    void glViewport(int, int, int, int)
    void glScissor(int, int, int, int)
    void glBlendFunc(unsigned, unsigned)
    void glClearColor(float, float, float, float)
    void glClear(unsigned)
    void glDrawArrays(unsigned, int, int)
    gbm_device *gbm_create_device(int)
    void gbm_device_destroy(gbm_device *)
    gbm_bo *gbm_bo_create(gbm_device *, uint32_t, uint32_t, uint32_t, uint32_t)
    gbm_bo *gbm_bo_create_with_modifiers(gbm_device *, uint32_t, uint32_t, uint32_t,
                                         const uint64_t *, unsigned)
    void gbm_bo_destroy(gbm_bo *)
    uint64_t gbm_bo_get_modifier(gbm_bo *)
    int gbm_bo_get_plane_count(gbm_bo *)
    int gbm_bo_get_fd_for_plane(gbm_bo *, int)
    uint32_t gbm_bo_get_offset(gbm_bo *, int)
    uint32_t gbm_bo_get_stride_for_plane(gbm_bo *, int)
