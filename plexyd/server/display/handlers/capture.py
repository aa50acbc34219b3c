"""Trusted clients' requests for copies of the screen."""

from ....desktop.base.clients import Client
from ....desktop.desktop import Desktop
from ....protocol import messages as m
from . import handles


@handles(m.Capture)
def capture(desktop: Desktop, client: Client, request: m.Capture) -> None:
    client.require_trust()
    desktop.screen_captures.capture(client, request)


@handles(m.CancelCapture)
def cancel_capture(desktop: Desktop, client: Client, request: m.CancelCapture) -> None:
    client.require_trust()
    desktop.screen_captures.cancel(client, request.capture_id)
