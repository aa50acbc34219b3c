from hypothesis import given
from hypothesis import strategies as st

from plexyd.backends.kms.edid import Edid, parse
from support import edid


def changed(block, **bytes_at):
    block = bytearray(block)
    for offset, value in bytes_at.items():
        block[int(offset.removeprefix("at"))] = value
    return bytes(block)


def test_a_monitor_is_named_and_measured():
    assert parse(edid.build()) == Edid("ABC", "Test Monitor", "S-17", (521, 293))


def test_without_a_name_the_product_code_stands_in():
    assert parse(edid.build(name=b"")).model == "0x1234"


def test_a_timing_with_a_wrong_size_loses_to_the_centimetres():
    assert parse(changed(edid.build(), at66=16, at67=9, at68=0)).size_mm == (520, 290)


def test_an_aspect_ratio_is_no_size():
    assert parse(changed(edid.build(), at21=79, at22=0)).size_mm == (0, 0)


def test_what_is_not_an_edid_says_nothing():
    assert parse(edid.build()[:127]) == parse(bytes(128)) == parse(b"") == Edid()


@given(st.binary(min_size=120, max_size=120), st.binary(max_size=13))
def test_any_bytes_give_short_printable_text(rest, name):
    for block in (edid.build()[:8] + rest, edid.build(name=name)):
        for text in parse(block)[:3]:
            assert len(text) <= 13
            assert text.isascii()
            assert text.isprintable()
