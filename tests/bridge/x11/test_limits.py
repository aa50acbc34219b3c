"""Each limit and time-out of the bridge's X11 side, at it and just over it."""

import contextlib
import os
import select
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import xcffib
from xcffib.shape import SK, SO
from xcffib.xproto import RECTANGLE

from support.timing import lasts
from support.tools import need
from support.wayland import Client, socket_of
from support.x11 import BLUE, GREEN, TIMEOUT, find_window, show

LARGE = bytes(1 << 20)


def primary_types(desktop):
    return desktop.control("clipboard-types", primary=True)


@pytest.mark.parametrize("width", [16384, 16385])
def test_a_window_is_made_no_wider_than_16384(desktop, x, width):
    # Without a minimum, the host would fit it to the output.
    window = x.create("one", (0, 0, width, 10))
    x.set_size_hints(window, minimum=(width, 1))
    x.map(window)
    shown = find_window(desktop, "one")
    assert shown.width == x.rect(window)[2] == 16384
    x.set_size_hints(window, minimum=(1, width))
    x.configure(window, width=20, height=width)
    find_window(desktop, "one", width=20, height=16384)


@pytest.mark.parametrize("width", [16384, 16385])
def test_an_override_redirect_window_is_cut_at_16384(desktop, x, width):
    x.map(x.create("", (-16300, 50, width, 10), BLUE, override_redirect=True))
    desktop.wait_for_pixel(83, 55, BLUE)
    assert desktop.pixel(84, 55) != BLUE


@pytest.mark.parametrize(("place", "kind"), [(16, "utility"), (17, "normal")])
def test_the_first_16_window_types_count(desktop, x, place, kind):
    types = ["_UNKNOWN"] * (place - 1) + ["_NET_WM_WINDOW_TYPE_UTILITY"]
    assert show(desktop, x, _NET_WM_WINDOW_TYPE=("ATOM", types))[1]["type"] == kind


@pytest.mark.parametrize(("size", "app_id"), [(65536, "Class"), (65537, "Clas")])
def test_the_first_64_kib_of_a_property_count(desktop, x, size, app_id):
    names = b"\0Class".rjust(size, b"x")
    assert show(desktop, x, WM_CLASS=("STRING", names))[1].app_id == app_id


@pytest.mark.parametrize("rectangles", [1024, 1025])
def test_a_shape_of_more_than_1024_rectangles_takes_clicks_everywhere(desktop, x, rectangles):
    show(desktop, x, "below", color=GREEN)
    shaped, _ = show(desktop, x, "shaped")
    dots = [RECTANGLE.synthetic(n % 64 * 2, n // 64 * 2, 1, 1) for n in range(rectangles)]
    x.shape.Rectangles(SO.Set, SK.Input, 0, shaped, 0, 0, rectangles, dots)
    # The title follows the shape on the way to the host.
    x.set(shaped, "WM_NAME", "STRING", b"dotted")
    find_window(desktop, "dotted")
    desktop.click(280, 180)
    assert [each.title for each in desktop.windows() if each.focused] == [
        "below" if rectangles == 1024 else "dotted"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("size", "kept"), [(1 << 20, b"red"), ((1 << 20) + 1, b"re")])
def test_1_mib_of_resources_outlives_a_change_of_scale(new_desktop, x_clients, size, kept):
    desktop = new_desktop(size=(400, 400))
    x = x_clients(desktop.environment["DISPLAY"])
    x.set(x.root, "RESOURCE_MANAGER", "STRING", b"\nOwn.color:\tred".rjust(size, b"!"))
    desktop.set_output(desktop.outputs()[0]["name"], scale=2)
    desktop.wait_until(lambda: b"Xft.dpi:\t192" in x.get(x.root, "RESOURCE_MANAGER"))
    assert b"Own.color:\t" + kept in x.get(x.root, "RESOURCE_MANAGER").splitlines()


@pytest.mark.parametrize(
    ("limit", "fillers"),
    [
        (1024, lambda count: ["TIMESTAMP"] * count),
        (128, lambda count: [f"image/x-{number}" for number in range(count)]),
    ],
    ids=["targets", "types"],
)
def test_the_first_1024_targets_give_at_most_128_types(desktop, x, limit, fillers):
    last = f"image/x-last-of-{limit}"
    x.own("PRIMARY", [*fillers(limit - 1), last, "image/x-over"])
    desktop.wait_until(lambda: last in primary_types(desktop))
    assert "image/x-over" not in primary_types(desktop)


def test_a_target_of_more_than_255_bytes_is_left_out(desktop, x):
    x.own("PRIMARY", ["x" * 256, "x" * 255])
    desktop.wait_until(lambda: primary_types(desktop) == ["x" * 255])


def test_multiple_converts_32_targets(desktop, x):
    desktop.copy("many", "text/x-many")
    window = x.create()
    desktop.wait_until(lambda: x.convert(window, "ONE", "text/x-many"))
    x.set(window, "LIST", "ATOM_PAIR", ["text/x-many", "PART"] * 33)
    assert x.convert(window, "LIST", "MULTIPLE")
    assert x.get(window, "LIST")[1::2] == [x.atom("PART")] * 32 + [xcffib.NONE]


@pytest.mark.slow
def test_128_transfers_run_at_once_and_copying_still_works(new_desktop, x_clients):
    desktop = new_desktop()
    desktop.copy(LARGE[: 256 << 10], "image/png")
    x = x_clients(desktop.environment["DISPLAY"])
    window = x.create()
    answers = [x.convert(window, f"P{number}", "image/png") for number in range(129)]
    assert answers == [True] * 128 + [False]
    assert "128 are under way" in desktop.log
    x.own("PRIMARY", ["image/x-late"])
    desktop.wait_until(lambda: primary_types(desktop) == ["image/x-late"])


def owner_never_answers(desktop, x):
    x.own("PRIMARY", ["image/x-stuck"])
    desktop.wait_until(lambda: primary_types(desktop) == ["image/x-stuck"])
    with lasts(30):
        reader = desktop.launch([need("wl-paste"), "-pn"], stdout=subprocess.PIPE)
        assert reader.communicate(timeout=TIMEOUT)[0] == b""


def source_never_writes(desktop, x):
    command = [need("wl-copy"), "--foreground", "--primary", "--type", "text/x-stuck", "text"]
    source, window = desktop.launch(command), x.create()
    desktop.wait_until(lambda: x.convert(window, "PASTED", "text/x-stuck", "PRIMARY"))
    os.kill(source.pid, signal.SIGSTOP)
    with lasts(30):
        assert not x.convert(window, "PASTED", "text/x-stuck", "PRIMARY")


def reader_never_reads(desktop, x):
    command = [need("xclip"), "-quiet", "-t", "image/x-large"]
    with desktop.launch(command, stdin=subprocess.PIPE).stdin as pipe:
        pipe.write(LARGE)
    desktop.wait_until(lambda: primary_types(desktop) == ["image/x-large"])
    readable, writable = os.pipe()
    with contextlib.closing(Client(socket_of(desktop.environment))) as client, open(readable):
        device = client["zwlr_data_control_manager_v1"].get_data_device(client["wl_seat"])
        hang_up = select.poll()
        hang_up.register(readable, select.POLLHUP)
        with lasts(30):
            device.last("primary_selection")[0].receive("image/x-large", writable)
            os.close(writable)
            client.roundtrip()
            assert hang_up.poll(TIMEOUT * 1000)


@pytest.mark.slow
@pytest.mark.timeout(240)
def test_a_transfer_that_stalls_for_30_seconds_is_dropped(new_desktop, x_clients):
    """Each on a desktop of its own, so that the waits overlap."""
    stalls = [owner_never_answers, source_never_writes, reader_never_reads]
    desktops = [new_desktop(size=(200, 200)) for _ in stalls]
    clients = [x_clients(desktop.environment["DISPLAY"]) for desktop in desktops]
    with ThreadPoolExecutor(len(stalls)) as threads:
        for outcome in list(map(threads.submit, stalls, desktops, clients)):
            outcome.result()
