"""presentation-time: feedback that waits for the host's PRESENTED."""

from __future__ import annotations

import time

from plexyd.protocol import messages as m
from plexyd.protocol.constants import PresentFlag

from ..frame_path import has_reached
from ..session import Session
from .output import OutputGlobals, OutputResource
from .resource import Lazy, Resource, timestamp
from .surface import Surface, Surfaces
from .tables import WpPresentation, WpPresentationFeedback


class Feedback(Resource, WpPresentationFeedback):
    def __init__(self, surface: Surface, id: int, feedbacks: Feedbacks) -> None:
        super().__init__(surface.session, id)
        self._feedbacks = feedbacks
        self._surface = surface
        # The numbers of its commit, and of the first later one that brought other pixels.
        self._commit: int | None = None
        self._replaced: int | None = None

    def committing(self) -> None:
        number = (self._surface.commits + 1) & 0xFFFFFFFF
        if self._commit is None:
            self._commit = number
        elif self._surface.has_attached and self._commit == number:
            # Its commit was held back, and never reaches the host.
            self.send("discarded")
        elif self._replaced is None and self._surface.has_attached:
            self._replaced = number

    def presented(self, frame: m.Presented, outputs: list[OutputResource]) -> None:
        if self._commit is None or not has_reached(frame.commit_count, self._commit):
            return
        replaced = self._replaced is not None and has_reached(frame.commit_count, self._replaced)
        if replaced or not frame.flags & PresentFlag.SHOWN:
            self.send("discarded")
            return
        for output in outputs:
            self.send("sync_output", output)
        kind = self.KIND_ZERO_COPY if frame.flags & PresentFlag.ZERO_COPY else 0
        if frame.flags & PresentFlag.VSYNC:
            kind |= self.KIND_VSYNC | self.KIND_HW_CLOCK | self.KIND_HW_COMPLETION
        sequence = divmod(frame.sequence, 1 << 32)
        self.send("presented", *timestamp(frame.time_ns), frame.refresh_ns, *sequence, kind)

    def destroyed(self) -> None:
        self._feedbacks.remove(self._surface, self)


class Feedbacks:
    def __init__(self, session: Session, surfaces: Surfaces, outputs: OutputGlobals) -> None:
        self._session = session
        self._outputs = outputs
        self._waiting: dict[int, list[Feedback]] = {}
        session.host.on(m.Presented, self._presented)
        session.host.lost.append(self._discard_all)
        surfaces.destroyed.append(lambda surface: self._discard(surface.host_id))

    def add(self, surface: Surface, feedback: Feedback) -> None:
        self._waiting.setdefault(surface.host_id, []).append(feedback)
        surface.commit_hooks.append(feedback.committing)
        surface.wants_presented = True

    def remove(self, surface: Surface, feedback: Feedback) -> None:
        self._waiting[surface.host_id].remove(feedback)
        surface.commit_hooks.remove(feedback.committing)
        if not self._waiting[surface.host_id]:
            del self._waiting[surface.host_id]
            surface.wants_presented = False

    def _presented(self, frame: m.Presented) -> None:
        outputs = self._outputs.bound(self._session.outputs.by_id.get(frame.output_id))
        for feedback in list(self._waiting.get(frame.surface_id, ())):
            feedback.presented(frame, outputs)

    def _discard(self, host_id: int) -> None:
        for feedback in list(self._waiting.get(host_id, ())):
            feedback.send("discarded")

    def _discard_all(self) -> None:
        for host_id in list(self._waiting):
            self._discard(host_id)


class Presentation(Resource, WpPresentation):
    def __init__(self, session: Session, id: int, version: int, feedbacks: Lazy[Feedbacks]) -> None:
        super().__init__(session, id, version)
        self._feedbacks = feedbacks
        self.send("clock_id", time.CLOCK_MONOTONIC)

    def on_feedback(self, surface: Surface, feedback_id: int) -> None:
        feedbacks = self._feedbacks.get()
        feedbacks.add(surface, Feedback(surface, feedback_id, feedbacks))
