"""What a control command may ask of the server as a process."""

from asyncio import AbstractEventLoop
from typing import Protocol


class Lifecycle(Protocol):
    @property
    def loop(self) -> AbstractEventLoop: ...

    def variables(self) -> dict[str, str]:
        """What a program needs in its environment to find this desktop."""

    def reload(self) -> list[str]: ...

    def restart(self, requester: int = 0) -> None: ...

    def quit(self) -> None: ...


class Usage:
    """The figures for `stats` that no other part keeps."""

    def __init__(self, started_at: float) -> None:
        self.started_at = started_at
        self.screenshots = 0
