/* The selections and drag-and-drop, and the data that they move. */
#ifndef PLEXY_SHARING_H
#define PLEXY_SHARING_H

#include "plexy_surface.h"

typedef struct plexy_content {
    struct plexy_content *next;
    const char *mime_type; /* It follows the struct. */
    plexy_bytes bytes;
    const struct plexy_content
        *original; /* Which has the bytes: this one, or one of another name. */
} plexy_content;

struct plexy_data {
    int references, count;
    plexy_content *first;
};

typedef struct {
    uint32_t id; /* 0 for none. */
    uint32_t actions;
    plexy_bytes mime_types;
} plexy_offer;

typedef struct plexy_source plexy_source;
typedef struct plexy_writer plexy_writer;
typedef struct plexy_reader plexy_reader;

typedef struct {
    plexy_surfaces *surfaces;
    plexy_link *link;
    plexy_loop *loop;
    plexy_offer introduced; /* For the next SELECTION or DRAG_ENTER. */
    plexy_source *sources;
    plexy_writer *writers;
    plexy_reader *readers;
    long long last_write_ms;
} plexy_transfers;

typedef struct {
    plexy_offer offer;
    uint32_t source_id;
    plexy_data *copied; /* With no source, it went down with the last server. */
} plexy_selection;

typedef struct {
    plexy_selection selections[2];
} plexy_clipboard;

typedef struct plexy_drag {
    struct plexy_drag *next;
    uint32_t source_id, surface, action;
    plexy_icon_surface icon;
} plexy_drag;

typedef struct {
    plexy_offer offer;
    uint32_t surface, action;
    double x, y;
    const char *accepted; /* One of the offer's types, or NULL. */
    int was_told;         /* Whether the surface has had PLEXY_EVENT_DRAG_OVER. */
} plexy_drop;

#pragma GCC visibility push(hidden)

plexy_data *plexy_data_share(plexy_data *data);
/* The offer's own spelling of this type, or NULL. */
const char *plexy_offer_find(const plexy_offer *offer, const char *wanted);
int plexy_is_text_type(const char *mime_type);

/* Returns its id, or 0. */
uint32_t plexy_source_create(plexy_transfers *transfers, plexy_data *data, uint32_t actions);
void plexy_source_destroy(plexy_transfers *transfers, uint32_t id);
void plexy_sources_send(plexy_transfers *transfers, plexy_message *message);
void plexy_sources_lose(plexy_transfers *transfers);
/* Serves those who are pasting, until none has taken anything for a while. */
void plexy_sources_finish(plexy_transfers *transfers);
void plexy_sources_close(plexy_transfers *transfers);

void plexy_offers_introduce(plexy_transfers *transfers, const plexy_message *message);
/* Replaces `*offer` with the one that has just been introduced, if that has this id. */
void plexy_offer_take(plexy_transfers *transfers, plexy_offer *offer, uint32_t id);
void plexy_offer_destroy(plexy_transfers *transfers, plexy_offer *offer);
/* Fills `event` with the data and hands it to `surface`. A drop's offer then ends. */
int plexy_offer_receive(plexy_transfers *transfers, uint32_t offer_id, const char *mime_type,
                        uint32_t surface, plexy_event event);
void plexy_offers_confirm(plexy_transfers *transfers, uint32_t serial);
/* Fails the transfers that are under way. */
void plexy_offers_lose(plexy_transfers *transfers);

void plexy_clipboard_handle(plexy_clipboard *clipboard, plexy_transfers *transfers,
                            const plexy_message *message);
void plexy_clipboard_lose(plexy_clipboard *clipboard);
void plexy_clipboard_close(plexy_clipboard *clipboard);

void plexy_drags_handle(plexy_drag **drags, plexy_transfers *transfers,
                        const plexy_message *message);
void plexy_drags_lose(plexy_drag **drags, plexy_transfers *transfers);

void plexy_drop_handle(plexy_drop *drop, plexy_transfers *transfers, const plexy_message *message);
void plexy_drop_leave(plexy_drop *drop, plexy_transfers *transfers);

#pragma GCC visibility pop

#endif
