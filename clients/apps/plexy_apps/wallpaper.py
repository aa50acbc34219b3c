"""plexy-wallpaper: a picture behind the windows on every output."""

import argparse
import io
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

from PIL import Image, ImageColor, ImageOps, UnidentifiedImageError

import plexy

from .landscape import draw_landscape
from .program import command_line, connected, on_every_output

_NAME = "plexy-wallpaper"
_LARGEST_FILE = 256 << 20
_MOST_PIXELS = 8192 * 8192


def _read(path: str) -> bytes:
    """It may be a pipe or a device, whose size says nothing."""
    with Path(path).open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise ValueError(f"it is over the limit of {_LARGEST_FILE >> 20} MiB")
    return data


def _decode(data: bytes) -> Image.Image:
    # Pillow refuses twice this many, and by default fewer than the largest JPEG that is taken.
    Image.MAX_IMAGE_PIXELS = 2 * _MOST_PIXELS
    with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
        picture: Image.Image = Image.open(io.BytesIO(data))
    width, height = picture.size
    # A JPEG can be decoded at half its size.
    if width * height > _MOST_PIXELS:
        picture.draft(None, (width // 2, height // 2))
    if picture.width * picture.height > _MOST_PIXELS:
        raise ValueError(f"{width}x{height} is over the limit of {_MOST_PIXELS:,} pixels")
    ImageOps.exif_transpose(picture, in_place=True)
    if picture.mode.startswith("I"):
        # Converting 16-bit grey would clip it, not scale it.
        picture = picture.convert("I").point(lambda value: value * (1 / 257))
    return picture.convert("RGBA")


def _arrange(picture: Image.Image, size: tuple[int, int], mode: str, color: str) -> Image.Image:
    if mode == "fill":
        picture = ImageOps.fit(picture, size, Image.Resampling.LANCZOS)
    elif mode == "fit":
        ratio = min(size[0] / picture.width, size[1] / picture.height)
        width, height = (max(1, round(side * ratio)) for side in picture.size)
        picture = picture.resize((width, height), Image.Resampling.LANCZOS)
    page = Image.new("RGB", size, color)
    page.paste(picture, ((size[0] - picture.width) // 2, (size[1] - picture.height) // 2), picture)
    return page


def _color(text: str) -> str:
    try:
        ImageColor.getrgb(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not #rrggbb or a colour's name") from None
    return text


def _painter(options: argparse.Namespace) -> Callable[[plexy.Frame, bool], None]:
    if options.image is None and options.color is not None:
        return lambda frame, dark: frame.fill(options.color)
    if options.image is None:
        return lambda frame, dark: frame.paste(draw_landscape(frame.size, dark))
    try:
        # The file's bytes are kept, not its pixels, which would take far more memory.
        data = _read(options.image)
        _decode(data)
    except UnidentifiedImageError:
        sys.exit(f"{_NAME}: {options.image!r} is not an image in a known format")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or error
        sys.exit(f"{_NAME}: cannot read {options.image!r}: {cause}")
    color = options.color or "black"
    return lambda frame, dark: frame.paste(_arrange(_decode(data), frame.size, options.mode, color))


def main() -> None:
    parser = command_line(_NAME, "Show a picture on every output.")
    parser.add_argument(
        "image",
        metavar="IMAGE",
        nargs="?",
        help="any file that Pillow reads (default: a landscape in the theme)",
    )
    parser.add_argument(
        "--mode",
        choices=("fill", "fit", "center"),
        default="fill",
        type=str.lower,
        help="crop to fill the output (default), show it whole, or leave it unscaled",
    )
    parser.add_argument(
        "--color",
        type=_color,
        help="#rrggbb or a name: what shows around the image (default: black), or alone",
    )
    paint = _painter(parser.parse_args())
    with connected(_NAME) as display:

        def cover(output: plexy.Output) -> plexy.LayerSurface:
            surface = display.layer_surface("background", exclusive_zone=-1, output=output)
            surface.on_draw = lambda frame: paint(frame, display.dark)
            return surface

        on_every_output(display, cover)
        display.run()


if __name__ == "__main__":
    main()
