"""Handles by which one program lets another put dialogs above its window."""

from __future__ import annotations

import contextlib

from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ...protocol.messages import ExportEnded
from ..base.clients import Client, Clients
from .manager import WindowManager
from .window import Window

_MAX_HANDLES = 1024


class Exports:
    def __init__(self, clients: Clients, windows: WindowManager) -> None:
        self._exported: dict[str, Window] = {}
        # For each client and handle, the dialogs. After a restart they may come before the export.
        self._imports: dict[Client, dict[str, set[Window]]] = {}
        windows.ended.connect(self._window_ended)
        clients.left.connect(lambda client: self._imports.pop(client, None))

    def export(self, window: Window, handle: str) -> None:
        if not handle or handle in self._exported:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, "the handle is empty or in use")
        if sum(each.client is window.client for each in self._exported.values()) >= _MAX_HANDLES:
            raise RequestError(ErrorCode.LIMIT, f"a client may export {_MAX_HANDLES} handles")
        self._exported[handle] = window
        for imports in self._imports.values():
            for dialog in imports.get(handle, ()):
                with contextlib.suppress(RequestError):  # It is the importer's mistake.
                    dialog.set_parent(window)

    def end_export(self, client: Client, handle: str) -> None:
        if handle in self._exported and self._exported[handle].client is client:
            for importer, imports in self._imports.items():
                if handle in imports:
                    self.end_import(importer, handle)
                    importer.send(ExportEnded(handle))
            del self._exported[handle]

    def import_(self, client: Client, handle: str, wait: bool) -> None:
        imports = self._imports.setdefault(client, {})
        if len(imports) >= _MAX_HANDLES:
            raise RequestError(ErrorCode.LIMIT, f"a client may import {_MAX_HANDLES} handles")
        if wait or handle in self._exported:
            imports.setdefault(handle, set())
        else:
            client.send(ExportEnded(handle))

    def end_import(self, client: Client, handle: str) -> None:
        for dialog in self._imports.get(client, {}).pop(handle, ()):
            if dialog.parent is self._exported.get(handle):
                dialog.set_parent(None)

    def set_parent(self, dialog: Window, handle: str) -> None:
        """A handle that has ended meanwhile changes nothing."""
        imports = self._imports.get(dialog.client, {})
        if handle in imports:
            if handle in self._exported:
                dialog.set_parent(self._exported[handle])
            for dialogs in imports.values():
                dialogs.discard(dialog)
            imports[handle].add(dialog)

    def _window_ended(self, window: Window) -> None:
        for dialogs in self._imports.get(window.client, {}).values():
            dialogs.discard(window)
        for handle in [handle for handle, each in self._exported.items() if each is window]:
            self.end_export(window.client, handle)
