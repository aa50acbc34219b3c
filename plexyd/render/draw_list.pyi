from typing import final

@final
class DrawList:
    """The quads of one paint, top first. Only compiled code can use it."""
