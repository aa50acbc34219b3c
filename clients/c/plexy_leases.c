/* Borrows connectors from the server, for the program to drive through DRM. */
#include "plexy_private.h"

#define MAX_CONNECTORS 64

struct plexy_card {
    plexy_card *next;
    uint32_t id, binding_id;
    int fd;
    char path[64];
};

struct plexy_connector {
    plexy_connector *next;
    plexy_card *card;
    uint32_t offer_id;
    char name[64], description[128];
    plexy_lease_offer offer;
};

struct plexy_lease {
    plexy_lease *next;
    plexy_leases *leases;
    uint32_t id;
    int fd, finished;
};

/* ---- Offers ---- */

static void bind_card(const plexy_card *card, plexy_link *link) {
    PlexyBindLeaseDevice request = {
        {PLEXY_OP_BIND_LEASE_DEVICE, sizeof request}, card->binding_id, card->id};
    plexy_link_send(link, &request, -1);
    plexy_link_sync(link); /* So that one roundtrip brings the offers too. */
}

static void add_card(plexy_leases *leases, const PlexyLeaseDevice *device) {
    plexy_card *card = PLEXY_NEW(plexy_card);
    if (!card) return;
    card->id = device->device_id;
    card->binding_id = leases->surfaces->link->next_id++;
    card->fd = -1;
    plexy_copy_text(card->path, sizeof card->path, device->path);
    card->next = leases->cards;
    leases->cards = card;
    bind_card(card, leases->surfaces->link);
}

/* While a card is open, the kernel gives it another name when it is plugged in again. */
static void remove_card(plexy_leases *leases, plexy_card *card) {
    for (plexy_connector **at = &leases->connectors; *at;) {
        plexy_connector *connector = *at;
        if (connector->card != card) {
            at = &connector->next;
            continue;
        }
        *at = connector->next;
        free(connector);
    }
    plexy_link_send_id(leases->surfaces->link, PLEXY_OP_RELEASE_LEASE_DEVICE, card->binding_id);
    PLEXY_UNLINK(plexy_card, leases->cards, card);
    plexy_close_fd(&card->fd);
    free(card);
    leases->offers_changed = 1;
}

static plexy_connector **place_of_offer(plexy_leases *leases, uint32_t offer_id) {
    plexy_connector **place = &leases->connectors;
    while (*place && (*place)->offer_id != offer_id) place = &(*place)->next;
    return place;
}

static void add_offer(plexy_leases *leases, plexy_card *card, const PlexyLeaseConnector *offered) {
    plexy_connector **place = place_of_offer(leases, offered->offer_id);
    if (!*place && !(*place = PLEXY_NEW(plexy_connector))) return;
    plexy_connector *connector = *place;
    plexy_lease_offer offer = {connector->name, connector->description, offered->connector_id,
                               card->path, card->fd};
    plexy_copy_text(connector->name, sizeof connector->name, offered->name);
    plexy_copy_text(connector->description, sizeof connector->description, offered->description);
    connector->card = card;
    connector->offer_id = offered->offer_id;
    connector->offer = offer;
}

static void withdraw_offer(plexy_leases *leases, uint32_t offer_id) {
    plexy_connector **place = place_of_offer(leases, offer_id), *connector = *place;
    plexy_link_send_id(leases->surfaces->link, PLEXY_OP_DESTROY_LEASE_CONNECTOR, offer_id);
    if (connector) *place = connector->next;
    free(connector);
}

static void handle_card(plexy_leases *leases, plexy_message *message) {
    PLEXY_BODY(PlexyLeaseConnector, offered, message);
    int is_removal = message->opcode == PLEXY_OP_LEASE_DEVICE_REMOVED;
    plexy_card *card = leases->cards;
    while (card && (is_removal ? card->id : card->binding_id) != message->id) card = card->next;
    if (!card) return;
    if (is_removal) remove_card(leases, card);
    else if (message->opcode == PLEXY_OP_LEASE_CONNECTOR) add_offer(leases, card, offered);
    else if (message->opcode == PLEXY_OP_LEASE_CONNECTOR_WITHDRAWN)
        withdraw_offer(leases, offered->offer_id);
    else if (message->opcode == PLEXY_OP_LEASE_DEVICE_DONE) leases->offers_changed = 1;
    else if (message->opcode == PLEXY_OP_LEASE_DRM_FD && card->fd < 0)
        card->fd = plexy_message_take_fd(message);
}

const plexy_lease_offer *plexy_display_lease_offer(const plexy_display *display, int index) {
    for (const plexy_connector *each = display->leases.connectors; each; each = each->next)
        if (index-- == 0) return &each->offer;
    return NULL;
}

/* ---- Leases ---- */

static int name_offers(const plexy_leases *leases, const char *const *names,
                       PlexyRequestLease *request, uint32_t offer_ids[MAX_CONNECTORS]) {
    for (; names && *names; names++) {
        const plexy_connector *connector = leases->connectors;
        while (connector && strcmp(connector->name, *names) != 0) connector = connector->next;
        if (!connector) return plexy_fail("the connector %s is not on offer", *names);
        if (request->count && connector->card->id != request->device_id)
            return plexy_fail("the connectors of a lease must be of one card");
        if (request->count == MAX_CONNECTORS)
            return plexy_fail("a lease may have %d connectors", MAX_CONNECTORS);
        for (uint32_t i = 0; i < request->count; i++)
            if (offer_ids[i] == connector->offer_id) return plexy_fail("%s is named twice", *names);
        request->device_id = connector->card->id;
        offer_ids[request->count++] = connector->offer_id;
    }
    return request->count ? 0 : plexy_fail("a lease needs at least one connector");
}

plexy_lease *plexy_lease_create(plexy_display *display, const char *const *names) {
    PLEXY_REQUEST(PlexyRequestLease, request, REQUEST_LEASE);
    uint32_t offer_ids[MAX_CONNECTORS];
    if (name_offers(&display->leases, names, &request, offer_ids) < 0) return NULL;
    plexy_lease *lease = PLEXY_NEW(plexy_lease);
    if (!lease) return NULL;
    lease->id = request.lease_id = display->link.next_id++;
    if (plexy_link_send_tail(&display->link, &request, offer_ids, request.count * 4, -1) < 0) {
        free(lease);
        return NULL;
    }
    lease->fd = -1;
    lease->leases = &display->leases;
    lease->next = lease->leases->held;
    return lease->leases->held = lease;
}

int plexy_lease_fd(const plexy_lease *lease) { return lease->fd; }

void plexy_lease_destroy(plexy_lease *lease) {
    if (!lease) return;
    if (!lease->finished)
        plexy_link_send_id(lease->leases->surfaces->link, PLEXY_OP_DESTROY_LEASE, lease->id);
    PLEXY_UNLINK(plexy_lease, lease->leases->held, lease);
    plexy_close_fd(&lease->fd);
    free(lease);
}

/* With an `id` of 0, any that has not finished. */
static plexy_lease *find_lease(const plexy_leases *leases, uint32_t id) {
    plexy_lease *lease = leases->held;
    while (lease && (lease->finished || (id && lease->id != id))) lease = lease->next;
    return lease;
}

/* A `reason` ends the lease, and NULL grants it. */
static void tell(plexy_lease *lease, const char *reason) {
    plexy_event event =
        plexy_event_of(reason ? PLEXY_EVENT_LEASE_FINISHED : PLEXY_EVENT_LEASE_GRANTED);
    event.lease = lease;
    event.error = reason;
    lease->finished = reason != NULL;
    plexy_emit_to_display(lease->leases->surfaces, event);
}

void plexy_leases_handle(plexy_leases *leases, plexy_message *message) {
    PLEXY_BODY(PlexyLeaseDevice, device, message);
    plexy_lease *lease = message->id ? find_lease(leases, message->id) : NULL;
    size_t offset = sizeof(PlexyLeaseFinished);
    if (message->opcode == PLEXY_OP_LEASE_DEVICE) {
        add_card(leases, device);
    } else if (lease && message->opcode == PLEXY_OP_LEASE_FINISHED) {
        tell(lease, plexy_message_text(message, &offset));
    } else if (lease && message->opcode == PLEXY_OP_LEASE_FD && lease->fd < 0) {
        lease->fd = plexy_message_take_fd(message);
        tell(lease, lease->fd < 0 ? "the server sent no descriptor" : NULL);
    } else {
        handle_card(leases, message);
    }
}

void plexy_leases_lose(plexy_leases *leases) {
    plexy_lease *lease;
    while (leases->cards) remove_card(leases, leases->cards);
    while ((lease = find_lease(leases, 0))) tell(lease, "the server went away");
}

/* A new server names its cards during the handshake, when nothing can be sent yet. */
void plexy_leases_restore(plexy_leases *leases) {
    for (plexy_card *card = leases->cards; card; card = card->next)
        bind_card(card, leases->surfaces->link);
}

void plexy_leases_close(plexy_leases *leases) {
    plexy_leases_lose(leases);
    while (leases->held) plexy_lease_destroy(leases->held);
}
