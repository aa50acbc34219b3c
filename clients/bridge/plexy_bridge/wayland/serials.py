"""The configure serials that a program may still acknowledge."""

from collections import deque

from ..windows import MOST_UNACKNOWLEDGED


class SentSerials:
    def __init__(self) -> None:
        self._serials: deque[int] = deque(maxlen=MOST_UNACKNOWLEDGED)

    def add(self, serial: int) -> None:
        self._serials.append(serial)

    def settle(self, serial: int) -> bool:
        """Forgets all before `serial`. That one stays, because toolkits repeat their last."""
        if serial not in self._serials:
            return False
        while self._serials[0] != serial:
            self._serials.popleft()
        return True
