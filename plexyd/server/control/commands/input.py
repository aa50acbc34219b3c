"""Injected input. Coordinates are logical, in the layout."""

import asyncio
from collections.abc import Callable

from ....config import values
from ....desktop.base.context import Context
from ....desktop.outputs.outputs import Outputs
from ....desktop.seat.buttons import PIXELS_PER_STEP, WHEEL_STEP
from ....desktop.seat.device import LAST_CODE
from ....desktop.seat.seat import Seat
from ....desktop.sharing.sharing import Sharing
from ....desktop.shell.layer_surface import LayerSurface
from ....desktop.shell.popups import Popups
from ....desktop.shell.shell_surface import ShellSurface, shell_surface_of
from ....desktop.windows.manager import WindowManager
from ....protocol.constants import Axis, AxisSource, Button
from ...errors import CommandError
from ..idleness import Idleness
from ..peer import Peer
from ..registry import command, parsed
from ..waiting import caught_up

_BUTTONS = {
    "left": Button.LEFT,
    "right": Button.RIGHT,
    "middle": Button.MIDDLE,
    "back": 0x113,
    "forward": 0x114,
    # As X11 numbers them.
    "1": Button.LEFT,
    "2": Button.MIDDLE,
    "3": Button.RIGHT,
}
_BUTTON_CODES = range(0x100, 0x160)
_KEY_CODES = range(1, LAST_CODE + 1)
_MAX_STEPS = 1000
_MAX_CLICKS = 10
_LEAST_MOVE = 1 / 256
_DRAG_STEPS = 10
# Beyond what toolkits take for a slip of the hand.
_DRAG_THRESHOLD_PIXELS = 12
_DRAG_PAUSE_SECONDS = 0.01

_Warning = dict[str, str] | None


def _button_code(button: str | int) -> int:
    name = str(button).lower()
    if name in _BUTTONS:
        return _BUTTONS[name]
    if name.isdecimal() and len(name) == 3 and int(name) in _BUTTON_CODES:
        return int(name)
    raise CommandError(
        f"button: expected left, right, middle, back, forward or a Linux code, not {button!r:.80}"
    )


def _doubt(problem: str, strict: bool) -> _Warning:
    """For input that is surely a mistake, and that scripts have always got away with."""
    if strict:
        raise CommandError(problem)
    return {"warning": problem}


def _under_pointer(seat: Seat, popups: Popups, windows: WindowManager) -> ShellSurface | None:
    x, y = seat.pointer.x, seat.pointer.y
    shell = shell_surface_of(seat.pointer.focus)
    if isinstance(shell, LayerSurface):
        # X11's root window takes the pointer for all the windows and menus that it shows.
        stack: list[ShellSurface] = [*windows, *popups.shown()]
        for each in reversed(stack):
            if each.client is shell.client and each.shown and each.rect.contains(x, y):
                return each
    return shell


def _check_place(outputs: Outputs, x: float, y: float, strict: bool) -> _Warning:
    rects = [output.rect for output in outputs]
    if any(rect.contains(x, y) for rect in rects):
        return None
    places = ", ".join(f"{r.width}x{r.height} at {r.x},{r.y}" for r in rects)
    return _doubt(f"{x:g},{y:g} is outside every output ({places or 'there is none'})", strict)


def _move_pointer(context: Context, peer: Peer, x: float, y: float) -> None:
    if context.config.x11_root:
        # xdotool moves X11's pointer without ours, which sends nothing if it is there already.
        peer.device.move_to(x + _LEAST_MOVE, y)
    peer.device.move_to(x, y)


@command("pointer", is_input=True)
def pointer(peer: Peer, x: float, y: float, *, context: Context) -> None:
    _move_pointer(context, peer, x, y)


@command("pointer-by", is_input=True)
def pointer_by(peer: Peer, dx: float, dy: float) -> None:
    peer.device.move_by(dx, dy, dx, dy)


@command("button", is_input=True)
def button_(peer: Peer, pressed: bool, button: str | int = "left") -> None:
    peer.device.button(_button_code(button), pressed)


@command("click", is_input=True)
async def click(
    peer: Peer,
    x: float,
    y: float,
    button: str | int = "left",
    count: int = 1,
    strict: bool = False,
    *,
    context: Context,
    idleness: Idleness,
    outputs: Outputs,
    popups: Popups,
    seat: Seat,
    windows: WindowManager,
) -> _Warning:
    code, device = _button_code(button), peer.device
    count = parsed("count", values.integer(1, _MAX_CLICKS), count)
    warning = _check_place(outputs, x, y, strict)
    await idleness.after_last_input((x, y), peer.pid)
    _move_pointer(context, peer, x, y)
    shell = _under_pointer(seat, popups, windows)
    if shell is not None and shell.is_popup:
        # For half a second, GTK's menus ignore a click unless the pointer has moved within them.
        device.move_to(x + (1 if x < shell.rect.x + shell.rect.width / 2 else -1), y)
        device.move_to(x, y)
    idleness.note_input(shell, (x, y))
    for _ in range(count):
        device.button(code, True)
        device.button(code, False)
    return warning


@command("drag", is_input=True)
async def drag(
    peer: Peer,
    x1: float,
    y1: float,
    x2: float,
    y2: float,
    button: str | int = "left",
    patience: float = 0.5,
    strict: bool = False,
    *,
    context: Context,
    idleness: Idleness,
    outputs: Outputs,
    seat: Seat,
    sharing: Sharing,
) -> _Warning:
    """Paced like a hand: programs have `patience` seconds to begin a drag, and to answer one."""
    code, device, holds = _button_code(button), peer.device, seat.holds
    patience = parsed("patience", values.number(0, 60), patience)
    # Its end may well be past an edge, to snap a window or to scroll.
    warning = _check_place(outputs, x1, y1, strict)

    async def glide(share: float) -> None:
        device.move_to(x1 + (x2 - x1) * share, y1 + (y2 - y1) * share)
        await asyncio.sleep(_DRAG_PAUSE_SECONDS)
        await caught_up(context)

    async def linger_while(condition: Callable[[], bool]) -> None:
        deadline = context.loop.time() + patience
        while condition() and context.loop.time() < deadline:
            await asyncio.sleep(_DRAG_PAUSE_SECONDS)

    await idleness.after_last_input((x1, y1), peer.pid)
    _move_pointer(context, peer, x1, y1)
    device.button(code, True)
    try:
        distance = max(abs(x2 - x1), abs(y2 - y1), _DRAG_THRESHOLD_PIXELS)
        begun = _DRAG_THRESHOLD_PIXELS / distance
        if not holds.grabbed:
            await glide(begun / 2)
            await glide(begun)
        await linger_while(lambda: holds.held_surface() is not None)
        for step in range(1, _DRAG_STEPS):
            await glide(begun + (1 - begun) * step / _DRAG_STEPS)
        await glide(1)
        await linger_while(lambda: any(each.awaits_answer for each in sharing.drags))
    finally:
        device.button(code, False)
    return warning


@command("scroll", is_input=True)
def scroll(peer: Peer, dx: float = 0, dy: float = 0) -> None:
    """In wheel steps, right and down."""
    steps = values.number(-_MAX_STEPS, _MAX_STEPS)
    amounts = {Axis.VERTICAL: parsed("dy", steps, dy), Axis.HORIZONTAL: parsed("dx", steps, dx)}
    for axis, amount in amounts.items():
        if amount:
            peer.device.scroll(
                axis, amount * PIXELS_PER_STEP, round(amount * WHEEL_STEP), AxisSource.WHEEL
            )


@command("touch", is_input=True)
def touch(
    peer: Peer,
    phase: str,
    id: int = 0,
    x: float = 0,
    y: float = 0,
    strict: bool = False,
    *,
    outputs: Outputs,
) -> _Warning:
    warning = _check_place(outputs, x, y, strict) if phase == "down" else None
    finger, device = parsed("id", values.integer(0, 255), id), peer.device
    match parsed("phase", values.word("down", "motion", "up"), phase):
        case "down":
            device.touch_down(finger, x, y)
        case "motion":
            device.touch_motion(finger, x, y)
        case _:
            device.touch_up(finger)
    device.touch_frame()
    return warning


@command("key", is_input=True)
async def key(
    peer: Peer, key: str | int, pressed: bool | None = None, *, idleness: Idleness, seat: Seat
) -> None:
    """Taps a combination or, with `pressed`, presses or releases one key."""
    device = peer.device
    idleness.note_input(shell_surface_of(seat.keyboard.focus))
    if isinstance(key, int):
        if key not in _KEY_CODES:
            raise CommandError(f"key: {key} is not a Linux key code")
        for state in (True, False) if pressed is None else (pressed,):
            device.key(key, state)
    elif pressed is None:
        await seat.typist.press_combination(device, key)
    else:
        await seat.typist.hold(device, key, pressed)


@command("type", is_input=True)
async def type_(peer: Peer, text: str, strict: bool = False, *, seat: Seat) -> _Warning:
    is_lost = bool(text) and seat.keyboard.focus is None and not seat.capture.active
    await seat.typist.type_text(peer.device, text)
    return _doubt("nothing has the keyboard, so the text is lost", strict) if is_lost else None


@command("capture")
def capture(peer: Peer, state: str | None = None, *, seat: Seat) -> bool:
    """Sends input to libei receivers and not to the desktop. Returns whether that is so now."""
    capture = seat.capture
    if state is not None:
        choices = {"on": True, "off": False, "toggle": not capture.active}
        capture.set(parsed("state", values.one_of(choices), state))
    return capture.active
