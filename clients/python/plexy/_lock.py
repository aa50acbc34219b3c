"""Locking the screen."""

from __future__ import annotations

from collections.abc import Callable

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, LockAnswer

from ._errors import RefusedError
from ._frame import PixelFormat
from ._outputs import Output
from ._surface import Surface, SurfaceContext

_HELD_BY_ANOTHER = "another program holds the lock"


class LockSurface(Surface):
    """Covers one output while the screen is locked."""

    def __init__(self, context: SurfaceContext, output: Output, format: PixelFormat) -> None:
        super().__init__(context, output.width, output.height, format)
        self._output = output
        self._scale = output.scale
        context.surfaces[self._id] = self
        self._create()

    @property
    def output(self) -> Output:
        return self._output

    def _create(self) -> None:
        if self._output in self._context.outputs:
            super()._create()
        else:
            self._link.send(m.CreateSurface(self._id))
            self._dismiss()

    def _give_role(self) -> None:
        self._link.send(m.MakeLockSurface(self._id, self._output._id))


class Lock:
    """From `Display.lock`. Only `unlock` ends it: if the program dies, the screen stays locked."""

    def __init__(
        self,
        context: SurfaceContext,
        setup: Callable[[LockSurface], object],
        format: PixelFormat,
        on_end: Callable[[], object],
    ) -> None:
        self._context = context
        self._on_end = on_end
        self._link = context.link
        self._setup = setup
        self._format = format
        self._surfaces: dict[Output, LockSurface] = {}
        self._answer: int | None = None
        self._wanted = True

    @property
    def held(self) -> bool:
        return self._wanted and self._answer != LockAnswer.REFUSED and not self._link.ended

    def unlock(self) -> None:
        """Returns once the screen is unlocked, which after a crash waits for the next server."""
        if not self.held:
            return
        self._wanted = False
        self._close_surfaces()
        while True:
            self._link.loop.wait(lambda: self._link.ready or self._link.ended)
            generation = self._link.generation
            self._link.checked(lambda: self._link.send(m.SessionUnlock()))
            if generation == self._link.generation:
                break
        self._on_end()

    def _take(self) -> None:
        # A refusal comes as LOCK_STATE, so any error that goes with it is of no further use.
        self._link.attempt(lambda: self._link.send(m.SessionLock(1)), self._attempted)

    def _attempted(self, error: RefusedError | None) -> None:
        if error is not None:
            self._answered(LockAnswer.REFUSED)

    def _acquire(self) -> None:
        if self._link.ready:
            self._take()
        self._link.loop.wait(lambda: self._answer is not None or self._link.ended)
        self._link.require_open()
        if self._answer == LockAnswer.REFUSED:
            raise RefusedError(_HELD_BY_ANOTHER, ErrorCode.DENIED)
        self._cover_outputs()

    def _answered(self, answer: int) -> None:
        previous, self._answer = self._answer, answer
        if answer == LockAnswer.REFUSED:
            self._on_end()
            self._close_surfaces()
            if previous == LockAnswer.HELD:
                self._link.on_refusal(RefusedError(_HELD_BY_ANOTHER, ErrorCode.DENIED))

    def _cover_outputs(self) -> None:
        if not self.held or self._answer is None or not self._link.ready:
            return
        outputs = list(self._context.outputs)
        for output in [output for output in self._surfaces if output not in outputs]:
            self._surfaces.pop(output)._dismiss()
        for output in outputs:
            if output not in self._surfaces:
                surface = self._surfaces[output] = LockSurface(self._context, output, self._format)
                self._link.loop.call(self._setup, surface)

    def _close_surfaces(self) -> None:
        while self._surfaces:
            self._surfaces.popitem()[1].close()
