"""Decides what the cursor looks like: each surface's own choice, or a grab's."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import CursorShape
from ...render.pointer import Pointer
from ...render.surface import Surface
from ..base.context import Context
from ..base.role import Role
from ..outputs.outputs import Outputs
from .activity import Activity

if TYPE_CHECKING:
    from ...theme.cursor_theme import CursorTheme


class _Picture(NamedTuple):
    surface: Surface
    hotspot_x: int
    hotspot_y: int


class _CursorRole(Role):
    def __init__(self, surface: Surface, cursor: Cursor) -> None:
        super().__init__(surface)
        self._cursor = cursor

    def end(self) -> None:
        self._cursor.withdraw(self.surface)
        super().end()


class Cursor:
    """Nothing is loaded or shown until a pointer exists or has moved."""

    def __init__(
        self, context: Context, outputs: Outputs, pointer: Pointer, activity: Activity
    ) -> None:
        self._context = context
        self._outputs = outputs
        self._pointer = pointer
        self._activity = activity
        self._choices: dict[Surface, int | _Picture] = {}
        self._override: int | _Picture | None = None
        self._revealed = False
        self._theme: CursorTheme | None = None
        self._themed = Surface(context.scene)
        self._shown: int | _Picture | None = None
        self._activity.watch_motion(self.reveal)
        context.clients.surface_destroyed.connect(self.forget)
        outputs.layout_changed.connect(self._settings_changed)
        context.config_changed.connect(self._settings_changed)

    def reveal(self) -> None:
        self._revealed = True
        self._activity.watch_motion(self.reveal, False)
        self.update()

    def conceal(self) -> None:
        """Hides the cursor until the pointer next moves."""
        self._revealed = False
        self._activity.watch_motion(self.reveal)
        self.update()

    def set_shape(self, surface: Surface, shape: int) -> None:
        self._choices[surface] = shape
        self.update()

    def set_picture(self, surface: Surface, picture: Surface, x: int, y: int) -> None:
        if not isinstance(picture.role, _CursorRole):
            _CursorRole(picture, self)
        self._choices[surface] = _Picture(picture, x, y)
        self.update()

    def forget(self, surface: Surface) -> None:
        if self._choices.pop(surface, None) is not None:
            self.update()

    def withdraw(self, picture: Surface) -> None:
        """Where this surface was the cursor, there is none now."""
        for surface, choice in self._choices.items():
            if isinstance(choice, _Picture) and choice.surface is picture:
                self._choices[surface] = CursorShape.HIDDEN
        if isinstance(self._override, _Picture) and self._override.surface is picture:
            self._override = CursorShape.DEFAULT
        self.update()

    def override(self, shape: int | None) -> None:
        """Fixes the cursor until end_override(): as this shape, or else as it is."""
        self._override = self._choice() if shape is None else shape
        self.update()

    def end_override(self) -> None:
        self._override = None
        self.update()

    def _choice(self) -> int | _Picture:
        if self._override is not None:
            return self._override
        surface = self._pointer.focus
        while surface is not None and surface not in self._choices:
            surface = surface.owner_parent
        return CursorShape.DEFAULT if surface is None else self._choices[surface]

    def update(self) -> None:
        choice = self._choice() if self._revealed else CursorShape.HIDDEN
        if choice == self._shown:
            return
        self._shown = choice
        picture = choice if isinstance(choice, _Picture) else self._picture_of(choice)
        group = self._context.scene.cursor
        for child in group.children:
            if picture is None or child is not picture.surface:
                child.detach()
        if picture is not None:
            picture.surface.move(-picture.hotspot_x, -picture.hotspot_y)
            if picture.surface.parent is not group:
                group.add(picture.surface)

    def _picture_of(self, shape: int) -> _Picture | None:
        if shape == CursorShape.HIDDEN:
            return None
        if self._theme is None:
            from ...theme.cursor_theme import CursorTheme

            self._theme = CursorTheme(*self._settings())
        image = self._theme.image(shape)
        self._themed.show(image.buffer, image.width, image.height)
        return _Picture(self._themed, image.hotspot_x, image.hotspot_y)

    def _settings(self) -> tuple[str, int, float]:
        """One image serves all outputs, so that crossing between them needs no Python."""
        config = self._context.config.pointer
        scale = max((output.scale for output in self._outputs), default=1.0)
        return config.cursor_theme, config.cursor_size, scale

    def _settings_changed(self) -> None:
        if self._theme is not None and self._theme.settings != self._settings():
            self._theme = self._shown = None
            self.update()
