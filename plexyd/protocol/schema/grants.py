"""Extensions with which a portal lends the seat to a program."""

from .model import Constants, Section, array, bits, event, f32, i32, request, u32

GRANT = u32("grant_id")

# fmt: off
SECTION = Section(
    "Grants of input",
    "For trusted clients. A grant is one libei connection with only some devices, and ends with "
    "the client that made it. Requests about a grant that has ended do nothing.",
    [
        request(0x1D80, "OBEY_LOCK",
                "Asks for LOCK_CHANGED, now and on each change. From now on the lock removes the "
                "sender's virtual devices, and injection draws DENIED while it lasts."),
        event(0x1D81, "LOCK_CHANGED", "Comes before any picture of the change.", u32("locked")),
        request(0x1D82, "GRANT_EIS",
                "Asks for a connection for a sender context, or with `receives` for a receiver. "
                "Its regions are these outputs, or all if none is named.",
                GRANT, u32("devices receives"), array("output_ids", "uint32_t", u32("output_id"))),
        event(0x1D83, "EIS_GRANTED", "The socket to give to the program.", GRANT, fd=True),
        request(0x1D84, "END_GRANT", "Disconnects the program.", GRANT),
        event(0x1D85, "GRANT_ENDED", "The program's connection has closed.", GRANT),
        request(0x1D86, "SET_BARRIERS",
                "Ends a receiver's capture, and replaces the stretches of the layout's outer edge "
                "at which relative motion begins one. Both ends of each are included.",
                GRANT, array("barriers", "PlexyBarrier", u32("barrier_id"), i32("x1 y1 x2 y2"))),
        event(0x1D87, "BARRIER_CROSSED",
              "All input now goes to this receiver. The pointer would have gone to `x`, `y`. "
              "`activation_id` is also the sequence of libei's start_emulating.",
              GRANT, u32("activation_id barrier_id"), f32("x y")),
        request(0x1D88, "RELEASE_INPUT",
                "Ends that capture, and with `warp` puts the pointer at a place in the layout.",
                GRANT, u32("activation_id warp"), f32("x y")),
        event(0x1D89, "INPUT_RELEASED", "That capture has ended, for whatever reason.",
              GRANT, u32("activation_id"), f32("x y")),
        request(0x1D8A, "INJECT_KEYSYM",
                "INJECT_KEY for the key that has this keysym in the current layout, with the "
                "modifiers that it needs.", u32("device_id keysym state")),
    ],
    [
        Constants("GrantedDevice", "GRANTED", "Devices of GRANT_EIS.",
                  bits("KEYBOARD POINTER TOUCHSCREEN")),
    ],
)
