from typing import final

@final
class DrawList:
    """Turns surfaces into quads for the pixel kernels. Only compiled code can use it."""
