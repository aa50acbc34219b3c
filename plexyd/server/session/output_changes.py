"""What control commands and clients have done to the outputs, kept for a restart to do again."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...config import OutputConfig, values
from ...desktop.base.signals import Signal
from ...desktop.outputs.monitor import OutputError
from ...desktop.outputs.output import Output
from ...desktop.outputs.outputs import Outputs

if TYPE_CHECKING:
    from ...backends import Backend

_PARSERS: Mapping[str, values.Parser[Any]] = {
    "size": values.size,
    "scale": values.scale,
    "position": values.position,
    "mode": values.mode,
    "transform": values.transform,
    "power": values.boolean,
    "enabled": values.boolean,
    "mirror": values.mirror,
}
_SETTINGS = tuple(key for key in OutputConfig._fields if key in _PARSERS)


class OutputChanges:
    """Its methods take values as a user writes them, and raise OutputError."""

    def __init__(self, outputs: Outputs, backend: Backend) -> None:
        self._outputs = outputs
        self._backend = backend
        # The size of each virtual output, or None for the backend's own. Unset until one changes.
        self._virtual: dict[str, object] | None = None
        self.changed: Signal[[]] = Signal()
        outputs.choices_changed.connect(self.changed.emit)

    def add(self, size: object, scale: object) -> Output:
        factor = None if scale is None else _parsed("scale", scale)
        virtual = self._virtual_outputs()
        width, height = _parsed("size", size)
        monitor = self._backend.add_output(width, height, factor)
        self._virtual = {**virtual, monitor.name: size}
        self.changed.emit()
        return self._outputs.of(monitor)

    def remove(self, output: Output) -> None:
        virtual = self._virtual_outputs()
        self._backend.remove_output(output.monitor)
        self._outputs.settings.forget(output)
        self._virtual = {name: size for name, size in virtual.items() if name != output.name}
        self.changed.emit()

    def configure(self, output: Output, settings: dict[str, object], test: bool = False) -> None:
        from ...desktop.outputs import configuration

        change = OutputConfig(**{key: _parsed(key, value) for key, value in settings.items()})
        (configuration.test if test else configuration.apply)(self._outputs, {output: change})

    def snapshot(self) -> dict[str, object]:
        choices = self._outputs.settings.choices if self._outputs.has_settings else {}
        settings = {
            identity: {**_written(chosen), "config": _fingerprint(config), "by_identity": True}
            for identity, (chosen, config) in choices.items()
        }
        return {"virtual": self._virtual, "settings": settings}

    def replay(self, saved: object) -> None:
        """Takes an earlier snapshot, or whatever a damaged file holds in its place."""
        match saved:
            case {"virtual": dict(virtual)}:
                with contextlib.suppress(OutputError), self._outputs.batch():
                    self._replay_virtual(virtual)

    def _replay_virtual(self, wanted: dict[str, object]) -> None:
        outputs = self._outputs
        # The backend picks the names, so gaps in them take outputs that go again below.
        with contextlib.suppress(OutputError):
            while not all(map(outputs.find, wanted)):
                self._backend.add_output(1, 1)
        for output in list(outputs.connected):
            if output.name not in wanted:
                self.remove(output)
            elif (size := wanted[output.name]) and output.settings.mode is None:
                width, height = _parsed("size", size)
                output.monitor.set_mode(width, height, None)
        self._virtual = {output.name: wanted[output.name] for output in outputs.connected}

    def _virtual_outputs(self) -> dict[str, object]:
        return self._virtual or {output.name: None for output in self._outputs.connected}


def recall_choices(outputs: Outputs, saved: object) -> None:
    """Called before the backend starts, so that each monitor's first mode is the right one."""
    match saved:
        case {"settings": dict(settings)} if settings:
            from ...desktop.outputs.settings import MAX_REMEMBERED, Choice

            for identity, kept in list(settings.items())[-MAX_REMEMBERED:]:
                match kept:
                    case {"config": dict(config)}:
                        with contextlib.suppress(OutputError):
                            choice = Choice(_read(kept), _read_fingerprint(config))
                            outputs.settings.choices[identity] = choice
                        if "by_identity" not in kept:
                            outputs.settings.by_name_alone.add(identity)
            outputs.reconsider()


def _written(chosen: OutputConfig) -> dict[str, object]:
    """As a user would write them. Power is left out: a server that came back dark looks dead."""
    written = {key: getattr(chosen, key) for key in _SETTINGS if key != "power"}
    if chosen.mode is not None:
        width, height, refresh_mhz = chosen.mode
        rate = "" if refresh_mhz is None else f"@{refresh_mhz / 1000}"
        written["mode"] = f"{width}x{height}{rate}"
    if chosen.transform is not None:
        written["transform"] = values.TRANSFORMS[chosen.transform]
    return {key: value for key, value in written.items() if value is not None}


def _read(kept: Mapping[str, object]) -> OutputConfig:
    return OutputConfig(**{key: _parsed(key, kept[key]) for key in _SETTINGS if key in kept})


def _fingerprint(config: OutputConfig) -> dict[str, object]:
    return {key: getattr(config, key) for key in _SETTINGS}


def _read_fingerprint(kept: Mapping[str, Any]) -> OutputConfig:
    """It is only ever compared, so nonsense in it costs just the choice."""
    given = {key: kept.get(key) for key in _SETTINGS}
    fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in given.items()}
    return OutputConfig(**fields)


def _parsed(key: str, value: object) -> Any:
    try:
        return _PARSERS[key](value)
    except ValueError as error:
        raise OutputError(f"{key}: {error}") from None
