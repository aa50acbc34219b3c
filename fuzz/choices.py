"""Reads a fuzzer's bytes as choices, so that most inputs get past a parser's first checks."""

import math
import os
import socket
from collections.abc import Sequence
from typing import TypeVar

from plexyd.system import linux

T = TypeVar("T")

FILE_BYTES = 1 << 16
_EDGES = (-1, 255, 256, 16384, 16385, 65535, 65536, 1 << 24, 1 << 28, 2**31 - 1, -(2**31), -300)
_FLOATS = (0.5, 1.5, -0.0, 1e-30, 1e9, -1e9, 3e38, math.inf, -math.inf, math.nan)
_TEXTS = ("", "a", "text/plain", "text/plain;charset=utf-8", "Grüße 😀", "%s{}\x1b[0m\n", "x" * 300)
_KEYMAP = (
    b"xkb_keymap { xkb_keycodes { <A> = 38; }; xkb_types { }; xkb_compat { };"
    b" xkb_symbols { key <A> { [ a ] }; }; };\0"
)
_SIZES = (16, 32, 64, 128, 256, 30, 42, 0x110, 0x111, len(_KEYMAP), FILE_BYTES)


class Choices:
    """True while bytes are left. After that, every choice is the first."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._used = 0

    def __bool__(self) -> bool:
        return self._used < len(self._data)

    def take(self, count: int) -> bytes:
        self._used += count
        return self._data[self._used - count : self._used].ljust(count, b"\0")

    def below(self, limit: int) -> int:
        if limit > 256:
            return int.from_bytes(self.take(2), "little") % limit
        self._used += 1
        return self._data[self._used - 1] % limit if self._used <= len(self._data) else 0

    def one_in(self, count: int) -> bool:
        return self.below(count) == count - 1

    def pick(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def integer(self) -> int:
        kind = self.below(16)
        if kind < 8:
            return (0, 0, 1, 1, 2, 3, 4, 8)[kind]
        if kind < 11:
            return self.pick(_SIZES)
        if kind < 13:
            return self.below(256)
        if kind < 15:
            return self.pick(_EDGES)
        return int.from_bytes(self.take(4), "little", signed=True)

    def number(self) -> float:
        return self.pick(_FLOATS) if self.one_in(4) else float(self.integer())

    def text(self) -> str:
        if self.one_in(4):
            return self.take(self.below(24)).decode(errors="replace")
        return self.pick(_TEXTS)

    def spoil(self, message: bytes) -> bytes:
        """Replaces some of a message's bytes with any others."""
        start = self.below(len(message) + 1)
        return message[:start] + self.take(self.below(24)) + message[start + self.below(24) :]

    def file(self) -> int:
        """A new descriptor: mostly memory, sometimes nothing that can be mapped."""
        kind = self.below(13)
        if kind == 12:
            return listening_socket()
        if kind < 10:
            return memory_file(_KEYMAP if kind > 7 else b"\x40\x20\x60\x80" * 4096)
        one, other = os.pipe() if kind == 10 else (end.detach() for end in socket.socketpair())
        os.close(one)
        return other


def listening_socket() -> int:
    listener = socket.socket(socket.AF_UNIX)
    listener.bind("")
    listener.listen()
    return listener.detach()


def memory_file(start: bytes, size: int = FILE_BYTES) -> int:
    fd = linux.memfd_create("fuzz")
    os.write(fd, start)
    os.ftruncate(fd, size)
    return fd
