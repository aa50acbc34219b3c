"""The scene's top-level groups, in stacking order, and which of them show while locked."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...render.scene import Scene
from ...render.surface import Surface

if TYPE_CHECKING:
    from .clients import Client


def add_group(scene: Scene, parent: Surface) -> Surface:
    group = Surface(scene)
    parent.add(group)
    return group


class Groups:
    """One group for each kind of surface, bottom first."""

    def __init__(self, scene: Scene, parent: Surface) -> None:
        self.background = add_group(scene, parent)
        self.desktop_windows = add_group(scene, parent)
        self.bottom = add_group(scene, parent)
        self.windows = add_group(scene, parent)
        self.dock_windows = add_group(scene, parent)
        self.top = add_group(scene, parent)
        self.fullscreen = add_group(scene, parent)
        self.overlay = add_group(scene, parent)
        self.popup_windows = add_group(scene, parent)
        self.unmanaged = add_group(scene, parent)


class SceneGroups(Groups):
    """The lock's holder has groups of its own, so that locking hides the rest in one step."""

    def __init__(self, scene: Scene) -> None:
        self._session = add_group(scene, scene.root)
        super().__init__(scene, self._session)
        self.lock = add_group(scene, scene.root)
        self._lock_groups = Groups(scene, self.lock)
        self._locked = False
        self._holder: Client | None = None

    def follow_lock(self, locked: bool, holder: Client | None) -> None:
        self._locked = locked
        self._holder = holder if locked else None
        self._session.set_visible(not locked)

    def of(self, client: Client) -> Groups:
        return self._lock_groups if client is self._holder else self

    def shows(self, client: Client) -> bool:
        return not self._locked or client is self._holder
