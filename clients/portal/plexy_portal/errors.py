"""The two ways in which a request ends without a result."""


class DeniedError(Exception):
    """The user said no."""


class FailedError(Exception):
    """The text is one line for the log."""
