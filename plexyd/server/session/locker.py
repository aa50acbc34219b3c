"""Locks the screen with the configured locker. The screen is covered first, whatever that does."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...desktop.base.context import Context
    from ...desktop.lock import Lock
    from .programs import Programs

log = logging.getLogger(__name__)


class Locker:
    def __init__(self, context: Context, lock: Lock, programs: Programs) -> None:
        self._context = context
        self._lock = lock
        self._programs = programs

    @property
    def configured(self) -> bool:
        return bool(self._context.config.session.locker)

    def lock(self, even_if_starting: bool = False) -> None:
        """Does nothing without a locker, for nobody at the screen could end such a lock."""
        command = self._context.config.session.locker
        if not command:
            log.warning("cannot lock the screen: set locker under [session] in the config file")
            return
        # A second locker could arrive after the first has been unlocked, and lock again.
        starting = self._lock.locked and self._programs.runs(command) and not even_if_starting
        self._lock.engage()
        if self._lock.abandoned and not starting:
            self._programs.spawn(command)
