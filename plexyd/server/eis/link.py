"""What all the objects on one libei connection share."""

from typing import NamedTuple

from ...protocol.objects import ObjectChannel


class Rights(NamedTuple):
    """What the user has granted to a program."""

    devices: int  # GrantedDevice bits
    outputs: frozenset[str] | None  # None is all
    is_sender: bool


class Link:
    def __init__(self, channel: ObjectChannel, pid: int, rights: Rights | None) -> None:
        self.channel = channel
        # None on the EIS socket, whose clients may do anything.
        self.rights = rights
        self.name = ""
        self.is_sender = False
        # The interfaces that both sides know, each at the newest version that both know.
        self.versions: dict[str, int] = {}
        self.serial = 0
        self.acknowledged_serial = 0
        self._pid = pid

    def __str__(self) -> str:
        return f"EIS client {self.name!r} (pid {self._pid})"

    def next_serial(self) -> int:
        self.serial = (self.serial + 1) & 0xFFFFFFFF
        return self.serial
