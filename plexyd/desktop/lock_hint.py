"""Tells whoever sits at a locked screen with no locker how to get one."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..render.surface import Surface

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from ..config import Config
    from .base.context import Context
    from .lock import Lock
    from .outputs.outputs import Outputs

# A locker that is starting, or coming back after a restart, is there before this.
_DELAY_SECONDS = 2.0


def advice(config: Config) -> str:
    if config.session.locker:
        for combination, binding in config.bindings.items():
            actions = (binding,) if isinstance(binding, str) else (binding.press, binding.release)
            if "lock" in actions:
                return f"Press {combination.title()} to start it again."
    return "Log in on another console, and start one from there."


class LockHint:
    def __init__(
        self, context: Context, outputs: Outputs, lock: Lock, group: Surface, has_screen: bool
    ) -> None:
        self._has_screen = has_screen
        self._context = context
        self._outputs = outputs
        self._lock = lock
        self._group = group
        self._timer: TimerHandle | None = None
        self._due = False
        self._surfaces: list[Surface] = []
        outputs.layout_changed.connect(self._draw)
        context.config_changed.connect(self._draw)

    def follow_lock(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer, self._due = None, False
        self._draw()
        if self._lock.locked and self._lock.holder is None:
            batch = self._context.reactor.batch
            self._timer = self._context.loop.call_later(_DELAY_SECONDS, batch, self._show)

    def _show(self) -> None:
        self._due = True
        self._draw()

    def _draw(self) -> None:
        while self._surfaces:
            self._surfaces.pop().destroy()
        config = self._context.config
        # A test desktop has no console to point to, and its pictures must not depend on time.
        if not self._due or not (self._has_screen or config.session.locker):
            return
        from ..theme.notice import notice

        lines = "The screen is locked, but no locker is running.", advice(config)
        for output in self._outputs:
            area = output.rect
            picture, width, height = notice(lines, area.width, output.scale, config.theme)
            surface = Surface(self._context.scene)
            surface.set_input_region_now([])
            surface.move(area.x + (area.width - width) // 2, area.y + (area.height - height) // 2)
            surface.show(picture, width, height)
            self._group.add(surface)
            self._surfaces.append(surface)
