"""What all the objects on one libei connection share."""

from ...protocol.objects import ObjectChannel


class Link:
    def __init__(self, channel: ObjectChannel, pid: int) -> None:
        self.channel = channel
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
