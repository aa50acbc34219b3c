"""The exceptions that plexy raises."""


class Error(Exception):
    """The base of plexy's exceptions. The text is one line that names the cause."""


class ConnectError(Error):
    """No server answers on the socket, or it is not one to trust."""


class DisconnectedError(Error):
    """The connection has ended and will not come back."""


class RefusedError(Error):
    """The server refused a request. `code` is the protocol's PLEXY_ERROR value."""

    def __init__(self, message: str, code: int = 0) -> None:
        super().__init__(message)
        self.code = code


class TransferError(Error):
    """Pasted or dropped data did not arrive."""


class LeaseError(Error):
    """A lease was refused, or has ended."""
