"""Stopping and stepping the frame clock."""

from ....config import values
from ...errors import CommandError
from ..peer import Peer
from ..registry import command, parsed
from ..stopped_clock import StoppedClock
from ..waiting import all_drawn


@command("clock")
def clock(peer: Peer, stepped: bool) -> None:
    """The clock also runs again when the peer that stopped it goes."""
    control = peer.control
    if control.stopped_clock is None:
        if stepped:
            control.stopped_clock = StoppedClock(peer.desktop, owner=peer)
    elif control.stopped_clock.owner is not peer:
        raise CommandError("another connection has stopped the frame clock")
    elif not stepped:
        control.release_clock(peer)


@command("step")
async def step(peer: Peer, patience: float = 2) -> None:
    patience = parsed("patience", values.number(0, 60), patience)
    await all_drawn(peer.desktop)
    stopped = peer.control.stopped_clock
    if stopped is None:
        raise CommandError("the frame clock is running: stop it first")
    if stopped.owner is not peer:
        raise CommandError("another connection has stopped the frame clock")
    await stopped.step(patience)
