"""Outputs, and their frame clocks."""

from collections.abc import Callable
from typing import Any

from ....config import values
from ....desktop.outputs import Output
from ...errors import CommandError
from ..peer import Peer
from ..registry import command, parsed
from ..waiting import caught_up

# The peers that have stopped the frame clock, each with the function that lets go of it.
_stopped_by: dict[Peer, Callable[[], None]] = {}


def output_by_name(peer: Peer, name: str | None) -> Output:
    """Without a name, the first."""
    outputs = list(peer.desktop.outputs)
    for output in outputs:
        if name is None or output.name.lower() == name.lower():
            return output
    if name is None or not outputs:
        raise CommandError("there are no outputs")
    known = ", ".join(output.name for output in outputs)
    raise CommandError(f"there is no output {name!r:.80}, only {known}")


@command("outputs")
def outputs(peer: Peer) -> list[dict[str, Any]]:
    return [output.describe() for output in peer.desktop.outputs]


@command("output-add")
def output_add(peer: Peer, size: str | list[int], scale: float | None = None) -> dict[str, Any]:
    width, height = parsed("size", values.size, size)
    if scale is not None:
        scale = parsed("scale", values.scale, scale)
    output = output_by_name(peer, peer.server.backend.add_output(width, height).name)
    if scale is not None:
        peer.desktop.outputs.configure(output, scale=scale)
    return output.describe()


@command("output-remove")
def output_remove(peer: Peer, name: str) -> None:
    peer.server.backend.remove_output(output_by_name(peer, name).monitor)


@command("output-set")
def output_set(
    peer: Peer,
    name: str,
    scale: float | None = None,
    position: str | list[int] | None = None,
    mode: str | None = None,
    transform: str | int | None = None,
    power: bool | None = None,
) -> dict[str, Any]:
    output = output_by_name(peer, name)
    given: dict[str, tuple[values.Parser[Any], object]] = {
        "scale": (values.scale, scale),
        "position": (values.position, position),
        "mode": (values.mode, mode),
        "transform": (values.transform, transform),
        "power": (values.boolean, power),
    }
    changes = {
        key: parsed(key, parse, value) for key, (parse, value) in given.items() if value is not None
    }
    peer.desktop.outputs.configure(output, **changes)
    return output.describe()


@command("clock")
def clock(peer: Peer, stepped: bool) -> None:
    """The clock runs again when the peer that stopped it goes."""
    desktop = peer.desktop

    def stop_too(output: Output) -> None:
        output.screen.set_stepped(True)

    def run() -> None:
        desktop.outputs.added.disconnect(stop_too)
        del _stopped_by[peer]
        if not _stopped_by:
            for output in desktop.outputs:
                output.screen.set_stepped(False)

    if stepped and peer not in _stopped_by:
        _stopped_by[peer] = run
        peer.at_close.append(run)
        desktop.outputs.added.connect(stop_too)
        for output in desktop.outputs:
            stop_too(output)
    elif not stepped and peer in _stopped_by:
        peer.at_close.remove(_stopped_by[peer])
        _stopped_by[peer]()


def clock_is_stepped() -> bool:
    return bool(_stopped_by)


@command("step")
async def step(peer: Peer) -> None:
    if not _stopped_by:
        raise CommandError("the frame clock is running: stop it first")
    await caught_up(peer.desktop)
    for output in peer.desktop.outputs:
        output.screen.step()
