"""Frame callbacks and presentation feedback, which wait for the host's PRESENTED."""

from __future__ import annotations

import time
from collections import deque
from typing import TYPE_CHECKING

from plexyd.protocol import messages as m
from plexyd.protocol.constants import PresentFlag

from .output import OutputGlobals
from .resource import Resource, now_ms, timestamp
from .tables import WlCallback, WpPresentation, WpPresentationFeedback

if TYPE_CHECKING:
    from ..session import Session
    from .surface import Surface

Feedback = WpPresentationFeedback


def _reached(count: int, wanted: int) -> bool:
    """The host counts commits modulo 2^32."""
    return (count - wanted) & 0xFFFFFFFF < 0x80000000


class Frames:
    """One surface's waiting callbacks, by the number of the commit that they came with."""

    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self._commits = 0
        self._waiting: deque[tuple[int, list[WlCallback]]] = deque()
        # Each with its commit, and the first later commit that brought other pixels.
        self._waiting_feedback: dict[Feedback, tuple[int, int | None]] = {}
        self.has_committed = False
        self.callbacks: list[WlCallback] = []
        self.feedback: list[Feedback] = []

    def count_commit(self, attached: bool) -> None:
        self._commits += 1
        self.has_committed = True
        if attached and self._waiting_feedback:
            for feedback, (commit, replaced) in self._waiting_feedback.items():
                self._waiting_feedback[feedback] = (commit, replaced or self._commits)

    def bind_to_commit(self) -> None:
        if self.callbacks:
            self._waiting.append((self._commits, self.callbacks))
            self.callbacks = []
        while self.feedback:
            self._waiting_feedback[self.feedback.pop(0)] = (self._commits, None)

    def presented(self, frame: m.Presented) -> None:
        waiting, count = self._waiting, frame.commit_count
        if self._waiting_feedback:
            for feedback, (commit, replaced) in list(self._waiting_feedback.items()):
                if _reached(count, commit):
                    del self._waiting_feedback[feedback]
                    self._answer(
                        feedback, frame, replaced is not None and _reached(count, replaced)
                    )
        while waiting and _reached(count, waiting[0][0]):
            for callback in waiting.popleft()[1]:
                callback.send("done", frame.time_ns // 1_000_000)

    def restart(self) -> None:
        """A new host counts from nothing, and the first commit there stands for all so far."""
        self._commits = 0
        self._waiting = deque((1, callbacks) for _, callbacks in self._waiting)
        self._discard_feedback()

    def abandon(self) -> None:
        self.bind_to_commit()
        self._discard_feedback()
        while self._waiting:
            for callback in self._waiting.popleft()[1]:
                callback.send("done", now_ms())

    def _discard_feedback(self) -> None:
        for feedback in self._waiting_feedback:
            feedback.send("discarded")
        self._waiting_feedback.clear()

    def _answer(self, feedback: Feedback, frame: m.Presented, replaced: bool) -> None:
        if replaced or not frame.flags & PresentFlag.SHOWN:
            feedback.send("discarded")
            return
        session = self._surface.session
        for output in session.part(OutputGlobals).bound(session.outputs.by_id.get(frame.output_id)):
            feedback.send("sync_output", output)
        kind = Feedback.KIND_ZERO_COPY if frame.flags & PresentFlag.ZERO_COPY else 0
        if frame.flags & PresentFlag.VSYNC:
            kind |= Feedback.KIND_VSYNC | Feedback.KIND_HW_CLOCK | Feedback.KIND_HW_COMPLETION
        sequence = divmod(frame.sequence, 1 << 32)
        feedback.send("presented", *timestamp(frame.time_ns), frame.refresh_ns, *sequence, kind)


class Presentation(Resource, WpPresentation):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        self.send("clock_id", time.CLOCK_MONOTONIC)

    def on_feedback(self, surface: Surface, feedback_id: int) -> None:
        surface.frames.feedback.append(Feedback(self.channel, feedback_id))
