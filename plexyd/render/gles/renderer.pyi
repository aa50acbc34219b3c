from typing import final

from ..renderer import Renderer

@final
class GlesRenderer(Renderer):
    def __init__(self, node: str | None) -> None:
        """On a render node, or with None in software. Raises GlesError or MissingLibraryError."""
