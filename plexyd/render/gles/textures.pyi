from typing import final

from ..surface import Upload

@final
class Texture(Upload):
    """Pixels on the GPU, to sample or to paint into. Only compiled code can use it."""
