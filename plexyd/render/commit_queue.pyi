from typing import final

from .surface import Surface

@final
class CommitQueue:
    """The commits of one surface and its synchronized children that wait for fences."""

    def advance(self) -> None: ...
    def forget(self, surface: Surface) -> None: ...

def submit(surface: Surface) -> None:
    """Commits the pending state: at once, or when its fences and the commits before it allow."""
