"""Screenshots. The server only paints: pixels leave in a memory file, and the peer encodes them."""

import asyncio
import contextlib
import os
from typing import Any

from ...._wire import Descriptor
from ....backends import Backend
from ....config import values
from ....desktop.base.context import Context
from ....desktop.base.rects import Rect
from ....desktop.lock import Lock
from ....desktop.outputs.outputs import Outputs
from ....desktop.seat.seat import Seat
from ....desktop.windows.manager import WindowManager
from ....render.screen import Screen
from ....system import linux
from ...errors import CommandError
from ..idleness import Idleness
from ..lifecycle import Usage
from ..peer import Peer
from ..registry import WithDescriptor, command, parsed
from ..stopped_clock import FrameStepper
from ..waiting import all_drawn, flushed
from .outputs import output_by_name
from .windows import window_by_id

_FRAME_WAIT_SECONDS = 2.0
# Filling a new memory file takes several times as long as painting does.
_BYTES_A_TURN = 1 << 20


@command("screenshot")
async def screenshot(
    peer: Peer,
    window: int | None = None,
    output: str | None = None,
    cursor: bool = False,
    *,
    context: Context,
    outputs: Outputs,
    lock: Lock,
    windows: WindowManager,
    stepper: FrameStepper,
    usage: Usage,
) -> WithDescriptor:
    await flushed(context, hurry=stepper.owner is None)
    await all_drawn(context)
    usage.screenshots += 1
    if window is None:
        screen = output_by_name(outputs, output).screen
        return await _picture(screen.capture(cursor), *screen.upright_size, "XRGB8888", screen)
    if output is not None or cursor:
        raise CommandError("a window's screenshot has no output and no cursor")
    if lock.locked:
        raise CommandError("the screen is locked")
    found = window_by_id(windows, window)
    area = found.surface.content
    width, height = (max(1, int(side * found.scale + 0.5)) for side in area[2:])
    if max(width, height) > values.MAX_SIDE:
        raise CommandError(f"at {width}x{height} the window is too large for a screenshot")
    pixels = bytearray(width * height * 4)
    tree = found.surface
    if context.config.x11_root:
        # An X11 window has no picture of its own then, so this is its part of the screen.
        if not found.shown:
            raise CommandError(f"window {window} is not on the screen, and so has no picture")
        tree, area = context.scene.root, found.rect
    context.scene.capture(tree, area, found.scale, pixels, width, height)
    return await _picture(pixels, width, height, "ARGB8888")


@command("snapshot", is_input=True)
async def snapshot(
    peer: Peer, x: float | None = None, y: float | None = None, *, outputs: Outputs, seat: Seat
) -> WithDescriptor:
    """The output at a point, or at the pointer, as it is: it waits for nobody and wakes nobody."""
    x, y = (seat.pointer.x, seat.pointer.y) if x is None or y is None else (x, y)
    output = outputs.main_for(Rect(int(x), int(y), 1, 1)) or output_by_name(outputs, None)
    screen = output.screen
    result, memory = await _picture(screen.capture(True), *screen.upright_size, "XRGB8888")
    assert isinstance(result, dict)
    return WithDescriptor({**result, "area": list(output.rect)}, memory)


@command("framebuffer", only_waits=True)
async def framebuffer(
    peer: Peer,
    output: str | None = None,
    *,
    context: Context,
    outputs: Outputs,
    backend: Backend,
    stepper: FrameStepper,
) -> WithDescriptor:
    """What the frames so far have left in the output's memory, where a screenshot paints anew."""
    if backend.name != "headless":
        raise CommandError("only the headless backend can read its framebuffer")
    await flushed(context, hurry=False)
    await all_drawn(context)
    presented = asyncio.Event()
    if stepper.owner is None:
        output_by_name(outputs, output).screen.after_next_frame(presented.set)
        await _happened(presented, _FRAME_WAIT_SECONDS)
    screen = output_by_name(outputs, output).screen
    size = screen.pixel_width, screen.pixel_height
    return await _picture(screen.presented_pixels(), *size, "XRGB8888", screen)


@command("wait-frame", only_waits=True)
async def wait_frame(
    peer: Peer, after: int, timeout: float, output: str | None = None, *, outputs: Outputs
) -> bool:
    """Whether the output has shown a frame since the screenshot whose `frame` was `after`."""
    screen = output_by_name(outputs, output).screen
    timeout = parsed("timeout", values.seconds, timeout)
    if _frame_number(screen) != after:
        return True
    changed = asyncio.Event()

    def observe(_bounds: object) -> None:
        changed.set()

    screen.observers.append(observe)
    try:
        return await _happened(changed, timeout)
    finally:
        with contextlib.suppress(ValueError):
            screen.observers.remove(observe)


@command("wait-idle", only_waits=True)
async def wait_idle(peer: Peer, *, idleness: Idleness, windows: WindowManager) -> None:
    """Until the programs whose windows show have nothing to do, or have had their time."""
    await idleness.of(window for window in windows if window.shown)


async def _happened(event: asyncio.Event, timeout: float) -> bool:
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(event.wait(), timeout)
    return event.is_set()


def _frame_number(screen: Screen) -> int:
    return screen.frames_composed + screen.frames_scanned_out


async def _picture(
    pixels: bytes | bytearray, width: int, height: int, format: str, screen: Screen | None = None
) -> WithDescriptor:
    result: dict[str, Any] = {"width": width, "height": height, "format": format}
    if screen is not None:
        result["frame"] = _frame_number(screen)
    memory = Descriptor(linux.memfd_create("plexyd-screenshot"))
    view, written = memoryview(pixels), 0
    while written < len(view):
        if written:
            await asyncio.sleep(0)
        written += os.pwrite(memory.fileno(), view[written : written + _BYTES_A_TURN], written)
    return WithDescriptor(result, memory)
