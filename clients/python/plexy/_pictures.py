"""Fetches the server's pixels as Pillow images."""

from typing import Any

from PIL import Image

from ._control import Control


def fetch(control: Control, command: str, **fields: object) -> tuple[Image.Image, dict[str, Any]]:
    """An output is RGB. A window is RGBA, no longer premultiplied."""
    result, file = control.request_file(command, **fields)
    with file:
        pixels = file.read()
    mode, layout = ("RGBA", "BGRa") if result["format"] == "ARGB8888" else ("RGB", "BGRX")
    size = result["width"], result["height"]
    return Image.frombytes(mode, size, pixels, "raw", layout), result
