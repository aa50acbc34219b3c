"""Trusted clients' requests for copies of the screen."""

from ....desktop.base.clients import Client
from ....desktop.outputs.screen_captures import ScreenCaptures
from ....protocol import messages as m
from . import handles


@handles(m.Capture)
def capture(client: Client, request: m.Capture, *, screen_captures: ScreenCaptures) -> None:
    client.require_trust()
    screen_captures.capture(client, request)


@handles(m.CancelCapture)
def cancel_capture(
    client: Client, request: m.CancelCapture, *, screen_captures: ScreenCaptures
) -> None:
    client.require_trust()
    screen_captures.cancel(client, request.capture_id)
