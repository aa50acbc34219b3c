"""Files that a peer can map but never change."""

import os

from .._wire import Descriptor
from . import linux


def sealed_file(contents: bytes) -> Descriptor:
    """A new file for each reader, so that none can disturb another, even by its offset."""
    writable = Descriptor(linux.memfd_create("sealed", sealable=True))
    os.pwrite(writable.fileno(), contents, 0)
    linux.seal_against_change(writable.fileno())
    try:
        # Before Linux 6.7, a sealed file takes MAP_SHARED only through a read-only descriptor.
        return Descriptor(os.open(f"/proc/self/fd/{writable.fileno()}", os.O_RDONLY))
    except OSError:
        return writable
