"""X11's two encodings from before UTF-8."""

from __future__ import annotations

import re

# The character sets that COMPOUND_TEXT can put in the upper half of the bytes, by their escape.
_UPPER_HALVES = {
    **{b"-%c" % final: f"iso8859-{part}" for part, final in enumerate(b"ABCDLGFHMV", 1)},
    b"-T": "iso8859-11",
    b"-Y": "iso8859-13",
    b"-_": "iso8859-14",
    b"-b": "iso8859-15",
    b"-f": "iso8859-16",
    b")I": "shift_jis",
    b"$)A": "gb2312",
    b"$)B": "euc_jp",
    b"$)C": "euc_kr",
}
_SEGMENT = re.compile(rb"\x1b%G(.*?)(?:\x1b%@|$)|\x1b([ -/]+[0-~])|([^\x1b]+)", re.DOTALL)


def decode_string(data: bytes) -> str:
    """STRING means Latin-1, but many programs put UTF-8 there, and Latin-1 rarely passes for it."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def decode_compound_text(data: bytes) -> str:
    codec, wide_lower_half = "latin-1", ""
    parts = []
    for utf8, escape, text in _SEGMENT.findall(data):
        if escape.startswith((b"$(", b"(")):
            # The same two-byte sets can stand in the lower half, without their high bits.
            wide_lower_half = _UPPER_HALVES.get(b"$)" + escape[2:], "")
        elif escape:
            codec = _UPPER_HALVES.get(escape, "ascii")
        elif utf8:
            parts.append(utf8.decode(errors="replace"))
        else:
            for run in re.findall(rb"[!-~]+|[^!-~]+", text):
                if wide_lower_half and b"!" <= run[:1] <= b"~":
                    high = bytes(byte | 0x80 for byte in run)
                    parts.append(high.decode(wide_lower_half, "replace"))
                else:
                    parts.append(run.decode(codec, "replace"))
    return "".join(parts)
