"""wlr-gamma-control. It is offered once an output has a gamma table."""

from __future__ import annotations

import os
from array import array

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m

from ..host.outputs import Output
from ..session import Session
from .output import OutputResource
from .registry import Globals
from .resource import PrivilegedGlobal, Resource
from .tables import ZwlrGammaControlManagerV1, ZwlrGammaControlV1


class GammaTables:
    """It needs the feature GAMMA from the handshake on."""

    def __init__(self, session: Session, known: Globals) -> None:
        self._session = session
        self._globals = known
        self._offered = False
        self.sizes: dict[int, int] = {}
        self.controls: dict[Output, GammaControl] = {}
        host = session.host
        host.on(m.OutputGamma, self._found)
        host.on(m.OutputRemoved, self._removed)
        host.on(m.GammaLost, self._lost)
        host.lost.append(self.sizes.clear)
        host.restored.append(self._take_again)

    def _found(self, event: m.OutputGamma) -> None:
        self.sizes[event.output_id] = event.size
        if not self._offered:
            self._offered = True
            self._globals.offer(GammaManager, self)

    def _removed(self, event: m.OutputRemoved) -> None:
        self.sizes.pop(event.output_id, None)
        for output in [output for output in self.controls if not output.present]:
            self.controls[output].fail()

    def _lost(self, event: m.GammaLost) -> None:
        output = self._session.outputs.by_id.get(event.output_id)
        if output is not None and output in self.controls:
            self.controls[output].fail()

    def _take_again(self) -> None:
        for control in list(self.controls.values()):
            control.take()


class GammaManager(PrivilegedGlobal, ZwlrGammaControlManagerV1):
    def __init__(self, session: Session, id: int, version: int, tables: GammaTables) -> None:
        super().__init__(session, id, version)
        self._tables = tables

    def on_get_gamma_control(self, control_id: int, output: OutputResource) -> None:
        GammaControl(self.session, control_id, self._tables, output.output)


class GammaControl(Resource, ZwlrGammaControlV1):
    def __init__(self, session: Session, id: int, tables: GammaTables, output: Output) -> None:
        super().__init__(session, id)
        self._tables = tables
        self._output = output
        self._size = tables.sizes.get(output.id, 0)
        self._ramp: list[tuple[int, int, int]] = []
        if self._size and tables.controls.setdefault(output, self) is self:
            self.send("gamma_size", self._size)
            self.take()
        else:
            self.send("failed")

    @property
    def _holds(self) -> bool:
        return self._tables.controls.get(self._output) is self

    def take(self) -> None:
        if self._tables.sizes.get(self._output.id) != self._size:
            self.fail()
            return
        self.host.send(m.TakeGamma(self._output.id))
        if self._ramp:
            self.host.send(m.SetGamma(self._output.id, self._ramp))

    def fail(self) -> None:
        del self._tables.controls[self._output]
        self.send("failed")

    def on_set_gamma(self, file: Descriptor) -> None:
        size = self._size
        try:
            # By position, which a pipe or a socket refuses: neither can hold the bridge up.
            data = os.pread(file.fileno(), 6 * size, 0)
        except OSError:
            data = b""
        file.close()
        if not self._holds:
            return
        if len(data) != 6 * size:
            raise self.error(self.ERROR_INVALID_GAMMA, f"expected a file of {6 * size} bytes")
        values = array("H", data)
        channels = values[:size], values[size : 2 * size], values[2 * size :]
        self._ramp = list(zip(*channels, strict=True))
        self.host.send(m.SetGamma(self._output.id, self._ramp))

    def destroyed(self) -> None:
        if self._holds:
            del self._tables.controls[self._output]
            self.host.send(m.ReleaseGamma(self._output.id))
