/* The data that this program offers, and the pipes into which it writes it without ever blocking.
 */
#include "plexy_sharing.h"

#include <fcntl.h>
#include <signal.h>
#include <time.h>

#define MAX_WRITERS 64
#define CLOSING_MS 2000

struct plexy_source {
    plexy_source *next;
    uint32_t id;
    plexy_data *data;
};

struct plexy_writer {
    plexy_writer *next; /* The list begins with the one that has stalled longest. */
    plexy_transfers *transfers;
    plexy_watch pipe;
    plexy_data *data;
    const char *rest;
    size_t left;
};

uint32_t plexy_source_create(plexy_transfers *transfers, plexy_data *data, uint32_t actions) {
    PLEXY_REQUEST(PlexyCreateSource, create, CREATE_SOURCE);
    PLEXY_ZEROED(plexy_bytes, types);
    plexy_source *source = PLEXY_NEW(plexy_source);
    int failed = !source || (!data->count && plexy_fail("data needs at least one MIME type"));
    for (const plexy_content *each = data->first; each && !failed; each = each->next)
        failed = plexy_bytes_append(&types, each->mime_type, strlen(each->mime_type) + 1);
    create.source_id = transfers->link->next_id++;
    create.actions = actions;
    create.count = (uint32_t)data->count;
    if (!failed)
        failed = plexy_link_send_tail(transfers->link, &create, types.data, types.size, -1);
    plexy_bytes_free(&types);
    if (failed) {
        free(source);
        return 0;
    }
    source->id = create.source_id;
    source->data = plexy_data_share(data);
    source->next = transfers->sources;
    transfers->sources = source;
    return source->id;
}

static plexy_source *find_source(const plexy_transfers *transfers, uint32_t id) {
    plexy_source *source = transfers->sources;
    while (source && source->id != id) source = source->next;
    return source;
}

void plexy_source_destroy(plexy_transfers *transfers, uint32_t id) {
    plexy_source *source = find_source(transfers, id);
    if (!source) return;
    /* Its creation may have been refused, and then so is this. */
    plexy_link_tolerate(transfers->link, 1);
    plexy_link_send_id(transfers->link, PLEXY_OP_DESTROY_SOURCE, id);
    plexy_link_tolerate(transfers->link, 0);
    PLEXY_UNLINK(plexy_source, transfers->sources, source);
    plexy_data_destroy(source->data);
    free(source);
}

void plexy_sources_lose(plexy_transfers *transfers) {
    while (transfers->sources) plexy_source_destroy(transfers, transfers->sources->id);
}

/* A reader that has lost interest must not end the program, whose signal handlers are not ours. */
static ssize_t write_without_sigpipe(int fd, const void *bytes, size_t size) {
    const struct timespec no_wait = {0, 0};
    sigset_t only_pipe, before, pending;
    sigemptyset(&only_pipe);
    sigaddset(&only_pipe, SIGPIPE);
    sigprocmask(SIG_BLOCK, &only_pipe, &before);
    sigpending(&pending);
    ssize_t written = write(fd, bytes, size);
    int error = errno;
    if (!sigismember(&pending, SIGPIPE)) sigtimedwait(&only_pipe, NULL, &no_wait);
    sigprocmask(SIG_SETMASK, &before, NULL);
    errno = error;
    return written;
}

static void end_writer(plexy_writer *writer) {
    PLEXY_UNLINK(plexy_writer, writer->transfers->writers, writer);
    plexy_loop_close_watch(writer->transfers->loop, &writer->pipe);
    plexy_data_destroy(writer->data);
    free(writer);
}

/* Returns 0 once the writer has ended. */
static int write_some(plexy_writer *writer) {
    plexy_transfers *transfers = writer->transfers;
    plexy_writer **last = &transfers->writers;
    ssize_t written = 0;
    while (writer->left &&
           (written = write_without_sigpipe(writer->pipe.fd, writer->rest, writer->left)) > 0) {
        writer->rest += written;
        writer->left -= (size_t)written;
    }
    transfers->last_write_ms = plexy_now_ms();
    if (written >= 0 || (errno != EAGAIN && errno != EINTR)) {
        end_writer(writer);
        return 0;
    }
    PLEXY_UNLINK(plexy_writer, transfers->writers, writer);
    while (*last) last = &(*last)->next;
    writer->next = NULL;
    *last = writer;
    return 1;
}

static void pipe_has_room(void *writer) { write_some((plexy_writer *)writer); }

void plexy_sources_send(plexy_transfers *transfers, plexy_message *message) {
    size_t offset = sizeof(PlexySourceSend);
    const char *mime_type = plexy_message_text(message, &offset);
    plexy_source *source = find_source(transfers, message->id);
    const plexy_content *content = source ? source->data->first : NULL;
    while (content && strcmp(content->mime_type, mime_type) != 0) content = content->next;
    plexy_writer *writer = content && message->fd >= 0 ? PLEXY_NEW(plexy_writer) : NULL;
    if (!writer) return;
    int count = 0;
    for (const plexy_writer *each = transfers->writers; each; each = each->next) count++;
    if (count == MAX_WRITERS) end_writer(transfers->writers);
    plexy_watch watch = {plexy_message_take_fd(message), pipe_has_room, writer};
    fcntl(watch.fd, F_SETFL, fcntl(watch.fd, F_GETFL) | O_NONBLOCK);
    writer->transfers = transfers;
    writer->pipe = watch;
    writer->data = plexy_data_share(source->data);
    writer->rest = content->original->bytes.data;
    writer->left = content->original->bytes.size;
    if (write_some(writer) && plexy_loop_add(transfers->loop, &writer->pipe, EPOLLOUT) < 0)
        end_writer(writer);
}

void plexy_sources_finish(plexy_transfers *transfers) {
    plexy_link *link = transfers->link;
    /* The server asks for its own copy of the clipboard before it answers this. */
    if (transfers->sources) plexy_link_sync(link);
    transfers->last_write_ms = plexy_now_ms();
    while (transfers->writers || (transfers->sources && link->syncs_awaited && !link->closed)) {
        long long left = transfers->last_write_ms + CLOSING_MS - plexy_now_ms();
        if (left <= 0) break;
        if (link->closed) plexy_loop_remove(transfers->loop, &link->socket);
        plexy_loop_run(transfers->loop, NULL, (int)left);
    }
}

void plexy_sources_close(plexy_transfers *transfers) {
    plexy_sources_lose(transfers);
    while (transfers->writers) end_writer(transfers->writers);
}
