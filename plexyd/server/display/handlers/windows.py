"""Requests about the sender's own windows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.rects import Rect, check_coordinates
from ....desktop.shell.focus import placed_of
from ....desktop.shell.shell_surface import NO_OUTPUT, Placed, check_size
from ....desktop.windows.move_resize import RESIZE_CURSORS, start_move, start_resize
from ....desktop.windows.traits import SizeHints
from ....desktop.windows.window import Window
from ....protocol import messages as m
from ....protocol.constants import ErrorCode, State
from ....protocol.errors import RequestError
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop

_AUTO = -1


@handles(m.CreateWindow)
def create_window(desktop: Desktop, client: Client, request: m.CreateWindow) -> None:
    buffer_scale = request.buffer_scale or 1
    check_size(desktop, request.width, request.height, buffer_scale)
    check_coordinates(request.x, request.y)
    surface = client.create_surface()
    surface.set_buffer_scale(buffer_scale)
    window = Window(desktop, surface, waits_for_commit=False)
    window.title = request.title
    if not client.acks_by_commit:
        window.app_id = client.name

    geometry = window.geometry
    area = window.output.usable if window.output else NO_OUTPUT
    geometry.size = (request.width, request.height)
    if 0 in geometry.size:
        geometry.impose_size(request.width or area.width // 2, request.height or area.height // 2)
    geometry.x, geometry.y = (None if each == _AUTO else each for each in (request.x, request.y))
    if geometry.position is not None:
        window.output = desktop.outputs.main_for(Rect(*geometry.position, *geometry.size))
    window.start()

    size = geometry.announce(buffer_scale)
    client.send(m.WindowCreated(surface.id, *size, window.scale, buffer_scale))
    if geometry.size_is_imposed:
        geometry.insist()
    window.refresh()


@handles(m.MakeWindow)
def make_window(desktop: Desktop, client: Client, request: m.MakeWindow) -> None:
    window = Window(desktop, client.surface(request.surface_id), waits_for_commit=True)
    client.send(m.WindowMade(request.surface_id, window.id))


@handles(m.ConfigureAck)
def configure_ack(desktop: Desktop, client: Client, request: m.ConfigureAck) -> None:
    Placed.of(client, request.window_id).acknowledge(request.serial)


@handles(m.SetWindowTitle)
def set_title(desktop: Desktop, client: Client, request: m.SetWindowTitle) -> None:
    Window.of(client, request.window_id).set_title(request.title)


@handles(m.SetAppId)
def set_app_id(desktop: Desktop, client: Client, request: m.SetAppId) -> None:
    Window.of(client, request.window_id).set_app_id(request.app_id)


@handles(m.SetWindowType)
def set_type(desktop: Desktop, client: Client, request: m.SetWindowType) -> None:
    Window.of(client, request.window_id).set_type(request.type)


@handles(m.SetParent)
def set_parent(desktop: Desktop, client: Client, request: m.SetParent) -> None:
    parent = Window.of(client, request.parent_id) if request.parent_id else None
    Window.of(client, request.window_id).set_parent(parent)


@handles(m.SetDecorations)
def set_decorations(desktop: Desktop, client: Client, request: m.SetDecorations) -> None:
    window = Window.of(client, request.window_id)
    window.wants_decorations = bool(request.enabled)
    window.refresh()


@handles(m.SetGlassEffect)
def set_glass_effect(desktop: Desktop, client: Client, request: m.SetGlassEffect) -> None:
    """A hint, which plexyd does not draw."""


@handles(m.SetWindowGeometry)
def set_size_hints(desktop: Desktop, client: Client, request: m.SetWindowGeometry) -> None:
    bounds = (request.min_width, request.min_height, request.max_width, request.max_height)
    side = desktop.config.limits.buffer_side
    hints = SizeHints(*(min(max(bound, 0), side) for bound in bounds))
    Window.of(client, request.window_id).set_hints(hints)


@handles(m.SetPosition)
def set_position(desktop: Desktop, client: Client, request: m.SetPosition) -> None:
    check_coordinates(request.x, request.y)
    Window.of(client, request.window_id).set_position(request.x, request.y)


@handles(m.SetRestoreKey)
def set_restore_key(desktop: Desktop, client: Client, request: m.SetRestoreKey) -> None:
    window = Window.of(client, request.window_id)
    window.restore_key = request.key
    if window.started and not window.mapped:
        desktop.places.apply_to(window)
    window.refresh()


def _is_held(desktop: Desktop, window: Window) -> bool:
    held = placed_of(desktop.seat.held_surface())
    return held is not None and held.root is window and window.shown


@handles(m.RequestMove)
def request_move(desktop: Desktop, client: Client, request: m.RequestMove) -> None:
    window = Window.of(client, request.window_id)
    if _is_held(desktop, window):
        start_move(window)


@handles(m.RequestResize)
def request_resize(desktop: Desktop, client: Client, request: m.RequestResize) -> None:
    window = Window.of(client, request.window_id)
    if request.edges not in RESIZE_CURSORS:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"{request.edges} is no edge or corner")
    if _is_held(desktop, window):
        start_resize(window, request.edges)


def _awaiting_answer(client: Client, window_id: int) -> Window:
    """Wayland programs wait for a configure after a request for a layout, even the present one."""
    window = Window.of(client, window_id)
    if window.waits_for_commit:
        window.geometry.insist()
    return window


@handles(m.RequestMaximize)
def request_maximize(desktop: Desktop, client: Client, request: m.RequestMaximize) -> None:
    _awaiting_answer(client, request.window_id).set_tiling(State.MAXIMIZED if request.on else 0)


@handles(m.RequestFullscreen)
def request_fullscreen(desktop: Desktop, client: Client, request: m.RequestFullscreen) -> None:
    _awaiting_answer(client, request.window_id).fullscreen(bool(request.on))


@handles(m.FullscreenOnOutput)
def fullscreen_on_output(desktop: Desktop, client: Client, request: m.FullscreenOnOutput) -> None:
    output = desktop.outputs.requested(request.output_id) if request.output_id else None
    _awaiting_answer(client, request.window_id).fullscreen(output=output)


@handles(m.RequestMinimize)
def request_minimize(desktop: Desktop, client: Client, request: m.RequestMinimize) -> None:
    Window.of(client, request.window_id).minimize()


@handles(m.SetInputRegionMode)
def set_input_region_mode(desktop: Desktop, client: Client, request: m.SetInputRegionMode) -> None:
    Placed.of(client, request.window_id).limit_input(bool(request.enabled))


@handles(m.InputRegionOp)
def input_region_op(desktop: Desktop, client: Client, request: m.InputRegionOp) -> None:
    rect = Rect(request.x, request.y, request.width, request.height)
    Placed.of(client, request.window_id).change_input_region(rect, bool(request.add))


@handles(m.GetActivationToken)
def get_activation_token(desktop: Desktop, client: Client, request: m.GetActivationToken) -> None:
    client.send(m.ActivationToken(request.serial, desktop.windows.activation.issue(client)))


@handles(m.Activate)
def activate(desktop: Desktop, client: Client, request: m.Activate) -> None:
    desktop.windows.activation.spend(request.token, Window.of(client, request.window_id))


@handles(m.Pong)
def pong(desktop: Desktop, client: Client, request: m.Pong) -> None:
    desktop.windows.closing.answered(client, request.serial)
    desktop.seat.keyboard.ping_answered.emit(client, request.serial)
