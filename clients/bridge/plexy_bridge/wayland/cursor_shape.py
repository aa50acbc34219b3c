"""cursor-shape: the host's own cursors, by name."""

from __future__ import annotations

from ..session import Session
from .desktop_tables import WpCursorShapeDeviceV1, WpCursorShapeManagerV1
from .pointer import Pointer
from .resource import Resource
from .tablet import Tool


class CursorShapeManager(Resource, WpCursorShapeManagerV1):
    def __init__(self, session: Session, id: int, version: int, pointer: Pointer) -> None:
        super().__init__(session, id, version)
        self._pointer = pointer

    def on_get_pointer(self, new_id: int, device: Resource) -> None:
        CursorShapeDevice(self.session, new_id, self._pointer)

    def on_get_tablet_tool_v2(self, new_id: int, tool: Tool) -> None:
        CursorShapeDevice(self.session, new_id, tool)


class CursorShapeDevice(Resource, WpCursorShapeDeviceV1):
    def __init__(self, session: Session, id: int, pointer: Pointer | Tool) -> None:
        super().__init__(session, id)
        self._pointer = pointer

    def on_set_shape(self, serial: int, shape: int) -> None:
        if not self.SHAPE_DEFAULT <= shape <= self.SHAPE_ZOOM_OUT:
            raise self.error(self.ERROR_INVALID_SHAPE, f"there is no shape {shape}")
        self._pointer.set_shape(shape)
