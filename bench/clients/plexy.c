/* The PlexyDesk protocol, straight from the header. */
#include <plexy_protocol.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "load.h"

struct Connection {
    Inbox inbox;
    size_t queued;
    uint8_t outbox[16384];
    bool answered;
    uint32_t last_id, created_window;
};

#define MESSAGE(Type, opcode, ...) (&(Type){{PLEXY_OP_##opcode, sizeof(Type)}, __VA_ARGS__})
#define QUEUE(connection, Type, opcode, ...) \
    queue(connection, MESSAGE(Type, opcode, __VA_ARGS__), sizeof(Type))

static void flush(Connection *connection)
{
    send_all(connection->inbox.fd, connection->outbox, connection->queued);
    connection->queued = 0;
}

static void queue(Connection *connection, const void *bytes, size_t size)
{
    if (connection->queued + size > sizeof connection->outbox)
        flush(connection);
    memcpy(connection->outbox + connection->queued, bytes, size);
    connection->queued += size;
}

static void handle(Connection *connection, const PlexyHeader *header)
{
    const void *message = header;
    switch (header->opcode) {
    case PLEXY_OP_WINDOW_CREATED:
        connection->created_window = ((const PlexyWindowCreated *)message)->window_id;
        break;
    case PLEXY_OP_HELLO_REPLY:
    case PLEXY_OP_SYNC_DONE:
        connection->answered = true;
        break;
    case PLEXY_OP_FRAME_DONE:
        for (Window *window = windows + window_count; window-- > windows;)
            if (window->id == ((const PlexyFrameDone *)message)->window_id) {
                window->frame_pending = false;
                break;
            }
        break;
    case PLEXY_OP_CONFIGURE: {
        const PlexyConfigure *configure = message;
        QUEUE(connection, PlexyConfigureAck, CONFIGURE_ACK, configure->window_id,
              configure->serial);
        break;
    }
    case PLEXY_OP_POINTER_ENTER:
        if (!option("cursor", 0))
            QUEUE(connection, PlexySetCursorShape, SET_CURSOR_SHAPE,
                  ((const PlexyPointerEnter *)message)->window_id, PLEXY_CURSOR_HIDDEN);
        /* fall through */
    case PLEXY_OP_POINTER_MOTION:
        pointer.x = ((const PlexyPointerMotion *)message)->x;
        pointer.y = ((const PlexyPointerMotion *)message)->y;
        break;
    case PLEXY_OP_POINTER_BUTTON:
        pointer.pressed = ((const PlexyPointerButton *)message)->state;
        break;
    case PLEXY_OP_BUFFER_FAILED:
        fail("plexyd refused a buffer");
    case PLEXY_OP_ERROR:
        fail("plexyd says: %s", ((const PlexyErrorMsg *)message)->message);
    }
}

static void receive(Connection *connection)
{
    Inbox *inbox = &connection->inbox;
    flush(connection);
    fill_inbox(inbox);
    size_t used = 0;
    while (inbox->size - used >= sizeof(PlexyHeader)) {
        const PlexyHeader *header = (const PlexyHeader *)(inbox->bytes + used);
        if (header->length > inbox->size - used)
            break;
        handle(connection, header);
        used += header->length;
    }
    drop_from_inbox(inbox, used);
}

static void await_answer(Connection *connection)
{
    for (connection->answered = false; !connection->answered;)
        receive(connection);
}

static void round_trip(Connection *connection)
{
    QUEUE(connection, PlexySync, SYNC, 0);
    await_answer(connection);
}

static Connection *connect_display(const char *address)
{
    int fd = connect_to(address, "");
    if (fd < 0)
        return NULL;
    Connection *connection = calloc(1, sizeof *connection);
    connection->inbox.fd = fd;
    connection->last_id = PLEXY_FIRST_CLIENT_ID;
    QUEUE(connection, PlexyHello, HELLO, PLEXY_PROTOCOL_VERSION, "load");
    /* Wayland servers always send these, so plexyd is made to as well. */
    QUEUE(connection, PlexyEnable, ENABLE, PLEXY_FEATURE_BUFFER_RELEASE);
    await_answer(connection);
    return connection;
}

static int connection_fd(Connection *connection)
{
    return connection->inbox.fd;
}

static void create_buffer(Window *window, Buffer *buffer)
{
    buffer->id = ++window->connection->last_id;
    uint32_t format = window->has_alpha ? PLEXY_FOURCC_ARGB8888 : PLEXY_FOURCC_XRGB8888;
    struct iovec bytes = {MESSAGE(PlexyCreateBuffer, CREATE_BUFFER, buffer->id, PLEXY_BUFFER_SHM,
                                  window->width, window->height, 4 * window->width, format, 0, 0),
                          sizeof(PlexyCreateBuffer)};
    _Alignas(struct cmsghdr) char space[CMSG_SPACE(sizeof(int))] = {0};
    struct msghdr message = {
        .msg_iov = &bytes, .msg_iovlen = 1, .msg_control = space, .msg_controllen = sizeof space};
    struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
    *rights = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(rights), &buffer->fd, sizeof(int));
    flush(window->connection);
    if (sendmsg(window->connection->inbox.fd, &message, MSG_NOSIGNAL) < 0)
        fail("cannot send a buffer");
}

static void commit(Window *window, const Rect *damage, int count, bool new_frame)
{
    Connection *connection = window->connection;
    if (new_frame)
        QUEUE(connection, PlexyAttachBufferId, ATTACH_BUFFER_ID, window->id,
              window->buffers[window->shown].id);
    if (count == 1) {
        QUEUE(connection, PlexyCommit, COMMIT, window->id, 0, 0, 0, 0, damage->x, damage->y,
              damage->width, damage->height);
        return;
    }
    PlexyCommitDamage message = *MESSAGE(PlexyCommitDamage, COMMIT_DAMAGE, window->id, count);
    message.header.length += count * sizeof(PlexyRect);
    queue(connection, &message, sizeof message);
    queue(connection, damage, count * sizeof(PlexyRect));
}

static uint32_t create_window(Connection *connection, Rect place)
{
    QUEUE(connection, PlexyCreateWindow, CREATE_WINDOW, place.x, place.y, place.width, place.height,
          1, "A window of the load client");
    round_trip(connection);
    return connection->created_window;
}

static void open_window(Window *window)
{
    window->id = create_window(window->connection, window->place);
    QUEUE(window->connection, PlexySetDecorations, SET_DECORATIONS, window->id,
          option("decorated", 0));
    create_buffer(window, &window->buffers[0]);
    create_buffer(window, &window->buffers[1]);
    if (window->width != window->place.width)
        QUEUE(window->connection, PlexySetViewport, SET_VIEWPORT, window->id, 0, 0, 0, 0,
              window->place.width, window->place.height);
    commit(window, &(Rect){0, 0, window->width, window->height}, 1, true);
}

static void start_move(Window *window)
{
    QUEUE(window->connection, PlexyRequestMove, REQUEST_MOVE, window->id);
}

const Driver plexy_driver = {connect_display, round_trip, flush,       connection_fd,
                             receive,         open_window, commit,     start_move,
                             eis_connect,     eis_motion,  eis_button,  NULL};

static Rect beside_the_scene(void)
{
    return (Rect){600, screen_height + 80, 800, 64};
}

/* No flood, but as much as a well-behaved client does: a commit for each frame. */
void plexy_animate(const char *address)
{
    driver = &plexy_driver;
    Rect place = beside_the_scene();
    Window *window =
        add_window(connect_when_ready(address), place, place.width, place.height, 255, false);
    puts("{}");
    for (size_t frames = 0;; answer_input(frames++)) {
        commit(window, &(Rect){0, 0, place.width, place.height}, 1, false);
        for (window->frame_pending = true; window->frame_pending;)
            receive(window->connection);
    }
}

/* Requests of the compiled path and of the Python path. On a shown window, titles are drawn. */
void plexy_flood(const char *address, bool shown)
{
    driver = &plexy_driver;
    Connection *connection = connect_when_ready(address);
    Rect place = beside_the_scene();
    uint32_t id = shown ? add_window(connection, place, place.width, place.height, 255, false)->id
                        : create_window(connection, place);
    QUEUE(connection, PlexySetDecorations, SET_DECORATIONS, id, 1);
    flush(connection);
    for (int i = 0; i < 50; i++) {
        PlexySetWindowTitle request = *MESSAGE(PlexySetWindowTitle, SET_WINDOW_TITLE, id, "");
        /* Colour emoji are the slowest text to draw. */
        char *end = request.title + sprintf(request.title, "%d", i);
        for (int emoji = 0; emoji < 50; emoji++)
            end += sprintf(end, "\U0001F600a");
        queue(connection, &request, sizeof request);
    }
    QUEUE(connection, PlexyCommit, COMMIT, id, 0, 0, 0, 0, 0, 0, 0, 0);
    QUEUE(connection, PlexySync, SYNC, 0);
    flood(connection->inbox.fd, connection->outbox, connection->queued);
}
