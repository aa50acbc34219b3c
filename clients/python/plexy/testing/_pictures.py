"""Compares a picture with a reference file."""

import os
from collections.abc import Iterable, Sequence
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
    masks: Iterable[Sequence[int]] = (),
) -> None:
    """Raises AssertionError if over `max_differing` pixels have a channel beyond `tolerance`.

    Pixels within `masks`, boxes of x, y, width and height, do not count.
    It then writes NAME.actual.png and NAME.diff.png to `artifacts`, or beside the reference.
    With PLEXY_UPDATE_REFERENCES=1 it writes the reference instead.
    """
    __tracebackhide__ = True
    reference, boxes = Path(reference), checked_boxes(masks)
    if updating():
        _save(image, reference)
        return
    if not (mismatch := describe_mismatch(image, reference, tolerance, max_differing, boxes)):
        return
    directory = Path(artifacts or reference.parent)
    written = [_save(image, directory / f"{reference.stem}.actual.png")]
    if reference.exists():
        expected = _load(reference)
        if expected.size == image.size:
            # What agrees is washed out, what is masked is blue, and what differs is red.
            faded = Image.blend(expected.convert("RGB"), Image.new("RGB", image.size, "white"), 0.8)
            for x, y, width, height in boxes:
                faded.paste((190, 210, 255), (x, y, x + width, y + height))
            faded.paste((255, 0, 0), mask=_differing(image, expected, tolerance, boxes))
            written.append(_save(faded, directory / f"{reference.stem}.diff.png"))
    raise AssertionError(f"{mismatch}; see {' and '.join(map(str, written))}")


def checked_boxes(masks: Iterable[object]) -> list[Sequence[int]]:
    boxes: list[Sequence[int]] = []
    for box in masks:
        if not (isinstance(box, Sequence) and [isinstance(n, int) for n in box] == [True] * 4):
            raise TypeError(f"each of masks must be (x, y, width, height) in pixels, not {box!r}")
        if min(box[2:]) < 0:
            raise ValueError(f"the mask {box!r} has a negative size")
        boxes.append(box)
    return boxes


def updating() -> bool:
    return os.environ.get(UPDATE_VARIABLE, "") not in ("", "0")


def describe_mismatch(
    image: Image.Image,
    reference: Path,
    tolerance: int,
    max_differing: int,
    boxes: Sequence[Sequence[int]],
) -> str | None:
    if not reference.exists():
        return f"{reference} does not exist (run with {UPDATE_VARIABLE}=1 to write it)"
    expected = _load(reference)
    if expected.size != image.size:
        return "the picture is {}x{}, but {} is {}x{}".format(
            *image.size, reference, *expected.size
        )
    mask = _differing(image, expected, tolerance, boxes)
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


def _differing(
    image: Image.Image, expected: Image.Image, tolerance: int, boxes: Sequence[Sequence[int]]
) -> Image.Image:
    # Premultiplied, so that the colour of what is transparent does not count.
    pair = (each.convert("RGBA").convert("RGBa") for each in (image, expected))
    worst, *others = ImageChops.difference(*pair).split()
    for channel in others:
        worst = ImageChops.lighter(worst, channel)
    for x, y, width, height in boxes:
        worst.paste(0, (x, y, x + width, y + height))
    return worst.point([255 if level > tolerance else 0 for level in range(256)])
