"""Changes to several outputs at once: tested first, and applied whole or not at all."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator, Mapping

from ...config import OutputConfig
from .monitor import ModeRequest, Monitor, OutputError
from .output import Output
from .outputs import Outputs, is_wanted
from .settings import merged

log = logging.getLogger(__name__)

# None leaves a setting as it is. config.values has checked the others.
Changes = Mapping[Output, OutputConfig]


def test(outputs: Outputs, changes: Changes) -> None:
    """Raises OutputError if `apply` would."""
    with _proposed(changes):
        _check(outputs, changes)
        _test_monitors(_needs(outputs, changes))


def apply(outputs: Outputs, changes: Changes) -> None:
    """Raises OutputError, and then all is as it was."""
    # An output that is switched off keeps its claim to the hardware; a disabled one does not.
    with outputs.batch(retry=any(each.enabled is False for each in changes.values())):
        with _proposed(changes):
            _check(outputs, changes)
            needs = _needs(outputs, changes)
            # A monitor tests its own change as it makes it.
            if len(needs) > 1:
                _test_monitors(needs)
            _switch(outputs, changes)
        for output, change in changes.items():
            if change.power:
                outputs.settings.wake_absent()
            outputs.settings.choose(output, change)
            _take(output, change)


def _take(output: Output, change: OutputConfig) -> None:
    output.settings = merged(output.settings, change)
    output.asleep = output.asleep and change.power is None
    output.failed = output.failed and not change.enabled


@contextlib.contextmanager
def _proposed(changes: Changes) -> Iterator[None]:
    before = [(each, each.settings, each.asleep, each.failed) for each in changes]
    try:
        for output, change in changes.items():
            _take(output, change)
        yield
    finally:
        for output, settings, asleep, failed in before:
            output.settings, output.asleep, output.failed = settings, asleep, failed


def _check(outputs: Outputs, changes: Changes) -> None:
    working = [output for output in outputs.connected if not output.failed]
    for output, change in changes.items():
        if change.enabled is False and output.enabled and not any(map(is_wanted, working)):
            raise OutputError(f"{output.name} is the last output: enable another first")
        if change.mirror:
            _check_mirror(outputs, output, change.mirror)


def _check_mirror(outputs: Outputs, output: Output, name: str) -> None:
    source = outputs.find(name)
    if source is None:
        raise OutputError(f"mirror: there is no output {name!r:.80}")
    for _ in outputs.connected:
        if source is output:
            raise OutputError(f"mirror: {output.name} would mirror itself")
        source = outputs.find(source.settings.mirror) if source and source.settings.mirror else None


def _needs(outputs: Outputs, changes: Changes) -> dict[Monitor, ModeRequest | None]:
    """The monitors that would change, each with its mode, or None to go dark."""
    needs: dict[Monitor, ModeRequest | None] = {}
    for output, lit in outputs.lighting().items():
        mode = changes.get(output, OutputConfig()).mode
        if lit != output.powered or (lit and mode not in (None, output.mode)):
            needs[output.monitor] = (mode or output.mode) if lit else None
        if mode is not None:
            output.monitor.check_mode(*mode)
    return needs


def _test_monitors(needs: Mapping[Monitor, ModeRequest | None]) -> None:
    for monitor in needs:
        monitor.test(needs)


def _switch(outputs: Outputs, changes: Changes) -> None:
    """Sets modes and power. A driver may refuse what it has passed in a test."""

    def growth(item: tuple[Output, bool]) -> tuple[bool, int]:
        """What gives up bandwidth goes before what takes it."""
        output, lit = item
        width, height, _ = changes.get(output, OutputConfig()).mode or output.mode
        return lit, width * height - output.powered * output.mode.width * output.mode.height

    with contextlib.ExitStack() as undo:
        for output, lit in sorted(outputs.lighting().items(), key=growth):
            undo.callback(_put_back, output, output.mode, output.requested_mode, output.powered)
            if not lit:
                output.apply_power(False)
            mode = changes.get(output, OutputConfig()).mode
            if mode is not None:
                output.monitor.set_mode(*mode)
                output.requested_mode = mode
            chosen = output.mode
            output.apply_power(lit)
            if mode is not None and output.mode != chosen:
                raise OutputError(f"the driver refuses {mode[0]}x{mode[1]} on {output.name}")
        undo.pop_all()


def _put_back(
    output: Output, mode: ModeRequest, requested: ModeRequest | None, powered: bool
) -> None:
    output.requested_mode = requested
    try:
        if not powered:
            output.apply_power(False)
        if output.mode != mode:
            output.monitor.set_mode(*mode)
        output.apply_power(powered)
    except OutputError as error:
        log.warning("output %s: %s", output.name, error)
