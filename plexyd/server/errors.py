"""Failures that are the user's to mend, as opposed to our own faults."""


class StartError(Exception):
    """The server cannot start. The text is one line with the cause."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class CommandError(Exception):
    """A control command is refused. The text is one line with the cause."""
