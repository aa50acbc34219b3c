"""What control commands have done to the outputs, kept so that a restart can do it again."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...config import OutputConfig, values
from ...desktop.base.context import Context
from ...desktop.base.signals import Signal
from ...desktop.outputs.monitor import OutputError
from ...desktop.outputs.outputs import Output, Outputs

if TYPE_CHECKING:
    from ...backends import Backend

log = logging.getLogger(__name__)

_PARSERS: Mapping[str, values.Parser[Any]] = {
    "size": values.size,
    "scale": values.scale,
    "position": values.position,
    "mode": values.mode,
    "transform": values.transform,
    "power": values.boolean,
}


class OutputChanges:
    """Its methods take values as a user writes them, and raise OutputError."""

    def __init__(self, context: Context, outputs: Outputs, backend: Backend) -> None:
        self._context = context
        self._outputs = outputs
        self._backend = backend
        # The size of each virtual output, or None for the backend's own. Unset until one changes.
        self._virtual: dict[str, object] | None = None
        self._settings: dict[str, dict[str, object]] = {}
        self.changed: Signal[[]] = Signal()
        outputs.removed.connect(self._forget)
        context.config_changed.connect(self._follow_config)

    def add(self, size: object, scale: object) -> Output:
        factor = None if scale is None else _parsed("scale", scale)
        virtual = self._virtual_outputs()
        width, height = _parsed("size", size)
        monitor = self._backend.add_output(width, height, factor)
        self._virtual = {**virtual, monitor.name: size}
        output = next(each for each in self._outputs if each.monitor is monitor)
        self._keep(output, {} if factor is None else {"scale": factor})
        return output

    def remove(self, output: Output) -> None:
        virtual = self._virtual_outputs()
        self._backend.remove_output(output.monitor)
        self._virtual = {name: size for name, size in virtual.items() if name != output.name}
        self.changed.emit()

    def configure(self, output: Output, settings: dict[str, object]) -> None:
        if settings:
            parsed = {key: _parsed(key, value) for key, value in settings.items()}
            self._outputs.configure(output, **parsed)
        self._keep(output, settings)

    def snapshot(self) -> dict[str, object]:
        return {"virtual": self._virtual, "settings": self._settings}

    def replay(self, saved: object) -> None:
        """Takes an earlier snapshot, or whatever a damaged file holds in its place."""
        match saved:
            case {"virtual": dict() | None as virtual, "settings": dict(settings)}:
                if virtual is not None:
                    with contextlib.suppress(OutputError):
                        self._replay_virtual(virtual)
                for output in self._outputs:
                    self._replay_settings(output, settings.get(output.name))

    def _keep(self, output: Output, settings: dict[str, object]) -> None:
        earlier = self._settings.get(output.name, {})
        kept = {**earlier, **settings, "config": self._config_of(output)}
        # A server that came back dark would look dead.
        kept.pop("power", None)
        self._settings[output.name] = kept
        self.changed.emit()

    def _forget(self, output: Output) -> None:
        if self._settings.pop(output.name, None):
            self.changed.emit()

    def _follow_config(self) -> None:
        for output in self._outputs:
            if self._settings.get(output.name, {}).get("config") != self._config_of(output):
                self._forget(output)

    def _replay_virtual(self, wanted: dict[str, object]) -> None:
        outputs = self._outputs
        # The backend picks the names, so gaps in them take outputs that go again below.
        with contextlib.suppress(OutputError):
            while not all(map(outputs.named, wanted)):
                self._backend.add_output(1, 1)
        for output in outputs:
            if output.name not in wanted:
                self.remove(output)
            elif size := wanted[output.name]:
                config = self._context.config.outputs.get(output.name, OutputConfig())
                width, height = _parsed("size", size)
                outputs.configure(output, mode=config.mode or (width, height, None))
        self._virtual = {output.name: wanted[output.name] for output in outputs}

    def _replay_settings(self, output: Output, kept: object) -> None:
        # As in a reload, a change to the output's own config wins.
        if isinstance(kept, dict) and kept.get("config") == self._config_of(output):
            try:
                self.configure(
                    output, {key: kept[key] for key in OutputConfig._fields if key in kept}
                )
            except OutputError as error:
                log.warning("output %s: %s", output.name, error)

    def _virtual_outputs(self) -> dict[str, object]:
        return self._virtual or {output.name: None for output in self._outputs}

    def _config_of(self, output: Output) -> dict[str, object]:
        """What the config says of it, in a form that comes back from JSON unchanged."""
        config = self._context.config
        own = config.outputs.get(output.name, OutputConfig())
        return {
            "mode": own.mode and list(own.mode),
            "scale": own.scale or config.scale,
            "position": own.position and list(own.position),
            "transform": own.transform,
            "power": own.power,
        }


def _parsed(key: str, value: object) -> Any:
    try:
        return _PARSERS[key](value)
    except ValueError as error:
        raise OutputError(f"{key}: {error}") from None
