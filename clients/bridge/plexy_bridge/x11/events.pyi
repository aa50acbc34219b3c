from typing import final

@final
class EventQueue:
    """Takes the addresses of xcb_poll_for_event and of the connection, and two events' codes."""

    clock_atom: int
    """A change of this property is not queued, but sets `clock_time`."""
    clock_time: int
    def __init__(
        self, poll: int, connection: int, shape_notify: int, selection_notify: int
    ) -> None: ...
    def __len__(self) -> int: ...
    def read(self, most: int) -> int:
        """Takes events and errors from the connection, and returns how many."""
    def pop(self) -> bytes:
        """The oldest, as an xcb_generic_event_t."""
