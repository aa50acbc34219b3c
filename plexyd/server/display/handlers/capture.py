"""Trusted clients' requests for copies of the screen, of a window or of the cursor."""

from ....desktop.base.clients import Client
from ....desktop.outputs.screen_captures import ScreenCaptures
from ....desktop.windows.pictures import Pictures
from ....protocol import messages as m
from . import handles


@handles(m.Capture)
def capture(client: Client, request: m.Capture, *, screen_captures: ScreenCaptures) -> None:
    client.require_trust()
    screen_captures.capture(client, request)


@handles(m.CancelCapture)
def cancel_capture(
    client: Client, request: m.CancelCapture, *, screen_captures: ScreenCaptures, pictures: Pictures
) -> None:
    client.require_trust()
    screen_captures.cancel(client, request.capture_id)
    pictures.cancel(client, request.capture_id)


@handles(m.WatchPicture)
def watch_picture(client: Client, request: m.WatchPicture, *, pictures: Pictures) -> None:
    client.require_trust()
    pictures.watch(client, request.source_id)


@handles(m.UnwatchPicture)
def unwatch_picture(client: Client, request: m.UnwatchPicture, *, pictures: Pictures) -> None:
    client.require_trust()
    pictures.unwatch(client, request.source_id)


@handles(m.CapturePicture)
def capture_picture(client: Client, request: m.CapturePicture, *, pictures: Pictures) -> None:
    client.require_trust()
    pictures.capture(client, request)
