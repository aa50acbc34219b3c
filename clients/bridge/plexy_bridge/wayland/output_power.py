"""wlr-output-power-management."""

from __future__ import annotations

from plexyd.protocol.constants import HeadField, HeadFlag, HeadsResult

from ..host.heads import Change, Heads
from ..host.outputs import Output
from ..session import Session
from .output import OutputResource
from .resource import Lazy, PrivilegedGlobal, Resource
from .tables import ZwlrOutputPowerManagerV1, ZwlrOutputPowerV1


class PowerManager(PrivilegedGlobal, ZwlrOutputPowerManagerV1):
    def __init__(self, session: Session, id: int, version: int, heads: Lazy[Heads]) -> None:
        super().__init__(session, id, version)
        self._heads = heads.get()

    def on_get_output_power(self, power_id: int, output: OutputResource) -> None:
        Power(self.session, power_id, self._heads, output.output)


class Power(Resource, ZwlrOutputPowerV1):
    def __init__(self, session: Session, id: int, heads: Heads, output: Output) -> None:
        super().__init__(session, id)
        self._heads = heads
        self._output = output
        self._told: int | None = None
        # Asked for before the host's list has come.
        self._wanted: int | None = None
        self._failed = False
        heads.changed.append(self._update)
        session.outputs.changed.append(self._update)
        self._update()

    def on_set_mode(self, mode: int) -> None:
        if mode not in (self.MODE_OFF, self.MODE_ON):
            raise self.error(self.ERROR_INVALID_MODE, f"there is no mode {mode}")
        self._wanted = mode
        self._update()

    def destroyed(self) -> None:
        self._heads.changed.remove(self._update)
        self.session.outputs.changed.remove(self._update)

    def _update(self) -> None:
        if self._failed or not self._heads.serial:
            return
        head = self._heads.by_name.get(self._output.name)
        if head is None or not self._output.present:
            self._answer(HeadsResult.FAILED)
            return
        mode = self.MODE_ON if head.flags & HeadFlag.POWERED else self.MODE_OFF
        if mode != self._told:
            self._told = mode
            self.send("mode", mode)
        if self._wanted is not None:
            flags = HeadFlag.POWERED if self._wanted == self.MODE_ON else 0
            self._wanted = None
            change = Change(head.head_id, HeadField.POWERED, flags)
            self._heads.configure([change], self._answer, serial=0, test=False)

    def _answer(self, result: int) -> None:
        if result == HeadsResult.FAILED and not self._failed:
            self._failed = True
            self.send("failed")
