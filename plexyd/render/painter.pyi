from typing import final

@final
class Painter:
    """Turns surfaces into layers for the pixel kernels. Only compiled code can use it."""
