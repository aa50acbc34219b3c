"""The peer's mistakes, as opposed to our own."""


class RequestError(Exception):
    """A request is refused: the client gets ERROR with this code and text, and lives on."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code
