"""A portal's requests: libei connections for programs, pointer barriers, and keys by keysym."""

from __future__ import annotations

from ....desktop.base.clients import Client
from ....desktop.outputs.outputs import Outputs
from ....desktop.seat.barriers import Barrier
from ....desktop.seat.seat import Seat
from ....protocol import messages as m
from ....protocol.constants import ErrorCode
from ....protocol.errors import RequestError
from ...eis import EisServer, Rights
from . import handles


@handles(m.ObeyLock)
def obey_lock(client: Client, request: m.ObeyLock, *, eis: EisServer) -> None:
    client.require_trust()
    eis.grants.obey_lock(client)


@handles(m.GrantEis)
def grant_eis(client: Client, request: m.GrantEis, *, eis: EisServer, outputs: Outputs) -> None:
    client.require_trust()
    # By name, so that an output which is plugged in again is still granted.
    names = frozenset(output.name for output in outputs if output.id in request.output_ids)
    rights = Rights(request.devices, names if request.output_ids else None, not request.receives)
    eis.grants.add(client, request.grant_id, rights)


@handles(m.EndGrant)
def end_grant(client: Client, request: m.EndGrant, *, eis: EisServer) -> None:
    client.require_trust()
    if grant := eis.grants.find(client, request.grant_id):
        grant.disconnect()


@handles(m.SetBarriers)
def set_barriers(client: Client, request: m.SetBarriers, *, eis: EisServer) -> None:
    client.require_trust()
    if grant := eis.grants.find(client, request.grant_id):
        grant.set_barriers([Barrier(*each) for each in request.barriers])


@handles(m.ReleaseInput)
def release_input(client: Client, request: m.ReleaseInput, *, eis: EisServer) -> None:
    client.require_trust()
    if grant := eis.grants.find(client, request.grant_id):
        grant.release(request.activation_id, (request.x, request.y) if request.warp else None)


@handles(m.InjectKeysym)
def inject_keysym(client: Client, request: m.InjectKeysym, *, seat: Seat) -> None:
    client.require_trust()
    device, keys = seat.virtual_devices.get(client, request.device_id), seat.keyboard.keys
    stroke = keys.strokes.by_keysym.get(request.keysym)
    if stroke is None:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, "the keyboard layout lacks that keysym")
    lacking = keys.strokes.keys_for(stroke.modifiers & ~keys.modifiers) if request.state else []
    for code in lacking:
        device.key(code, True)
    device.key(stroke.code, bool(request.state))
    for code in lacking:
        device.key(code, False)
