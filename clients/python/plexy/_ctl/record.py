"""plexyctl record. Frames are encoded as they come, so the end takes no longer than one frame."""

import contextlib
import math
import shutil
import signal
import tempfile
import time
from collections.abc import Iterator
from typing import IO, Any

from PIL import Image

from .._control import Control, ControlError, DisconnectedError
from .._pictures import fetch
from .animations import ANIMATIONS
from .files import image_format, write_whole
from .video import LONGEST_FRAME_SECONDS, Video

_FORMATS = {
    ".png": "PNG",
    ".apng": "PNG",
    ".gif": "GIF",
    ".webp": "WEBP",
    ".mp4": "mp4",
    ".webm": "webm",
}
_DEFAULT_FPS = 15
# How soon a signal or the deadline is noticed on a still screen.
_WAIT_SECONDS = 0.1


def record(
    control: Control,
    file: str,
    duration: float | None,
    fps: float | None,
    output: str | None,
    cursor: bool,
) -> None:
    format = image_format(file, _FORMATS)
    fps = fps or _DEFAULT_FPS
    video = None if format in ANIMATIONS else Video(format, fps)
    camera = _Camera(control, output, cursor, LONGEST_FRAME_SECONDS if video else math.inf)
    with _seekable(file) as target, contextlib.ExitStack() as stack:
        film = stack.enter_context(video.writing(target)) if video else ANIMATIONS[format](target)
        for image, taken_at in camera.frames(duration, fps):
            film.add(image, taken_at)
        film.finish(time.monotonic())
    if camera.failure is not None:
        raise ControlError(f"the recording is saved, but ends early: {camera.failure}")


@contextlib.contextmanager
def _seekable(path: str) -> Iterator[IO[bytes]]:
    with write_whole(path) as target:
        # Even if stdout is a file, it may be open for appending.
        if path != "-" and target.seekable():
            yield target
            return
        with tempfile.TemporaryFile() as spool:
            yield spool
            spool.seek(0)
            shutil.copyfileobj(spool, target)


class _Camera:
    """It films on over a restart. A quit ends the film, and anything else is a `failure`."""

    def __init__(
        self, control: Control, output: str | None, cursor: bool, longest_frame: float
    ) -> None:
        self._longest_frame = longest_frame
        self._control = control
        self._output = output
        self._cursor = cursor
        self._about: dict[str, Any] = {}
        self._taken_at = 0.0
        self._interrupted = False
        self.failure: ControlError | None = None
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._interrupt)

    def frames(self, duration: float | None, fps: float) -> Iterator[tuple[Image.Image, float]]:
        yield self._take()
        deadline = self._taken_at + (duration or math.inf)
        try:
            while True:
                try:
                    yield from self._changes(deadline, fps)
                    yield self._take()
                    return
                except DisconnectedError:
                    if not self._control.follow_restart():
                        return
                    # The new server counts its frames anew.
                    self._about["frame"] = -1
        except ControlError as error:
            self.failure = error

    def _changes(self, deadline: float, fps: float) -> Iterator[tuple[Image.Image, float]]:
        while not self._interrupted and (left := deadline - time.monotonic()) > 0:
            wait = min(left, _WAIT_SECONDS)
            if (too_early := self._taken_at + 1 / fps - time.monotonic()) > 0:
                time.sleep(min(too_early, wait))
            elif self._is_due() or self._control.request(
                "wait-frame", after=self._about["frame"], timeout=wait, output=self._output
            ):
                yield self._take()

    def _is_due(self) -> bool:
        # A hardware cursor moves without a frame.
        return self._cursor or time.monotonic() >= self._taken_at + self._longest_frame

    def _take(self) -> tuple[Image.Image, float]:
        image, self._about = fetch(
            self._control, "screenshot", output=self._output, cursor=self._cursor
        )
        self._taken_at = time.monotonic()
        return image, self._taken_at

    def _interrupt(self, _number: int, _frame: object) -> None:
        self._interrupted = True
