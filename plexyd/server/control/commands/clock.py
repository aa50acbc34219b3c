"""Stopping and stepping the frame clock."""

from ....config import values
from ....desktop.base.context import Context
from ...errors import CommandError
from ..peer import Peer
from ..registry import command, parsed
from ..stopped_clock import FrameStepper
from ..waiting import all_drawn


@command("clock")
def clock(peer: Peer, stepped: bool, *, stepper: FrameStepper) -> None:
    """The clock also runs again when the peer that stopped it goes."""
    stepper.check_owner(peer)
    if stepped:
        stepper.stop(peer)
    else:
        stepper.resume(peer)


@command("step")
async def step(peer: Peer, patience: float = 2, *, context: Context, stepper: FrameStepper) -> None:
    patience = parsed("patience", values.number(0, 60), patience)
    await all_drawn(context)
    if stepper.owner is None:
        raise CommandError("the frame clock is running: stop it first")
    stepper.check_owner(peer)
    await stepper.step(patience)
