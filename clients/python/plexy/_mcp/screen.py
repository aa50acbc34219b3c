"""The one coordinate space: logical pixels from the top left corner of all outputs together."""

import io
from typing import Any

from PIL import Image

from ..testing import Desktop


class Screen:
    """As the outputs are when it is made."""

    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self._outputs = outputs = desktop.outputs()
        if not outputs:
            raise LookupError("the desktop has no output")
        self._left = min(each["x"] for each in outputs)
        self._top = min(each["y"] for each in outputs)
        self.width = max(each["x"] + each["width"] for each in outputs) - self._left
        self.height = max(each["y"] + each["height"] for each in outputs) - self._top

    def in_layout(self, x: float, y: float) -> tuple[float, float]:
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise ValueError(f"{x:g},{y:g} is outside the screen's {self.width}x{self.height}")
        return x + self._left, y + self._top

    def shifted(self, listed: dict[str, Any]) -> dict[str, Any]:
        """A window or widget with its `x` and `y` on this screen."""
        if listed.get("x") is None:
            return listed
        return listed | {"x": listed["x"] - self._left, "y": listed["y"] - self._top}

    def png(self) -> bytes:
        whole = Image.new("RGB", (self.width, self.height))
        for output in self._outputs:
            picture = self._desktop.screenshot(output=output["name"])
            picture = picture.resize((output["width"], output["height"]), Image.Resampling.LANCZOS)
            whole.paste(picture, (output["x"] - self._left, output["y"] - self._top))
        encoded = io.BytesIO()
        whole.save(encoded, "PNG", compress_level=3)
        return encoded.getvalue()
