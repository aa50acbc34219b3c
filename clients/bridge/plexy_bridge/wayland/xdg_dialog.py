"""xdg-dialog: modal dialogs."""

from __future__ import annotations

from plexyd.protocol.constants import WindowFlag

from .desktop_tables import XdgDialogV1, XdgWmDialogV1
from .resource import Resource
from .xdg_toplevel import Toplevel


class DialogManager(Resource, XdgWmDialogV1):
    def on_get_xdg_dialog(self, new_id: int, toplevel: Toplevel) -> None:
        if toplevel.has_dialog:
            raise self.error(self.ERROR_ALREADY_USED, f"{toplevel!r} is a dialog already")
        Dialog(toplevel, new_id)


class Dialog(Resource, XdgDialogV1):
    def __init__(self, toplevel: Toplevel, id: int) -> None:
        super().__init__(toplevel.session, id)
        self._toplevel = toplevel
        toplevel.has_dialog = True

    def on_set_modal(self) -> None:
        self._toplevel.window.set_flags(WindowFlag.MODAL)

    def on_unset_modal(self) -> None:
        self._toplevel.window.set_flags(0)

    def destroyed(self) -> None:
        self._toplevel.has_dialog = False
        self.on_unset_modal()
