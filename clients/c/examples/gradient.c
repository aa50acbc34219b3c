/* A window on the protocol header and libc alone, using only the specification's messages.
 *
 *     cc gradient.c $(plexy-config --cflags) -o gradient
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE 1
#endif
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <plexy_protocol.h>

#define REQUEST(type, variable, op)        \
    type variable;                         \
    memset(&variable, 0, sizeof variable); \
    variable.header.opcode = (op);         \
    variable.header.length = sizeof variable

static int server;

static void connect_to_server(void) {
    const char *path = getenv("PLEXY_SOCKET");
    struct sockaddr_un address;
    struct ucred peer;
    socklen_t size = sizeof peer;
    memset(&address, 0, sizeof address);
    address.sun_family = AF_UNIX;
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path ? path : PLEXY_SOCKET_PATH);
    server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connect(server, (struct sockaddr *)&address, sizeof address) < 0)
        err(1, "cannot connect to %s", address.sun_path);
    /* /tmp is shared, so anyone could be listening there. */
    if (getsockopt(server, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0 ||
        (peer.uid != geteuid() && peer.uid != 0))
        errx(1, "the server on %s is run by another user", address.sun_path);
}

/* Sends one message, and with it the descriptor `fd` unless that is -1. */
static void send_request(PlexyHeader *request, int fd) {
    union {
        size_t alignment;
        char bytes[CMSG_SPACE(sizeof(int))];
    } control;
    struct iovec data = {request, request->length};
    struct msghdr message;
    memset(&control, 0, sizeof control);
    memset(&message, 0, sizeof message);
    message.msg_iov = &data;
    message.msg_iovlen = 1;
    if (fd >= 0) {
        struct cmsghdr *rights;
        message.msg_control = control.bytes;
        message.msg_controllen = sizeof control.bytes;
        rights = CMSG_FIRSTHDR(&message);
        rights->cmsg_level = SOL_SOCKET;
        rights->cmsg_type = SCM_RIGHTS;
        rights->cmsg_len = CMSG_LEN(sizeof fd);
        memcpy(CMSG_DATA(rights), &fd, sizeof fd);
    }
    if (sendmsg(server, &message, MSG_NOSIGNAL) < 0) err(1, "cannot write to the server");
}

/* The server reads a buffer until the next replaces it, so each frame here gets a new one. */
static void draw(uint32_t window, uint32_t width, uint32_t height) {
    REQUEST(PlexyAttachBuffer, attach, PLEXY_OP_ATTACH_BUFFER);
    REQUEST(PlexyCommit, commit, PLEXY_OP_COMMIT);
    uint32_t size = width * height * 4, *pixels;
    int fd = memfd_create("gradient", MFD_CLOEXEC);
    if (fd < 0 || ftruncate(fd, size) < 0) err(1, "cannot make a buffer");
    pixels = (uint32_t *)mmap(NULL, size, PROT_WRITE, MAP_SHARED, fd, 0);
    if (pixels == MAP_FAILED) err(1, "cannot map a buffer");
    for (uint32_t y = 0; y < height; y++)
        for (uint32_t x = 0; x < width; x++)
            pixels[y * width + x] = (x * 256 / width) << 16 | (y * 256 / height) << 8 | 0xC0;
    munmap(pixels, size);

    attach.window_id = commit.window_id = window;
    attach.width = width;
    attach.height = height;
    attach.stride = width * 4;
    attach.format = PLEXY_FORMAT_XRGB8888;
    attach.shm_size = size;
    send_request(&attach.header, fd);
    send_request(&commit.header, -1);
    close(fd);
}

int main(void) {
    static union {
        PlexyHeader header;
        PlexyWindowCreated created;
        PlexyConfigure configure;
        PlexyErrorMsg error;
        char bytes[65536];
    } event;
    REQUEST(PlexyHello, hello, PLEXY_OP_HELLO);
    REQUEST(PlexyCreateWindow, create, PLEXY_OP_CREATE_WINDOW);
    REQUEST(PlexyConfigureAck, ack, PLEXY_OP_CONFIGURE_ACK);
    FILE *events;

    connect_to_server();
    hello.version = PLEXY_PROTOCOL_VERSION;
    strcpy(hello.name, "gradient");
    send_request(&hello.header, -1);
    create.x = create.y = -1;
    create.width = create.height = 256;
    create.buffer_scale = 1;
    strcpy(create.title, "Gradient");
    send_request(&create.header, -1);

    events = fdopen(server, "r");
    while (events && fread(&event, sizeof event.header, 1, events) == 1) {
        size_t rest = event.header.length - sizeof event.header;
        if (event.header.length < sizeof event.header ||
            fread(event.bytes + sizeof event.header, 1, rest, events) != rest)
            errx(1, "the server sent a broken message");
        switch (event.header.opcode) {
        case PLEXY_OP_WINDOW_CREATED:
            draw(event.created.window_id, event.created.width, event.created.height);
            break;
        case PLEXY_OP_CONFIGURE:
            ack.window_id = event.configure.window_id;
            ack.serial = event.configure.serial;
            send_request(&ack.header, -1);
            draw(event.configure.window_id, event.configure.width, event.configure.height);
            break;
        case PLEXY_OP_WINDOW_CLOSED:
            return 0;
        case PLEXY_OP_ERROR:
            errx(1, "the server refused: %.127s", event.error.message);
        default: /* Clients skip what they do not know. */
            break;
        }
    }
    return 0;
}
