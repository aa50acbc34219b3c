from typing import final

from ..renderer import Renderer

@final
class CpuRenderer(Renderer):
    def __init__(self, reason: str = "") -> None: ...
