/* Draws with OpenGL ES into GBM buffers, which the server shows with no copy. If the server does
 * not render on a GPU, the same picture goes through shared memory. It outlives a restart.
 *
 *     cc gbm.c $(plexy-config --cflags) -lgbm -lEGL -lGLESv2 -o gbm
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE 1
#endif
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <GLES2/gl2ext.h>
#include <err.h>
#include <fcntl.h>
#include <gbm.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <plexy_protocol.h>

#define HEADER(type, op) .header = {.opcode = PLEXY_OP_##op, .length = sizeof(type)}
#define SEND(type, op, fd, ...) send_request(&(type){HEADER(type, op), __VA_ARGS__}.header, fd)
#define IMPLICIT_MODIFIER 0x00ffffffffffffffULL
#define MAX_MODIFIERS 64
#define BUFFERS 3
#define RECONNECT_TRIES 300

typedef struct {
    uint32_t id; /* 0 until it is made */
    GLuint texture, framebuffer;
    void *pixels; /* only with shared memory */
    int busy;
} Buffer;

static int server;
static struct gbm_device *gbm; /* NULL with shared memory */
static EGLDisplay display;
static uint64_t modifiers[MAX_MODIFIERS];
static unsigned modifier_count;
static Buffer buffers[BUFFERS];
static uint32_t window, width = 320, height = 240, last_id = PLEXY_FIRST_CLIENT_ID, frames;

static int try_to_connect(void) {
    const char *path = getenv("PLEXY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct ucred peer;
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path ? path : PLEXY_SOCKET_PATH);
    server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    /* /tmp is shared, so anyone could be listening there. */
    if (connect(server, (struct sockaddr *)&address, sizeof address) == 0 &&
        getsockopt(server, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
        (peer.uid == geteuid() || peer.uid == 0))
        return 1;
    close(server);
    return 0;
}

/* Sends `fd` along and closes it, unless it is -1. A lost server shows at the next read. */
static void send_request(PlexyHeader *request, int fd) {
    size_t control[CMSG_SPACE(sizeof fd) / sizeof(size_t)] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){request, request->length}, .msg_iovlen = 1};
    if (fd >= 0) {
        message.msg_control = control;
        message.msg_controllen = sizeof control;
        *CMSG_FIRSTHDR(&message) = (struct cmsghdr){
            .cmsg_len = CMSG_LEN(sizeof fd), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
        memcpy(CMSG_DATA(CMSG_FIRSTHDR(&message)), &fd, sizeof fd);
    }
    sendmsg(server, &message, MSG_NOSIGNAL);
    if (fd >= 0) close(fd);
}

static struct gbm_device *open_gpu(uint64_t device) {
    struct gbm_device *found = NULL;
    struct stat node;
    glob_t nodes = {0};
    glob("/dev/dri/*", 0, NULL, &nodes);
    for (size_t i = 0; i < nodes.gl_pathc && !found; i++)
        if (stat(nodes.gl_pathv[i], &node) == 0 && node.st_rdev == device)
            found = gbm_create_device(open(nodes.gl_pathv[i], O_RDWR | O_CLOEXEC));
    globfree(&nodes);
    return found;
}

static void add_shader(GLuint program, GLenum kind, const char *source) {
    GLuint shader = glCreateShader(kind);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static void start_gl(const PlexyDmabufFormats *offer) {
    const PlexyDmabufFormat *formats = (const PlexyDmabufFormat *)(offer + 1);
    const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    EGLContext context;
    GLuint program;
    modifier_count = 0;
    for (uint32_t i = 0; i < offer->count && modifier_count < MAX_MODIFIERS; i++)
        if (formats[i].format == GBM_FORMAT_XRGB8888 && formats[i].modifier != IMPLICIT_MODIFIER)
            modifiers[modifier_count++] = formats[i].modifier;
    gbm = offer->capabilities & PLEXY_DMABUF_CAN_RENDER ? open_gpu(offer->main_device) : NULL;
    display = eglGetPlatformDisplay(gbm ? EGL_PLATFORM_GBM_KHR : EGL_PLATFORM_SURFACELESS_MESA, gbm,
                                    NULL);
    if (!eglInitialize(display, NULL, NULL) ||
        !(context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version)) ||
        !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
        errx(1, "cannot start OpenGL ES: EGL error %#x", (unsigned)eglGetError());
    printf("drawing with %s into %s\n", glGetString(GL_RENDERER),
           gbm ? "GBM buffers" : "shared memory");
    fflush(stdout);

    program = glCreateProgram();
    add_shader(program, GL_VERTEX_SHADER,
               "attribute vec4 place; attribute vec4 color; varying vec4 shade;"
               "void main() { gl_Position = place; shade = color; }");
    add_shader(program, GL_FRAGMENT_SHADER,
               "varying mediump vec4 shade; void main() { gl_FragColor = shade; }");
    glBindAttribLocation(program, 0, "place");
    glBindAttribLocation(program, 1, "color");
    glLinkProgram(program);
    glUseProgram(program);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

/* Backs the bound texture with a GBM buffer, and tells the server of the same planes. */
static void share_gbm_buffer(Buffer *buffer) {
    static const EGLAttrib keys[4][5] = {
#define PLANE(n)                                                          \
    {EGL_DMA_BUF_PLANE##n##_FD_EXT, EGL_DMA_BUF_PLANE##n##_OFFSET_EXT,    \
     EGL_DMA_BUF_PLANE##n##_PITCH_EXT, EGL_DMA_BUF_PLANE##n##_MODIFIER_LO_EXT, \
     EGL_DMA_BUF_PLANE##n##_MODIFIER_HI_EXT}
        PLANE(0), PLANE(1), PLANE(2), PLANE(3)};
    EGLAttrib list[47] = {EGL_WIDTH, width, EGL_HEIGHT, height,
                          EGL_LINUX_DRM_FOURCC_EXT, GBM_FORMAT_XRGB8888}, *end = list + 6;
    struct gbm_bo *bo = NULL;
    uint64_t modifier = IMPLICIT_MODIFIER;
    EGLImage image;
    int fd;
    if (modifier_count)
        bo = gbm_bo_create_with_modifiers(gbm, width, height, GBM_FORMAT_XRGB8888, modifiers,
                                          modifier_count);
    /* A buffer that was made without modifiers is implicit, whatever GBM says of it. */
    if (bo) modifier = gbm_bo_get_modifier(bo);
    else bo = gbm_bo_create(gbm, width, height, GBM_FORMAT_XRGB8888, GBM_BO_USE_RENDERING);
    if (!bo || (fd = gbm_bo_get_fd(bo)) < 0) err(1, "cannot make a GBM buffer");
    for (int plane = 0; plane < gbm_bo_get_plane_count(bo); plane++) {
        uint32_t offset = gbm_bo_get_offset(bo, plane);
        uint32_t stride = gbm_bo_get_stride_for_plane(bo, plane);
        EGLAttrib values[5] = {fd, offset, stride, (uint32_t)modifier, (uint32_t)(modifier >> 32)};
        for (int i = 0; i < (modifier == IMPLICIT_MODIFIER ? 3 : 5); i++) {
            *end++ = keys[plane][i];
            *end++ = values[i];
        }
        SEND(PlexyAddPlane, ADD_PLANE, dup(fd), .offset = offset, .stride = stride);
    }
    *end = EGL_NONE;
    SEND(PlexyCreateDmabuf, CREATE_DMABUF, -1, .buffer_id = buffer->id, .width = width,
         .height = height, .format = GBM_FORMAT_XRGB8888, .modifier = modifier);
    image = eglCreateImage(display, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, NULL, list);
    if (!image) errx(1, "cannot draw into a GBM buffer: EGL error %#x", (unsigned)eglGetError());
    ((PFNGLEGLIMAGETARGETTEXTURE2DOESPROC)eglGetProcAddress("glEGLImageTargetTexture2DOES"))(
        GL_TEXTURE_2D, image);
    /* The texture and the server keep the memory alive. */
    eglDestroyImage(display, image);
    close(fd);
    gbm_bo_destroy(bo);
}

static void share_memory(Buffer *buffer) {
    int fd = memfd_create("gbm-example", MFD_CLOEXEC);
    if (fd < 0 || ftruncate(fd, width * height * 4) < 0 ||
        (buffer->pixels = mmap(NULL, width * height * 4, PROT_WRITE, MAP_SHARED, fd, 0)) ==
            MAP_FAILED)
        err(1, "cannot make a buffer");
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, (GLsizei)width, (GLsizei)height, 0, GL_RGBA,
                 GL_UNSIGNED_BYTE, NULL);
    SEND(PlexyCreateBuffer, CREATE_BUFFER, fd, .buffer_id = buffer->id, .kind = PLEXY_BUFFER_SHM,
         .width = width, .height = height, .stride = width * 4, .format = PLEXY_FOURCC_XBGR8888);
}

static void make_buffer(Buffer *buffer) {
    buffer->id = ++last_id;
    glGenTextures(1, &buffer->texture);
    glBindTexture(GL_TEXTURE_2D, buffer->texture);
    (gbm ? share_gbm_buffer : share_memory)(buffer);
    glGenFramebuffers(1, &buffer->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, buffer->framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, buffer->texture, 0);
}

static void drop_buffers(void) {
    for (Buffer *buffer = buffers; buffer < buffers + BUFFERS && buffer->id; buffer++) {
        SEND(PlexyDestroyBuffer, DESTROY_BUFFER, -1, .buffer_id = buffer->id);
        glDeleteFramebuffers(1, &buffer->framebuffer);
        glDeleteTextures(1, &buffer->texture);
        if (buffer->pixels) munmap(buffer->pixels, width * height * 4);
        *buffer = (Buffer){0};
    }
}

static void stop_gl(void) {
    if (!display) return;
    drop_buffers();
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglTerminate(display);
    display = EGL_NO_DISPLAY;
    if (gbm) {
        int fd = gbm_device_get_fd(gbm);
        gbm_device_destroy(gbm);
        close(fd);
    }
}

/* A triangle with its red corner at the top, and below it a small one that moves. */
static void paint(void) {
    /* GL's y = -1 is the first row in memory, and so the top of the window. */
    GLfloat x = (GLfloat)(frames++ % 200) / 100 - 1;
    GLfloat places[6][2] = {{0, -0.9f}, {-0.9f, 0.8f}, {0.9f, 0.8f},
                            {x, 0.85f}, {x - 0.08f, 1}, {x + 0.08f, 1}};
    GLfloat colors[6][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}, {1, 1, 1}, {1, 1, 1}};
    glViewport(0, 0, (GLsizei)width, (GLsizei)height);
    glClearColor(0.1f, 0.1f, 0.1f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, places);
    glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, 0, colors);
    glDrawArrays(GL_TRIANGLES, 0, 6);
}

/* Returns 0 if the server still holds every buffer. */
static int draw(void) {
    Buffer *buffer = buffers;
    while (buffer->busy)
        if (++buffer == buffers + BUFFERS) return 0;
    if (!buffer->id) make_buffer(buffer);
    glBindFramebuffer(GL_FRAMEBUFFER, buffer->framebuffer);
    paint();
    /* A flush is enough for a DMA-BUF: the server waits for the fence that it carries. */
    if (gbm) glFlush();
    else
        glReadPixels(0, 0, (GLsizei)width, (GLsizei)height, GL_RGBA, GL_UNSIGNED_BYTE,
                     buffer->pixels);
    SEND(PlexyAttachBufferId, ATTACH_BUFFER_ID, -1, .surface_id = window, .buffer_id = buffer->id);
    SEND(PlexyCommit, COMMIT, -1, .window_id = window);
    return buffer->busy = 1;
}

/* Returns when the connection ends: 1 if the server may come back. */
static int run(void) {
    static union {
        PlexyHeader header;
        PlexyDmabufFormats formats;
        PlexyEnabled enabled;
        PlexyWindowCreated created;
        PlexyConfigure configure;
        PlexyBufferRelease release;
        PlexyBufferFailed failed;
        PlexyServerStopping stopping;
        PlexyErrorMsg error;
        char bytes[65536];
    } event;
    int due = 0;
    SEND(PlexyHello, HELLO, -1, .version = PLEXY_PROTOCOL_VERSION, .name = "gbm");
    SEND(PlexyEnable, ENABLE, -1,
         .features = PLEXY_FEATURE_DMABUF | PLEXY_FEATURE_BUFFER_RELEASE | PLEXY_FEATURE_LIFECYCLE);
    while (recv(server, &event, sizeof event.header, MSG_PEEK | MSG_WAITALL) ==
               (ssize_t)sizeof event.header &&
           event.header.length >= sizeof event.header &&
           recv(server, &event, event.header.length, MSG_WAITALL) == event.header.length) {
        switch (event.header.opcode) {
        case PLEXY_OP_DMABUF_FORMATS: /* At the start, and whenever the renderer changes. */
            stop_gl();
            start_gl(&event.formats);
            break;
        case PLEXY_OP_ENABLED:
            if (!display) start_gl(&(PlexyDmabufFormats){.count = 0});
            SEND(PlexyCreateWindow, CREATE_WINDOW, -1, .x = -1, .y = -1, .width = width,
                 .height = height, .buffer_scale = 1, .title = "GBM triangle");
            break;
        case PLEXY_OP_WINDOW_CREATED:
            window = event.created.window_id;
            width = event.created.width;
            height = event.created.height;
            due = 1;
            break;
        case PLEXY_OP_CONFIGURE:
            if (width != event.configure.width || height != event.configure.height) drop_buffers();
            width = event.configure.width;
            height = event.configure.height;
            SEND(PlexyConfigureAck, CONFIGURE_ACK, -1, .window_id = window,
                 .serial = event.configure.serial);
            due = 1;
            break;
        case PLEXY_OP_FRAME_DONE:
            due = 1;
            break;
        case PLEXY_OP_BUFFER_RELEASE:
            for (int i = 0; i < BUFFERS; i++)
                if (buffers[i].id == event.release.buffer_id) buffers[i].busy = 0;
            break;
        case PLEXY_OP_BUFFER_FAILED:
            errx(1, "the server refused a buffer: %.*s",
                 (int)(event.header.length - sizeof event.failed), event.bytes + sizeof event.failed);
        case PLEXY_OP_ERROR:
            errx(1, "the server refused: %.127s", event.error.message);
        case PLEXY_OP_SERVER_STOPPING:
            if (!event.stopping.restarting) return 0;
            break;
        case PLEXY_OP_WINDOW_CLOSED:
            return 0;
        default:
            break;
        }
        if (due && draw()) due = 0;
    }
    return 1;
}

int main(void) {
    if (!try_to_connect()) errx(1, "no server of yours listens on $PLEXY_SOCKET");
    while (run()) {
        stop_gl();
        close(server);
        for (int tries = 0; !try_to_connect(); usleep(100000))
            if (++tries == RECONNECT_TRIES) errx(1, "the server did not come back");
    }
    return 0;
}
