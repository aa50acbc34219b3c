"""Programs' icons at an exact pixel size, with a lettered tile for those that have none."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterator
from pathlib import Path

from PIL import Image, ImageOps

from ..canvas import Canvas, Rect
from ..theme import tint_for
from .confinement import confined_picture
from .entries import data_directories
from .svg import librsvg, render_svg

# Programs install their icons in hicolor; the others supply the generic names.
_THEMES = ("hicolor", "Adwaita", "AdwaitaLegacy")
_CONTEXTS = ("apps", "legacy")
_SIZES = (16, 22, 24, 32, 48, 64, 96, 128, 256, 512)
# Pillow reads some other formats by running programs.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "ICO", "XPM", "WEBP")
LARGEST_FILE = 16 << 20
MOST_PIXELS = 2048 * 2048


def _candidates(name: str, side: int) -> Iterator[Path]:
    """Best first: the exact size, a drawing, larger sizes, smaller ones."""
    if os.path.isabs(name):
        yield Path(name)
        return
    sizes = sorted(_SIZES, key=lambda size: (size < side, abs(size - side)))
    files = [(f"{size}x{size}", "png") for size in sizes]
    files.insert(1 if side in _SIZES else 0, ("scalable", "svg"))
    for theme in _THEMES:
        roots = [root for data in data_directories() if (root := data / "icons" / theme).is_dir()]
        for folder, suffix in files:
            for root in roots:
                yield from (root / folder / context / f"{name}.{suffix}" for context in _CONTEXTS)
    for data in data_directories():
        yield from (data / "pixmaps" / f"{name}.{suffix}" for suffix in ("svg", "png", "xpm"))


def _decode(path: Path, side: int) -> Image.Image | None:
    if path.suffix == ".svg":
        return render_svg(path, side)
    with Image.open(path, formats=_FORMATS) as picture:
        if picture.width * picture.height > MOST_PIXELS:
            return None
        return ImageOps.contain(picture.convert("RGBA"), (side, side), Image.Resampling.LANCZOS)


def _load(path: Path, side: int) -> Image.Image | None:
    try:
        if not path.is_file() or path.stat().st_size > LARGEST_FILE:
            return None
        # Loaded here, so that each child need not.
        Image.preinit()
        if path.suffix == ".svg":
            librsvg()
        return confined_picture(lambda: _decode(path, side))
    except (OSError, ValueError):
        return None


def _tile(label: str, side: int) -> Image.Image:
    canvas, whole = Canvas((side, side), side / 32), Rect(0, 0, 32, 32)
    canvas.box(whole.inset(1, 1), tint_for(label), 8)
    letter = next((char for char in label if char.isalnum()), "").upper()
    canvas.text(whole, letter, (255, 255, 255, 255), size=18, bold=True, align="center")
    return canvas.image


@functools.lru_cache(maxsize=256)
def icon(name: str, label: str, side: int) -> Image.Image:
    pictures = (_load(path, side) for path in _candidates(name, side)) if name else ()
    return next(filter(None, pictures), None) or _tile(label, side)
