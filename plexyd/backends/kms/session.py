"""The right to use a seat's devices, which comes and goes with the virtual terminal."""

from abc import ABC, abstractmethod
from collections.abc import Callable


class Session(ABC):
    seat = "seat0"
    active = True
    """False from the start if the console is not in front. The cards can wait until it is."""
    follows_another = False
    """Whether a login screen or boot splash may still hold the cards at the start."""

    @abstractmethod
    def take_console(self, pause: Callable[[], None], resume: Callable[[], None]) -> None:
        """Starts following VT switches. `pause` must close every input device."""

    @abstractmethod
    def open_device(self, path: str) -> int:
        """Returns a descriptor that does not block, or raises OSError."""

    @abstractmethod
    def close_device(self, fd: int) -> None: ...

    @abstractmethod
    def switch_vt(self, number: int) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Gives the console back. Close the cards first, or it cannot show itself."""
