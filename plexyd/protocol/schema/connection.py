"""Extensions about the connection as a whole."""

from .model import Constants, Section, bits, chars, event, i32, request, u32

# fmt: off
SECTION = Section(
    "Extensions",
    "plexyd's own messages start at 0x1000. Any client may send the requests. An event reaches "
    "only a client that caused it or enabled its feature. A client picks the ids of the objects "
    "it makes with them, from 0x80000000 up; they mean nothing on other connections.",
    [
        request(0x1000, "ENABLE",
                "Turns features on. Their current state is sent, then ENABLED.", u32("features")),
        event(0x1001, "ENABLED", "All the features that are now on.", u32("features")),
        request(0x1002, "SYNC", "Asks for SYNC_DONE once all before it is handled.", u32("serial")),
        event(0x1003, "SYNC_DONE", "Answers SYNC.", u32("serial")),
        event(0x1004, "SERVER_STOPPING",
              "The server is about to close the connection: for good, or to restart. A close "
              "without this message or an ERROR is a crash, and the server may come back.",
              u32("restarting"), feature="LIFECYCLE"),
        event(0x1005, "OUTPUT_DETAILS",
              "Precedes OUTPUT_DONE: the logical size, and the part that panels leave free.",
              u32("output_id width height refresh_mhz"),
              i32("usable_x usable_y usable_width usable_height"), chars("name", 64),
              feature="OUTPUTS"),
        event(0x1006, "OUTPUT_REMOVED", "An output is gone. Requests may still name it.",
              u32("output_id"), feature="OUTPUTS"),
        event(0x1007, "PING",
              "Answer with PONG, in order with the keys before it: it shows that the program "
              "responds, and paces typing that changes the keymap.",
              u32("serial"), feature="PING"),
        request(0x1008, "PONG", "Answers PING.", u32("serial")),
        event(0x1009, "FLUSH",
              "For bridges, before a screenshot: pass on what the program has sent so far, then "
              "answer with FLUSHED. No other comes until then. With `hurry`, the frame clock is "
              "running, and a picture that only waits for the next frame may come too.",
              u32("hurry"), feature="FLUSH"),
        request(0x100A, "FLUSHED", "Answers FLUSH."),
    ],
    [
        Constants("Feature", "FEATURE",
                  "Features of ENABLE. KEEP_BUFFERS keeps the id from BUFFER_ATTACHED valid "
                  "until DESTROY_BUFFER. With FREE_SIZE, a commit after CONFIGURE_ACK shows at "
                  "whatever size it has. THEME sends DARK_MODE_CHANGED at once.",
                  bits("BUFFER_RELEASE KEEP_BUFFERS PRESENTATION OUTPUTS WINDOW_STATE POSITIONS "
                       "FREE_SIZE KEYMAP PRECISE_POINTER RELATIVE_POINTER DATA LEASES LIFECYCLE "
                       "PING TASKBAR LOCK THEME FORCE_CLOSE DMABUF GESTURES PEN TEXT_INPUT "
                       "GAMMA CLICKS OWN_KEYMAP FLUSH")),
    ],
)
