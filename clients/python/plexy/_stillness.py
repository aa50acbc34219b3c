"""Waits until the picture has settled, for plexyctl and plexy.testing."""

import time
from collections.abc import Sequence

from PIL import Image, ImageChops

from ._control import Control
from ._pictures import fetch

Box = Sequence[int]

QUIET_SECONDS = 0.3
_WINDOW_POLL_SECONDS = 0.01


def wait_until_still(
    control: Control,
    quiet: float,
    timeout: float,
    window: int | None,
    output: str | None,
    ignored: Sequence[Box] = (),
) -> Image.Image:
    """The picture, once no pixel has changed for `quiet` seconds. Raises TimeoutError.

    Pixels are compared, not frames counted, since many programs draw the same again and again.
    """
    deadline = time.monotonic() + timeout
    picture, about = fetch(control, "screenshot", window=window, output=output)
    still_since = time.monotonic()
    while True:
        left = still_since + quiet - time.monotonic()
        if left <= 0:
            # On a loaded machine, a program may only be waiting for its turn to draw.
            control.request("wait-idle")
        elif window is None:
            control.request("wait-frame", after=about["frame"], timeout=left, output=output)
        else:
            time.sleep(min(left, _WINDOW_POLL_SECONDS))
        before = picture
        picture, about = fetch(control, "screenshot", window=window, output=output)
        if changed := _changed_box(before, picture, ignored):
            still_since = time.monotonic()
            if still_since >= deadline:
                x, y, right, bottom = changed
                raise TimeoutError(
                    f"timed out after {timeout:g} s: the picture still changes, "
                    f"last within {right - x}x{bottom - y} at {x},{y}"
                )
        elif left <= 0:
            return picture


def _changed_box(one: Image.Image, other: Image.Image, ignored: Sequence[Box]) -> Box | None:
    if one.size != other.size:
        return (0, 0, *other.size)
    difference = ImageChops.difference(one, other)
    for x, y, width, height in ignored:
        difference.paste(0, (x, y, x + width, y + height))
    boxes = [box for band in difference.split() if (box := band.getbbox())]
    if not boxes:
        return None
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)
