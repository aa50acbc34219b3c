/* The PlexyDesk wire protocol, with plexyd's extensions.
 * Generated from plexyd/protocol/schema by `make generate`. Do not edit.
 *
 * Every message starts with a PlexyHeader whose length counts the whole message.
 * Integers are little-endian. Descriptors travel by SCM_RIGHTS. */
#ifndef PLEXY_PROTOCOL_H
#define PLEXY_PROTOCOL_H

#include <stdint.h>

#define PLEXY_SOCKET_PATH "/tmp/plexy.sock"
#define PLEXY_PROTOCOL_VERSION 1
#define PLEXY_FIRST_CLIENT_ID 0x80000000u

/* C99 has no static_assert; a negative array size does the same. */
#define PLEXY_ASSERT_SIZE(type, size) \
    typedef char type##_has_its_size[sizeof(type) == (size) ? 1 : -1]

#pragma pack(push, 1)

typedef struct {
    uint16_t opcode;
    uint16_t length;
} PlexyHeader;
PLEXY_ASSERT_SIZE(PlexyHeader, 4);

enum PlexyOpcode {
    PLEXY_OP_HELLO = 1,
    PLEXY_OP_HELLO_REPLY = 2,
    PLEXY_OP_CREATE_WINDOW = 3,
    PLEXY_OP_WINDOW_CREATED = 4,
    PLEXY_OP_ATTACH_BUFFER = 5,
    PLEXY_OP_BUFFER_ATTACHED = 6,
    PLEXY_OP_COMMIT = 7,
    PLEXY_OP_FRAME_DONE = 8,
    PLEXY_OP_CONFIGURE = 9,
    PLEXY_OP_CONFIGURE_ACK = 10,
    PLEXY_OP_DESTROY_WINDOW = 11,
    PLEXY_OP_WINDOW_CLOSED = 12,
    PLEXY_OP_POINTER_ENTER = 13,
    PLEXY_OP_POINTER_LEAVE = 14,
    PLEXY_OP_POINTER_MOTION = 15,
    PLEXY_OP_POINTER_BUTTON = 16,
    PLEXY_OP_KEY = 17,
    PLEXY_OP_FOCUS_IN = 18,
    PLEXY_OP_FOCUS_OUT = 19,
    PLEXY_OP_POINTER_AXIS = 22,
    PLEXY_OP_MODIFIERS = 23,
    PLEXY_OP_CREATE_LAYER_SURFACE = 30,
    PLEXY_OP_LAYER_SURFACE_CREATED = 31,
    PLEXY_OP_DESTROY_LAYER_SURFACE = 32,
    PLEXY_OP_OUTPUT_INFO = 70,
    PLEXY_OP_PREFERRED_BUFFER_SCALE = 76,
    PLEXY_OP_ATTACH_DMABUF = 80,
    PLEXY_OP_DMABUF_ATTACHED = 81,
    PLEXY_OP_ERROR = 255,
    PLEXY_OP_SET_GLASS_EFFECT = 20,
    PLEXY_OP_SET_DECORATIONS = 21,
    PLEXY_OP_REQUEST_MOVE = 24,
    PLEXY_OP_REQUEST_RESIZE = 25,
    PLEXY_OP_REQUEST_MAXIMIZE = 26,
    PLEXY_OP_REQUEST_MINIMIZE = 27,
    PLEXY_OP_GET_WINDOW_LIST = 40,
    PLEXY_OP_WINDOW_LIST_REPLY = 41,
    PLEXY_OP_WINDOW_EVENT = 42,
    PLEXY_OP_RAISE_WINDOW = 43,
    PLEXY_OP_MINIMIZE_WINDOW = 44,
    PLEXY_OP_RESTORE_WINDOW = 45,
    PLEXY_OP_ATTACH_LAYER_BUFFER = 53,
    PLEXY_OP_COMMIT_LAYER_SURFACE = 54,
    PLEXY_OP_OUTPUT_SCALE = 71,
    PLEXY_OP_OUTPUT_DONE = 72,
    PLEXY_OP_SURFACE_ENTER_OUTPUT = 73,
    PLEXY_OP_SURFACE_LEAVE_OUTPUT = 74,
    PLEXY_OP_SET_BUFFER_SCALE = 75,
    PLEXY_OP_CREATE_POPUP = 90,
    PLEXY_OP_POPUP_CREATED = 91,
    PLEXY_OP_SET_INPUT_REGION_MODE = 92,
    PLEXY_OP_INPUT_REGION_OP = 93,
    PLEXY_OP_APP_MENU_RESET = 94,
    PLEXY_OP_APP_MENU_ADD = 95,
    PLEXY_OP_APP_MENU_ADD_ITEM = 96,
    PLEXY_OP_APP_MENU_COMMIT = 97,
    PLEXY_OP_APP_MENU_ACTIVATE = 98,
    PLEXY_OP_CLIPBOARD_SET_TEXT = 99,
    PLEXY_OP_CLIPBOARD_GET_TEXT = 100,
    PLEXY_OP_CLIPBOARD_TEXT = 101,
    PLEXY_OP_UPDATE_POPUP = 102,
    PLEXY_OP_SET_CURSOR_SHAPE = 103,
    PLEXY_OP_SET_WINDOW_TYPE = 104,
    PLEXY_OP_REQUEST_FULLSCREEN = 120,
    PLEXY_OP_SET_WINDOW_TITLE = 121,
    PLEXY_OP_SET_APP_ID = 122,
    PLEXY_OP_SESSION_LOCK = 124,
    PLEXY_OP_SESSION_UNLOCK = 125,
    PLEXY_OP_DARK_MODE_CHANGED = 127,
    PLEXY_OP_SET_WINDOW_GEOMETRY = 128,
    PLEXY_OP_TOUCH_DOWN = 129,
    PLEXY_OP_TOUCH_MOTION = 130,
    PLEXY_OP_TOUCH_UP = 131,
    PLEXY_OP_TOUCH_CANCEL = 132,
    PLEXY_OP_TOUCH_FRAME = 133,
    PLEXY_OP_ENABLE = 4096,
    PLEXY_OP_ENABLED = 4097,
    PLEXY_OP_SYNC = 4098,
    PLEXY_OP_SYNC_DONE = 4099,
    PLEXY_OP_SERVER_STOPPING = 4100,
    PLEXY_OP_OUTPUT_DETAILS = 4101,
    PLEXY_OP_OUTPUT_REMOVED = 4102,
    PLEXY_OP_PING = 4103,
    PLEXY_OP_PONG = 4104,
    PLEXY_OP_FLUSH = 4105,
    PLEXY_OP_FLUSHED = 4106,
    PLEXY_OP_CREATE_SURFACE = 4352,
    PLEXY_OP_CREATE_BUFFER = 4353,
    PLEXY_OP_CREATE_SOLID_BUFFER = 4354,
    PLEXY_OP_DESTROY_BUFFER = 4355,
    PLEXY_OP_BUFFER_FAILED = 4356,
    PLEXY_OP_ATTACH_BUFFER_ID = 4357,
    PLEXY_OP_BUFFER_RELEASE = 4358,
    PLEXY_OP_COMMIT_DAMAGE = 4359,
    PLEXY_OP_PRESENTED = 4360,
    PLEXY_OP_SET_VIEWPORT = 4361,
    PLEXY_OP_SET_BUFFER_TRANSFORM = 4362,
    PLEXY_OP_SET_OPAQUE_REGION = 4363,
    PLEXY_OP_SET_INPUT_REGION = 4364,
    PLEXY_OP_SET_CONTENT_RECT = 4365,
    PLEXY_OP_MAKE_CHILD = 4366,
    PLEXY_OP_SET_CHILD_SYNC = 4367,
    PLEXY_OP_SET_CHILDREN = 4368,
    PLEXY_OP_CLEAR_ROLE = 4369,
    PLEXY_OP_DMABUF_FORMATS = 5888,
    PLEXY_OP_SCANOUT_FORMATS = 5889,
    PLEXY_OP_ADD_PLANE = 5890,
    PLEXY_OP_CREATE_DMABUF = 5891,
    PLEXY_OP_IMPORT_TIMELINE = 5892,
    PLEXY_OP_TIMELINE_FAILED = 5893,
    PLEXY_OP_DESTROY_TIMELINE = 5894,
    PLEXY_OP_SET_SYNC_POINTS = 5895,
    PLEXY_OP_MAKE_WINDOW = 4608,
    PLEXY_OP_WINDOW_MADE = 4609,
    PLEXY_OP_MAKE_POPUP = 4610,
    PLEXY_OP_MAKE_LAYER_SURFACE = 4611,
    PLEXY_OP_SET_LAYER_STATE = 4612,
    PLEXY_OP_WINDOW_STATE = 4613,
    PLEXY_OP_SURFACE_POSITION = 4614,
    PLEXY_OP_SET_PARENT = 4615,
    PLEXY_OP_SET_POSITION = 4616,
    PLEXY_OP_FULLSCREEN_ON_OUTPUT = 4617,
    PLEXY_OP_SET_RESTORE_KEY = 4618,
    PLEXY_OP_GET_ACTIVATION_TOKEN = 4619,
    PLEXY_OP_ACTIVATION_TOKEN = 4620,
    PLEXY_OP_ACTIVATE = 4621,
    PLEXY_OP_WINDOW_DETAILS = 4622,
    PLEXY_OP_FOCUSED_MENU = 4623,
    PLEXY_OP_CHOOSE_MENU_ITEM = 4624,
    PLEXY_OP_LOCK_STATE = 4625,
    PLEXY_OP_MAKE_LOCK_SURFACE = 4626,
    PLEXY_OP_INHIBIT_IDLE = 4627,
    PLEXY_OP_WATCH_IDLE = 4628,
    PLEXY_OP_UNWATCH_IDLE = 4629,
    PLEXY_OP_IDLE_CHANGED = 4630,
    PLEXY_OP_FORCE_CLOSE = 4631,
    PLEXY_OP_SET_OWNER = 4632,
    PLEXY_OP_WATCH_WORKSPACES = 4736,
    PLEXY_OP_WORKSPACES = 4737,
    PLEXY_OP_WINDOW_WORKSPACE = 4738,
    PLEXY_OP_SWITCH_WORKSPACE = 4739,
    PLEXY_OP_SET_WORKSPACE = 4740,
    PLEXY_OP_SET_WINDOW_FLAGS = 4741,
    PLEXY_OP_SET_STRUTS = 4742,
    PLEXY_OP_WATCH_FRAME_EXTENTS = 4743,
    PLEXY_OP_FRAME_EXTENTS = 4744,
    PLEXY_OP_WATCH_PRESSES = 4745,
    PLEXY_OP_PRESSED_ELSEWHERE = 4746,
    PLEXY_OP_CHOOSE_WINDOW_FLAGS = 4747,
    PLEXY_OP_WINDOW_FLAGS = 4748,
    PLEXY_OP_SHOW_WINDOW_MENU = 4749,
    PLEXY_OP_EXPORT_WINDOW = 7216,
    PLEXY_OP_END_EXPORT = 7217,
    PLEXY_OP_IMPORT_WINDOW = 7218,
    PLEXY_OP_END_IMPORT = 7219,
    PLEXY_OP_EXPORT_ENDED = 7220,
    PLEXY_OP_SET_FOREIGN_PARENT = 7221,
    PLEXY_OP_INHIBIT_SHORTCUTS = 7222,
    PLEXY_OP_SHORTCUTS_INHIBITED = 7223,
    PLEXY_OP_KEYMAP = 4864,
    PLEXY_OP_XKB_MODIFIERS = 4865,
    PLEXY_OP_KEYS_HELD = 4866,
    PLEXY_OP_PRECISE_ENTER = 4867,
    PLEXY_OP_PRECISE_MOTION = 4868,
    PLEXY_OP_PRECISE_AXIS = 4869,
    PLEXY_OP_RELATIVE_MOTION = 4870,
    PLEXY_OP_SET_CURSOR_SURFACE = 4871,
    PLEXY_OP_CONSTRAIN_POINTER = 4872,
    PLEXY_OP_POINTER_CONSTRAINED = 4873,
    PLEXY_OP_WARP_POINTER = 4874,
    PLEXY_OP_BUTTON_DETAILS = 4875,
    PLEXY_OP_GESTURE_BEGIN = 4992,
    PLEXY_OP_GESTURE_UPDATE = 4993,
    PLEXY_OP_GESTURE_END = 4994,
    PLEXY_OP_TABLET_ADDED = 4995,
    PLEXY_OP_TABLET_REMOVED = 4996,
    PLEXY_OP_PEN_ENTER = 4997,
    PLEXY_OP_PEN_MOTION = 4998,
    PLEXY_OP_PEN_BUTTON = 4999,
    PLEXY_OP_PEN_LEAVE = 5000,
    PLEXY_OP_INPUT_METHOD_PRESENT = 7168,
    PLEXY_OP_SET_TEXT_FIELD = 7169,
    PLEXY_OP_CLEAR_TEXT_FIELD = 7170,
    PLEXY_OP_TEXT_EDIT = 7171,
    PLEXY_OP_START_INPUT_METHOD = 7172,
    PLEXY_OP_INPUT_METHOD_REFUSED = 7173,
    PLEXY_OP_STOP_INPUT_METHOD = 7174,
    PLEXY_OP_FOCUSED_FIELD = 7175,
    PLEXY_OP_EDIT_FIELD = 7176,
    PLEXY_OP_GRAB_KEYS = 7177,
    PLEXY_OP_GRABBED_KEYMAP = 7178,
    PLEXY_OP_GRABBED_MODIFIERS = 7179,
    PLEXY_OP_GRABBED_KEY = 7180,
    PLEXY_OP_PING_KEYS = 7181,
    PLEXY_OP_KEYS_READ = 7182,
    PLEXY_OP_MAKE_CANDIDATE_POPUP = 7183,
    PLEXY_OP_CARET_POSITION = 7184,
    PLEXY_OP_CREATE_SOURCE = 5120,
    PLEXY_OP_DESTROY_SOURCE = 5121,
    PLEXY_OP_SET_SELECTION = 5122,
    PLEXY_OP_DATA_OFFER = 5123,
    PLEXY_OP_SELECTION = 5124,
    PLEXY_OP_RECEIVE = 5125,
    PLEXY_OP_DESTROY_OFFER = 5126,
    PLEXY_OP_SOURCE_SEND = 5127,
    PLEXY_OP_SOURCE_CANCELLED = 5128,
    PLEXY_OP_START_DRAG = 5129,
    PLEXY_OP_DRAG_ENTER = 5130,
    PLEXY_OP_DRAG_MOTION = 5131,
    PLEXY_OP_DRAG_LEAVE = 5132,
    PLEXY_OP_DRAG_DROP = 5133,
    PLEXY_OP_ACCEPT_OFFER = 5134,
    PLEXY_OP_OFFER_ACTION = 5135,
    PLEXY_OP_FINISH_OFFER = 5136,
    PLEXY_OP_SOURCE_TARGET = 5137,
    PLEXY_OP_SOURCE_ACTION = 5138,
    PLEXY_OP_SOURCE_DROPPED = 5139,
    PLEXY_OP_SOURCE_FINISHED = 5140,
    PLEXY_OP_SET_DRAG_HOTSPOT = 5141,
    PLEXY_OP_LEASE_DEVICE = 5376,
    PLEXY_OP_LEASE_DEVICE_REMOVED = 5377,
    PLEXY_OP_BIND_LEASE_DEVICE = 5378,
    PLEXY_OP_LEASE_DRM_FD = 5379,
    PLEXY_OP_LEASE_CONNECTOR = 5380,
    PLEXY_OP_LEASE_CONNECTOR_WITHDRAWN = 5381,
    PLEXY_OP_LEASE_DEVICE_DONE = 5382,
    PLEXY_OP_RELEASE_LEASE_DEVICE = 5383,
    PLEXY_OP_LEASE_DEVICE_RELEASED = 5384,
    PLEXY_OP_DESTROY_LEASE_CONNECTOR = 5385,
    PLEXY_OP_REQUEST_LEASE = 5386,
    PLEXY_OP_LEASE_FD = 5387,
    PLEXY_OP_LEASE_FINISHED = 5388,
    PLEXY_OP_DESTROY_LEASE = 5389,
    PLEXY_OP_CAPTURE = 5632,
    PLEXY_OP_CAPTURED = 5633,
    PLEXY_OP_CANCEL_CAPTURE = 5634,
    PLEXY_OP_WATCH_SELECTIONS = 5635,
    PLEXY_OP_WATCHED_SELECTION = 5636,
    PLEXY_OP_FORCE_SELECTION = 5637,
    PLEXY_OP_COMMAND_WINDOW = 5638,
    PLEXY_OP_INJECT_KEYMAP = 5639,
    PLEXY_OP_INJECT_KEY = 5640,
    PLEXY_OP_INJECT_MODIFIERS = 5641,
    PLEXY_OP_INJECT_MOTION = 5642,
    PLEXY_OP_INJECT_POSITION = 5643,
    PLEXY_OP_INJECT_BUTTON = 5644,
    PLEXY_OP_INJECT_AXIS = 5645,
    PLEXY_OP_INJECT_TOUCH = 5646,
    PLEXY_OP_REMOVE_DEVICE = 5647,
    PLEXY_OP_KEYMAP_QUERY = 5648,
    PLEXY_OP_KEYMAP_ANSWER = 5649,
    PLEXY_OP_OBEY_LOCK = 7552,
    PLEXY_OP_LOCK_CHANGED = 7553,
    PLEXY_OP_GRANT_EIS = 7554,
    PLEXY_OP_EIS_GRANTED = 7555,
    PLEXY_OP_END_GRANT = 7556,
    PLEXY_OP_GRANT_ENDED = 7557,
    PLEXY_OP_SET_BARRIERS = 7558,
    PLEXY_OP_BARRIER_CROSSED = 7559,
    PLEXY_OP_RELEASE_INPUT = 7560,
    PLEXY_OP_INPUT_RELEASED = 7561,
    PLEXY_OP_INJECT_KEYSYM = 7562,
    PLEXY_OP_WATCH_HEADS = 5760,
    PLEXY_OP_HEAD = 5761,
    PLEXY_OP_HEADS_DONE = 5762,
    PLEXY_OP_CONFIGURE_HEADS = 5763,
    PLEXY_OP_HEADS_CONFIGURED = 5764,
    PLEXY_OP_OUTPUT_GAMMA = 5765,
    PLEXY_OP_TAKE_GAMMA = 5766,
    PLEXY_OP_SET_GAMMA = 5767,
    PLEXY_OP_RELEASE_GAMMA = 5768,
    PLEXY_OP_GAMMA_LOST = 5769,
    PLEXY_OP_WATCH_PICTURE = 7200,
    PLEXY_OP_UNWATCH_PICTURE = 7201,
    PLEXY_OP_PICTURE_SIZE = 7202,
    PLEXY_OP_CAPTURE_PICTURE = 7203,
    PLEXY_OP_CURSOR_PLACE = 7204
};

typedef struct {
    uint32_t window_id;
    uint32_t state;
    char title[128];
} PlexyWindowListEntry;
PLEXY_ASSERT_SIZE(PlexyWindowListEntry, 136);

typedef struct {
    int32_t x;
    int32_t y;
    int32_t width;
    int32_t height;
} PlexyRect;
PLEXY_ASSERT_SIZE(PlexyRect, 16);

typedef struct {
    uint32_t surface_id;
    int32_t x;
    int32_t y;
} PlexyChild;
PLEXY_ASSERT_SIZE(PlexyChild, 12);

typedef struct {
    uint32_t format;
    uint64_t modifier;
} PlexyDmabufFormat;
PLEXY_ASSERT_SIZE(PlexyDmabufFormat, 12);

typedef struct {
    uint32_t is_menu;
    uint32_t id;
    uint32_t enabled;
    char label[64];
} PlexyMenuEntry;
PLEXY_ASSERT_SIZE(PlexyMenuEntry, 76);

typedef struct {
    uint32_t output_id;
    uint32_t left;
    uint32_t top;
    uint32_t right;
    uint32_t bottom;
} PlexyStrut;
PLEXY_ASSERT_SIZE(PlexyStrut, 20);

typedef struct {
    uint32_t barrier_id;
    int32_t x1;
    int32_t y1;
    int32_t x2;
    int32_t y2;
} PlexyBarrier;
PLEXY_ASSERT_SIZE(PlexyBarrier, 20);

typedef struct {
    uint32_t width;
    uint32_t height;
    uint32_t refresh_mhz;
} PlexyMode;
PLEXY_ASSERT_SIZE(PlexyMode, 12);

typedef struct {
    uint32_t head_id;
    uint32_t fields;
    uint32_t flags;
    uint32_t source_id;
    uint32_t width;
    uint32_t height;
    uint32_t refresh_mhz;
    uint32_t transform;
    int32_t x;
    int32_t y;
    float scale;
} PlexyHeadChange;
PLEXY_ASSERT_SIZE(PlexyHeadChange, 44);

typedef struct {
    uint32_t red;
    uint32_t green;
    uint32_t blue;
} PlexyGammaEntry;
PLEXY_ASSERT_SIZE(PlexyGammaEntry, 12);

/* ---- Core ---- */

/* Shared-memory formats, premultiplied. ARGB and XRGB are little-endian words; RGBA is those
 * bytes in memory order. */
#define PLEXY_FORMAT_ARGB8888 0
#define PLEXY_FORMAT_XRGB8888 1
#define PLEXY_FORMAT_RGBA8888 2

/* The DRM formats that every renderer takes. */
enum PlexyFourcc {
    PLEXY_FOURCC_ARGB8888 = 875713089,
    PLEXY_FOURCC_XRGB8888 = 875713112,
    PLEXY_FOURCC_ABGR8888 = 875708993,
    PLEXY_FOURCC_XBGR8888 = 875709016
};

/* Linux button codes. */
#define PLEXY_BTN_LEFT 272
#define PLEXY_BTN_RIGHT 273
#define PLEXY_BTN_MIDDLE 274

/* Scroll axes. */
enum PlexyAxis {
    PLEXY_AXIS_VERTICAL = 0,
    PLEXY_AXIS_HORIZONTAL = 1
};

/* Modifier bits. */
#define PLEXY_MOD_SHIFT 1
#define PLEXY_MOD_CTRL 2
#define PLEXY_MOD_ALT 4
#define PLEXY_MOD_SUPER 8
#define PLEXY_MOD_CAPS_LOCK 16
#define PLEXY_MOD_NUM_LOCK 32
#define PLEXY_MOD_ALTGR 64

/* Layers, bottom first. Windows lie between BOTTOM and TOP. */
enum PlexyLayer {
    PLEXY_LAYER_BACKGROUND = 0,
    PLEXY_LAYER_BOTTOM = 1,
    PLEXY_LAYER_TOP = 2,
    PLEXY_LAYER_OVERLAY = 3
};

/* Output edges that a layer surface sticks to. */
enum PlexyAnchor {
    PLEXY_ANCHOR_NONE = 0,
    PLEXY_ANCHOR_TOP = 1,
    PLEXY_ANCHOR_BOTTOM = 2,
    PLEXY_ANCHOR_LEFT = 4,
    PLEXY_ANCHOR_RIGHT = 8
};

/* When a layer surface gets the keyboard. */
enum PlexyInteractivity {
    PLEXY_KEYBOARD_NONE = 0,
    PLEXY_KEYBOARD_EXCLUSIVE = 1,
    PLEXY_KEYBOARD_ON_DEMAND = 2
};

/* Rotations and flips, numbered as in Wayland. */
enum PlexyTransform {
    PLEXY_TRANSFORM_NORMAL = 0,
    PLEXY_TRANSFORM_ROTATE_90 = 1,
    PLEXY_TRANSFORM_ROTATE_180 = 2,
    PLEXY_TRANSFORM_ROTATE_270 = 3,
    PLEXY_TRANSFORM_FLIPPED = 4,
    PLEXY_TRANSFORM_FLIPPED_90 = 5,
    PLEXY_TRANSFORM_FLIPPED_180 = 6,
    PLEXY_TRANSFORM_FLIPPED_270 = 7
};

/* Why a request was refused. Those from 256 are plexyd's. */
enum PlexyErrorCode {
    PLEXY_ERROR_INVALID_OPCODE = 1,
    PLEXY_ERROR_INVALID_WINDOW = 2,
    PLEXY_ERROR_BUFFER_FAILED = 3,
    PLEXY_ERROR_OUT_OF_MEMORY = 4,
    PLEXY_ERROR_PROTOCOL_VERSION = 5,
    PLEXY_ERROR_MALFORMED = 256,
    PLEXY_ERROR_INVALID_ARGUMENT = 257,
    PLEXY_ERROR_INVALID_OBJECT = 258,
    PLEXY_ERROR_INVALID_SERIAL = 259,
    PLEXY_ERROR_LIMIT = 260,
    PLEXY_ERROR_DENIED = 261,
    PLEXY_ERROR_INTERNAL = 262,
    PLEXY_ERROR_WRONG_DEVICE = 263,
    PLEXY_ERROR_DUPLICATE_CONNECTOR = 264,
    PLEXY_ERROR_EMPTY_LEASE = 265
};

/* Request. The first message of a connection. */
typedef struct {
    PlexyHeader header;
    uint32_t version;
    char name[64];
} PlexyHello;
PLEXY_ASSERT_SIZE(PlexyHello, 72);

/* Event. Accepts the connection. The size is the first output's. */
typedef struct {
    PlexyHeader header;
    uint32_t version;
    uint32_t client_id;
    float ui_scale;
    uint32_t screen_width;
    uint32_t screen_height;
} PlexyHelloReply;
PLEXY_ASSERT_SIZE(PlexyHelloReply, 24);

/* Request. Makes a window. x and y of -1 let the server place it. */
typedef struct {
    PlexyHeader header;
    int32_t x;
    int32_t y;
    uint32_t width;
    uint32_t height;
    uint32_t buffer_scale;
    char title[128];
} PlexyCreateWindow;
PLEXY_ASSERT_SIZE(PlexyCreateWindow, 152);

/* Event. Answers CREATE_WINDOW with the size to draw at. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t width;
    uint32_t height;
    float scale_factor;
    uint32_t buffer_scale;
} PlexyWindowCreated;
PLEXY_ASSERT_SIZE(PlexyWindowCreated, 24);

/* Request, with a descriptor. Names the shared memory that the next commit shows. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t width;
    uint32_t height;
    uint32_t stride;
    uint32_t format;
    uint32_t shm_size;
} PlexyAttachBuffer;
PLEXY_ASSERT_SIZE(PlexyAttachBuffer, 28);

/* Event. Answers ATTACH_BUFFER. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t buffer_id;
} PlexyBufferAttached;
PLEXY_ASSERT_SIZE(PlexyBufferAttached, 12);

/* Request. Makes the pending state current. Damage is in buffer pixels; an empty rectangle means
 * the whole buffer. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t cursor_cell_x;
    int32_t cursor_cell_y;
    int32_t cursor_cols;
    int32_t cursor_rows;
    int32_t damage_x;
    int32_t damage_y;
    int32_t damage_width;
    int32_t damage_height;
} PlexyCommit;
PLEXY_ASSERT_SIZE(PlexyCommit, 40);

/* Event. The commits so far were presented at this CLOCK_MONOTONIC time. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint64_t frame_time_ns;
} PlexyFrameDone;
PLEXY_ASSERT_SIZE(PlexyFrameDone, 16);

/* Event. Asks for a size, which shows once it is both acknowledged and committed. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t width;
    uint32_t height;
    float scale_factor;
    uint32_t buffer_scale;
    uint32_t serial;
} PlexyConfigure;
PLEXY_ASSERT_SIZE(PlexyConfigure, 28);

/* Request. Accepts a CONFIGURE and settles all before it. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t serial;
} PlexyConfigureAck;
PLEXY_ASSERT_SIZE(PlexyConfigureAck, 12);

/* Request. Destroys a surface of any role. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyDestroyWindow;
PLEXY_ASSERT_SIZE(PlexyDestroyWindow, 8);

/* Event. Asks the client to close a window, or tells it that a popup or layer surface was
 * dismissed. The id lives until DESTROY_WINDOW. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyWindowClosed;
PLEXY_ASSERT_SIZE(PlexyWindowClosed, 8);

/* Event. The pointer is now over this surface. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t x;
    int32_t y;
} PlexyPointerEnter;
PLEXY_ASSERT_SIZE(PlexyPointerEnter, 16);

/* Event. The pointer left this surface. If a move or a drag took it, the held buttons count as
 * released. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyPointerLeave;
PLEXY_ASSERT_SIZE(PlexyPointerLeave, 8);

/* Event. The pointer moved, in logical surface coordinates. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t x;
    int32_t y;
} PlexyPointerMotion;
PLEXY_ASSERT_SIZE(PlexyPointerMotion, 16);

/* Event. A button went down (state 1) or up (0). */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t button;
    uint32_t state;
    int32_t x;
    int32_t y;
} PlexyPointerButton;
PLEXY_ASSERT_SIZE(PlexyPointerButton, 24);

/* Event. A key, by its Linux code, went down (state 1) or up (0). */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t keycode;
    uint32_t state;
    uint32_t modifiers;
} PlexyKey;
PLEXY_ASSERT_SIZE(PlexyKey, 20);

/* Event. Keys now go to this surface. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyFocusIn;
PLEXY_ASSERT_SIZE(PlexyFocusIn, 8);

/* Event. Keys no longer go here; treat all as released. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyFocusOut;
PLEXY_ASSERT_SIZE(PlexyFocusOut, 8);

/* Event. Scrolling, in 1/256 pixel; `discrete` counts whole wheel steps. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t axis;
    int32_t value;
    int32_t discrete;
} PlexyPointerAxis;
PLEXY_ASSERT_SIZE(PlexyPointerAxis, 20);

/* Event. The modifiers changed. The masks hold PLEXY_MOD bits. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t depressed;
    uint32_t latched;
    uint32_t locked;
    uint32_t group;
} PlexyModifiers;
PLEXY_ASSERT_SIZE(PlexyModifiers, 24);

/* Request. Makes a panel, wallpaper or overlay. A size of 0 stretches between opposite anchors.
 * A positive zone reserves space, 0 avoids reserved space, -1 ignores it. */
typedef struct {
    PlexyHeader header;
    uint32_t layer;
    uint32_t anchor;
    uint32_t width;
    uint32_t height;
    int32_t exclusive_zone;
    uint32_t keyboard_interactivity;
} PlexyCreateLayerSurface;
PLEXY_ASSERT_SIZE(PlexyCreateLayerSurface, 28);

/* Event. Answers CREATE_LAYER_SURFACE; a CONFIGURE follows. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyLayerSurfaceCreated;
PLEXY_ASSERT_SIZE(PlexyLayerSurfaceCreated, 8);

/* Request. Destroys a layer surface. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyDestroyLayerSurface;
PLEXY_ASSERT_SIZE(PlexyDestroyLayerSurface, 8);

/* Event. Describes an output. OUTPUT_DONE ends the description. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
    int32_t x;
    int32_t y;
    uint32_t physical_width_mm;
    uint32_t physical_height_mm;
    uint32_t pixel_width;
    uint32_t pixel_height;
    float scale_factor;
    uint32_t subpixel;
    uint32_t transform;
    char make[64];
    char model[64];
} PlexyOutputInfo;
PLEXY_ASSERT_SIZE(PlexyOutputInfo, 172);

/* Event. The scale at which this surface would be sharp. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t preferred_scale;
    float exact_scale;
} PlexyPreferredBufferScale;
PLEXY_ASSERT_SIZE(PlexyPreferredBufferScale, 16);

/* Request, with a descriptor. Names the DMA-BUF that the next commit shows, in a DRM format of
 * one plane. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t width;
    uint32_t height;
    uint32_t stride;
    uint32_t format;
    uint64_t modifier;
    uint32_t offset;
    uint32_t flags;
} PlexyAttachDmaBuf;
PLEXY_ASSERT_SIZE(PlexyAttachDmaBuf, 40);

/* Event. Answers ATTACH_DMABUF: `result` is 0, or the code of the ERROR sent with it. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t buffer_id;
    uint32_t result;
} PlexyDmaBufAttached;
PLEXY_ASSERT_SIZE(PlexyDmaBufAttached, 16);

/* Event. A request was refused. */
typedef struct {
    PlexyHeader header;
    uint32_t error_code;
    char message[128];
} PlexyErrorMsg;
PLEXY_ASSERT_SIZE(PlexyErrorMsg, 136);

/* ---- Desktop messages ---- */

/* Window edges. */
enum PlexyEdge {
    PLEXY_EDGE_LEFT = 1,
    PLEXY_EDGE_RIGHT = 2,
    PLEXY_EDGE_TOP = 4,
    PLEXY_EDGE_BOTTOM = 8
};

/* A listed window's state. */
enum PlexyListState {
    PLEXY_LIST_STATE_NORMAL = 0,
    PLEXY_LIST_STATE_MINIMIZED = 1
};

/* What happened to a listed window. */
enum PlexyListEvent {
    PLEXY_WINDOW_EVENT_CREATED = 0,
    PLEXY_WINDOW_EVENT_DESTROYED = 1,
    PLEXY_WINDOW_EVENT_MINIMIZED = 2,
    PLEXY_WINDOW_EVENT_RESTORED = 3,
    PLEXY_WINDOW_EVENT_FOCUSED = 4,
    PLEXY_WINDOW_EVENT_UNFOCUSED = 5,
    PLEXY_WINDOW_EVENT_TITLE = 6
};

/* Flags of RAISE_WINDOW. */
enum PlexyRaiseFlag {
    PLEXY_RAISE_ACTIVATE = 1
};

/* EXACT is not moved onto the screen, GRAB takes the keyboard, and PERSISTENT outlives a click
 * outside. With both, a popup that has a parent outlives only clicks on its own client's
 * surfaces. With KEEP_GRAB too, one that has no parent keeps the keyboard whichever window is
 * active; a click outside takes it, and one inside gives it back. */
enum PlexyPopupFlag {
    PLEXY_POPUP_BEHIND_PARENT = 1,
    PLEXY_POPUP_EXACT = 256,
    PLEXY_POPUP_GRAB = 512,
    PLEXY_POPUP_PERSISTENT = 1024,
    PLEXY_POPUP_KEEP_GRAB = 2048
};

/* Kinds of window. */
enum PlexyWindowType {
    PLEXY_WINDOW_TYPE_NORMAL = 0,
    PLEXY_WINDOW_TYPE_DIALOG = 1,
    PLEXY_WINDOW_TYPE_SPLASH = 2,
    PLEXY_WINDOW_TYPE_TOOLBAR = 3,
    PLEXY_WINDOW_TYPE_UTILITY = 4,
    PLEXY_WINDOW_TYPE_DOCK = 5,
    PLEXY_WINDOW_TYPE_DESKTOP = 6,
    PLEXY_WINDOW_TYPE_MENU = 7,
    PLEXY_WINDOW_TYPE_DROPDOWN_MENU = 8,
    PLEXY_WINDOW_TYPE_POPUP_MENU = 9,
    PLEXY_WINDOW_TYPE_TOOLTIP = 10,
    PLEXY_WINDOW_TYPE_NOTIFICATION = 11,
    PLEXY_WINDOW_TYPE_COMBO = 12,
    PLEXY_WINDOW_TYPE_DRAG_ICON = 13
};

/* Window states. Those from MINIMIZED on are plexyd's. */
enum PlexyState {
    PLEXY_STATE_MAXIMIZED = 1,
    PLEXY_STATE_FULLSCREEN = 2,
    PLEXY_STATE_RESIZING = 4,
    PLEXY_STATE_ACTIVATED = 8,
    PLEXY_STATE_TILED_LEFT = 16,
    PLEXY_STATE_TILED_RIGHT = 32,
    PLEXY_STATE_SUSPENDED = 64,
    PLEXY_STATE_MINIMIZED = 128,
    PLEXY_STATE_DECORATED = 256
};

/* Cursor shapes, numbered as in wp_cursor_shape. */
enum PlexyCursorShape {
    PLEXY_CURSOR_HIDDEN = 0,
    PLEXY_CURSOR_DEFAULT = 1,
    PLEXY_CURSOR_CONTEXT_MENU = 2,
    PLEXY_CURSOR_HELP = 3,
    PLEXY_CURSOR_POINTER = 4,
    PLEXY_CURSOR_PROGRESS = 5,
    PLEXY_CURSOR_WAIT = 6,
    PLEXY_CURSOR_CELL = 7,
    PLEXY_CURSOR_CROSSHAIR = 8,
    PLEXY_CURSOR_TEXT = 9,
    PLEXY_CURSOR_VERTICAL_TEXT = 10,
    PLEXY_CURSOR_ALIAS = 11,
    PLEXY_CURSOR_COPY = 12,
    PLEXY_CURSOR_MOVE = 13,
    PLEXY_CURSOR_NO_DROP = 14,
    PLEXY_CURSOR_NOT_ALLOWED = 15,
    PLEXY_CURSOR_GRAB = 16,
    PLEXY_CURSOR_GRABBING = 17,
    PLEXY_CURSOR_E_RESIZE = 18,
    PLEXY_CURSOR_N_RESIZE = 19,
    PLEXY_CURSOR_NE_RESIZE = 20,
    PLEXY_CURSOR_NW_RESIZE = 21,
    PLEXY_CURSOR_S_RESIZE = 22,
    PLEXY_CURSOR_SE_RESIZE = 23,
    PLEXY_CURSOR_SW_RESIZE = 24,
    PLEXY_CURSOR_W_RESIZE = 25,
    PLEXY_CURSOR_EW_RESIZE = 26,
    PLEXY_CURSOR_NS_RESIZE = 27,
    PLEXY_CURSOR_NESW_RESIZE = 28,
    PLEXY_CURSOR_NWSE_RESIZE = 29,
    PLEXY_CURSOR_COL_RESIZE = 30,
    PLEXY_CURSOR_ROW_RESIZE = 31,
    PLEXY_CURSOR_ALL_SCROLL = 32,
    PLEXY_CURSOR_ZOOM_IN = 33,
    PLEXY_CURSOR_ZOOM_OUT = 34
};

/* Request. A hint that plexyd accepts and does not draw. */
typedef struct {
    PlexyHeader header;
} PlexySetGlassEffect;
PLEXY_ASSERT_SIZE(PlexySetGlassEffect, 4);

/* Request. Turns the server's title bar and border on or off. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t enabled;
} PlexySetDecorations;
PLEXY_ASSERT_SIZE(PlexySetDecorations, 12);

/* Request. Moves the window with the held button or finger. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyRequestMove;
PLEXY_ASSERT_SIZE(PlexyRequestMove, 8);

/* Request. Resizes the window with the held button or finger. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t edges;
} PlexyRequestResize;
PLEXY_ASSERT_SIZE(PlexyRequestResize, 12);

/* Request. Maximizes or restores. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t on;
} PlexyRequestMaximize;
PLEXY_ASSERT_SIZE(PlexyRequestMaximize, 12);

/* Request. Hides the window until it is restored. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyRequestMinimize;
PLEXY_ASSERT_SIZE(PlexyRequestMinimize, 8);

/* Request. Lists all windows and subscribes to WINDOW_EVENT. For clients with a layer surface,
 * and trusted ones. */
typedef struct {
    PlexyHeader header;
} PlexyGetWindowList;
PLEXY_ASSERT_SIZE(PlexyGetWindowList, 4);

/* Event. Answers GET_WINDOW_LIST. Windows that do not fit follow as WINDOW_EVENT. */
typedef struct {
    PlexyHeader header;
    uint32_t count; /* followed by windows: that many PlexyWindowListEntry */
} PlexyWindowListReply;
PLEXY_ASSERT_SIZE(PlexyWindowListReply, 8);

/* Event. A listed window changed. */
typedef struct {
    PlexyHeader header;
    uint32_t type;
    uint32_t window_id;
    uint32_t state;
    char title[128];
} PlexyWindowEvent;
PLEXY_ASSERT_SIZE(PlexyWindowEvent, 144);

/* Request. Raises a window, and with ACTIVATE focuses it. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t flags;
} PlexyRaiseWindow;
PLEXY_ASSERT_SIZE(PlexyRaiseWindow, 12);

/* Request. Minimizes a listed window. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyMinimizeWindow;
PLEXY_ASSERT_SIZE(PlexyMinimizeWindow, 8);

/* Request. Brings back a minimized window. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyRestoreWindow;
PLEXY_ASSERT_SIZE(PlexyRestoreWindow, 8);

/* Request, with a descriptor. The same as ATTACH_BUFFER. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t width;
    uint32_t height;
    uint32_t stride;
    uint32_t format;
    uint32_t shm_size;
} PlexyAttachLayerBuffer;
PLEXY_ASSERT_SIZE(PlexyAttachLayerBuffer, 28);

/* Request. A COMMIT that damages everything. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyCommitLayerSurface;
PLEXY_ASSERT_SIZE(PlexyCommitLayerSurface, 8);

/* Event. An output's scale changed. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
    float scale;
} PlexyOutputScale;
PLEXY_ASSERT_SIZE(PlexyOutputScale, 12);

/* Event. Ends the description of an output. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
} PlexyOutputDone;
PLEXY_ASSERT_SIZE(PlexyOutputDone, 8);

/* Event. Part of the surface is on this output. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t output_id;
} PlexySurfaceEnterOutput;
PLEXY_ASSERT_SIZE(PlexySurfaceEnterOutput, 12);

/* Event. None of the surface is on this output any more. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t output_id;
} PlexySurfaceLeaveOutput;
PLEXY_ASSERT_SIZE(PlexySurfaceLeaveOutput, 12);

/* Request. Buffer pixels per logical pixel, from the next commit. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t scale;
} PlexySetBufferScale;
PLEXY_ASSERT_SIZE(PlexySetBufferScale, 12);

/* Request. Makes a menu or tooltip at an offset from its parent. */
typedef struct {
    PlexyHeader header;
    uint32_t parent_id;
    int32_t x;
    int32_t y;
    uint32_t width;
    uint32_t height;
    uint32_t buffer_scale;
    uint32_t flags;
} PlexyCreatePopup;
PLEXY_ASSERT_SIZE(PlexyCreatePopup, 32);

/* Event. Answers CREATE_POPUP. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t width;
    uint32_t height;
    float scale_factor;
    uint32_t buffer_scale;
} PlexyPopupCreated;
PLEXY_ASSERT_SIZE(PlexyPopupCreated, 24);

/* Request. With `enabled`, only the region built by INPUT_REGION_OP takes input. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t enabled;
} PlexySetInputRegionMode;
PLEXY_ASSERT_SIZE(PlexySetInputRegionMode, 12);

/* Request. Adds a rectangle to the input region, or cuts it out. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t x;
    int32_t y;
    int32_t width;
    int32_t height;
    uint32_t add;
} PlexyInputRegionOp;
PLEXY_ASSERT_SIZE(PlexyInputRegionOp, 28);

/* Request. Starts a new menu bar for the window. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t supported;
    char app_title[64];
} PlexyAppMenuReset;
PLEXY_ASSERT_SIZE(PlexyAppMenuReset, 76);

/* Request. Adds a menu. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t menu_id;
    char title[64];
} PlexyAppMenuAdd;
PLEXY_ASSERT_SIZE(PlexyAppMenuAdd, 76);

/* Request. Adds an item to a menu. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t menu_id;
    uint32_t item_id;
    uint32_t enabled;
    char label[64];
} PlexyAppMenuAddItem;
PLEXY_ASSERT_SIZE(PlexyAppMenuAddItem, 84);

/* Request. Publishes the menu bar. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyAppMenuCommit;
PLEXY_ASSERT_SIZE(PlexyAppMenuCommit, 8);

/* Event. The user chose an item. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t item_id;
} PlexyAppMenuActivate;
PLEXY_ASSERT_SIZE(PlexyAppMenuActivate, 12);

/* Request. Copies text. Needs the keyboard focus; the id may be 0. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char text[1024];
} PlexyClipboardSetText;
PLEXY_ASSERT_SIZE(PlexyClipboardSetText, 1032);

/* Request. Asks for the clipboard's text; the id may be 0. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyClipboardGetText;
PLEXY_ASSERT_SIZE(PlexyClipboardGetText, 8);

/* Event. Answers CLIPBOARD_GET_TEXT, cut at a character boundary. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char text[1024];
} PlexyClipboardText;
PLEXY_ASSERT_SIZE(PlexyClipboardText, 1032);

/* Request. Moves a popup. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t x;
    int32_t y;
    uint32_t flags;
} PlexyUpdatePopup;
PLEXY_ASSERT_SIZE(PlexyUpdatePopup, 20);

/* Request. Picks the cursor shown over the surface. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t shape;
} PlexySetCursorShape;
PLEXY_ASSERT_SIZE(PlexySetCursorShape, 12);

/* Request. Says what kind of window this is. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t type;
} PlexySetWindowType;
PLEXY_ASSERT_SIZE(PlexySetWindowType, 12);

/* Request. Fills the window's output, or restores. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t on;
} PlexyRequestFullscreen;
PLEXY_ASSERT_SIZE(PlexyRequestFullscreen, 12);

/* Request. Renames the window. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char title[256];
} PlexySetWindowTitle;
PLEXY_ASSERT_SIZE(PlexySetWindowTitle, 264);

/* Request. Names the program. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char app_id[256];
} PlexySetAppId;
PLEXY_ASSERT_SIZE(PlexySetAppId, 264);

/* Request. Takes the lock (1): only this client's surfaces show or get input. 0 unlocks. */
typedef struct {
    PlexyHeader header;
    uint32_t locked;
} PlexySessionLock;
PLEXY_ASSERT_SIZE(PlexySessionLock, 8);

/* Request. Ends the lock. Only its holder can. */
typedef struct {
    PlexyHeader header;
} PlexySessionUnlock;
PLEXY_ASSERT_SIZE(PlexySessionUnlock, 4);

/* Event. The theme changed. */
typedef struct {
    PlexyHeader header;
    uint32_t dark;
} PlexyDarkModeChanged;
PLEXY_ASSERT_SIZE(PlexyDarkModeChanged, 8);

/* Request. Size hints; 0 sets no bound. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t min_width;
    int32_t min_height;
    int32_t max_width;
    int32_t max_height;
} PlexySetWindowGeometry;
PLEXY_ASSERT_SIZE(PlexySetWindowGeometry, 24);

/* Event. A finger landed. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t touch_id;
    int32_t x;
    int32_t y;
    uint32_t time_ms;
} PlexyTouchDown;
PLEXY_ASSERT_SIZE(PlexyTouchDown, 24);

/* Event. A finger moved. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t touch_id;
    int32_t x;
    int32_t y;
    uint32_t time_ms;
} PlexyTouchMotion;
PLEXY_ASSERT_SIZE(PlexyTouchMotion, 24);

/* Event. A finger lifted. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t touch_id;
    uint32_t time_ms;
} PlexyTouchUp;
PLEXY_ASSERT_SIZE(PlexyTouchUp, 16);

/* Event. Forget all fingers on this surface. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyTouchCancel;
PLEXY_ASSERT_SIZE(PlexyTouchCancel, 8);

/* Event. Ends touch events that belong together. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyTouchFrame;
PLEXY_ASSERT_SIZE(PlexyTouchFrame, 8);

/* ---- Extensions ---- */

/* Features of ENABLE. KEEP_BUFFERS keeps the id from BUFFER_ATTACHED valid until DESTROY_BUFFER.
 * With FREE_SIZE, a commit after CONFIGURE_ACK shows at whatever size it has. THEME sends
 * DARK_MODE_CHANGED at once. */
enum PlexyFeature {
    PLEXY_FEATURE_BUFFER_RELEASE = 1,
    PLEXY_FEATURE_KEEP_BUFFERS = 2,
    PLEXY_FEATURE_PRESENTATION = 4,
    PLEXY_FEATURE_OUTPUTS = 8,
    PLEXY_FEATURE_WINDOW_STATE = 16,
    PLEXY_FEATURE_POSITIONS = 32,
    PLEXY_FEATURE_FREE_SIZE = 64,
    PLEXY_FEATURE_KEYMAP = 128,
    PLEXY_FEATURE_PRECISE_POINTER = 256,
    PLEXY_FEATURE_RELATIVE_POINTER = 512,
    PLEXY_FEATURE_DATA = 1024,
    PLEXY_FEATURE_LEASES = 2048,
    PLEXY_FEATURE_LIFECYCLE = 4096,
    PLEXY_FEATURE_PING = 8192,
    PLEXY_FEATURE_TASKBAR = 16384,
    PLEXY_FEATURE_LOCK = 32768,
    PLEXY_FEATURE_THEME = 65536,
    PLEXY_FEATURE_FORCE_CLOSE = 131072,
    PLEXY_FEATURE_DMABUF = 262144,
    PLEXY_FEATURE_GESTURES = 524288,
    PLEXY_FEATURE_PEN = 1048576,
    PLEXY_FEATURE_TEXT_INPUT = 2097152,
    PLEXY_FEATURE_GAMMA = 4194304,
    PLEXY_FEATURE_CLICKS = 8388608,
    PLEXY_FEATURE_OWN_KEYMAP = 16777216,
    PLEXY_FEATURE_FLUSH = 33554432
};

/* Request. Turns features on. Their current state is sent, then ENABLED. */
typedef struct {
    PlexyHeader header;
    uint32_t features;
} PlexyEnable;
PLEXY_ASSERT_SIZE(PlexyEnable, 8);

/* Event. All the features that are now on. */
typedef struct {
    PlexyHeader header;
    uint32_t features;
} PlexyEnabled;
PLEXY_ASSERT_SIZE(PlexyEnabled, 8);

/* Request. Asks for SYNC_DONE once all before it is handled. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexySync;
PLEXY_ASSERT_SIZE(PlexySync, 8);

/* Event. Answers SYNC. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexySyncDone;
PLEXY_ASSERT_SIZE(PlexySyncDone, 8);

/* Event, needs PLEXY_FEATURE_LIFECYCLE. The server is about to close the connection: for good,
 * or to restart. A close without this message or an ERROR is a crash, and the server may come
 * back. */
typedef struct {
    PlexyHeader header;
    uint32_t restarting;
} PlexyServerStopping;
PLEXY_ASSERT_SIZE(PlexyServerStopping, 8);

/* Event, needs PLEXY_FEATURE_OUTPUTS. Precedes OUTPUT_DONE: the logical size, and the part that
 * panels leave free. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
    uint32_t width;
    uint32_t height;
    uint32_t refresh_mhz;
    int32_t usable_x;
    int32_t usable_y;
    int32_t usable_width;
    int32_t usable_height;
    char name[64];
} PlexyOutputDetails;
PLEXY_ASSERT_SIZE(PlexyOutputDetails, 100);

/* Event, needs PLEXY_FEATURE_OUTPUTS. An output is gone. Requests may still name it. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
} PlexyOutputRemoved;
PLEXY_ASSERT_SIZE(PlexyOutputRemoved, 8);

/* Event, needs PLEXY_FEATURE_PING. Answer with PONG, in order with the keys before it: it shows
 * that the program responds, and paces typing that changes the keymap. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexyPing;
PLEXY_ASSERT_SIZE(PlexyPing, 8);

/* Request. Answers PING. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexyPong;
PLEXY_ASSERT_SIZE(PlexyPong, 8);

/* Event, needs PLEXY_FEATURE_FLUSH. For bridges, before a screenshot: pass on what the program
 * has sent so far, then answer with FLUSHED. No other comes until then. With `hurry`, the frame
 * clock is running, and a picture that only waits for the next frame may come too. */
typedef struct {
    PlexyHeader header;
    uint32_t hurry;
} PlexyFlush;
PLEXY_ASSERT_SIZE(PlexyFlush, 8);

/* Request. Answers FLUSH. */
typedef struct {
    PlexyHeader header;
} PlexyFlushed;
PLEXY_ASSERT_SIZE(PlexyFlushed, 4);

/* ---- Surfaces and buffers ---- */

/* What a buffer's descriptor is. */
enum PlexyBufferKind {
    PLEXY_BUFFER_SHM = 0,
    PLEXY_BUFFER_DMABUF = 1
};

/* How a commit was presented. Without SHOWN the surface was hidden. */
enum PlexyPresentFlag {
    PLEXY_PRESENT_SHOWN = 1,
    PLEXY_PRESENT_VSYNC = 2,
    PLEXY_PRESENT_ZERO_COPY = 4
};

/* Request. Makes a surface with no role. It has no reply. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyCreateSurface;
PLEXY_ASSERT_SIZE(PlexyCreateSurface, 8);

/* Request, with a descriptor. Registers pixels for ATTACH_BUFFER_ID. `format` is a PLEXY_FOURCC.
 * Only a failure is answered, by BUFFER_FAILED. */
typedef struct {
    PlexyHeader header;
    uint32_t buffer_id;
    uint32_t kind;
    uint32_t width;
    uint32_t height;
    uint32_t stride;
    uint32_t format;
    uint64_t modifier;
    uint64_t offset;
} PlexyCreateBuffer;
PLEXY_ASSERT_SIZE(PlexyCreateBuffer, 44);

/* Request. Registers one premultiplied pixel, 0xAARRGGBB. */
typedef struct {
    PlexyHeader header;
    uint32_t buffer_id;
    uint32_t color;
} PlexyCreateSolidBuffer;
PLEXY_ASSERT_SIZE(PlexyCreateSolidBuffer, 12);

/* Request. Frees the id. Surfaces that show it keep doing so. */
typedef struct {
    PlexyHeader header;
    uint32_t buffer_id;
} PlexyDestroyBuffer;
PLEXY_ASSERT_SIZE(PlexyDestroyBuffer, 8);

/* Event. A registered buffer was refused, or its file shrank. */
typedef struct {
    PlexyHeader header;
    uint32_t buffer_id;
    /* followed by reason, NUL-terminated */
} PlexyBufferFailed;
PLEXY_ASSERT_SIZE(PlexyBufferFailed, 8);

/* Request. Names the buffer that the next commit shows; 0 hides the surface. No reply. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t buffer_id;
} PlexyAttachBufferId;
PLEXY_ASSERT_SIZE(PlexyAttachBufferId, 12);

/* Event, needs PLEXY_FEATURE_BUFFER_RELEASE. Nothing reads this committed buffer any more. */
typedef struct {
    PlexyHeader header;
    uint32_t buffer_id;
} PlexyBufferRelease;
PLEXY_ASSERT_SIZE(PlexyBufferRelease, 8);

/* Request. A COMMIT with any number of damage rectangles. None means no damage. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t count; /* followed by damage: that many PlexyRect */
} PlexyCommitDamage;
PLEXY_ASSERT_SIZE(PlexyCommitDamage, 12);

/* Event, needs PLEXY_FEATURE_PRESENTATION. Sent in place of FRAME_DONE. `commit_count` is how
 * many commits the surface had made, modulo 2^32, when the presented one was made. `sequence` is
 * the card's count of vertical blanks, or 0. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t commit_count;
    uint32_t output_id;
    uint32_t refresh_ns;
    uint32_t flags;
    uint64_t time_ns;
    uint64_t sequence;
} PlexyPresented;
PLEXY_ASSERT_SIZE(PlexyPresented, 40);

/* Request. Crops the buffer (after its transform and scale) and scales the result to a logical
 * size. A width of 0 turns either half off. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float source_x;
    float source_y;
    float source_width;
    float source_height;
    uint32_t width;
    uint32_t height;
} PlexySetViewport;
PLEXY_ASSERT_SIZE(PlexySetViewport, 32);

/* Request. Says how the client has turned its buffer. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t transform;
} PlexySetBufferTransform;
PLEXY_ASSERT_SIZE(PlexySetBufferTransform, 12);

/* Request. Promises that these logical rectangles are opaque. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t count; /* followed by region: that many PlexyRect */
} PlexySetOpaqueRegion;
PLEXY_ASSERT_SIZE(PlexySetOpaqueRegion, 12);

/* Request. Takes input `everywhere`, or only in the region. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t everywhere;
    uint32_t count; /* followed by region: that many PlexyRect */
} PlexySetInputRegion;
PLEXY_ASSERT_SIZE(PlexySetInputRegion, 16);

/* Request. The part that is the window proper, without shadows. Sizes and positions of windows
 * and popups refer to it. A width of 0 means the whole surface. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    int32_t x;
    int32_t y;
    int32_t width;
    int32_t height;
} PlexySetContentRect;
PLEXY_ASSERT_SIZE(PlexySetContentRect, 24);

/* Request. Makes the surface a synchronized child, on top at 0,0 from the parent's next commit.
 * A synchronized child's commits show with its parent's. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t parent_id;
} PlexyMakeChild;
PLEXY_ASSERT_SIZE(PlexyMakeChild, 12);

/* Request. With 0, a child's commits show by themselves. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t synchronized;
} PlexySetChildSync;
PLEXY_ASSERT_SIZE(PlexySetChildSync, 12);

/* Request. Places and stacks the children, bottom first. The list names each child once, and the
 * surface itself for its own place in the stack. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t count; /* followed by children: that many PlexyChild */
} PlexySetChildren;
PLEXY_ASSERT_SIZE(PlexySetChildren, 12);

/* Request. Takes the surface off the screen and ends its role. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyClearRole;
PLEXY_ASSERT_SIZE(PlexyClearRole, 8);

/* ---- GPU buffers ---- */

/* With RENDER, the server reads buffers on the main device's GPU; without it, programs should
 * draw into shared memory. With SYNC, it takes timelines. */
enum PlexyDmabufCapability {
    PLEXY_DMABUF_CAN_RENDER = 1,
    PLEXY_DMABUF_CAN_SYNC = 2
};

/* Y_INVERT: the rows are stored bottom first. */
enum PlexyDmabufFlag {
    PLEXY_DMABUF_Y_INVERT = 1
};

/* Event, needs PLEXY_FEATURE_DMABUF. The device to allocate on, or 0 for none, and what the
 * server imports from it. It comes again when the renderer changes. */
typedef struct {
    PlexyHeader header;
    uint64_t main_device;
    uint32_t capabilities;
    uint32_t count; /* followed by formats: that many PlexyDmabufFormat */
} PlexyDmabufFormats;
PLEXY_ASSERT_SIZE(PlexyDmabufFormats, 20);

/* Event, needs PLEXY_FEATURE_DMABUF. The surface fills an output, whose device can show these
 * formats with no copy. An empty list takes that back. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint64_t device;
    uint32_t count; /* followed by formats: that many PlexyDmabufFormat */
} PlexyScanoutFormats;
PLEXY_ASSERT_SIZE(PlexyScanoutFormats, 20);

/* Request, with a descriptor. Gives the next CREATE_DMABUF a further plane, up to four. */
typedef struct {
    PlexyHeader header;
    uint32_t offset;
    uint32_t stride;
} PlexyAddPlane;
PLEXY_ASSERT_SIZE(PlexyAddPlane, 12);

/* Request. Registers the added planes for ATTACH_BUFFER_ID, and uses them up. Only a failure is
 * answered, by BUFFER_FAILED. */
typedef struct {
    PlexyHeader header;
    uint32_t buffer_id;
    uint32_t width;
    uint32_t height;
    uint32_t format;
    uint32_t flags;
    uint64_t modifier;
} PlexyCreateDmabuf;
PLEXY_ASSERT_SIZE(PlexyCreateDmabuf, 32);

/* Request, with a descriptor. Registers a DRM syncobj. Only a failure is answered, by
 * TIMELINE_FAILED. */
typedef struct {
    PlexyHeader header;
    uint32_t timeline_id;
} PlexyImportTimeline;
PLEXY_ASSERT_SIZE(PlexyImportTimeline, 8);

/* Event. A timeline was refused. */
typedef struct {
    PlexyHeader header;
    uint32_t timeline_id;
    /* followed by reason, NUL-terminated */
} PlexyTimelineFailed;
PLEXY_ASSERT_SIZE(PlexyTimelineFailed, 8);

/* Request. Frees the id. Points that were set on it still hold. */
typedef struct {
    PlexyHeader header;
    uint32_t timeline_id;
} PlexyDestroyTimeline;
PLEXY_ASSERT_SIZE(PlexyDestroyTimeline, 8);

/* Request. For the next commit alone: it shows once the acquire point has signalled, and the
 * server signals the release point when it has done with the commit's buffer. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t acquire_timeline;
    uint32_t release_timeline;
    uint64_t acquire_point;
    uint64_t release_point;
} PlexySetSyncPoints;
PLEXY_ASSERT_SIZE(PlexySetSyncPoints, 32);

/* ---- Roles and the session ---- */

/* Answers to SESSION_LOCK. */
enum PlexyLockAnswer {
    PLEXY_LOCK_REFUSED = 0,
    PLEXY_LOCK_HELD = 1
};

/* Request. Makes the surface a window. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyMakeWindow;
PLEXY_ASSERT_SIZE(PlexyMakeWindow, 8);

/* Event. Answers MAKE_WINDOW with the id that window lists and plexyctl use. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t window_id;
} PlexyWindowMade;
PLEXY_ASSERT_SIZE(PlexyWindowMade, 12);

/* Request. Makes the surface a popup, its content at an offset from the parent's content. With
 * parent 0 the position is in the layout, above all windows. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t parent_id;
    int32_t x;
    int32_t y;
    uint32_t flags;
} PlexyMakePopup;
PLEXY_ASSERT_SIZE(PlexyMakePopup, 24);

/* Request. Makes the surface a layer surface. Output 0 is the server's choice. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t output_id;
    uint32_t layer;
    char name[64];
} PlexyMakeLayerSurface;
PLEXY_ASSERT_SIZE(PlexyMakeLayerSurface, 80);

/* Request. Changes a layer surface, from its next commit. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t layer;
    uint32_t anchor;
    uint32_t width;
    uint32_t height;
    int32_t exclusive_zone;
    uint32_t keyboard_interactivity;
    int32_t margin_top;
    int32_t margin_right;
    int32_t margin_bottom;
    int32_t margin_left;
} PlexySetLayerState;
PLEXY_ASSERT_SIZE(PlexySetLayerState, 48);

/* Event, needs PLEXY_FEATURE_WINDOW_STATE. PLEXY_STATE bits. Precedes each CONFIGURE of a
 * window, and one is sent whenever they change. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t state;
} PlexyWindowState;
PLEXY_ASSERT_SIZE(PlexyWindowState, 12);

/* Event, needs PLEXY_FEATURE_POSITIONS. Where the content of a window, popup or layer surface
 * now is in the layout. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    int32_t x;
    int32_t y;
} PlexySurfacePosition;
PLEXY_ASSERT_SIZE(PlexySurfacePosition, 16);

/* Request. Keeps a dialog above another own window; 0 frees it. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t parent_id;
} PlexySetParent;
PLEXY_ASSERT_SIZE(PlexySetParent, 12);

/* Request. Places a floating window's content in the layout. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    int32_t x;
    int32_t y;
} PlexySetPosition;
PLEXY_ASSERT_SIZE(PlexySetPosition, 16);

/* Request. REQUEST_FULLSCREEN for a chosen output. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t output_id;
} PlexyFullscreenOnOutput;
PLEXY_ASSERT_SIZE(PlexyFullscreenOnOutput, 12);

/* Request. Names a window across server restarts: one that comes with a known key before it
 * first shows gets its place back. Make the key random. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char key[64];
} PlexySetRestoreKey;
PLEXY_ASSERT_SIZE(PlexySetRestoreKey, 72);

/* Request. Asks for a token that lets another program take the focus once. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexyGetActivationToken;
PLEXY_ASSERT_SIZE(PlexyGetActivationToken, 8);

/* Event. Answers GET_ACTIVATION_TOKEN. It works only if the asker had the focus. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
    char token[64];
} PlexyActivationToken;
PLEXY_ASSERT_SIZE(PlexyActivationToken, 72);

/* Request. Spends a token to focus a window. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char token[64];
} PlexyActivate;
PLEXY_ASSERT_SIZE(PlexyActivate, 72);

/* Event, needs PLEXY_FEATURE_TASKBAR. For clients that sent GET_WINDOW_LIST: sent when a window
 * appears or changes. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t state;
    uint32_t parent_id;
    uint32_t output_id;
    uint32_t workspace;
    char title[256];
    char app_id[256];
} PlexyWindowDetails;
PLEXY_ASSERT_SIZE(PlexyWindowDetails, 536);

/* Event, needs PLEXY_FEATURE_TASKBAR. The focused window's menu bar; window 0 has none. An entry
 * with `is_menu` starts a menu, and the items after it are its own. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char app_title[64];
    uint32_t count; /* followed by entries: that many PlexyMenuEntry */
} PlexyFocusedMenu;
PLEXY_ASSERT_SIZE(PlexyFocusedMenu, 76);

/* Request. From a task bar: sends APP_MENU_ACTIVATE. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t item_id;
} PlexyChooseMenuItem;
PLEXY_ASSERT_SIZE(PlexyChooseMenuItem, 12);

/* Event, needs PLEXY_FEATURE_LOCK. Answers SESSION_LOCK, once no other client's pixels are on
 * any screen. */
typedef struct {
    PlexyHeader header;
    uint32_t state;
} PlexyLockState;
PLEXY_ASSERT_SIZE(PlexyLockState, 8);

/* Request. For the lock's holder: makes the surface cover an output. A CONFIGURE follows. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t output_id;
} PlexyMakeLockSurface;
PLEXY_ASSERT_SIZE(PlexyMakeLockSurface, 12);

/* Request. Holds off idle time-outs while the surface shows. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t on;
} PlexyInhibitIdle;
PLEXY_ASSERT_SIZE(PlexyInhibitIdle, 12);

/* Request. Asks for IDLE_CHANGED after this long without input. */
typedef struct {
    PlexyHeader header;
    uint32_t watch_id;
    uint32_t timeout_ms;
} PlexyWatchIdle;
PLEXY_ASSERT_SIZE(PlexyWatchIdle, 12);

/* Request. Ends a WATCH_IDLE. */
typedef struct {
    PlexyHeader header;
    uint32_t watch_id;
} PlexyUnwatchIdle;
PLEXY_ASSERT_SIZE(PlexyUnwatchIdle, 8);

/* Event. The user went idle, or came back. */
typedef struct {
    PlexyHeader header;
    uint32_t watch_id;
    uint32_t idle;
} PlexyIdleChanged;
PLEXY_ASSERT_SIZE(PlexyIdleChanged, 12);

/* Event, needs PLEXY_FEATURE_FORCE_CLOSE. For bridges, in place of a disconnection: the user
 * gave up on this window, so end the program behind it. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
} PlexyForceClose;
PLEXY_ASSERT_SIZE(PlexyForceClose, 8);

/* Request. For bridges: the process behind a window, popup or layer surface, and the own window,
 * or 0, to which a popup with no parent belongs. Lists show them, and they grant nothing. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t pid;
    uint32_t owner_id;
} PlexySetOwner;
PLEXY_ASSERT_SIZE(PlexySetOwner, 16);

/* ---- Workspaces, frames and struts ---- */

/* NO_FOCUS never gets the keyboard, NO_FIRST_FOCUS not as it opens, and WANTS_FOCUS even if its
 * type, such as a dock, gets none. ABOVE and BELOW stack it with docks and with desktop windows.
 * STICKY shows on all workspaces. A MODAL dialog takes the focus whenever its parent would. */
enum PlexyWindowFlag {
    PLEXY_WINDOW_FLAG_NO_FOCUS = 1,
    PLEXY_WINDOW_FLAG_NO_FIRST_FOCUS = 2,
    PLEXY_WINDOW_FLAG_WANTS_FOCUS = 4,
    PLEXY_WINDOW_FLAG_ABOVE = 8,
    PLEXY_WINDOW_FLAG_BELOW = 16,
    PLEXY_WINDOW_FLAG_STICKY = 32,
    PLEXY_WINDOW_FLAG_SKIP_TASKBAR = 64,
    PLEXY_WINDOW_FLAG_MODAL = 128
};

/* Request. Asks for WORKSPACES, WINDOW_WORKSPACE and WINDOW_FLAGS. */
typedef struct {
    PlexyHeader header;
} PlexyWatchWorkspaces;
PLEXY_ASSERT_SIZE(PlexyWatchWorkspaces, 4);

/* Event. How many there are, and which shows. */
typedef struct {
    PlexyHeader header;
    uint32_t count;
    uint32_t current;
} PlexyWorkspaces;
PLEXY_ASSERT_SIZE(PlexyWorkspaces, 12);

/* Event. Where an own window is; 0 is on all. WINDOW_DETAILS tells task bars of others. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t workspace;
} PlexyWindowWorkspace;
PLEXY_ASSERT_SIZE(PlexyWindowWorkspace, 12);

/* Request. From a task bar: shows a workspace. It does nothing while the screen is locked. */
typedef struct {
    PlexyHeader header;
    uint32_t workspace;
} PlexySwitchWorkspace;
PLEXY_ASSERT_SIZE(PlexySwitchWorkspace, 8);

/* Request. Sends a window and its dialogs to a workspace: an own one, or any from a task bar. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t workspace;
} PlexySetWorkspace;
PLEXY_ASSERT_SIZE(PlexySetWorkspace, 12);

/* Request. Replaces a window's PLEXY_WINDOW_FLAG bits. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t flags;
} PlexySetWindowFlags;
PLEXY_ASSERT_SIZE(PlexySetWindowFlags, 12);

/* Request. Keeps other windows off edges of outputs while this one shows, as a layer surface's
 * exclusive zone does. Widths count from the output's own edge. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t count; /* followed by struts: that many PlexyStrut */
} PlexySetStruts;
PLEXY_ASSERT_SIZE(PlexySetStruts, 12);

/* Request. Asks for FRAME_EXTENTS. */
typedef struct {
    PlexyHeader header;
} PlexyWatchFrameExtents;
PLEXY_ASSERT_SIZE(PlexyWatchFrameExtents, 4);

/* Event. What the server's decoration adds around an own window. Window 0 stands for a new
 * floating one that wants it. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t left;
    uint32_t top;
    uint32_t right;
    uint32_t bottom;
} PlexyFrameExtents;
PLEXY_ASSERT_SIZE(PlexyFrameExtents, 24);

/* Request. Asks for PRESSED_ELSEWHERE. */
typedef struct {
    PlexyHeader header;
} PlexyWatchPresses;
PLEXY_ASSERT_SIZE(PlexyWatchPresses, 4);

/* Event. A button or finger went down on none of the client's surfaces, while it had the
 * keyboard or showed a popup with no parent. */
typedef struct {
    PlexyHeader header;
} PlexyPressedElsewhere;
PLEXY_ASSERT_SIZE(PlexyPressedElsewhere, 4);

/* Request. Passes on the user's choice about the bits in mask, of ABOVE, BELOW and STICKY, for
 * an own window, or any from a task bar. SET_WINDOW_FLAGS no longer changes those. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t mask;
    uint32_t flags;
} PlexyChooseWindowFlags;
PLEXY_ASSERT_SIZE(PlexyChooseWindowFlags, 16);

/* Event. An own window's flags, with what rules and the user have chosen. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t flags;
} PlexyWindowFlags;
PLEXY_ASSERT_SIZE(PlexyWindowFlags, 12);

/* Request. Opens the server's menu for an own window, or any from a task bar, at a place in an
 * own surface. It does nothing unless the client has the keyboard or the last click. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t surface_id;
    int32_t x;
    int32_t y;
} PlexyShowWindowMenu;
PLEXY_ASSERT_SIZE(PlexyShowWindowMenu, 20);

/* ---- Foreign parents and shortcuts ---- */

/* Request. Gives an own window a handle. Make it random. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char handle[64];
} PlexyExportWindow;
PLEXY_ASSERT_SIZE(PlexyExportWindow, 72);

/* Request. Withdraws a handle, and frees its dialogs. */
typedef struct {
    PlexyHeader header;
    char handle[64];
} PlexyEndExport;
PLEXY_ASSERT_SIZE(PlexyEndExport, 68);

/* Request. Asks for EXPORT_ENDED when the handle ends, or at once if it is unknown. With `wait`,
 * which suits the time after a restart, it may still come. */
typedef struct {
    PlexyHeader header;
    uint32_t wait;
    char handle[64];
} PlexyImportWindow;
PLEXY_ASSERT_SIZE(PlexyImportWindow, 72);

/* Request. Undoes IMPORT_WINDOW, and frees the dialogs. */
typedef struct {
    PlexyHeader header;
    char handle[64];
} PlexyEndImport;
PLEXY_ASSERT_SIZE(PlexyEndImport, 68);

/* Event. The handle names nothing. */
typedef struct {
    PlexyHeader header;
    char handle[64];
} PlexyExportEnded;
PLEXY_ASSERT_SIZE(PlexyExportEnded, 68);

/* Request. SET_PARENT, with an imported handle. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    char handle[64];
} PlexySetForeignParent;
PLEXY_ASSERT_SIZE(PlexySetForeignParent, 72);

/* Request. While the surface has the keyboard, it gets the keys of the server's bindings. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t on;
} PlexyInhibitShortcuts;
PLEXY_ASSERT_SIZE(PlexyInhibitShortcuts, 12);

/* Event. Whether that holds: the user can take the shortcuts back, and give them again. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t active;
} PlexyShortcutsInhibited;
PLEXY_ASSERT_SIZE(PlexyShortcutsInhibited, 12);

/* ---- Input ---- */

/* What scrolled. */
enum PlexyAxisSource {
    PLEXY_AXIS_SOURCE_WHEEL = 0,
    PLEXY_AXIS_SOURCE_FINGER = 1,
    PLEXY_AXIS_SOURCE_CONTINUOUS = 2
};

/* Pointer constraints. */
enum PlexyConstraint {
    PLEXY_CONSTRAINT_NONE = 0,
    PLEXY_CONSTRAINT_LOCK = 1,
    PLEXY_CONSTRAINT_CONFINE = 2
};

/* Event, with a descriptor, needs PLEXY_FEATURE_KEYMAP. A sealed file with the XKB keymap as
 * text; `size` counts its final NUL. It applies to all later keys. Clients repeat keys
 * themselves, `repeat_rate` a second. */
typedef struct {
    PlexyHeader header;
    uint32_t size;
    uint32_t repeat_rate;
    uint32_t repeat_delay_ms;
} PlexyKeymap;
PLEXY_ASSERT_SIZE(PlexyKeymap, 16);

/* Event, needs PLEXY_FEATURE_KEYMAP. Precedes MODIFIERS, with the keymap's own masks. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t depressed;
    uint32_t latched;
    uint32_t locked;
    uint32_t group;
} PlexyXkbModifiers;
PLEXY_ASSERT_SIZE(PlexyXkbModifiers, 24);

/* Event, needs PLEXY_FEATURE_KEYMAP. Precedes FOCUS_IN, with the keys that are already down. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t count; /* followed by keycodes: that many uint32_t */
} PlexyKeysHeld;
PLEXY_ASSERT_SIZE(PlexyKeysHeld, 12);

/* Event, needs PLEXY_FEATURE_PRECISE_POINTER. Sent in place of POINTER_ENTER. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float x;
    float y;
} PlexyPreciseEnter;
PLEXY_ASSERT_SIZE(PlexyPreciseEnter, 16);

/* Event, needs PLEXY_FEATURE_PRECISE_POINTER. Sent in place of POINTER_MOTION. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float x;
    float y;
} PlexyPreciseMotion;
PLEXY_ASSERT_SIZE(PlexyPreciseMotion, 16);

/* Event, needs PLEXY_FEATURE_PRECISE_POINTER. Sent in place of POINTER_AXIS, in pixels and in
 * 1/120 wheel steps. A value of 0 from a finger means that it lifted. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t axis;
    uint32_t source;
    float value;
    int32_t value120;
} PlexyPreciseAxis;
PLEXY_ASSERT_SIZE(PlexyPreciseAxis, 24);

/* Event, needs PLEXY_FEATURE_RELATIVE_POINTER. How far the device moved, with and without
 * acceleration, also while locked. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float dx;
    float dy;
    float raw_dx;
    float raw_dy;
} PlexyRelativeMotion;
PLEXY_ASSERT_SIZE(PlexyRelativeMotion, 24);

/* Request. Shows another surface as the cursor over this one; 0 hides the cursor. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t cursor_id;
    int32_t hotspot_x;
    int32_t hotspot_y;
} PlexySetCursorSurface;
PLEXY_ASSERT_SIZE(PlexySetCursorSurface, 20);

/* Request. Locks the pointer or keeps it in a region (none means the whole surface), whenever it
 * is there and the surface's window has the focus. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t constraint;
    uint32_t count; /* followed by region: that many PlexyRect */
} PlexyConstrainPointer;
PLEXY_ASSERT_SIZE(PlexyConstrainPointer, 16);

/* Event. The constraint began or ended. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t active;
} PlexyPointerConstrained;
PLEXY_ASSERT_SIZE(PlexyPointerConstrained, 12);

/* Request. Moves a constrained pointer within its surface. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float x;
    float y;
} PlexyWarpPointer;
PLEXY_ASSERT_SIZE(PlexyWarpPointer, 16);

/* Event, needs PLEXY_FEATURE_CLICKS. Precedes POINTER_BUTTON, with its CLOCK_MONOTONIC time.
 * `clicks` counts the presses in a row of one button on one surface, each within 400 ms and 4
 * logical pixels of the last. A release repeats the count of its press. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t time_ms;
    uint32_t clicks;
} PlexyButtonDetails;
PLEXY_ASSERT_SIZE(PlexyButtonDetails, 16);

/* ---- Gestures and pens ---- */

/* Touchpad gestures. */
enum PlexyGesture {
    PLEXY_GESTURE_SWIPE = 0,
    PLEXY_GESTURE_PINCH = 1,
    PLEXY_GESTURE_HOLD = 2
};

/* What is held to a tablet. */
enum PlexyPenTool {
    PLEXY_PEN_TOOL_PEN = 0,
    PLEXY_PEN_TOOL_ERASER = 1,
    PLEXY_PEN_TOOL_BRUSH = 2,
    PLEXY_PEN_TOOL_PENCIL = 3,
    PLEXY_PEN_TOOL_AIRBRUSH = 4,
    PLEXY_PEN_TOOL_MOUSE = 5,
    PLEXY_PEN_TOOL_LENS = 6
};

/* What a pen senses besides its place. */
enum PlexyPenAxis {
    PLEXY_PEN_AXIS_TILT = 1,
    PLEXY_PEN_AXIS_PRESSURE = 2,
    PLEXY_PEN_AXIS_DISTANCE = 4,
    PLEXY_PEN_AXIS_ROTATION = 8,
    PLEXY_PEN_AXIS_SLIDER = 16
};

/* Event, needs PLEXY_FEATURE_GESTURES. Fingers on a touchpad begin a gesture, with the pointer
 * over the surface. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t gesture;
    uint32_t fingers;
} PlexyGestureBegin;
PLEXY_ASSERT_SIZE(PlexyGestureBegin, 16);

/* Event, needs PLEXY_FEATURE_GESTURES. What has changed: the fingers' centre in pixels, and for
 * a pinch its scale, which begins at 1, and its angle in degrees clockwise. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float dx;
    float dy;
    float dscale;
    float dangle;
} PlexyGestureUpdate;
PLEXY_ASSERT_SIZE(PlexyGestureUpdate, 24);

/* Event, needs PLEXY_FEATURE_GESTURES. If `cancelled`, what the gesture did should be undone. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t cancelled;
} PlexyGestureEnd;
PLEXY_ASSERT_SIZE(PlexyGestureEnd, 12);

/* Event, needs PLEXY_FEATURE_PEN. A device that senses pens. */
typedef struct {
    PlexyHeader header;
    uint32_t tablet_id;
    uint32_t vendor;
    uint32_t product;
    char name[128];
} PlexyTabletAdded;
PLEXY_ASSERT_SIZE(PlexyTabletAdded, 144);

/* Event, needs PLEXY_FEATURE_PEN. It is gone, and its pen has left. */
typedef struct {
    PlexyHeader header;
    uint32_t tablet_id;
} PlexyTabletRemoved;
PLEXY_ASSERT_SIZE(PlexyTabletRemoved, 8);

/* Event, needs PLEXY_FEATURE_PEN. A pen is over the surface, and PEN_MOTION follows. `axes` are
 * those that it has. `serial` tells pens apart, or is 0. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t tablet_id;
    uint32_t tool;
    uint32_t axes;
    uint64_t serial;
} PlexyPenEnter;
PLEXY_ASSERT_SIZE(PlexyPenEnter, 28);

/* Event, needs PLEXY_FEATURE_PEN. Pressure and distance run from 0 to 1, and the slider from -1
 * to 1. Tilt is in degrees to the right and down, and rotation in degrees clockwise. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float x;
    float y;
    float pressure;
    float tilt_x;
    float tilt_y;
    float distance;
    float rotation;
    float slider;
} PlexyPenMotion;
PLEXY_ASSERT_SIZE(PlexyPenMotion, 40);

/* Event, needs PLEXY_FEATURE_PEN. The tip is the left button, and the barrel has the middle,
 * right and side ones. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t button;
    uint32_t state;
} PlexyPenButton;
PLEXY_ASSERT_SIZE(PlexyPenButton, 16);

/* Event, needs PLEXY_FEATURE_PEN. The pen has left, and counts as lifted, with no button down. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyPenLeave;
PLEXY_ASSERT_SIZE(PlexyPenLeave, 8);

/* ---- Text input ---- */

/* NEW: it is another field than before. SURROUNDING: the text about the cursor is given. CARET:
 * so is the rectangle. */
enum PlexyFieldFlag {
    PLEXY_FIELD_NEW = 1,
    PLEXY_FIELD_SURROUNDING = 2,
    PLEXY_FIELD_CARET = 4
};

/* What suits a field, numbered as in Wayland. */
enum PlexyTextHint {
    PLEXY_TEXT_HINT_COMPLETION = 1,
    PLEXY_TEXT_HINT_SPELLCHECK = 2,
    PLEXY_TEXT_HINT_AUTO_CAPITALIZATION = 4,
    PLEXY_TEXT_HINT_LOWERCASE = 8,
    PLEXY_TEXT_HINT_UPPERCASE = 16,
    PLEXY_TEXT_HINT_TITLECASE = 32,
    PLEXY_TEXT_HINT_HIDDEN = 64,
    PLEXY_TEXT_HINT_SENSITIVE = 128,
    PLEXY_TEXT_HINT_LATIN = 256,
    PLEXY_TEXT_HINT_MULTILINE = 512
};

/* What a field is for, numbered as in Wayland. */
enum PlexyTextPurpose {
    PLEXY_TEXT_PURPOSE_NORMAL = 0,
    PLEXY_TEXT_PURPOSE_ALPHA = 1,
    PLEXY_TEXT_PURPOSE_DIGITS = 2,
    PLEXY_TEXT_PURPOSE_NUMBER = 3,
    PLEXY_TEXT_PURPOSE_PHONE = 4,
    PLEXY_TEXT_PURPOSE_URL = 5,
    PLEXY_TEXT_PURPOSE_EMAIL = 6,
    PLEXY_TEXT_PURPOSE_NAME = 7,
    PLEXY_TEXT_PURPOSE_PASSWORD = 8,
    PLEXY_TEXT_PURPOSE_PIN = 9,
    PLEXY_TEXT_PURPOSE_DATE = 10,
    PLEXY_TEXT_PURPOSE_TIME = 11,
    PLEXY_TEXT_PURPOSE_DATETIME = 12,
    PLEXY_TEXT_PURPOSE_TERMINAL = 13
};

/* Event, needs PLEXY_FEATURE_TEXT_INPUT. An input method has come or gone. Without one, a
 * field's changes can wait. */
typedef struct {
    PlexyHeader header;
    uint32_t present;
} PlexyInputMethodPresent;
PLEXY_ASSERT_SIZE(PlexyInputMethodPresent, 8);

/* Request. The surface takes text. `surrounding` is the text about the cursor, without the
 * preedit. The rectangle is the caret's, in the surface. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t flags;
    int32_t x;
    int32_t y;
    int32_t width;
    int32_t height;
    uint32_t hints;
    uint32_t purpose;
    uint32_t by_input_method;
    uint32_t cursor;
    uint32_t anchor;
    /* followed by surrounding, NUL-terminated */
} PlexySetTextField;
PLEXY_ASSERT_SIZE(PlexySetTextField, 48);

/* Request. The surface takes no text. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyClearTextField;
PLEXY_ASSERT_SIZE(PlexyClearTextField, 8);

/* Event. `texts` are the text to commit and the new preedit. Remove the old preedit, delete
 * about the cursor, insert the commit, and show the preedit after it. A preedit's cursor of -1
 * is hidden. FOCUS_OUT ends a preedit too. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t delete_before;
    uint32_t delete_after;
    int32_t preedit_cursor;
    int32_t preedit_cursor_end;
    uint32_t count; /* followed by texts: that many NUL-terminated strings */
} PlexyTextEdit;
PLEXY_ASSERT_SIZE(PlexyTextEdit, 28);

/* Request. Makes the sender the one input method, or draws INPUT_METHOD_REFUSED. */
typedef struct {
    PlexyHeader header;
} PlexyStartInputMethod;
PLEXY_ASSERT_SIZE(PlexyStartInputMethod, 4);

/* Event. Another client is the input method. */
typedef struct {
    PlexyHeader header;
} PlexyInputMethodRefused;
PLEXY_ASSERT_SIZE(PlexyInputMethodRefused, 4);

/* Request. Makes room for another. */
typedef struct {
    PlexyHeader header;
} PlexyStopInputMethod;
PLEXY_ASSERT_SIZE(PlexyStopInputMethod, 4);

/* Event. The field that has the keyboard, and each change of it. `field_id` is new for each
 * field, and 0 for none. */
typedef struct {
    PlexyHeader header;
    uint32_t field_id;
    uint32_t flags;
    uint32_t hints;
    uint32_t purpose;
    uint32_t by_input_method;
    uint32_t cursor;
    uint32_t anchor;
    /* followed by surrounding, NUL-terminated */
} PlexyFocusedField;
PLEXY_ASSERT_SIZE(PlexyFocusedField, 32);

/* Request. Becomes TEXT_EDIT, unless that field has lost the keyboard. */
typedef struct {
    PlexyHeader header;
    uint32_t field_id;
    uint32_t delete_before;
    uint32_t delete_after;
    int32_t preedit_cursor;
    int32_t preedit_cursor_end;
    uint32_t count; /* followed by texts: that many NUL-terminated strings */
} PlexyEditField;
PLEXY_ASSERT_SIZE(PlexyEditField, 28);

/* Request. While a field has the keyboard, its keys go to the input method, which passes on what
 * it does not use through a virtual keyboard with a keymap. */
typedef struct {
    PlexyHeader header;
    uint32_t on;
} PlexyGrabKeys;
PLEXY_ASSERT_SIZE(PlexyGrabKeys, 8);

/* Event, with a descriptor. As KEYMAP, for the grabbed keys. */
typedef struct {
    PlexyHeader header;
    uint32_t size;
    uint32_t repeat_rate;
    uint32_t repeat_delay_ms;
} PlexyGrabbedKeymap;
PLEXY_ASSERT_SIZE(PlexyGrabbedKeymap, 16);

/* Event. As XKB_MODIFIERS. */
typedef struct {
    PlexyHeader header;
    uint32_t depressed;
    uint32_t latched;
    uint32_t locked;
    uint32_t group;
} PlexyGrabbedModifiers;
PLEXY_ASSERT_SIZE(PlexyGrabbedModifiers, 20);

/* Event. As KEY. */
typedef struct {
    PlexyHeader header;
    uint32_t keycode;
    uint32_t state;
} PlexyGrabbedKey;
PLEXY_ASSERT_SIZE(PlexyGrabbedKey, 12);

/* Event. Answer with KEYS_READ if all keys before this have been read. After a second without an
 * answer, they and later keys go to the field itself until one comes. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexyPingKeys;
PLEXY_ASSERT_SIZE(PlexyPingKeys, 8);

/* Request. Answers PING_KEYS. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexyKeysRead;
PLEXY_ASSERT_SIZE(PlexyKeysRead, 8);

/* Request. The surface shows beside the caret while the input method has a field. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyMakeCandidatePopup;
PLEXY_ASSERT_SIZE(PlexyMakeCandidatePopup, 8);

/* Event. Where the caret is, seen from a candidate popup. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    int32_t x;
    int32_t y;
    int32_t width;
    int32_t height;
} PlexyCaretPosition;
PLEXY_ASSERT_SIZE(PlexyCaretPosition, 24);

/* ---- Data sharing ---- */

/* The selections. */
enum PlexySelectionKind {
    PLEXY_SELECTION_CLIPBOARD = 0,
    PLEXY_SELECTION_PRIMARY = 1
};

/* What a drop does. */
enum PlexyDragAction {
    PLEXY_ACTION_NONE = 0,
    PLEXY_ACTION_COPY = 1,
    PLEXY_ACTION_MOVE = 2
};

/* Request. Declares data. `actions` matter only to drags. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
    uint32_t actions;
    uint32_t count; /* followed by mime_types: that many NUL-terminated strings */
} PlexyCreateSource;
PLEXY_ASSERT_SIZE(PlexyCreateSource, 16);

/* Request. Withdraws the data and frees the id. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
} PlexyDestroySource;
PLEXY_ASSERT_SIZE(PlexyDestroySource, 8);

/* Request. Puts a source in a selection; 0 clears it. Without the keyboard focus the source is
 * cancelled and DENIED is sent. */
typedef struct {
    PlexyHeader header;
    uint32_t selection;
    uint32_t source_id;
} PlexySetSelection;
PLEXY_ASSERT_SIZE(PlexySetSelection, 12);

/* Event, needs PLEXY_FEATURE_DATA. Introduces an offer that the next event uses. */
typedef struct {
    PlexyHeader header;
    uint32_t offer_id;
    uint32_t actions;
    uint32_t count; /* followed by mime_types: that many NUL-terminated strings */
} PlexyDataOffer;
PLEXY_ASSERT_SIZE(PlexyDataOffer, 16);

/* Event, needs PLEXY_FEATURE_DATA. What a selection holds (0 is nothing). Sent to the focused
 * client on each change, and to a client just before it gains the focus. */
typedef struct {
    PlexyHeader header;
    uint32_t selection;
    uint32_t offer_id;
} PlexySelection;
PLEXY_ASSERT_SIZE(PlexySelection, 12);

/* Request, with a descriptor. Asks for the data to be written to the descriptor. */
typedef struct {
    PlexyHeader header;
    uint32_t offer_id;
    /* followed by mime_type, NUL-terminated */
} PlexyReceive;
PLEXY_ASSERT_SIZE(PlexyReceive, 8);

/* Request. Frees an offer. */
typedef struct {
    PlexyHeader header;
    uint32_t offer_id;
} PlexyDestroyOffer;
PLEXY_ASSERT_SIZE(PlexyDestroyOffer, 8);

/* Event, with a descriptor. Write the data to the descriptor, then close it. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
    /* followed by mime_type, NUL-terminated */
} PlexySourceSend;
PLEXY_ASSERT_SIZE(PlexySourceSend, 8);

/* Event. The source was replaced, or its drag came to nothing. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
} PlexySourceCancelled;
PLEXY_ASSERT_SIZE(PlexySourceCancelled, 8);

/* Request. Starts a drag from a surface on which a button is held. With source 0 only the
 * client's own surfaces see it. The icon (0 for none) is a surface. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t source_id;
    uint32_t icon_id;
    int32_t hotspot_x;
    int32_t hotspot_y;
} PlexyStartDrag;
PLEXY_ASSERT_SIZE(PlexyStartDrag, 24);

/* Event, needs PLEXY_FEATURE_DATA. A drag came over the surface. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t offer_id;
    float x;
    float y;
} PlexyDragEnter;
PLEXY_ASSERT_SIZE(PlexyDragEnter, 20);

/* Event, needs PLEXY_FEATURE_DATA. The drag moved. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    float x;
    float y;
} PlexyDragMotion;
PLEXY_ASSERT_SIZE(PlexyDragMotion, 16);

/* Event, needs PLEXY_FEATURE_DATA. The drag left, or was cancelled. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
} PlexyDragLeave;
PLEXY_ASSERT_SIZE(PlexyDragLeave, 8);

/* Event, needs PLEXY_FEATURE_DATA. The drag was dropped here: RECEIVE, then FINISH_OFFER. */
typedef struct {
    PlexyHeader header;
    uint32_t surface_id;
    uint32_t offer_id;
} PlexyDragDrop;
PLEXY_ASSERT_SIZE(PlexyDragDrop, 12);

/* Request. Says what a drop would take. An empty type declines. */
typedef struct {
    PlexyHeader header;
    uint32_t offer_id;
    uint32_t actions;
    uint32_t preferred_action;
    /* followed by mime_type, NUL-terminated */
} PlexyAcceptOffer;
PLEXY_ASSERT_SIZE(PlexyAcceptOffer, 16);

/* Event, needs PLEXY_FEATURE_DATA. The action that a drop would now perform. */
typedef struct {
    PlexyHeader header;
    uint32_t offer_id;
    uint32_t action;
} PlexyOfferAction;
PLEXY_ASSERT_SIZE(PlexyOfferAction, 12);

/* Request. The dropped data has been taken. */
typedef struct {
    PlexyHeader header;
    uint32_t offer_id;
} PlexyFinishOffer;
PLEXY_ASSERT_SIZE(PlexyFinishOffer, 8);

/* Event. The type that the target accepts; empty for none. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
    /* followed by mime_type, NUL-terminated */
} PlexySourceTarget;
PLEXY_ASSERT_SIZE(PlexySourceTarget, 8);

/* Event. The action that a drop would now perform. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
    uint32_t action;
} PlexySourceAction;
PLEXY_ASSERT_SIZE(PlexySourceAction, 12);

/* Event. The user dropped on a willing target. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
} PlexySourceDropped;
PLEXY_ASSERT_SIZE(PlexySourceDropped, 8);

/* Event. The target is done. After a move, delete the original. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
} PlexySourceFinished;
PLEXY_ASSERT_SIZE(PlexySourceFinished, 8);

/* Request. Shifts the icon of the sender's running drag. */
typedef struct {
    PlexyHeader header;
    int32_t hotspot_x;
    int32_t hotspot_y;
} PlexySetDragHotspot;
PLEXY_ASSERT_SIZE(PlexySetDragHotspot, 12);

/* ---- Leases ---- */

/* Event, needs PLEXY_FEATURE_LEASES. A card that can lease connectors. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    char path[64];
} PlexyLeaseDevice;
PLEXY_ASSERT_SIZE(PlexyLeaseDevice, 72);

/* Event, needs PLEXY_FEATURE_LEASES. The card is gone. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
} PlexyLeaseDeviceRemoved;
PLEXY_ASSERT_SIZE(PlexyLeaseDeviceRemoved, 8);

/* Request. Asks for LEASE_DRM_FD, the connectors on offer, and LEASE_DEVICE_DONE. */
typedef struct {
    PlexyHeader header;
    uint32_t binding_id;
    uint32_t device_id;
} PlexyBindLeaseDevice;
PLEXY_ASSERT_SIZE(PlexyBindLeaseDevice, 12);

/* Event, with a descriptor. The card, neither master nor authenticated, for queries. */
typedef struct {
    PlexyHeader header;
    uint32_t binding_id;
} PlexyLeaseDrmFd;
PLEXY_ASSERT_SIZE(PlexyLeaseDrmFd, 8);

/* Event. Offers a connector. A known `offer_id` updates the description. */
typedef struct {
    PlexyHeader header;
    uint32_t binding_id;
    uint32_t offer_id;
    uint32_t connector_id;
    char name[64];
    char description[128];
} PlexyLeaseConnector;
PLEXY_ASSERT_SIZE(PlexyLeaseConnector, 208);

/* Event. The offer can no longer be leased. */
typedef struct {
    PlexyHeader header;
    uint32_t binding_id;
    uint32_t offer_id;
} PlexyLeaseConnectorWithdrawn;
PLEXY_ASSERT_SIZE(PlexyLeaseConnectorWithdrawn, 12);

/* Event. Ends a group of offers and withdrawals. */
typedef struct {
    PlexyHeader header;
    uint32_t binding_id;
} PlexyLeaseDeviceDone;
PLEXY_ASSERT_SIZE(PlexyLeaseDeviceDone, 8);

/* Request. Ends a binding. Its leases live on. */
typedef struct {
    PlexyHeader header;
    uint32_t binding_id;
} PlexyReleaseLeaseDevice;
PLEXY_ASSERT_SIZE(PlexyReleaseLeaseDevice, 8);

/* Event. Answers RELEASE_LEASE_DEVICE. */
typedef struct {
    PlexyHeader header;
    uint32_t binding_id;
} PlexyLeaseDeviceReleased;
PLEXY_ASSERT_SIZE(PlexyLeaseDeviceReleased, 8);

/* Request. Frees an offer. */
typedef struct {
    PlexyHeader header;
    uint32_t offer_id;
} PlexyDestroyLeaseConnector;
PLEXY_ASSERT_SIZE(PlexyDestroyLeaseConnector, 8);

/* Request. Asks for connectors of one card. It can draw WRONG_DEVICE, DUPLICATE_CONNECTOR or
 * EMPTY_LEASE; otherwise LEASE_FD or LEASE_FINISHED answers. */
typedef struct {
    PlexyHeader header;
    uint32_t lease_id;
    uint32_t device_id;
    uint32_t count; /* followed by offer_ids: that many uint32_t */
} PlexyRequestLease;
PLEXY_ASSERT_SIZE(PlexyRequestLease, 16);

/* Event, with a descriptor. The lease is granted. */
typedef struct {
    PlexyHeader header;
    uint32_t lease_id;
} PlexyLeaseFd;
PLEXY_ASSERT_SIZE(PlexyLeaseFd, 8);

/* Event. The lease was refused or revoked. */
typedef struct {
    PlexyHeader header;
    uint32_t lease_id;
    /* followed by reason, NUL-terminated */
} PlexyLeaseFinished;
PLEXY_ASSERT_SIZE(PlexyLeaseFinished, 8);

/* Request. Gives the connectors back. */
typedef struct {
    PlexyHeader header;
    uint32_t lease_id;
} PlexyDestroyLease;
PLEXY_ASSERT_SIZE(PlexyDestroyLease, 8);

/* ---- Trusted clients ---- */

/* ON_CHANGE waits until the output has changed. */
enum PlexyCaptureFlag {
    PLEXY_CAPTURE_CURSOR = 1,
    PLEXY_CAPTURE_ON_CHANGE = 2
};

/* Commands of COMMAND_WINDOW. */
enum PlexyWindowCommand {
    PLEXY_COMMAND_CLOSE = 0,
    PLEXY_COMMAND_MAXIMIZE = 1,
    PLEXY_COMMAND_UNMAXIMIZE = 2,
    PLEXY_COMMAND_FULLSCREEN = 3,
    PLEXY_COMMAND_UNFULLSCREEN = 4
};

/* Phases of INJECT_TOUCH. */
enum PlexyTouchPhase {
    PLEXY_TOUCH_PHASE_DOWN = 0,
    PLEXY_TOUCH_PHASE_MOTION = 1,
    PLEXY_TOUCH_PHASE_UP = 2
};

/* Request. Paints part of an output, in its upright pixels, into a writable registered buffer of
 * that size. */
typedef struct {
    PlexyHeader header;
    uint32_t capture_id;
    uint32_t output_id;
    uint32_t buffer_id;
    uint32_t flags;
    int32_t x;
    int32_t y;
} PlexyCapture;
PLEXY_ASSERT_SIZE(PlexyCapture, 28);

/* Event. Answers CAPTURE, with what changed since the client's last capture of the output. */
typedef struct {
    PlexyHeader header;
    uint32_t capture_id;
    uint32_t succeeded;
    uint64_t time_ns;
    int32_t damage_x;
    int32_t damage_y;
    int32_t damage_width;
    int32_t damage_height;
} PlexyCaptured;
PLEXY_ASSERT_SIZE(PlexyCaptured, 36);

/* Request. Drops a capture that waits. */
typedef struct {
    PlexyHeader header;
    uint32_t capture_id;
} PlexyCancelCapture;
PLEXY_ASSERT_SIZE(PlexyCancelCapture, 8);

/* Request. Asks for WATCHED_SELECTION, now and on each change. */
typedef struct {
    PlexyHeader header;
} PlexyWatchSelections;
PLEXY_ASSERT_SIZE(PlexyWatchSelections, 4);

/* Event. As SELECTION, whoever has the focus. `source_id` is set if the source is the receiver's
 * own. */
typedef struct {
    PlexyHeader header;
    uint32_t selection;
    uint32_t offer_id;
    uint32_t source_id;
} PlexyWatchedSelection;
PLEXY_ASSERT_SIZE(PlexyWatchedSelection, 16);

/* Request. SET_SELECTION without the need for focus. */
typedef struct {
    PlexyHeader header;
    uint32_t selection;
    uint32_t source_id;
} PlexyForceSelection;
PLEXY_ASSERT_SIZE(PlexyForceSelection, 12);

/* Request. Acts on a listed window. */
typedef struct {
    PlexyHeader header;
    uint32_t window_id;
    uint32_t command;
} PlexyCommandWindow;
PLEXY_ASSERT_SIZE(PlexyCommandWindow, 12);

/* Request, with a descriptor. Gives a virtual keyboard its own XKB keymap. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    uint32_t size;
} PlexyInjectKeymap;
PLEXY_ASSERT_SIZE(PlexyInjectKeymap, 12);

/* Request. Presses or releases a key. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    uint32_t keycode;
    uint32_t state;
} PlexyInjectKey;
PLEXY_ASSERT_SIZE(PlexyInjectKey, 16);

/* Request. Sets a virtual keyboard's XKB masks. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    uint32_t depressed;
    uint32_t latched;
    uint32_t locked;
    uint32_t group;
} PlexyInjectModifiers;
PLEXY_ASSERT_SIZE(PlexyInjectModifiers, 24);

/* Request. Moves the pointer by an amount. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    float dx;
    float dy;
} PlexyInjectMotion;
PLEXY_ASSERT_SIZE(PlexyInjectMotion, 16);

/* Request. Moves the pointer to a place in the layout. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    float x;
    float y;
} PlexyInjectPosition;
PLEXY_ASSERT_SIZE(PlexyInjectPosition, 16);

/* Request. Presses or releases a button. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    uint32_t button;
    uint32_t state;
} PlexyInjectButton;
PLEXY_ASSERT_SIZE(PlexyInjectButton, 16);

/* Request. Scrolls. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    uint32_t axis;
    uint32_t source;
    float value;
    int32_t value120;
} PlexyInjectAxis;
PLEXY_ASSERT_SIZE(PlexyInjectAxis, 24);

/* Request. Lands, moves or lifts a finger, in the layout. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    uint32_t phase;
    int32_t touch_id;
    float x;
    float y;
} PlexyInjectTouch;
PLEXY_ASSERT_SIZE(PlexyInjectTouch, 24);

/* Request. Releases all that a virtual device holds. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
} PlexyRemoveDevice;
PLEXY_ASSERT_SIZE(PlexyRemoveDevice, 8);

/* Event, needs PLEXY_FEATURE_OWN_KEYMAP. For X11 bridges, whose programs can load a keymap: keys
 * are about to be typed by their meaning, and wait up to 10 s for KEYMAP_ANSWER. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexyKeymapQuery;
PLEXY_ASSERT_SIZE(PlexyKeymapQuery, 8);

/* Request, with a descriptor. The XKB keymap by which the client reads keys, in a memory file. A
 * size of 0 says that it is still the one that was last sent, in either direction. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
    uint32_t size;
} PlexyKeymapAnswer;
PLEXY_ASSERT_SIZE(PlexyKeymapAnswer, 12);

/* ---- Grants of input ---- */

/* Devices of GRANT_EIS. */
enum PlexyGrantedDevice {
    PLEXY_GRANTED_KEYBOARD = 1,
    PLEXY_GRANTED_POINTER = 2,
    PLEXY_GRANTED_TOUCHSCREEN = 4
};

/* Request. Asks for LOCK_CHANGED, now and on each change. From now on the lock removes the
 * sender's virtual devices, and injection draws DENIED while it lasts. */
typedef struct {
    PlexyHeader header;
} PlexyObeyLock;
PLEXY_ASSERT_SIZE(PlexyObeyLock, 4);

/* Event. Comes before any picture of the change. */
typedef struct {
    PlexyHeader header;
    uint32_t locked;
} PlexyLockChanged;
PLEXY_ASSERT_SIZE(PlexyLockChanged, 8);

/* Request. Asks for a connection for a sender context, or with `receives` for a receiver. Its
 * regions are these outputs, or all if none is named. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
    uint32_t devices;
    uint32_t receives;
    uint32_t count; /* followed by output_ids: that many uint32_t */
} PlexyGrantEis;
PLEXY_ASSERT_SIZE(PlexyGrantEis, 20);

/* Event, with a descriptor. The socket to give to the program. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
} PlexyEisGranted;
PLEXY_ASSERT_SIZE(PlexyEisGranted, 8);

/* Request. Disconnects the program. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
} PlexyEndGrant;
PLEXY_ASSERT_SIZE(PlexyEndGrant, 8);

/* Event. The program's connection has closed. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
} PlexyGrantEnded;
PLEXY_ASSERT_SIZE(PlexyGrantEnded, 8);

/* Request. Ends a receiver's capture, and replaces the stretches of the layout's outer edge at
 * which relative motion begins one. Both ends of each are included. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
    uint32_t count; /* followed by barriers: that many PlexyBarrier */
} PlexySetBarriers;
PLEXY_ASSERT_SIZE(PlexySetBarriers, 12);

/* Event. All input now goes to this receiver. The pointer would have gone to `x`, `y`.
 * `activation_id` is also the sequence of libei's start_emulating. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
    uint32_t activation_id;
    uint32_t barrier_id;
    float x;
    float y;
} PlexyBarrierCrossed;
PLEXY_ASSERT_SIZE(PlexyBarrierCrossed, 24);

/* Request. Ends that capture, and with `warp` puts the pointer at a place in the layout. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
    uint32_t activation_id;
    uint32_t warp;
    float x;
    float y;
} PlexyReleaseInput;
PLEXY_ASSERT_SIZE(PlexyReleaseInput, 24);

/* Event. That capture has ended, for whatever reason. */
typedef struct {
    PlexyHeader header;
    uint32_t grant_id;
    uint32_t activation_id;
    float x;
    float y;
} PlexyInputReleased;
PLEXY_ASSERT_SIZE(PlexyInputReleased, 20);

/* Request. INJECT_KEY for the key that has this keysym in the current layout, with the modifiers
 * that it needs. */
typedef struct {
    PlexyHeader header;
    uint32_t device_id;
    uint32_t keysym;
    uint32_t state;
} PlexyInjectKeysym;
PLEXY_ASSERT_SIZE(PlexyInjectKeysym, 16);

/* ---- Managing outputs ---- */

/* A head's state. */
enum PlexyHeadFlag {
    PLEXY_HEAD_FLAG_ENABLED = 1,
    PLEXY_HEAD_FLAG_POWERED = 2
};

/* What a change of CONFIGURE_HEADS sets. */
enum PlexyHeadField {
    PLEXY_HEAD_FIELD_ENABLED = 1,
    PLEXY_HEAD_FIELD_POWERED = 2,
    PLEXY_HEAD_FIELD_MIRROR = 4,
    PLEXY_HEAD_FIELD_MODE = 8,
    PLEXY_HEAD_FIELD_TRANSFORM = 16,
    PLEXY_HEAD_FIELD_POSITION = 32,
    PLEXY_HEAD_FIELD_SCALE = 64
};

/* Results of HEADS_CONFIGURED. */
enum PlexyHeadsResult {
    PLEXY_HEADS_RESULT_SUCCEEDED = 0,
    PLEXY_HEADS_RESULT_FAILED = 1,
    PLEXY_HEADS_RESULT_OUTDATED = 2
};

/* Request. Asks for a HEAD for each, then HEADS_DONE, now and after every change. */
typedef struct {
    PlexyHeader header;
} PlexyWatchHeads;
PLEXY_ASSERT_SIZE(PlexyWatchHeads, 4);

/* Event. `source_id` is the head that it mirrors, or 0. The preferred mode comes first. */
typedef struct {
    PlexyHeader header;
    uint32_t head_id;
    uint32_t flags;
    uint32_t source_id;
    uint32_t width;
    uint32_t height;
    uint32_t refresh_mhz;
    uint32_t transform;
    uint32_t width_mm;
    uint32_t height_mm;
    int32_t x;
    int32_t y;
    float scale;
    char name[64];
    char make[128];
    char model[64];
    char serial[64];
    uint32_t count; /* followed by modes: that many PlexyMode */
} PlexyHead;
PLEXY_ASSERT_SIZE(PlexyHead, 376);

/* Event. Ends the list. A head that it lacks is gone. */
typedef struct {
    PlexyHeader header;
    uint32_t serial;
} PlexyHeadsDone;
PLEXY_ASSERT_SIZE(PlexyHeadsDone, 8);

/* Request. Changes what `fields` names, on all these heads or on none. `serial` is that of
 * HEADS_DONE, or 0 for any. A `refresh_mhz` of 0 is any. */
typedef struct {
    PlexyHeader header;
    uint32_t request_id;
    uint32_t serial;
    uint32_t test_only;
    uint32_t count; /* followed by changes: that many PlexyHeadChange */
} PlexyConfigureHeads;
PLEXY_ASSERT_SIZE(PlexyConfigureHeads, 20);

/* Event. Answers CONFIGURE_HEADS, after the new list. */
typedef struct {
    PlexyHeader header;
    uint32_t request_id;
    uint32_t result;
    /* followed by reason, NUL-terminated */
} PlexyHeadsConfigured;
PLEXY_ASSERT_SIZE(PlexyHeadsConfigured, 12);

/* Event, needs PLEXY_FEATURE_GAMMA. Precedes OUTPUT_DONE if the output has a gamma table. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
    uint32_t size;
} PlexyOutputGamma;
PLEXY_ASSERT_SIZE(PlexyOutputGamma, 12);

/* Request. Claims an output's gamma table. One client can hold it. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
} PlexyTakeGamma;
PLEXY_ASSERT_SIZE(PlexyTakeGamma, 8);

/* Request. Fills a held table: `size` entries of 0 to 65535. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
    uint32_t count; /* followed by ramp: that many PlexyGammaEntry */
} PlexySetGamma;
PLEXY_ASSERT_SIZE(PlexySetGamma, 12);

/* Request. Makes the table normal again, as leaving does. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
} PlexyReleaseGamma;
PLEXY_ASSERT_SIZE(PlexyReleaseGamma, 8);

/* Event. There is no table, another client holds it, the card refuses the ramp, or the output
 * has left the layout. */
typedef struct {
    PlexyHeader header;
    uint32_t output_id;
} PlexyGammaLost;
PLEXY_ASSERT_SIZE(PlexyGammaLost, 8);

/* ---- Pictures of windows and of the cursor ---- */

/* Request. Asks for PICTURE_SIZE, now and on each change. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
} PlexyWatchPicture;
PLEXY_ASSERT_SIZE(PlexyWatchPicture, 8);

/* Request. Ends that, and fails the captures that wait. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
} PlexyUnwatchPicture;
PLEXY_ASSERT_SIZE(PlexyUnwatchPicture, 8);

/* Event. In pixels. 0x0 says that the window has gone. */
typedef struct {
    PlexyHeader header;
    uint32_t source_id;
    uint32_t width;
    uint32_t height;
} PlexyPictureSize;
PLEXY_ASSERT_SIZE(PlexyPictureSize, 16);

/* Request. As CAPTURE, for a watched source, and answered by CAPTURED. It fails if the buffer is
 * not of the picture's size. */
typedef struct {
    PlexyHeader header;
    uint32_t capture_id;
    uint32_t source_id;
    uint32_t buffer_id;
    uint32_t flags;
} PlexyCapturePicture;
PLEXY_ASSERT_SIZE(PlexyCapturePicture, 20);

/* Event. To those who watch the cursor: where it is in the layout, its hotspot in its picture,
 * and the window under it, or 0, with the place in that one's picture. */
typedef struct {
    PlexyHeader header;
    uint32_t visible;
    float x;
    float y;
    int32_t hotspot_x;
    int32_t hotspot_y;
    uint32_t window_id;
    int32_t window_x;
    int32_t window_y;
} PlexyCursorPlace;
PLEXY_ASSERT_SIZE(PlexyCursorPlace, 36);

#pragma pack(pop)

#endif
