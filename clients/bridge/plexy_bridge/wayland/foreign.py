"""xdg-foreign, versions 1 and 2: a file chooser's dialog above another program's window."""

from __future__ import annotations

import os

from plexyd.protocol import messages as m

from ..session import Session
from . import desktop_tables as tables
from .resource import Lazy, Resource
from .roles import Window
from .surface import Surface

# Version 1 has no errors, and takes any surface.
_INVALID_SURFACE = tables.ZxdgExporterV2.ERROR_INVALID_SURFACE


class Handles:
    """What the program has exported and imported, for the host and for its successor."""

    def __init__(self, session: Session) -> None:
        self._host = session.host
        self.exported: set[_Exported] = set()
        self.imported: dict[str, list[_Imported]] = {}
        self._host.on(m.ExportEnded, self._ended)
        self._host.restored.append(self._declare_all)

    def _ended(self, event: m.ExportEnded) -> None:
        for imported in self.imported.pop(event.handle, ()):
            imported.send("destroyed")

    def _declare_all(self) -> None:
        for exported in self.exported:
            exported.declare()
        for handle, imports in self.imported.items():
            self._host.send(m.ImportWindow(True, handle))
            for imported in imports:
                for dialog in imported.dialogs:
                    dialog.send(m.SetForeignParent(dialog.id, handle))


def _window_of(surface: Surface, asker: Resource) -> Window | None:
    if isinstance(surface.role, Window):
        return surface.role
    if asker.interface.endswith("v2"):
        raise asker.error(_INVALID_SURFACE, f"{surface!r} is no toplevel")
    return None


class _Exported(Resource):
    def __init__(self, session: Session, id: int, handles: Handles, window: Window | None) -> None:
        super().__init__(session, id)
        self._handles = handles
        self._window = window
        self._handle = os.urandom(16).hex()
        handles.exported.add(self)
        self.declare()
        # The importer has a connection of its own, and must not get to the host before we do.
        self.host.sync(lambda: self.send("handle", self._handle))

    def declare(self) -> None:
        if self._window is not None:
            self._window.send(m.ExportWindow(self._window.id, self._handle))

    def destroyed(self) -> None:
        self._handles.exported.remove(self)
        self.host.send(m.EndExport(self._handle))


class _Imported(Resource):
    def __init__(self, session: Session, id: int, handles: Handles, handle: str) -> None:
        super().__init__(session, id)
        self._handles = handles
        self._handle = handle
        self.dialogs: list[Window] = []
        if not handle.isascii() or len(handle) > 63:
            self.send("destroyed")
            return
        handles.imported.setdefault(handle, []).append(self)
        self.host.send(m.ImportWindow(False, handle))

    def on_set_parent_of(self, surface: Surface) -> None:
        if dialog := _window_of(surface, self):
            self.dialogs = [each for each in self.dialogs if each.alive and each is not dialog]
            self.dialogs.append(dialog)
            dialog.send(m.SetForeignParent(dialog.id, self._handle))

    def destroyed(self) -> None:
        imports = self._handles.imported.get(self._handle, [])
        if self in imports:
            imports.remove(self)
            if not imports:
                del self._handles.imported[self._handle]
                self.host.send(m.EndImport(self._handle))


class _Global(Resource):
    def __init__(self, session: Session, id: int, version: int, handles: Lazy[Handles]) -> None:
        super().__init__(session, id, version)
        self._handles = handles


class ExportedV1(_Exported, tables.ZxdgExportedV1):
    pass


class ExportedV2(_Exported, tables.ZxdgExportedV2):
    pass


class ImportedV1(_Imported, tables.ZxdgImportedV1):
    pass


class ImportedV2(_Imported, tables.ZxdgImportedV2):
    pass


class ExporterV1(_Global, tables.ZxdgExporterV1):
    def on_export(self, new_id: int, surface: Surface) -> None:
        ExportedV1(self.session, new_id, self._handles.get(), _window_of(surface, self))


class ExporterV2(_Global, tables.ZxdgExporterV2):
    def on_export_toplevel(self, new_id: int, surface: Surface) -> None:
        ExportedV2(self.session, new_id, self._handles.get(), _window_of(surface, self))


class ImporterV1(_Global, tables.ZxdgImporterV1):
    def on_import(self, new_id: int, handle: str) -> None:
        ImportedV1(self.session, new_id, self._handles.get(), handle)


class ImporterV2(_Global, tables.ZxdgImporterV2):
    def on_import_toplevel(self, new_id: int, handle: str) -> None:
        ImportedV2(self.session, new_id, self._handles.get(), handle)
