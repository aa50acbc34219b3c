"""Requests about dialogs of other programs' windows, and about shortcuts."""

from ....desktop.base.clients import Client
from ....desktop.seat.seat import Seat
from ....desktop.windows.exports import Exports
from ....desktop.windows.window import Window
from ....protocol import messages as m
from . import handles


@handles(m.ExportWindow)
def export_window(client: Client, request: m.ExportWindow, *, exports: Exports) -> None:
    exports.export(Window.of(client, request.window_id), request.handle)


@handles(m.EndExport)
def end_export(client: Client, request: m.EndExport, *, exports: Exports) -> None:
    exports.end_export(client, request.handle)


@handles(m.ImportWindow)
def import_window(client: Client, request: m.ImportWindow, *, exports: Exports) -> None:
    exports.import_(client, request.handle, bool(request.wait))


@handles(m.EndImport)
def end_import(client: Client, request: m.EndImport, *, exports: Exports) -> None:
    exports.end_import(client, request.handle)


@handles(m.SetForeignParent)
def set_foreign_parent(client: Client, request: m.SetForeignParent, *, exports: Exports) -> None:
    exports.set_parent(Window.of(client, request.window_id), request.handle)


@handles(m.InhibitShortcuts)
def inhibit_shortcuts(client: Client, request: m.InhibitShortcuts, *, seat: Seat) -> None:
    seat.inhibitors.set(client.surface(request.surface_id), bool(request.on))
