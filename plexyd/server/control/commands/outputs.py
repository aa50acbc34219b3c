"""Listing, adding, removing and changing outputs."""

from typing import Any

from ....desktop.outputs.output import Output
from ....desktop.outputs.outputs import Outputs
from ...errors import CommandError
from ...session.output_changes import OutputChanges
from ..peer import Peer
from ..registry import command


def _connected(outputs: Outputs, name: str | None) -> Output:
    if output := outputs.first if name is None else outputs.find(name):
        return output
    if name is None or not outputs.connected:
        raise CommandError("there are no outputs")
    known = ", ".join(output.name for output in outputs.connected)
    raise CommandError(f"there is no output {name!r:.80}, only {known}")


def output_by_name(outputs: Outputs, name: str | None) -> Output:
    """One that has a picture. Without a name, the first."""
    output = _connected(outputs, name)
    if not output.enabled:
        raise CommandError(f"{output.name} is disabled")
    return output


@command("outputs")
def list_outputs(peer: Peer, all: bool = False, *, outputs: Outputs) -> list[dict[str, Any]]:
    return [output.describe() for output in (outputs.connected if all else outputs)]


@command("output-add")
def output_add(
    peer: Peer, size: str | list[int], scale: float | None = None, *, output_changes: OutputChanges
) -> dict[str, Any]:
    return output_changes.add(size, scale).describe()


@command("output-remove")
def output_remove(
    peer: Peer, name: str, *, outputs: Outputs, output_changes: OutputChanges
) -> None:
    output_changes.remove(_connected(outputs, name))


@command("output-set")
def output_set(
    peer: Peer,
    name: str,
    scale: float | None = None,
    position: str | list[int] | None = None,
    mode: str | None = None,
    transform: str | int | None = None,
    power: bool | None = None,
    enabled: bool | None = None,
    mirror: str | None = None,
    test: bool = False,
    *,
    outputs: Outputs,
    output_changes: OutputChanges,
) -> dict[str, Any]:
    output = _connected(outputs, name)
    given = {
        "scale": scale,
        "position": position,
        "mode": mode,
        "transform": transform,
        "power": power,
        "enabled": enabled,
        "mirror": mirror,
    }
    settings: dict[str, object] = {key: value for key, value in given.items() if value is not None}
    output_changes.configure(output, settings, test)
    return output.describe()
