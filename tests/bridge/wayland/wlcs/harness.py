"""Runs wlcs against a plexyd, with the bridge's sessions in this process.

    python harness.py SOCKET WLCS MODULE [GTEST OPTION...]

wlcs moves windows by their wl_surface, which only the session knows; hence no plexy-bridge here.
"""

import asyncio
import os
import socket
import subprocess
import sys

import uvloop

from plexy._control import Control
from plexy_bridge.host.host import Host
from plexy_bridge.options import Options
from plexy_bridge.program import Program
from plexy_bridge.wayland.layer_shell import LayerRole
from plexy_bridge.wayland.roles import Window
from plexyd._wire import Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, TouchPhase


class Harness:
    def __init__(self, path):
        self.loop = asyncio.get_running_loop()
        self.options = Options(path, reconnect_timeout=0)
        self.programs = {}
        self.devices = {}
        self.fingers = set()
        self.passed = []
        self.host = Host(self.loop, Reactor(self.loop), path, "wlcs input", 0)
        self.host.connect()
        assert self.host.trust()
        self.control = Control(path, timeout=60)

    async def synced(self, host):
        done = asyncio.Event()
        host.sync(done.set)
        await done.wait()

    def interfaces(self):
        ours, theirs = socket.socketpair()
        with theirs:
            program = Program(self.loop, self.options, ours.detach())
            offered = [f"{g.interface}:{g.version}" for g in program.globals.offered.values()]
            program.close()
        return offered

    def inject(self, kind, address, *arguments):
        if address not in self.devices:
            self.devices[address] = self.host.new_id()
        self.host.send(kind(self.devices[address], *arguments))

    async def reset(self):
        while self.programs:
            self.programs.popitem()[1].close()
        # The host keeps no order between sockets, and the next test must not meet an old panel.
        while len(self.control.request("clients")) > 1:
            await asyncio.sleep(0.001)
        for address in list(self.devices):
            await self.remove(address)
        await self.move_to("parking", 0, 0)

    async def serve(self, client):
        self.programs[client] = Program(self.loop, self.options, self.passed.pop())

    async def position(self, client, surface_id, x, y):
        program = self.programs[client]
        program.session.channel.read()
        role = program.surfaces.by_object_id(int(surface_id)).role
        if isinstance(role, Window):
            role.set_position(int(x), int(y))
        elif isinstance(role, LayerRole):
            # A layer surface has no position but what its anchors and margins make.
            place = {
                "anchor": Anchor.TOP | Anchor.LEFT,
                "margin_left": int(x),
                "margin_top": int(y),
            }
            role.apply(m.SetLayerState(**vars(role.settings) | place))
            role.show()
        await self.synced(program.session.host)

    async def move_to(self, address, x, y):
        self.inject(m.InjectPosition, address, float(x), float(y))

    async def move_by(self, address, dx, dy):
        self.inject(m.InjectMotion, address, float(dx), float(dy))

    async def button(self, address, button, state):
        self.inject(m.InjectButton, address, int(button), int(state))

    async def touch(self, address, phase, x, y):
        self.inject(m.InjectTouch, address, getattr(TouchPhase, phase), 0, float(x), float(y))
        (self.fingers.discard if phase == "UP" else self.fingers.add)(address)

    async def remove(self, address):
        # Removing the device would cancel the touch, and wlcs aborts on that event.
        if address in self.fingers:
            await self.touch(address, "UP", 0, 0)
        if address in self.devices:
            self.host.send(m.RemoveDevice(self.devices.pop(address)))

    async def answer(self, calls):
        readable = asyncio.Event()
        self.loop.add_reader(calls, readable.set)
        while True:
            readable.clear()
            await readable.wait()
            try:
                line, self.passed, _, _ = socket.recv_fds(calls, 256, 1)
            except BlockingIOError:
                continue
            if not line:
                return
            name, *arguments = line.decode().split()
            await getattr(self, name)(*arguments)
            await self.synced(self.host)
            calls.send(b".")


async def main(path, wlcs, module, *options):
    harness = Harness(path)
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    ours.setblocking(False)
    with subprocess.Popen(
        [wlcs, module, *options, *harness.interfaces()],
        pass_fds=[theirs.fileno()],
        env={**os.environ, "WLCS_HARNESS_FD": str(theirs.fileno())},
    ) as process:
        theirs.close()
        try:
            await harness.answer(ours)
        except BaseException:
            process.kill()
            raise
    return process.returncode


if __name__ == "__main__":
    sys.exit(uvloop.run(main(*sys.argv[1:])))
