/* A libEGL.so.1 that is the real one, but for what no driver here does. A fault is on while the
 * file of its name is in the folder $FAULTS. One that ends in "-once" removes its file. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define TILED 0x0100000000000002u
#define GUILTY_CONTEXT_RESET 0x8253

static const char *path_of(const char *name)
{
    static char path[4096];
    snprintf(path, sizeof(path), "%s/%s", getenv("FAULTS"), name);
    return path;
}

static int is_on(const char *name) { return access(path_of(name), F_OK) == 0; }

static void *real(const char *name)
{
    void *(*find)(const char *) = dlsym(dlopen(REAL_EGL, RTLD_NOW), "eglGetProcAddress");
    return find(name);
}
#define REAL(function) ((__typeof__(&function))real(#function))

static EGLBoolean initialize(EGLDisplay display, EGLint *major, EGLint *minor)
{
    return !is_on("no-display") && REAL(eglInitialize)(display, major, minor);
}

static GLenum reset_status(void)
{
    return is_on("reset") || unlink(path_of("reset-once")) == 0 ? GUILTY_CONTEXT_RESET : 0;
}

/* Not every driver has the extension by which a reset is told. */
static const GLubyte *get_string(GLenum name)
{
    static char all[32768];
    const GLubyte *text = REAL(glGetString)(name);
    if (name != GL_EXTENSIONS)
        return text;
    snprintf(all, sizeof(all), "%s GL_EXT_robustness", text);
    return (GLubyte *)all;
}

static const char *query_string(EGLDisplay display, EGLint name)
{
    static char all[32768];
    const char *text = REAL(eglQueryString)(display, name);
    if (name != EGL_EXTENSIONS || !display)
        return text;
    snprintf(all, sizeof(all), "%s EGL_EXT_create_context_robustness", text);
    return all;
}

static EGLContext create_context(EGLDisplay display, EGLConfig config, EGLContext shared,
                                 const EGLint *attributes)
{
    const EGLint plain[] = {attributes[0], attributes[1], EGL_NONE};
    return REAL(eglCreateContext)(display, config, shared, plain);
}

static void get_integer(GLenum name, GLint *value)
{
    REAL(glGetIntegerv)(name, value);
    if (name == GL_MAX_TEXTURE_SIZE && is_on("small-textures"))
        *value = 64;
}

static EGLBoolean query_modifiers(EGLDisplay display, EGLint format, EGLint room,
                                  EGLuint64KHR *modifiers, EGLBoolean *external, EGLint *count)
{
    if (!is_on("tiled"))
        return ((PFNEGLQUERYDMABUFMODIFIERSEXTPROC)real("eglQueryDmaBufModifiersEXT"))(
            display, format, room, modifiers, external, count);
    modifiers[0] = TILED, external[0] = 0, *count = 1;
    return EGL_TRUE;
}

/* Writes each image's attributes to "images", and imports the first plane of a tiled one. */
static EGLImageKHR create_image(EGLDisplay display, EGLContext context, EGLenum target,
                                EGLClientBuffer buffer, const EGLint *attributes)
{
    EGLint kept[64], *end = kept;
    FILE *log = fopen(path_of("images"), "a");
    for (const EGLint *pair = attributes; *pair != EGL_NONE; pair += 2) {
        fprintf(log, "%d %d ", pair[0], pair[1]);
        if (!is_on("tiled") || pair[0] <= EGL_DMA_BUF_PLANE0_PITCH_EXT)
            *end++ = pair[0], *end++ = pair[1];
    }
    *end = EGL_NONE;
    fputs("\n", log);
    fclose(log);
    return ((PFNEGLCREATEIMAGEKHRPROC)real("eglCreateImageKHR"))(display, context, target, buffer,
                                                                 kept);
}

__eglMustCastToProperFunctionPointerType eglGetProcAddress(const char *name)
{
    const struct {
        const char *name;
        void *function;
    } ours[] = {
        {"eglInitialize", initialize},
        {"eglQueryString", query_string},
        {"eglCreateContext", create_context},
        {"eglQueryDmaBufModifiersEXT", query_modifiers},
        {"eglCreateImageKHR", create_image},
        {"glGetGraphicsResetStatusEXT", reset_status},
        {"glGetString", get_string},
        {"glGetIntegerv", get_integer},
    };
    for (size_t i = 0; i < sizeof(ours) / sizeof(*ours); i++)
        if (!strcmp(name, ours[i].name))
            return ours[i].function;
    return real(name);
}
