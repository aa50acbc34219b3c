"""Requests about the sender's own windows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.context import Context
from ....desktop.base.rects import Rect, check_coordinates
from ....desktop.outputs.outputs import Outputs
from ....desktop.shell.shell_surface import ShellSurface, check_size
from ....desktop.windows.activation import Activation
from ....desktop.windows.grabs import WindowGrabs
from ....desktop.windows.manager import WindowManager
from ....desktop.windows.move_resize import RESIZE_CURSORS
from ....desktop.windows.traits import SizeHints
from ....desktop.windows.window import Window
from ....protocol import messages as m
from ....protocol.constants import ErrorCode, State
from ....protocol.errors import RequestError
from ..dialect import configures_for, default_app_id
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client

_AUTO = -1


@handles(m.CreateWindow)
def create_window(
    client: Client, request: m.CreateWindow, *, context: Context, windows: WindowManager
) -> None:
    buffer_scale = request.buffer_scale or 1
    check_size(context.config, request.width, request.height, buffer_scale)
    check_coordinates(request.x, request.y)
    surface = client.create_surface()
    surface.set_buffer_scale(buffer_scale)
    x = None if request.x == _AUTO else request.x
    y = None if request.y == _AUTO else request.y
    size = request.width, request.height
    window = windows.make(surface, configures_for(surface))
    window.open(request.title, default_app_id(client), x, y, size, buffer_scale)


@handles(m.MakeWindow)
def make_window(client: Client, request: m.MakeWindow, *, windows: WindowManager) -> None:
    surface = client.surface(request.surface_id)
    window = windows.make(surface, configures_for(surface))
    client.send(m.WindowMade(request.surface_id, window.id))


@handles(m.ConfigureAck)
def configure_ack(client: Client, request: m.ConfigureAck) -> None:
    ShellSurface.of(client, request.window_id).acknowledge(request.serial)


@handles(m.SetWindowTitle)
def set_title(client: Client, request: m.SetWindowTitle) -> None:
    Window.of(client, request.window_id).set_title(request.title)


@handles(m.SetAppId)
def set_app_id(client: Client, request: m.SetAppId) -> None:
    Window.of(client, request.window_id).set_app_id(request.app_id)


@handles(m.SetWindowType)
def set_type(client: Client, request: m.SetWindowType) -> None:
    Window.of(client, request.window_id).set_type(request.type)


@handles(m.SetParent)
def set_parent(client: Client, request: m.SetParent) -> None:
    parent = Window.of(client, request.parent_id) if request.parent_id else None
    Window.of(client, request.window_id).set_parent(parent)


@handles(m.SetDecorations)
def set_decorations(client: Client, request: m.SetDecorations) -> None:
    Window.of(client, request.window_id).set_decorations(bool(request.enabled))


@handles(m.SetGlassEffect)
def set_glass_effect(client: Client, request: m.SetGlassEffect) -> None:
    """A hint, which plexyd does not draw."""


@handles(m.SetWindowGeometry)
def set_size_hints(client: Client, request: m.SetWindowGeometry, *, context: Context) -> None:
    bounds = (request.min_width, request.min_height, request.max_width, request.max_height)
    side = context.config.limits.buffer_side
    hints = SizeHints(*(min(max(bound, 0), side) for bound in bounds))
    Window.of(client, request.window_id).set_hints(hints)


@handles(m.SetPosition)
def set_position(client: Client, request: m.SetPosition) -> None:
    check_coordinates(request.x, request.y)
    Window.of(client, request.window_id).set_position(request.x, request.y)


@handles(m.SetRestoreKey)
def set_restore_key(client: Client, request: m.SetRestoreKey) -> None:
    Window.of(client, request.window_id).set_restore_key(request.key)


@handles(m.RequestMove)
def request_move(client: Client, request: m.RequestMove, *, grabs: WindowGrabs) -> None:
    window = Window.of(client, request.window_id)
    if grabs.is_held(window):
        grabs.start_move(window)


@handles(m.RequestResize)
def request_resize(client: Client, request: m.RequestResize, *, grabs: WindowGrabs) -> None:
    window = Window.of(client, request.window_id)
    if request.edges not in RESIZE_CURSORS:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"{request.edges} is no edge or corner")
    if grabs.is_held(window):
        grabs.start_resize(window, request.edges)


def _awaiting_answer(client: Client, window_id: int) -> Window:
    window = Window.of(client, window_id)
    window.promise_configure()
    return window


@handles(m.RequestMaximize)
def request_maximize(client: Client, request: m.RequestMaximize) -> None:
    _awaiting_answer(client, request.window_id).set_tiling(State.MAXIMIZED if request.on else 0)


@handles(m.RequestFullscreen)
def request_fullscreen(client: Client, request: m.RequestFullscreen) -> None:
    _awaiting_answer(client, request.window_id).set_fullscreen(bool(request.on))


@handles(m.FullscreenOnOutput)
def fullscreen_on_output(
    client: Client, request: m.FullscreenOnOutput, *, outputs: Outputs
) -> None:
    output = outputs.requested(request.output_id) if request.output_id else None
    _awaiting_answer(client, request.window_id).set_fullscreen(output=output)


@handles(m.RequestMinimize)
def request_minimize(client: Client, request: m.RequestMinimize, *, windows: WindowManager) -> None:
    windows.minimize(Window.of(client, request.window_id))


@handles(m.SetInputRegionMode)
def set_input_region_mode(client: Client, request: m.SetInputRegionMode) -> None:
    ShellSurface.of(client, request.window_id).limit_input(bool(request.enabled))


@handles(m.InputRegionOp)
def input_region_op(client: Client, request: m.InputRegionOp) -> None:
    rect = Rect(request.x, request.y, request.width, request.height)
    ShellSurface.of(client, request.window_id).change_input_region(rect, bool(request.add))


@handles(m.GetActivationToken)
def get_activation_token(
    client: Client, request: m.GetActivationToken, *, activation: Activation
) -> None:
    client.send(m.ActivationToken(request.serial, activation.issue(client)))


@handles(m.Activate)
def activate(client: Client, request: m.Activate, *, activation: Activation) -> None:
    activation.spend(request.token, Window.of(client, request.window_id))


@handles(m.Pong)
def pong(client: Client, request: m.Pong, *, context: Context) -> None:
    context.clients.note_pong(client, request.serial)


@handles(m.SetOwner)
def set_owner(client: Client, request: m.SetOwner) -> None:
    shell = ShellSurface.of(client, request.surface_id)
    owner = client.surfaces.get(request.owner_id)
    shell.pid = request.pid
    shell.owner_id = owner.role.id if owner and isinstance(owner.role, Window) else None
