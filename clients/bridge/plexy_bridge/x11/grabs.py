"""Makes up for X11's grabs, which end at the edge of its own windows.

A launcher that has grabbed the keyboard needs the host's too, and a menu that has grabbed the
pointer waits for a click outside that X11 would never see.
"""

from __future__ import annotations

import asyncio
import itertools
from collections.abc import Mapping

from xcffib import xproto
from xcffib.xproto import GrabMode, GrabStatus

from plexyd.protocol import messages as m

from ..host.host import Host
from .connection import CURRENT_TIME, NONE, XConnection
from .focus import Focus
from .managed import ManagedWindow
from .unmanaged import UnmanagedWindow

_KEY_PRESS, _KEY_RELEASE, _BUTTON_PRESS, _BUTTON_RELEASE, _MOTION = range(2, 7)
_ESCAPE_KEYCODE = 9
# No event tells of a grab while no window has the focus, so a new window's is looked for.
_LOOK_SECONDS = 0.03
_LOOKS = 100
_GRID = (0, 0.25, 0.5, 0.75, 1)


class Grabs:
    def __init__(
        self,
        x: XConnection,
        host: Host,
        focus: Focus,
        managed: Mapping[int, ManagedWindow],
        unmanaged: Mapping[int, UnmanagedWindow],
    ) -> None:
        self._x = x
        self._host = host
        self._focus = focus
        self._managed = managed
        self._unmanaged = unmanaged
        # A grab on an unmapped window always fails, and its status tells whether there is another.
        self._probe = x.create_window()
        self._holder: UnmanagedWindow | None = None
        self._look: asyncio.TimerHandle | None = None
        self._has_just_clicked = False
        x.on(xproto.FocusInEvent, lambda _: self._review())
        x.on(xproto.FocusOutEvent, lambda _: self._review())
        host.on(m.PressedElsewhere, lambda _: self._click_outside())
        host.restored.append(self._watch)
        self._watch()

    def mapped(self, window: UnmanagedWindow) -> None:
        """The active program's own menus need nothing: X11 has the keyboard already."""
        active = self._focus.window
        window.stands_alone = active is None or not self._x.same_program(active.id, window.id)
        if window.may_take_keyboard:
            if self._look is not None:
                self._look.cancel()
            self._look_for_grab(window, _LOOKS)

    def unmapped(self, window: UnmanagedWindow) -> None:
        if window is self._holder:
            self._holder = None
            # A submenu leaves the keyboard to its menu.
            for other in reversed(list(self._unmanaged.values())):
                if other.may_take_keyboard and self._x.same_program(other.id, window.id):
                    self._offer(other)
                    break

    def dismiss_menus(self) -> None:
        """Presses Escape for each of the active program's menus, and takes the focus away.

        While no window has the focus, only a program that has grabbed the keyboard gets the key.
        """
        menus = sum(each.is_menu and not each.stands_alone for each in self._unmanaged.values())
        if menus and not self._has_just_clicked:
            self._focus.give(None)
            for kind in (_KEY_PRESS, _KEY_RELEASE) * menus:
                self._fake(kind, _ESCAPE_KEYCODE)
            self._x.sync()

    # The keyboard.

    def _look_for_grab(self, window: UnmanagedWindow, looks: int) -> None:
        if self._unmanaged.get(window.id) is window and looks:
            self._offer(window)
            loop = self._x.loop
            self._look = loop.call_later(_LOOK_SECONDS, self._look_for_grab, window, looks - 1)

    def _offer(self, window: UnmanagedWindow) -> None:
        if window is not self._holder and self._is_keyboard_grabbed():
            self._give(window)

    def _review(self) -> None:
        """The X11 focus has moved, or a grab has begun or ended."""
        if not any(window.may_take_keyboard for window in self._unmanaged.values()):
            return
        if self._holder is not None and self._is_keyboard_grabbed():
            return
        focused = self._unmanaged.get(self._focus.focused_toplevel())
        self._give(focused if focused and focused.may_take_keyboard else None)

    def _give(self, window: UnmanagedWindow | None) -> None:
        if window is not self._holder:
            previous, self._holder = self._holder, window
            for each in (window, previous):
                if each is not None:
                    each.set_keyboard(each is window)

    def _is_keyboard_grabbed(self) -> bool:
        modes = GrabMode.Async, GrabMode.Async
        grab = self._x.core.GrabKeyboard(False, self._probe, CURRENT_TIME, *modes)
        return bool(grab.reply().status == GrabStatus.AlreadyGrabbed)

    # The pointer.

    def _watch(self) -> None:
        self._host.send(m.WatchPresses())

    def _click_outside(self) -> None:
        x = self._x
        x.drain_input()
        modes = GrabMode.Async, GrabMode.Async
        grab = x.core.GrabPointer(False, self._probe, 0, *modes, NONE, NONE, CURRENT_TIME)
        if grab.reply().status != GrabStatus.AlreadyGrabbed:
            return
        # If windows cover the whole screen, they let this one click through.
        for frames in ([], [window.frame for window in self._managed.values()]):
            for frame in frames:
                frame.let_pointer_through(True)
            if is_bare := self._move_to_bare_root():
                self._fake(_BUTTON_PRESS, 1)
                self._fake(_BUTTON_RELEASE, 1)
                x.sync()
            for frame in frames:
                frame.let_pointer_through(False)
            if is_bare:
                self._has_just_clicked = True
                self._host.sync(self._forget_click)
                return

    def _forget_click(self) -> None:
        self._has_just_clicked = False

    def _move_to_bare_root(self) -> bool:
        """Not to the real place, where X11 may have a window that the user cannot see."""
        x = self._x
        root = x.core.GetGeometry(x.root).reply()
        for across, down in itertools.product(_GRID, repeat=2):
            point = int((root.width - 1) * across), int((root.height - 1) * down)
            if not x.core.TranslateCoordinates(x.root, x.root, *point).reply().child:
                self._fake(_MOTION, 0, *point)
                # A grab may confine the pointer, and outputs need not fill the screen.
                pointer = x.core.QueryPointer(x.root).reply()
                if (pointer.root_x, pointer.root_y) == point:
                    return True
        return False

    def _fake(self, kind: int, detail: int, x: int = 0, y: int = 0) -> None:
        self._x.xtest.FakeInput(kind, detail, CURRENT_TIME, NONE, x, y, 0)
