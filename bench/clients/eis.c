/* A sender of the emulated-input protocol, with just enough for an absolute pointer. */
#include <linux/input-event-codes.h>
#include <string.h>

#include "load.h"

typedef struct {
    uint64_t object;
    uint32_t length, opcode;
} Header;

enum { HANDSHAKE_VERSION, HANDSHAKE_FINISH, HANDSHAKE_CONTEXT_TYPE, HANDSHAKE_INTERFACE = 4 };
enum { SEAT_BIND = 1, DEVICE_START = 1, DEVICE_FRAME = 3, POINTER_MOTION = 1, BUTTON_BUTTON = 1 };
enum { ON_CONNECTION = 2, ON_SEAT = 1, ON_CAPABILITY = 2, ON_SEAT_DONE = 3, ON_DEVICE = 4 };
enum { ON_INTERFACE = 5, ON_RESUMED = 7 };
#define CONTEXT_SENDER 2

static Inbox inbox;
static uint8_t outbox[1024];
static size_t queued;
static uint64_t connection, seat, capabilities, device, motion_object, button_object;
static uint32_t serial;
static bool resumed;

static void queue(uint64_t object, uint32_t opcode, const void *arguments, size_t size)
{
    Header header = {object, sizeof header + size, opcode};
    memcpy(outbox + queued, &header, sizeof header);
    memcpy(outbox + queued + sizeof header, arguments, size);
    queued += header.length;
}

static void flush(void)
{
    send_all(inbox.fd, outbox, queued);
    queued = 0;
}

static void announce(const char *interface)
{
    uint32_t words[16] = {strlen(interface) + 1};
    strcpy((char *)(words + 1), interface);
    size_t version = 1 + (words[0] + 3) / 4;
    words[version] = 1;
    queue(0, HANDSHAKE_INTERFACE, words, 4 * (version + 1));
}

static void handle(Header header, const uint8_t *arguments)
{
    uint64_t first;
    memcpy(&first, arguments, sizeof first);
    if (header.object == 0) {
        if (header.opcode == ON_CONNECTION)
            memcpy(&connection, arguments + 4, sizeof connection);
    } else if (header.object == connection && header.opcode == ON_SEAT) {
        seat = first;
    } else if (header.object == seat && header.opcode == ON_CAPABILITY) {
        capabilities |= first;
    } else if (header.object == seat && header.opcode == ON_SEAT_DONE) {
        queue(seat, SEAT_BIND, &capabilities, sizeof capabilities);
    } else if (header.object == seat && header.opcode == ON_DEVICE) {
        device = first;
    } else if (header.object == device && header.opcode == ON_INTERFACE) {
        bool is_button = strcmp((const char *)arguments + 12, "ei_button") == 0;
        *(is_button ? &button_object : &motion_object) = first;
    } else if (header.object == device && header.opcode == ON_RESUMED) {
        serial = (uint32_t)first;
        resumed = motion_object && button_object;
    }
}

void eis_connect(const char *address)
{
    if ((inbox.fd = connect_to(address, ".eis")) < 0)
        fail("nobody listens at %s.eis", address);
    queue(0, HANDSHAKE_VERSION, &(uint32_t){1}, 4);
    queue(0, HANDSHAKE_CONTEXT_TYPE, &(uint32_t){CONTEXT_SENDER}, 4);
    const char *interfaces[] = {"ei_connection", "ei_callback",         "ei_pingpong", "ei_seat",
                                "ei_device",     "ei_pointer_absolute", "ei_button"};
    for (size_t i = 0; i < sizeof interfaces / sizeof *interfaces; i++)
        announce(interfaces[i]);
    queue(0, HANDSHAKE_FINISH, "", 0);
    while (!resumed) {
        flush();
        fill_inbox(&inbox);
        for (Header header; !resumed && inbox.size >= sizeof header;) {
            memcpy(&header, inbox.bytes, sizeof header);
            if (header.length > inbox.size)
                break;
            handle(header, inbox.bytes + sizeof header);
            drop_from_inbox(&inbox, header.length);
        }
    }
    queue(device, DEVICE_START, (uint32_t[]){serial, 1}, 8);
    flush();
}

static void queue_frame(void)
{
    uint64_t microseconds = now() * 1e6;
    queue(device, DEVICE_FRAME, (uint32_t[]){serial, microseconds, microseconds >> 32}, 12);
}

static void queue_motion(int x, int y)
{
    queue(motion_object, POINTER_MOTION, (float[]){x, y}, 8);
    queue_frame();
}

static void queue_button(bool pressed)
{
    queue(button_object, BUTTON_BUTTON, (uint32_t[]){BTN_LEFT, pressed}, 8);
    queue_frame();
}

void eis_motion(int x, int y)
{
    queue_motion(x, y);
    flush();
}

void eis_button(bool pressed)
{
    queue_button(pressed);
    flush();
}

/* Motion and clicks on the bare desktop. The cursor stays in one place: a moving one makes frames
 * of its own, and the wait for the next refresh would be counted as the flood's doing. */
void eis_flood(const char *address)
{
    eis_connect(address);
    for (int pressed = 1; pressed >= 0; pressed--) {
        queue_motion(screen_width - 2, screen_height - 2); /* beyond the checked pixels */
        queue_button(pressed);
    }
    flood(inbox.fd, outbox, queued);
}
