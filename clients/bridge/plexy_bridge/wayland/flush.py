"""Answers the host's FLUSH, so that a screenshot has all that the program has committed."""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.system.backlog import Backlog

from ..session import Session

_POLL_SECONDS = 0.001


def answer_flush(session: Session, flush: m.Flush) -> None:
    for hook in session.before_flush:
        hook(bool(flush.hurry))
    channel = session.channel
    backlog = Backlog(channel, lambda: getattr(channel, "spooled_bytes", 0))
    _answer_when_handled(session, backlog, session.host.generation)


def _answer_when_handled(session: Session, backlog: Backlog, generation: int) -> None:
    if session.channel.closed or session.host.generation != generation:
        return
    if backlog.is_handled():
        session.host.send(m.Flushed())
    else:
        session.loop.call_later(_POLL_SECONDS, _answer_when_handled, session, backlog, generation)
