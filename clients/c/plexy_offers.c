/* The data that others offer, and the pipes from which this program reads it. */
#include "plexy_sharing.h"

#include <fcntl.h>
#include <poll.h>

#define SILENCE_MS 10000
#define CHUNK (1 << 20)
#define SERVER_GONE "the server went away before the data had arrived"

struct plexy_reader {
    plexy_reader *next;
    plexy_transfers *transfers;
    plexy_watch pipe, silence;
    uint32_t offer_id, surface;
    uint32_t serial; /* Of the SYNC that follows the last byte, or 0. */
    plexy_event event;
    plexy_bytes bytes;
};

void plexy_offers_introduce(plexy_transfers *transfers, const plexy_message *message) {
    PLEXY_BODY(PlexyDataOffer, body, message);
    plexy_offer *offer = &transfers->introduced;
    size_t offset = sizeof *body;
    offer->id = body->offer_id;
    offer->actions = body->actions;
    offer->mime_types.size = 0;
    for (uint32_t i = 0; i < body->count && offset < message->length; i++) {
        const char *mime_type = plexy_message_text(message, &offset);
        plexy_bytes_append(&offer->mime_types, mime_type, strlen(mime_type) + 1);
    }
}

void plexy_offer_destroy(plexy_transfers *transfers, plexy_offer *offer) {
    if (offer->id) plexy_link_send_id(transfers->link, PLEXY_OP_DESTROY_OFFER, offer->id);
    plexy_bytes_free(&offer->mime_types);
    offer->id = 0;
}

void plexy_offer_take(plexy_transfers *transfers, plexy_offer *offer, uint32_t id) {
    plexy_offer_destroy(transfers, offer);
    if (!id || id != transfers->introduced.id) return;
    *offer = transfers->introduced;
    memset(&transfers->introduced, 0, sizeof transfers->introduced);
}

static void free_reader(plexy_reader *reader) {
    plexy_loop_close_watch(reader->transfers->loop, &reader->pipe);
    plexy_loop_close_watch(reader->transfers->loop, &reader->silence);
    plexy_bytes_free(&reader->bytes);
    free(reader);
}

static int decode_text(plexy_bytes *text, const plexy_event *event) {
    const char *bytes = (const char *)event->data;
    if (strcmp(event->mime_type, "STRING") == 0)
        return plexy_append_latin1(text, bytes, event->size);
    return plexy_append_utf8(text, bytes, plexy_is_text_type(event->mime_type) ? event->size : 0);
}

static void finish(plexy_reader *reader, const char *error) {
    plexy_transfers *transfers = reader->transfers;
    plexy_window *window = plexy_surfaces_find(transfers->surfaces, reader->surface);
    plexy_event event = reader->event;
    PLEXY_ZEROED(plexy_bytes, text);
    PLEXY_UNLINK(plexy_reader, transfers->readers, reader);
    event.data = reader->bytes.data ? reader->bytes.data : "";
    event.size = reader->bytes.size;
    if (!error && decode_text(&text, &event) < 0) error = "out of memory";
    if (error) event.size = 0;
    else event.text = text.data;
    event.error = error;
    if (window) window->declines_drop = 0;
    plexy_emit(transfers->surfaces, reader->surface, event);
    if (event.type == PLEXY_EVENT_DROP) {
        /* The source deletes what it moved only if the program has taken it. */
        if (!error && window && !window->declines_drop)
            plexy_link_send_id(transfers->link, PLEXY_OP_FINISH_OFFER, reader->offer_id);
        plexy_link_send_id(transfers->link, PLEXY_OP_DESTROY_OFFER, reader->offer_id);
    }
    plexy_bytes_free(&text);
    free_reader(reader);
}

static void read_some(void *owner) {
    plexy_reader *reader = (plexy_reader *)owner;
    plexy_bytes *bytes = &reader->bytes;
    if (plexy_bytes_reserve(bytes, CHUNK) < 0) {
        finish(reader, "out of memory");
        return;
    }
    ssize_t size = read(reader->pipe.fd, bytes->data + bytes->size, CHUNK);
    if (size > 0) {
        bytes->data[bytes->size += (size_t)size] = 0;
        plexy_timer_set(reader->transfers->loop, &reader->silence, SILENCE_MS);
    } else if (size == 0) {
        /* The server writes what it has kept, so its death also ends the pipe, early. A dying
         * process closes its descriptors in any order: only an answer shows that it lives. */
        plexy_loop_close_watch(reader->transfers->loop, &reader->pipe);
        reader->serial = reader->transfers->link->next_id++;
        plexy_link_send_id(reader->transfers->link, PLEXY_OP_SYNC, reader->serial);
    } else if (errno != EAGAIN && errno != EINTR) {
        finish(reader, strerror(errno));
    }
}

static void check_silence(void *owner) {
    plexy_reader *reader = (plexy_reader *)owner;
    /* It may be this program that has been busy, and then the pipe's turn is yet to come. */
    struct pollfd waiting = {reader->pipe.fd, POLLIN, 0};
    if (plexy_timer_has_fired(&reader->silence) && !reader->serial && poll(&waiting, 1, 0) == 0)
        finish(reader, "the program that has the data sent nothing for 10 s");
}

int plexy_offer_receive(plexy_transfers *transfers, uint32_t offer_id, const char *mime_type,
                        uint32_t surface, plexy_event event) {
    PLEXY_REQUEST(PlexyReceive, receive, RECEIVE);
    size_t type_size = strlen(mime_type) + 1;
    int ends[2];
    plexy_reader *reader = (plexy_reader *)plexy_allocate(sizeof *reader + type_size);
    if (!reader) return -1;
    if (pipe2(ends, O_CLOEXEC) < 0) {
        free(reader);
        return plexy_fail("cannot make a pipe: %s", strerror(errno));
    }
    plexy_watch pipe_watch = {ends[0], read_some, reader}, silence = {-1, check_silence, reader};
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    fcntl(ends[0], F_SETPIPE_SZ, CHUNK); /* For fewer wake-ups. The kernel may say no. */
    reader->transfers = transfers;
    reader->pipe = pipe_watch;
    reader->silence = silence;
    reader->offer_id = receive.offer_id = offer_id;
    reader->surface = surface;
    reader->event = event;
    reader->event.mime_type = strcpy((char *)(reader + 1), mime_type);
    int failed = plexy_loop_add(transfers->loop, &reader->pipe, EPOLLIN) < 0 ||
                 plexy_timer_set(transfers->loop, &reader->silence, SILENCE_MS) < 0 ||
                 plexy_link_send_tail(transfers->link, &receive, mime_type, type_size, ends[1]) < 0;
    close(ends[1]);
    if (failed) {
        free_reader(reader);
        return -1;
    }
    reader->next = transfers->readers;
    transfers->readers = reader;
    return 0;
}

void plexy_offers_confirm(plexy_transfers *transfers, uint32_t serial) {
    plexy_reader *reader = transfers->readers;
    while (reader && reader->serial != serial) reader = reader->next;
    if (reader && serial) finish(reader, NULL);
}

void plexy_offers_lose(plexy_transfers *transfers) {
    plexy_offer_destroy(transfers, &transfers->introduced);
    while (transfers->readers) finish(transfers->readers, SERVER_GONE);
}
