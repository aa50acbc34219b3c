"""Real devices and VT switches as the seat sees them. The server runs in this process."""

import asyncio
import socket
import threading

import pytest
import uvloop

from plexyd import backends
from plexyd._wire import Reactor
from plexyd.backends.host import Host
from plexyd.config import Config, OutputConfig
from plexyd.desktop.desktop import Desktop
from plexyd.desktop.outputs import configuration
from plexyd.server.eis import EisServer
from support.eis import EiClient
from support.raw import TIMEOUT
from support.seat import ALT, CAPS_LOCK, CTRL, A

F3, CAPS_LOCK_LED = 61, 2


@pytest.fixture
def in_server():
    loop = uvloop.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()

    async def call(function, arguments):
        return function(*arguments)

    def in_server(function, *arguments):
        return asyncio.run_coroutine_threadsafe(call(function, arguments), loop).result(TIMEOUT)

    yield in_server
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.fixture
def desktop(in_server):
    config = Config(size=(64, 64))
    desktop = in_server(lambda: Desktop(Reactor(asyncio.get_running_loop()), config))
    host = Host(desktop.context, desktop.outputs, desktop.seat, desktop.leases, quit=lambda: None)
    backend = in_server(backends.create, "headless", host)
    yield desktop
    in_server(backend.close)
    in_server(desktop.context.scene.close)


def test_a_mouse_starts_in_the_middle_of_the_first_output(in_server, desktop):
    pointer = desktop.seat.pointer
    in_server(desktop.seat.add_device, "keyboard")
    assert (pointer.x, pointer.y) == (0, 0)
    mouse = in_server(desktop.seat.add_device, "mouse", True)
    assert (pointer.x, pointer.y) == (32, 32)
    in_server(configuration.apply, desktop.outputs, {desktop.outputs.first: OutputConfig(scale=2)})
    assert (pointer.x, pointer.y) == (16, 16)
    in_server(mouse.move_by, 1, 2, 1, 2)
    in_server(desktop.seat.add_device, "second mouse", True)
    assert (pointer.x, pointer.y) == (17, 18)


def test_modifiers_released_on_another_vt_do_not_stick(in_server, desktop):
    seat, switches, lights = desktop.seat, [], []
    desktop.context.actions["switch-vt"] = switches.append
    seat.keyboard.leds_changed.connect(lambda: lights.append(seat.keyboard.leds))
    keyboard = in_server(seat.add_device, "keyboard")
    in_server(desktop.lock.engage)
    for code, pressed in ((CAPS_LOCK, True), (CAPS_LOCK, False), (CTRL, 1), (ALT, 1), (F3, 1)):
        in_server(keyboard.key, code, pressed)
    assert (switches, lights) == (["3"], [CAPS_LOCK_LED])
    in_server(seat.set_paused, True)
    in_server(seat.set_paused, False)
    assert seat.keyboard.keys.state.text(A) == "A"
    assert lights == [CAPS_LOCK_LED] * 2


def test_emulated_devices_pause_while_the_vt_is_away(in_server, desktop, tmp_path):
    server = in_server(EisServer, desktop.context, desktop.outputs, desktop.lock, desktop.seat)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(tmp_path / "eis"))
        listener.listen()
        threading.Thread(
            target=lambda: in_server(server.serve, listener.accept()[0].detach(), 0)
        ).start()
        with EiClient(tmp_path / "eis") as client:
            keyboard = client.emulate("ei_keyboard")
            keyboard.emit("ei_keyboard", "key", CTRL, 1)
            in_server(desktop.seat.set_paused, True)
            keyboard.emit("ei_keyboard", "key", ALT, 1)
            assert not keyboard.resumed and desktop.seat.keyboard.modifiers == 0
            in_server(desktop.seat.set_paused, False)
            client.sync()
            assert keyboard.resumed
            in_server(server.close)
