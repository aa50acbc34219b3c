"""A handler in the input method's place in the chain of keys."""

import pytest

from plexyd.desktop.seat.key_chain import KeyHandler, KeyStage
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button
from support.desktop_world import KEY_ALT, KEY_ESCAPE, KEY_TAB, World

KEY_A, KEY_B = 30, 48


class InputMethod(KeyHandler):
    """Takes A and Escape, and lets the others pass."""

    def __init__(self, log):
        self.log = log

    def key_pressed(self, press):
        self.log.append(("method", press.code, 1))
        return press.code in (KEY_A, KEY_ESCAPE)

    def key_released(self, press):
        self.log.append(("method", press.code, 0))


class Receiver:
    def __init__(self, log):
        self.log = log

    def capture_changed(self):
        pass

    def key(self, code, keysym, pressed):
        self.log.append(("capture", code, int(pressed)))


@pytest.fixture
def world():
    world = World()
    world.log = []
    world.open_window(3, 0, 0)
    world.settle()
    connection = world.peers[0].connection
    note = connection.on_message

    def log_keys(event):
        if isinstance(event, m.Key):
            world.log.append(("client", event.keycode, event.state))
        note(event)

    connection.on_message = log_keys
    world.method = InputMethod(world.log)
    world.desktop.seat.keyboard.chain.add(KeyStage.INPUT_METHOD, world.method)
    yield world
    world.shut_down()
    assert not world.failures


def keys(world, *codes):
    """Presses them in order and releases them in reverse. Returns who saw what."""
    for pressed, order in (True, codes), (False, codes[::-1]):
        for code in order:
            world.device.key(code, pressed)
            world.settle()
    seen, world.log[:] = world.log[:], []
    return seen


def test_it_comes_before_the_client_and_keeps_what_it_takes(world):
    assert keys(world, KEY_A) == [("method", KEY_A, 1), ("method", KEY_A, 0)]
    assert keys(world, KEY_B) == [("method", KEY_B, 1), ("client", KEY_B, 1), ("client", KEY_B, 0)]


def test_bindings_come_before_it(world):
    seen = keys(world, KEY_ALT, KEY_TAB)
    assert seen == [("method", KEY_ALT, 1), ("client", KEY_ALT, 1), ("client", KEY_ALT, 0)]


def test_escape_cancels_a_grab_before_it(world):
    [window] = world.desktop.windows
    world.device.move_to(window.rect.x + 5, window.rect.y + 5)
    world.device.button(Button.LEFT, True)
    world.desktop.grabs.start_move(window)
    assert world.desktop.seat.holds.grabbed
    assert keys(world, KEY_ESCAPE) == []
    assert not world.desktop.seat.holds.grabbed
    assert keys(world, KEY_ESCAPE) == [("method", KEY_ESCAPE, 1), ("method", KEY_ESCAPE, 0)]


def test_capture_comes_before_it(world):
    world.desktop.seat.capture.add_receiver(Receiver(world.log))
    world.desktop.seat.capture.set(True)
    assert keys(world, KEY_A) == [("capture", KEY_A, 1), ("capture", KEY_A, 0)]


def test_a_release_follows_its_press_when_the_chain_changes(world):
    world.device.key(KEY_A, True)
    world.desktop.seat.keyboard.chain.remove(world.method)
    world.device.key(KEY_A, False)
    assert keys(world) == [("method", KEY_A, 1), ("method", KEY_A, 0)]
    assert keys(world, KEY_A) == [("client", KEY_A, 1), ("client", KEY_A, 0)]
