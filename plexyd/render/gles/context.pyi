from typing import final

class GlesError(Exception):
    """GLES cannot be used; the text says why."""

@final
class Context:
    """An EGL display with its one context. Only compiled code can use it."""

    def __init__(self, node: str | None) -> None: ...
