"""Selections and drag-and-drop, between Wayland programs and with the desktop's clipboard."""

import os
import random
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.wayland import BLUE, GREEN, RED, Toplevel

TEXT = "text/plain;charset=utf-8"
COPY, MOVE = 1, 2


@pytest.fixture
def threads():
    with ThreadPoolExecutor(8) as pool:
        yield pool


def serve(source, data, threads, mime_type=TEXT):
    def write(descriptor):
        with open(descriptor.detach(), "wb") as pipe:
            pipe.write(data)

    source.offer(mime_type)
    source.handlers["send"] = lambda _, descriptor: threads.submit(write, descriptor)
    return source


def receive(offer, threads, mime_type=TEXT, source=None):
    """Reads an offer, while the source's program keeps answering."""
    readable, writable = os.pipe()
    offer.receive(mime_type, writable)
    os.close(writable)
    offer.client.roundtrip()
    with open(readable, "rb") as pipe:
        reading = threads.submit(pipe.read)
        (source or offer).client.wait(reading.done)
    return reading.result()


def data_device(client):
    return client["wl_data_device_manager"].get_data_device(client["wl_seat"])


@pytest.mark.parametrize("flags", [(), ("--data-driver", "copy")], ids=["noop", "copy"])
def test_large_data_crosses_byte_for_byte(desktop, connect, threads, flags):
    data = random.Random(1).randbytes(3 << 20)
    giver, taker = connect(desktop, *flags), connect(desktop, *flags)
    Toplevel(giver, "giver").map(20, 20)
    source = serve(giver["wl_data_device_manager"].create_data_source(), data, threads, "image/x")
    data_device(giver).set_selection(source, 0)
    giver.roundtrip()
    device = data_device(taker)
    Toplevel(taker, "taker").map(20, 20)
    (offer,) = device.last("selection")
    assert offer.received("offer") == [("image/x",)]
    assert receive(offer, threads, "image/x", source) == data


def test_the_copy_driver_is_not_held_up_by_a_reader_that_never_reads(desktop, connect, threads):
    data = bytes(range(256)) * 4096
    desktop.copy(data, "image/x")
    client = connect(desktop, "--data-driver", "copy")
    device = data_device(client)
    Toplevel(client).map(20, 20)
    (offer,) = device.last("selection")
    ends = os.pipe()
    offer.receive("image/x", ends[1])
    assert receive(offer, threads, "image/x") == data
    for end in ends:
        os.close(end)


def test_a_replaced_source_is_cancelled(desktop, client, threads):
    device = data_device(client)
    Toplevel(client).map(20, 20)
    source = serve(client["wl_data_device_manager"].create_data_source(), b"old", threads)
    device.set_selection(source, 0)
    client.roundtrip()
    desktop.copy("new")
    source.last("cancelled")
    client.roundtrip()
    assert receive(device.last("selection")[0], threads) == b"new"


def test_without_the_focus_a_program_neither_sees_nor_sets(desktop, client, threads):
    desktop.copy("secret")
    device = data_device(client)
    source = serve(client["wl_data_device_manager"].create_data_source(), b"forged", threads)
    device.set_selection(source, 0)
    source.last("cancelled")
    assert device.log == []
    assert desktop.paste() == "secret"


def test_the_primary_selection_is_separate(desktop, client, threads):
    manager = client["zwp_primary_selection_device_manager_v1"]
    device = manager.get_device(client["wl_seat"])
    desktop.copy("clipboard")
    desktop.copy("selected", primary=True)
    Toplevel(client).map(20, 20)
    assert receive(device.last("selection")[0], threads) == b"selected"
    device.set_selection(serve(manager.create_source(), b"ours", threads), 0)
    client.roundtrip()
    pasting = threads.submit(desktop.paste_bytes, primary=True)
    client.wait(pasting.done)
    assert (pasting.result(), desktop.paste()) == (b"ours", "clipboard")


class Drag:
    """From a window at 100,100 towards another program's at 400,100."""

    def __init__(self, desktop, connect, threads):
        self.giver, self.taker = giver, taker = connect(desktop), connect(desktop)
        self.origin = Toplevel(giver, "giver").map(100, 100).place(desktop)
        self.target = Toplevel(taker, "taker").map(100, 100, BLUE).place(desktop, 400, 100)
        self.device = data_device(taker)
        taker.roundtrip()
        self.source = serve(giver["wl_data_device_manager"].create_data_source(), b"load", threads)
        self.source.set_actions(COPY | MOVE)
        desktop.pointer(150, 150)
        desktop.button("left", True)
        icon = giver.compositor.create_surface()
        data_device(giver).start_drag(self.source, self.origin.surface, icon, 0)
        icon.offset(-15, -15)
        giver.show(icon, giver.buffer(10, 10, GREEN))
        desktop.pointer(420, 130)
        _, self.entered, *self.place, self.offer = self.device.last("enter")


@pytest.fixture
def drag(desktop, connect, threads):
    yield Drag(desktop, connect, threads)
    desktop.button("left", False)


def test_a_drop_moves_the_data(desktop, drag, threads):
    offer, source = drag.offer, drag.source
    assert (drag.entered, drag.place) == (drag.target.surface, [20, 30])
    assert offer.last("source_actions") == (COPY | MOVE,)
    shown = desktop.screenshot(cursor=True)
    assert [shown.getpixel((x, 115)) for x in (404, 405)] == [BLUE, GREEN]
    offer.accept(0, TEXT)
    offer.set_actions(COPY | MOVE, MOVE)
    drag.taker.roundtrip()
    drag.giver.roundtrip()
    assert offer.last("action") == source.last("action") == (MOVE,)
    assert source.last("target") == (TEXT,)
    desktop.button("left", False)
    drag.device.last("drop")
    source.last("dnd_drop_performed")
    assert receive(offer, threads, source=source) == b"load"
    offer.finish()
    drag.taker.roundtrip()
    source.last("dnd_finished")
    assert not source.received("cancelled")


def test_a_declined_drop_is_cancelled(desktop, drag):
    drag.offer.accept(0, None)
    drag.taker.roundtrip()
    desktop.button("left", False)
    drag.source.last("cancelled")
    drag.device.last("leave")
    assert not drag.device.received("drop")
    assert desktop.screenshot(cursor=True).getpixel((406, 116)) == BLUE


@pytest.mark.parametrize(
    ("request_name", "arguments", "code"),
    [("finish", (), 0), ("set_actions", (8, 0), 1), ("set_actions", (COPY, MOVE), 2)],
)
def test_misusing_an_offer(drag, request_name, arguments, code):
    drag.offer.send(request_name, *arguments)
    drag.taker.expect_error("wl_data_offer", code)


NATIVE_PROGRAM = """
import plexy

with plexy.connect() as display:
    window = display.window("native", 100, 100)
    window.on_draw = lambda frame: frame.fill("#0000ff")
    window.on_drop = lambda drop: display.clipboard.copy(drop.text.upper())
    window.on_button = lambda event: window.start_drag("from native")
    display.run()
"""


def test_native_windows_share_stacking_focus_drags_and_the_clipboard(desktop, client, threads):
    device, keyboard = data_device(client), client.keyboard
    window = Toplevel(client).map(100, 100).place(desktop)
    desktop.copy("before")
    program = desktop.launch([sys.executable, "-c", NATIVE_PROGRAM])
    try:
        native = desktop.wait_for_window("native")
        desktop.move(native, 160, 160)
        assert (desktop.pixel(180, 180), keyboard.last("leave")[1]) == (BLUE, window.surface)

        desktop.pointer(250, 250)
        desktop.button("left", True)
        desktop.wait_until(
            lambda: (desktop.pointer(120, 120), client.roundtrip(), device.received("enter"))[2]
        )
        offer = device.last("enter")[4]
        offer.accept(0, TEXT)
        offer.set_actions(COPY, COPY)
        client.roundtrip()
        desktop.button("left", False)
        device.last("drop")
        assert receive(offer, threads) == b"from native"
        offer.finish()

        desktop.button("left", True)
        assert desktop.pixel(180, 180) == RED
        source = serve(client["wl_data_device_manager"].create_data_source(), b"load", threads)
        source.set_actions(COPY)
        device.start_drag(source, window.surface, None, 0)
        client.roundtrip()
        desktop.focus(native)
        desktop.pointer(250, 250)
        client.wait(lambda: (COPY,) in source.received("action"))
        desktop.button("left", False)
        source.last("dnd_finished")
        desktop.wait_until(lambda: desktop.paste() == "LOAD", "the native program's copy")
        desktop.focus(window.id)
        client.roundtrip()
        assert receive(device.last("selection")[0], threads) == b"LOAD"
    finally:
        program.kill()
