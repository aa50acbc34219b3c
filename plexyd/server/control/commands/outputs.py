"""Listing, adding, removing and changing outputs."""

from typing import Any

from ....desktop.outputs.outputs import Output, Outputs
from ...errors import CommandError
from ...session.output_changes import OutputChanges
from ..peer import Peer
from ..registry import command


def output_by_name(outputs: Outputs, name: str | None) -> Output:
    """Without a name, the first."""
    if output := outputs.first if name is None else outputs.named(name):
        return output
    if not outputs:
        raise CommandError("there are no outputs")
    known = ", ".join(output.name for output in outputs)
    raise CommandError(f"there is no output {name!r:.80}, only {known}")


@command("outputs")
def list_outputs(peer: Peer, *, outputs: Outputs) -> list[dict[str, Any]]:
    return [output.describe() for output in outputs]


@command("output-add")
def output_add(
    peer: Peer, size: str | list[int], scale: float | None = None, *, output_changes: OutputChanges
) -> dict[str, Any]:
    return output_changes.add(size, scale).describe()


@command("output-remove")
def output_remove(
    peer: Peer, name: str, *, outputs: Outputs, output_changes: OutputChanges
) -> None:
    output_changes.remove(output_by_name(outputs, name))


@command("output-set")
def output_set(
    peer: Peer,
    name: str,
    scale: float | None = None,
    position: str | list[int] | None = None,
    mode: str | None = None,
    transform: str | int | None = None,
    power: bool | None = None,
    *,
    outputs: Outputs,
    output_changes: OutputChanges,
) -> dict[str, Any]:
    output = output_by_name(outputs, name)
    given = {
        "scale": scale,
        "position": position,
        "mode": mode,
        "transform": transform,
        "power": power,
    }
    settings: dict[str, object] = {key: value for key, value in given.items() if value is not None}
    output_changes.configure(output, settings)
    return output.describe()
