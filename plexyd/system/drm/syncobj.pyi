from typing import final

from ..._wire import Descriptor

@final
class SyncDevice:
    """A DRM node, opened for its syncobjs. Any GPU's timelines can be imported into it."""

    def __init__(self, path: str) -> None:
        """Raises OSError, also where the driver or a kernel before 6.6 cannot wait on points."""
    def import_timeline(self, fd: int) -> Timeline:
        """Borrows `fd`. Raises OSError if it is no syncobj."""

@final
class Timeline:
    def has_signalled(self, point: int) -> bool: ...
    def eventfd(self, point: int) -> Descriptor:
        """Becomes readable once the point has signalled."""
    def signal(self, point: int, after: Descriptor | None = None) -> None:
        """At once, or when the sync file `after` signals. The kernel sees to that, not we."""

def signal_time(sync_file: Descriptor) -> int:
    """When it signalled, by CLOCK_MONOTONIC; 0 if it has not, or does not say."""
