"""Requests about text fields, and those of the input method."""

from ....desktop.base.clients import Client
from ....desktop.text_input.popups import CandidatePopups
from ....desktop.text_input.relay import TextInput
from ....protocol import messages as m
from . import handles


@handles(m.SetTextField)
def set_text_field(client: Client, request: m.SetTextField, *, text_input: TextInput) -> None:
    text_input.set_field(client.surface(request.surface_id), request)


@handles(m.ClearTextField)
def clear_text_field(client: Client, request: m.ClearTextField, *, text_input: TextInput) -> None:
    text_input.clear_field(client.surface(request.surface_id))


@handles(m.StartInputMethod)
def start(client: Client, request: m.StartInputMethod, *, text_input: TextInput) -> None:
    client.require_trust()
    text_input.start_method(client)


@handles(m.StopInputMethod)
def stop(client: Client, request: m.StopInputMethod, *, text_input: TextInput) -> None:
    client.require_trust()
    text_input.stop_method(client)


@handles(m.EditField)
def edit_field(client: Client, request: m.EditField, *, text_input: TextInput) -> None:
    text_input.require_method(client)
    text_input.edit(request)


@handles(m.GrabKeys)
def grab_keys(client: Client, request: m.GrabKeys, *, text_input: TextInput) -> None:
    text_input.require_method(client)
    text_input.grab_keys(bool(request.on))


@handles(m.KeysRead)
def keys_read(client: Client, request: m.KeysRead, *, text_input: TextInput) -> None:
    text_input.require_method(client)
    text_input.grab.note_read(request.serial)


@handles(m.MakeCandidatePopup)
def make_candidate_popup(
    client: Client, request: m.MakeCandidatePopup, *, candidate_popups: CandidatePopups
) -> None:
    client.require_trust()
    candidate_popups.add(client.surface(request.surface_id))
