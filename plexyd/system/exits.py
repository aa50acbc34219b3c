"""Learns how a process that is not our child has ended."""

import contextlib
import fcntl
import struct

from .._wire import Descriptor
from . import linux

_PF_EXITING = 0x4
# struct pidfd_info: the mask of what is wanted or known comes first, and the wait status last.
_PIDFD_INFO = struct.Struct("Q52xi")
_PIDFD_GET_INFO = 0xC040FF0B
_PIDFD_INFO_EXIT = 1 << 3


class ExitWatch:
    """Make it while the process lives. It holds a descriptor until it is dropped."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._pidfd: Descriptor | None = None
        with contextlib.suppress(OSError):
            self._pidfd = Descriptor(linux.pidfd_open(pid))

    @property
    def has_failed(self) -> bool:
        """Whether a signal or a non-zero status has ended it, or is doing so.

        This holds before its files close. Once it has been reaped, it needs Linux 6.15.
        """
        if self._pidfd is None:
            return False
        status = self._status_while_dying()
        # Asked second: if it has been reaped, /proc spoke of a stranger or of nobody.
        with contextlib.suppress(OSError):
            request = _PIDFD_INFO.pack(_PIDFD_INFO_EXIT, 0)
            known, final = _PIDFD_INFO.unpack(
                fcntl.ioctl(self._pidfd.fileno(), _PIDFD_GET_INFO, request)
            )
            if known & _PIDFD_INFO_EXIT:
                status = final
        return status != 0

    def _status_while_dying(self) -> int:
        try:
            with open(f"/proc/{self._pid}/stat", "rb") as file:
                fields = file.read().rpartition(b")")[2].split()
            return int(fields[49]) if int(fields[6]) & _PF_EXITING else 0
        except (OSError, IndexError):
            return 0
