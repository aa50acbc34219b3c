"""Extensions that manage outputs."""

from .model import (
    Constants,
    Section,
    array,
    bits,
    chars,
    counted,
    event,
    f32,
    i32,
    request,
    text,
    u32,
)

OUTPUT = u32("output_id")

# fmt: off
SECTION = Section(
    "Managing outputs",
    "The requests are for trusted clients. A head is a connected monitor, in the layout or not, "
    "and keeps its id until it is unplugged.",
    [
        request(0x1680, "WATCH_HEADS",
                "Asks for a HEAD for each, then HEADS_DONE, now and after every change."),
        event(0x1681, "HEAD",
              "`source_id` is the head that it mirrors, or 0. The preferred mode comes first.",
              u32("head_id flags source_id width height refresh_mhz transform width_mm height_mm"),
              i32("x y"), f32("scale"), chars("name", 64), chars("make", 128), chars("model", 64),
              chars("serial", 64),
              array("modes", "PlexyMode", u32("width height refresh_mhz"))),
        event(0x1682, "HEADS_DONE", "Ends the list. A head that it lacks is gone.", u32("serial")),
        request(0x1683, "CONFIGURE_HEADS",
                "Changes what `fields` names, on all these heads or on none. `serial` is that of "
                "HEADS_DONE, or 0 for any. A `refresh_mhz` of 0 is any.",
                u32("request_id serial test_only"),
                array("changes", "PlexyHeadChange",
                      u32("head_id fields flags source_id width height refresh_mhz transform"),
                      i32("x y"), f32("scale"))),
        event(0x1684, "HEADS_CONFIGURED", "Answers CONFIGURE_HEADS, after the new list.",
              u32("request_id result"), text("reason")),
        event(0x1685, "OUTPUT_GAMMA", "Precedes OUTPUT_DONE if the output has a gamma table.",
              OUTPUT, u32("size"), feature="GAMMA"),
        request(0x1686, "TAKE_GAMMA", "Claims an output's gamma table. One client can hold it.",
                OUTPUT),
        request(0x1687, "SET_GAMMA", "Fills a held table: `size` entries of 0 to 65535.",
                OUTPUT, array("ramp", "PlexyGammaEntry", u32("red green blue"))),
        request(0x1688, "RELEASE_GAMMA", "Makes the table normal again, as leaving does.", OUTPUT),
        event(0x1689, "GAMMA_LOST",
              "There is no table, another client holds it, the card refuses the ramp, or the "
              "output has left the layout.", OUTPUT),
    ],
    [
        Constants("HeadFlag", "HEAD_FLAG", "A head's state.", bits("ENABLED POWERED")),
        Constants("HeadField", "HEAD_FIELD", "What a change of CONFIGURE_HEADS sets.",
                  bits("ENABLED POWERED MIRROR MODE TRANSFORM POSITION SCALE")),
        Constants("HeadsResult", "HEADS_RESULT", "Results of HEADS_CONFIGURED.",
                  counted("SUCCEEDED FAILED OUTDATED")),
    ],
)
