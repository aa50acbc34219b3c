"""The clipboard and the primary selection, between X11, Wayland and native programs."""

import random
import subprocess

import pytest
import xcffib

from plexy_bridge.x11.transfers import CHUNK_BYTES, MAX_BYTES
from support.tools import need
from support.x11 import run

TEXT = "Grüße, 世界 🌍\nline two\r\n".encode()
PICTURE = random.Random(1).randbytes(3 << 20)
UTF8 = "text/plain;charset=utf-8"


def selection_of(primary):
    return "primary" if primary else "clipboard"


def xclip_in(desktop, data, mime_type=None, primary=False):
    command = [need("xclip"), "-quiet", "-selection", selection_of(primary)]
    owner = desktop.launch(command + ["-t", mime_type] * bool(mime_type), stdin=subprocess.PIPE)
    with owner.stdin:
        owner.stdin.write(data)
    return owner


def xclip_out(desktop, mime_type=None, primary=False):
    command = ["xclip", "-o", "-selection", selection_of(primary), "-t", mime_type or "UTF8_STRING"]
    return run(desktop, *command, check=False)


def wl_copy(desktop, data, mime_type=None, primary=False):
    command = [need("wl-copy"), "--foreground", "--type", mime_type or UTF8]
    owner = desktop.launch(command + ["--primary"] * primary, stdin=subprocess.PIPE)
    with owner.stdin:
        owner.stdin.write(data)


def wl_paste(desktop, mime_type=None, primary=False):
    command = ["wl-paste", "--no-newline", "--type", mime_type or UTF8, *["--primary"] * primary]
    return run(desktop, *command, check=False)


def native_paste(desktop, mime_type=None, primary=False):
    offered = desktop.control("clipboard-types", primary=primary)
    return (mime_type or UTF8) in offered and desktop.paste_bytes(mime_type, primary)


COPY = {"x11": xclip_in, "wayland": wl_copy, "native": lambda d, *rest: d.copy(*rest)}
PASTE = {"x11": xclip_out, "wayland": wl_paste, "native": native_paste}


@pytest.mark.parametrize("primary", [False, True], ids=["clipboard", "primary"])
@pytest.mark.parametrize(
    ("source", "target"),
    [("x11", "wayland"), ("x11", "native"), ("wayland", "x11"), ("native", "x11")],
)
def test_text_and_large_pictures_cross_byte_for_byte(desktop, source, target, primary):
    mark = f"{source} {target} {primary}".encode()
    for data, mime_type in ((TEXT + mark, None), (PICTURE + mark, "image/png")):
        COPY[source](desktop, data, mime_type, primary)
        desktop.wait_until(lambda d=data, t=mime_type: PASTE[target](desktop, t, primary) == d)
        assert PASTE[target](desktop, mime_type, not primary) != data


@pytest.mark.parametrize("size", [1, CHUNK_BYTES, CHUNK_BYTES + 1, 2 * CHUNK_BYTES])
def test_any_type_at_the_sizes_where_incr_begins(desktop, size):
    desktop.copy(PICTURE[:size], f"application/x-ünusual-{size}")
    desktop.wait_until(lambda: xclip_out(desktop, f"application/x-ünusual-{size}"))
    assert xclip_out(desktop, f"application/x-ünusual-{size}") == PICTURE[:size]


def test_string_is_latin_1(desktop):
    desktop.copy("Grüße €")
    desktop.wait_until(lambda: xclip_out(desktop, "STRING") == b"Gr\xfc\xdfe ?")
    assert {b"UTF8_STRING", b"STRING", b"TEXT"} <= set(xclip_out(desktop, "TARGETS").split())
    xclip_in(desktop, b"d\xe9j\xe0", "STRING")
    desktop.wait_until(lambda: desktop.paste() == "déjà")


@pytest.mark.slow
def test_what_was_copied_before_xwayland_started_is_there_at_once(new_desktop):
    desktop = new_desktop()
    desktop.copy(TEXT)
    assert xclip_out(desktop) == TEXT


def test_the_clipboard_outlives_its_x11_owner(desktop, x):
    owner = xclip_in(desktop, b"kept")
    desktop.wait_until(lambda: desktop.paste() == "kept")
    owner.kill()
    owner.wait()
    desktop.wait_until(lambda: xclip_out(desktop) == b"kept")
    assert desktop.paste() == "kept"
    x.core.SetSelectionOwner(xcffib.NONE, x.atom("CLIPBOARD"), xcffib.CurrentTime)
    x.sync()
    desktop.wait_until(lambda: not desktop.control("clipboard-types"))


def test_a_copy_elsewhere_takes_the_selection_from_its_x11_owner(desktop):
    owner = xclip_in(desktop, b"first")
    desktop.wait_until(lambda: desktop.paste() == "first")
    desktop.copy("second")
    assert owner.wait(desktop.timeout) == 0
    assert xclip_out(desktop) == b"second"


def test_a_reader_sees_the_end_when_the_owner_dies_before_it_answers(desktop, x):
    x.own("PRIMARY", ["image/x-stuck"])
    desktop.wait_until(lambda: "image/x-stuck" in desktop.control("clipboard-types", primary=True))
    reader = desktop.launch([need("wl-paste"), "-pn"], stdout=subprocess.PIPE)
    x.expect("SelectionRequest", target=x.atom("image/x-stuck"))
    x.close()
    assert reader.communicate(timeout=20)[0] == b""


def test_readers_that_never_read_hold_up_nobody(desktop, x):
    xclip_in(desktop, PICTURE, "image/x-large")
    desktop.wait_until(lambda: native_paste(desktop, "image/x-large") == PICTURE)
    desktop.launch([need("wl-paste")], stdout=subprocess.PIPE).stdout.read(1)
    assert wl_paste(desktop, "image/x-large") == PICTURE

    def owner():
        return x.core.GetSelectionOwner(x.atom("CLIPBOARD")).reply().owner

    # Until the bridge has taken over, xclip would answer for any target, and then for no other.
    xclip = owner()
    desktop.copy(PICTURE, "image/png")
    desktop.wait_until(lambda: owner() != xclip)
    assert x.convert(x.create(), "STALLED", "image/png")
    assert xclip_out(desktop, "image/png") == PICTURE


def test_multiple_and_timestamp(desktop, x):
    desktop.copy("several")
    desktop.wait_until(lambda: xclip_out(desktop) == b"several")
    window = x.create()
    x.set(window, "LIST", "ATOM_PAIR", ["UTF8_STRING", "A", "image/png", "B", "TIMESTAMP", "C"])
    assert x.convert(window, "LIST", "MULTIPLE")
    assert x.get(window, "LIST")[1::2] == [x.atom("A"), xcffib.NONE, x.atom("C")]
    assert x.get(window, "A") == b"several"
    assert x.get(window, "C")[0] != xcffib.CurrentTime


@pytest.mark.slow
@pytest.mark.timeout(300)
@pytest.mark.parametrize("excess", [0, 1])
@pytest.mark.parametrize(("source", "target"), [("x11", "wayland"), ("wayland", "x11")])
def test_data_up_to_the_size_limit(desktop, source, target, excess):
    data, mime_type = bytes(MAX_BYTES + excess), f"application/x-{source}-{excess}"
    COPY[source](desktop, data, mime_type, True)
    desktop.wait_until(lambda: mime_type.encode() in xclip_out(desktop, "TARGETS", True))
    desktop.wait_until(lambda: mime_type in desktop.control("clipboard-types", primary=True))
    assert len(PASTE[target](desktop, mime_type, True)) == (0 if excess else MAX_BYTES)
    assert not excess or "X11 data may have 256 MiB" in desktop.log


@pytest.mark.slow
def test_without_the_control_socket_the_selections_cross_with_the_focus(desktop, x_clients):
    alone = desktop.directory / "alone.sock"
    alone.symlink_to(desktop.socket_path)
    bridge = desktop.launch(["plexy-bridge", "-X", "--display", alone], stdout=subprocess.PIPE)
    inside = {"DISPLAY": bridge.stdout.readline().decode().strip().removeprefix("DISPLAY=")}
    desktop.copy("for the focus only")
    paste = ["xclip", "-o", "-selection", "clipboard"]
    assert run(desktop, *paste, env=inside, check=False) == b""
    x = x_clients(inside["DISPLAY"])
    x.map(x.create("focused"))
    desktop.wait_until(lambda: run(desktop, *paste, env=inside, check=False) != b"")
    assert run(desktop, *paste, env=inside) == b"for the focus only"
    desktop.launch("printf back | xclip -quiet -selection clipboard", env=inside)
    desktop.wait_until(lambda: desktop.paste() == "back")
    bridge.terminate()
    bridge.wait()
