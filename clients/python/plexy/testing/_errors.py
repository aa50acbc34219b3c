"""What a desktop raises and warns of."""

from .._errors import Error


class ServerError(Error):
    """The server did not start, died by itself or logged a fault. The text ends with its log."""


class ProgramError(Error):
    """A program that a strict desktop launched has crashed."""


class DesktopWarning(UserWarning):
    """A program has crashed, or input could not arrive. On a strict desktop these are errors."""
