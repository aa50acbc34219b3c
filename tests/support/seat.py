"""What the tests of input and data sharing have in common."""

import os

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.system import linux, xkb
from support.raw import Pixels, RawClient

RED, GREEN, BLUE = (200, 0, 0), (0, 200, 0), (0, 0, 200)
ESC, Q, ENTER, CTRL, A, SHIFT, C, B, ALT, CAPS_LOCK, SUPER = (
    1,
    16,
    28,
    29,
    30,
    42,
    46,
    48,
    56,
    58,
    125,
)


def window(client, x=100, y=100, color=RED):
    """A focused window of 200x200, with its content's corner at x, y."""
    window_id = client.show_window(color, 200, 200, x, y)
    client.expect(m.FocusIn, window_id=window_id)
    return window_id


def picture(client, color, size=20):
    """A surface with pixels and no role."""
    surface_id = client.new_id()
    client.send(m.CreateSurface(surface_id))
    client.send(m.AttachBufferId(surface_id, client.register(Pixels(size, size, color))))
    client.commit(surface_id)
    return surface_id


def trust(desktop, client):
    desktop.control("trust", client=client.id)
    return client


def pointer_place(desktop):
    with RawClient(desktop.socket_path) as client:
        trust(desktop, client).send(m.WatchPicture(0))
        place = client.expect(m.CursorPlace)
    return round(place.x, 1), round(place.y, 1)


def keys(client):
    return [(event.keycode, event.state) for event in client.take(m.Key)]


def buttons(client):
    return [(event.button, event.state) for event in client.take(m.PointerButton)]


def error_of(client, *requests):
    """The code of the one ERROR that the requests draw, or None."""
    client.send(*requests)
    errors = client.take(m.ErrorMsg)
    assert len(errors) <= 1, errors
    return errors[0].error_code if errors else None


def fill_socket(desktop, client):
    """From now until the client reads, its events wait in the server's queue."""
    requests = m.Sync(0).encode() * 512
    while not next(each["queued_bytes"] for each in desktop.clients() if each["id"] == client.id):
        client.send_bytes(requests)


def file_with(contents):
    file = Descriptor(linux.memfd_create("test"))
    os.write(file.fileno(), contents)
    return file


def open_files(desktop):
    return len(os.listdir(f"/proc/{desktop.pid}/fd"))


class Reader:
    """Turns a client's keys into text, as a program that reads the keymap does."""

    def __init__(self, client):
        self.client = client
        self.keymaps = 0

    def text(self):
        typed = []
        for event in self.client.take(m.Keymap, m.XkbModifiers, m.Key):
            if isinstance(event, m.Keymap):
                self.state = xkb.State(xkb.Keymap.from_file(event.fd.fileno(), event.size))
                self.keymaps += 1
            elif isinstance(event, m.XkbModifiers):
                self.state.set_masks(event.depressed, event.latched, event.locked, event.group)
            elif event.state:
                typed.append(self.state.text(event.keycode))
        return "".join(typed)
