"""A file of the user's that gets a display's cookie."""

import os

from plexyd.system import linux, xauthority

_NUMBER = 7
_COOKIE = bytes(range(16))
SEEDS = [xauthority.entries(_NUMBER, bytes(16)) + xauthority.entries(8, bytes(16))]


def run(data: bytes) -> None:
    with open(linux.memfd_create("xauthority"), "r+b", buffering=0) as file:
        fd = file.fileno()
        file.write(data)
        try:
            xauthority.store(fd, _NUMBER, _COOKIE)
        except OSError:
            assert os.pread(fd, len(data) + 1, 0) == data
            return
        assert xauthority.find(fd, _NUMBER) == _COOKIE
        xauthority.store(fd, _NUMBER, None)
        assert xauthority.find(fd, _NUMBER) is None
