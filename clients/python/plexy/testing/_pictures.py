"""Compares a picture with a reference file."""

import os
from pathlib import Path

from PIL import Image, ImageChops

UPDATE_VARIABLE = "PLEXY_UPDATE_REFERENCES"


def assert_matches(
    image: Image.Image,
    reference: str | os.PathLike[str],
    tolerance: int = 0,
    *,
    max_differing: int = 0,
    artifacts: str | os.PathLike[str] | None = None,
) -> None:
    """Raises AssertionError if over `max_differing` pixels have a channel beyond `tolerance`.

    It then writes NAME.actual.png and NAME.diff.png to `artifacts`, or beside the reference.
    With PLEXY_UPDATE_REFERENCES=1 it writes the reference instead.
    """
    __tracebackhide__ = True
    reference = Path(reference)
    if updating():
        _save(image, reference)
        return
    if not (mismatch := describe_mismatch(image, reference, tolerance, max_differing)):
        return
    directory = Path(artifacts or reference.parent)
    written = [_save(image, directory / f"{reference.stem}.actual.png")]
    if reference.exists():
        expected = _load(reference)
        if expected.size == image.size:
            # What agrees is washed out, and what differs is red.
            faded = Image.blend(expected.convert("RGB"), Image.new("RGB", image.size, "white"), 0.8)
            faded.paste((255, 0, 0), mask=_differing(image, expected, tolerance))
            written.append(_save(faded, directory / f"{reference.stem}.diff.png"))
    raise AssertionError(f"{mismatch}; see {' and '.join(map(str, written))}")


def updating() -> bool:
    return os.environ.get(UPDATE_VARIABLE, "") not in ("", "0")


def describe_mismatch(
    image: Image.Image, reference: Path, tolerance: int, max_differing: int
) -> str | None:
    if not reference.exists():
        return f"{reference} does not exist (run with {UPDATE_VARIABLE}=1 to write it)"
    expected = _load(reference)
    if expected.size != image.size:
        return "the picture is {}x{}, but {} is {}x{}".format(
            *image.size, reference, *expected.size
        )
    mask = _differing(image, expected, tolerance)
    if (count := mask.histogram()[255]) <= max_differing:
        return None
    return f"{count} pixels within {mask.getbbox()} differ from {reference} by over {tolerance}"


def _load(path: Path) -> Image.Image:
    with Image.open(path) as image:
        return image.convert("RGBA")


def _save(image: Image.Image, path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    image.save(path)
    return path


def _differing(image: Image.Image, expected: Image.Image, tolerance: int) -> Image.Image:
    # Premultiplied, so that the colour of what is transparent does not count.
    pair = (each.convert("RGBA").convert("RGBa") for each in (image, expected))
    worst, *others = ImageChops.difference(*pair).split()
    for channel in others:
        worst = ImageChops.lighter(worst, channel)
    return worst.point([255 if level > tolerance else 0 for level in range(256)])
