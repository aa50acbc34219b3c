"""A Wayland client for tests, on the project's own codec. It can break any rule.

Objects record their events, and their attributes are requests:

    surface = client.compositor.create_surface()      # a new id is made and returned
    surface.attach(client.buffer(8, 8, RED), 0, 0)
    client.wait(lambda: surface.received("enter"))
"""

import functools
import importlib
import mmap
import os
import select
import socket
import struct
import sys
import time
from pathlib import Path

import pytest

from plexy_bridge.wayland import tables
from plexyd._wire import Reactor
from plexyd.protocol.generate import origins
from plexyd.protocol.objects import WAYLAND, Object, ObjectChannel
from plexyd.system import linux

TIMEOUT = 30
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
BRIDGE = [sys.executable, "-m", "plexy_bridge"]


class ServerError(Exception):
    """wl_display.error."""

    def __init__(self, interface, code, text):
        super().__init__(f"{interface}, code {code}: {text}")
        self.interface, self.code, self.text = interface, code, text


class Proxy(Object):
    def __init__(self, client, id=None, version=1):
        super().__init__(client.channel, id, version)
        self.client = client
        self.log = []
        self.handlers = {}

    def __getattr__(self, name):
        for request, signature, _, _ in self.requests:
            if request == name:
                return functools.partial(self._request, name, signature.split())
        raise AttributeError(name)

    def _request(self, name, words, *arguments):
        arguments, made = list(arguments), None
        for index, word in enumerate(words):
            if word.startswith("n:"):
                made = proxy_class(word[2:])(self.client, None, self.version)
                arguments.insert(index, made)
        self.send(name, *arguments)
        return made

    def release_object(self):
        """The request `destroy`, whose name Object uses."""
        self.send("destroy")

    def unhandled(self, name, arguments):
        words = next(row[1] for row in self.events if row[0] == name).split()
        arguments = tuple(
            proxy_class(word[2:])(self.client, value, self.version) if word[0] == "n" else value
            for word, value in zip(words, arguments, strict=True)
        )
        self.log.append((name, *arguments))
        if name in self.handlers:
            self.handlers[name](*arguments)

    def received(self, name):
        """The arguments of each such event so far."""
        return [entry[1:] for entry in self.log if entry[0] == name]

    def last(self, name):
        """Waits for such an event, and returns the arguments of the latest."""
        return self.client.wait(lambda: self.received(name), f"{self!r}.{name}")[-1]


_TABLES = [
    importlib.import_module(f"plexy_bridge.wayland.{Path(path).stem}")
    for path in origins.TABLES
    if "plexy_bridge" in path
]


@functools.cache
def proxy_class(interface):
    name = interface.title().replace("_", "")
    table = next(getattr(module, name) for module in _TABLES if hasattr(module, name))
    return type(table.__name__, (Proxy, table), {})


def socket_of(environment):
    return os.path.join(environment.get("XDG_RUNTIME_DIR", ""), environment["WAYLAND_DISPLAY"])


def sandboxed(desktop):
    """Flags for a bridge that has the display socket but not the control socket beside it."""
    alone = desktop.directory / "alone.sock"
    if not alone.exists():
        os.link(desktop.socket_path, alone)
    return "--display", str(alone)


def shared_memory(content):
    file = open(linux.memfd_create("test-pixels"), "r+b", buffering=0)  # noqa: SIM115
    file.write(content)
    return file


def pixel_bytes(color):
    red, green, blue, alpha = (*color, 255)[:4]
    return bytes((blue, green, red, alpha))


def numbers(array):
    return list(struct.unpack(f"{len(array) // 4}I", array))


class Client:
    def __init__(self, path):
        peer = socket.socket(socket.AF_UNIX)
        peer.connect(str(path))
        self.channel = ObjectChannel(peer.detach(), Reactor(), WAYLAND, server=False)
        # The bridge's limit is for the bridge to enforce.
        self.channel.object_limit *= 2
        self.display = proxy_class("wl_display")(self)
        self.registry = self.display.get_registry()
        self._bound = {}
        self.roundtrip()

    def close(self):
        self.channel.close()

    def globals(self, interface=None):
        removed = {name for (name,) in self.registry.received("global_remove")}
        return [
            entry
            for entry in self.registry.received("global")
            if entry[0] not in removed and interface in (None, entry[1])
        ]

    def bind(self, interface, version=None, index=0):
        name, _, offered = self.globals(interface)[index]
        made = proxy_class(interface)(self, None, version or offered)
        self.registry.send("bind", name, interface, made.version, made)
        return made

    def __getitem__(self, interface):
        """The global, bound once."""
        if interface not in self._bound:
            self._bound[interface] = self.bind(interface)
        return self._bound[interface]

    @property
    def compositor(self):
        return self["wl_compositor"]

    @functools.cached_property
    def shell(self):
        shell = self["xdg_wm_base"]
        shell.handlers["ping"] = shell.pong
        return shell

    @functools.cached_property
    def pointer(self):
        return self["wl_seat"].get_pointer()

    @functools.cached_property
    def keyboard(self):
        return self["wl_seat"].get_keyboard()

    def wait(self, condition, what="a condition"):
        deadline = time.monotonic() + TIMEOUT
        while not (result := condition()):
            for culprit, code, text in self.display.received("error"):
                raise ServerError(culprit.interface, code, text)
            if self.channel.closed:
                raise ConnectionError(f"the bridge hung up while we waited for {what}")
            if time.monotonic() > deadline:
                raise TimeoutError(f"waited in vain for {what}")
            self.channel.flush()
            poll = select.poll()
            poll.register(self.channel.fileno(), select.POLLIN)
            if poll.poll(50):
                self.channel.read()
        return result

    def roundtrip(self):
        self.display.sync().last("done")

    def expect_error(self, interface, code):
        """Checks that the requests so far drew this error and ended the connection."""
        with pytest.raises(ServerError) as caught:
            self.roundtrip()
        assert (caught.value.interface, caught.value.code) == (interface, code), caught.value
        self.display.log.clear()
        self.wait(lambda: self.channel.closed, "the end of the connection")
        return caught.value.text

    def buffer(self, width, height, color=RED, shm_format=tables.WlShm.FORMAT_ARGB8888):
        """Its `file` and `pixels` are the memory, and `fill(color, rect)` draws."""
        file = shared_memory(pixel_bytes(color) * (width * height))
        pool = self["wl_shm"].create_pool(file.fileno(), width * height * 4)
        buffer = pool.create_buffer(0, width, height, width * 4, shm_format)
        pool.release_object()
        buffer.file, buffer.pixels = file, mmap.mmap(file.fileno(), 0)

        def fill(color, rect=(0, 0, width, height)):
            x, y, across, down = rect
            for row in range(y, y + down):
                start = (row * width + x) * 4
                buffer.pixels[start : start + across * 4] = pixel_bytes(color) * across

        buffer.fill = fill
        return buffer

    def region(self, *rects):
        region = self.compositor.create_region()
        for rect in rects:
            region.add(*rect)
        return region

    def show(self, surface, buffer, damage=(0, 0, 1 << 30, 1 << 30)):
        surface.attach(buffer, 0, 0)
        surface.damage_buffer(*damage)
        surface.commit()
        self.roundtrip()

    def positioner(self, size, anchor_rect, **settings):
        positioner = self.shell.create_positioner()
        positioner.set_size(*size)
        positioner.set_anchor_rect(*anchor_rect)
        for name, value in settings.items():
            positioner.send(f"set_{name}", *(value if isinstance(value, tuple) else (value,)))
        return positioner


class ShellSurface:
    """A surface with an xdg_surface that acknowledges every configure."""

    def __init__(self, client):
        self.client = client
        self.surface = client.compositor.create_surface()
        self.xdg = client.shell.get_xdg_surface(self.surface)
        self.xdg.handlers["configure"] = self.xdg.ack_configure

    def map(self, width, height, color=RED):
        self.surface.commit()
        self.xdg.last("configure")
        return self.draw(width, height, color)

    def draw(self, width, height, color=RED):
        self.buffer = self.client.buffer(width, height, color)
        self.client.show(self.surface, self.buffer)
        return self


class Toplevel(ShellSurface):
    def __init__(self, client, title="window"):
        super().__init__(client)
        self.title = title
        self.role = self.xdg.get_toplevel()
        self.role.set_title(title)

    def place(self, desktop, x=100, y=100):
        self.id = desktop.wait_for_window(self.title).id
        desktop.move(self.id, x, y)
        self.client.roundtrip()
        return self

    def configured(self):
        """The latest size and set of states."""
        self.client.roundtrip()
        width, height, states = self.role.last("configure")
        return width, height, set(numbers(states))


class Popup(ShellSurface):
    def __init__(self, client, parent, positioner):
        super().__init__(client)
        self.role = self.xdg.get_popup(parent and parent.xdg, positioner)
