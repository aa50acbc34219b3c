"""Keeps X11's keyboards on one keymap, and tells the host when a program has loaded another.

X11 has a keymap for each keyboard, and programs see that of the one used last. Xwayland gives the
host's keymap to its own keyboard and not to XTEST's, so xdotool would look keys up in one and press
them in another. `setxkbmap` and `xmodmap` change all of them, unknown to the host.
"""

from __future__ import annotations

import asyncio
import io
import logging
import struct
import subprocess
from typing import Any

from xcffib import xkb

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from plexyd.system.sealed import sealed_file

from ..host.host import Host
from ..wayland.xwayland import KeymapSender
from .connection import XConnection

log = logging.getLogger(__name__)

_CORE_KEYBOARD = 0x100
_XTEST_KEYBOARD = 5
_GET_MAP = 8
_GET_KEYBOARD_BY_NAME = 23
_KEYSYMS_AND_MODIFIERS = xkb.MapPart.KeySyms | xkb.MapPart.ModifierMap
_ALL_BUT_GEOMETRY = 0xFF & ~xkb.GBNDetail.Geometry
# Counted names: none for the whole keymap, and "as it is now" for keycodes, types, compatibility
# and symbols. Loading needs a geometry, which Wayland's keymaps lack.
_CURRENT_COMPONENTS = b"\0" + b"\1%" * 4 + b"\x09pc(pc105)"
_MAP_REPLY_HEADER_BYTES = 40
_READ_SECONDS = 5


class Keymaps:
    def __init__(self, x: XConnection, host: Host, keyboard: KeymapSender, display: str) -> None:
        self._x = x
        self._host = host
        self._display = display
        self._xkb = x.extension(xkb.key)
        self._xkb.UseExtension(1, 0).reply()
        self._queries: list[int] = []
        self._answering: asyncio.Task[None] | None = None
        # The meanings of the keys, as the host knows them.
        self._known = b""
        self._spread()
        keyboard.keymap_sent.append(self._spread)
        host.on(m.KeymapQuery, self._query)
        host.lost.append(self._queries.clear)
        host.enable(Feature.OWN_KEYMAP)

    def _spread(self) -> None:
        """Loading a keymap into the core keyboard gives it to all the others."""
        self._x.drain_input()
        if self._meanings(_CORE_KEYBOARD) != self._meanings(_XTEST_KEYBOARD):
            header = struct.pack("=4xHHH?x", _CORE_KEYBOARD, 0, _ALL_BUT_GEOMETRY, True)
            self._ask(_GET_KEYBOARD_BY_NAME, header + _CURRENT_COMPONENTS)
        self._known = self._meanings(_CORE_KEYBOARD)

    def _meanings(self, device: int) -> bytes:
        request = struct.pack("=4xHH20x", device, _KEYSYMS_AND_MODIFIERS)
        return self._ask(_GET_MAP, request)[_MAP_REPLY_HEADER_BYTES:]

    def _ask(self, opcode: int, request: bytes) -> bytes:
        """xcffib lacks one of these requests, and makes an object of each keysym in the other."""
        cookie = self._xkb.send_request(opcode, io.BytesIO(request), xkb.GetMapCookie, None, True)
        cookie.reply_type = _unpack_whole
        return self._x.reply(cookie) or b""

    def _query(self, query: m.KeymapQuery) -> None:
        self._queries.append(query.serial)
        if self._answering is None or self._answering.done():
            self._answering = self._x.loop.create_task(self._answer())

    async def _answer(self) -> None:
        while self._queries:
            serial, generation, text = self._queries.pop(0), self._host.generation, b""
            self._x.drain_input()
            known, meanings = self._known, self._meanings(_CORE_KEYBOARD)
            if meanings != known:
                text = await self._x.loop.run_in_executor(None, _read_keymap, self._display)
                if self._known is not known:
                    text = b""  # The host has sent another meanwhile.
                elif text:
                    self._known = meanings
            if generation == self._host.generation:
                self._host.send(m.KeymapAnswer(serial, len(text), sealed_file(text)))


def _unpack_whole(unpacker: Any) -> bytes:
    (words,) = unpacker.unpack("=4xI")
    unpacker.unpack(f"={24 + 4 * words}x")
    return bytes(unpacker.buf[: 32 + 4 * words])


def _read_keymap(display: str) -> bytes:
    """Xwayland cannot run without xkbcomp, so it is there."""
    command = ["xkbcomp", "-w", "0", display, "-"]
    try:
        return subprocess.check_output(command, stdin=subprocess.DEVNULL, timeout=_READ_SECONDS)
    except (OSError, subprocess.SubprocessError) as error:
        log.warning("cannot read the keymap that an X11 program has loaded: %s", error)
        return b""
