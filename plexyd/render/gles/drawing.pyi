from typing import final

@final
class Painter:
    """The shaders, and the draw calls for one box. Only compiled code can use it."""

    def __init__(self, imports: bool) -> None: ...
