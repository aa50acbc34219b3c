"""wlr-output-management, in the host's own coordinates and scales.

The protocol has no word for a mirror. One appears at its source's place, and goes on mirroring
until it is moved.
"""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.protocol.constants import HeadField, HeadFlag, HeadsResult

from ..host.heads import Change, Heads
from ..session import Session
from .resource import Lazy, PrivilegedGlobal, Resource
from .tables import (
    ZwlrOutputConfigurationHeadV1,
    ZwlrOutputConfigurationV1,
    ZwlrOutputHeadV1,
    ZwlrOutputManagerV1,
    ZwlrOutputModeV1,
)

Timing = tuple[int, int, int]

_FIXED_STEP = 1 / 256


def _timing(head: m.Head) -> Timing:
    return head.width, head.height, head.refresh_mhz


def _nature(head: m.Head) -> tuple[object, ...]:
    """What the protocol never lets change."""
    return head.make, head.model, head.serial, head.width_mm, head.height_mm


def _state(head: m.Head) -> tuple[object, ...]:
    enabled = head.flags & HeadFlag.ENABLED
    return enabled, _timing(head), head.x, head.y, head.transform, head.scale, head.modes


def _exact_scale(scale: float) -> float:
    """The wire's 256ths make 1.398 of 1.4. Programs draw in 120ths."""
    nearest = round(scale * 120) / 120
    return nearest if abs(nearest - scale) < _FIXED_STEP else scale


class OutputManager(PrivilegedGlobal, ZwlrOutputManagerV1):
    def __init__(self, session: Session, id: int, version: int, heads: Lazy[Heads]) -> None:
        super().__init__(session, id, version)
        self.known = heads.get()
        self.heads: dict[str, Head] = {}
        self.serial: int | None = None
        self.known.changed.append(self._update)
        if self.known.serial:
            self._update()

    def on_create_configuration(self, configuration_id: int, serial: int) -> None:
        Configuration(self, configuration_id, serial)

    def on_stop(self) -> None:
        self.send("finished")

    def destroyed(self) -> None:
        self.known.changed.remove(self._update)

    def outdate(self, serial: int) -> None:
        """A program whose configuration was cancelled waits for a new serial to try again."""
        if self.alive and serial == self.serial:
            self.serial = None
            if self.known.serial:
                self._update()

    def _update(self) -> None:
        now, changed = self.known.by_name, self.serial is None
        for name, head in list(self.heads.items()):
            if name not in now or _nature(now[name]) != _nature(head.state):
                self.heads.pop(name).finish()
                changed = True
        for name, state in now.items():
            if name not in self.heads:
                self.heads[name] = Head(self, state)
                changed = True
            else:
                changed |= self.heads[name].update(state)
        if changed:
            self.serial = self.session.next_serial()
            self.send("done", self.serial)


class Mode(Resource, ZwlrOutputModeV1):
    def __init__(self, head: Head, timing: Timing, preferred: bool) -> None:
        super().__init__(head.session, None, min(head.version, self.max_version))
        self.head = head
        self.timing = timing
        head.send("mode", self)
        self.send("size", *timing[:2])
        if timing[2]:
            self.send("refresh", timing[2])
        if preferred:
            self.send("preferred")


class Head(Resource, ZwlrOutputHeadV1):
    def __init__(self, manager: OutputManager, state: m.Head) -> None:
        super().__init__(manager.session, None, manager.version)
        self.state = state
        self._modes: dict[Timing, Mode] = {}
        manager.send("head", self)
        self.send("name", state.name)
        words = state.make, state.model, state.serial, f"({state.name})"
        self.send("description", " ".join(filter(None, words)))
        if state.width_mm and state.height_mm:
            self.send("physical_size", state.width_mm, state.height_mm)
        self.send("make", state.make)
        self.send("model", state.model)
        if state.serial:
            self.send("serial_number", state.serial)
        self._describe()

    def update(self, state: m.Head) -> bool:
        changed, self.state = _state(state) != _state(self.state), state
        if changed and self.alive:
            self._describe()
        return changed

    def finish(self) -> None:
        for mode in self._modes.values():
            mode.send("finished")
        self.send("finished")

    def _describe(self) -> None:
        state = self.state
        timings = [(width, height, rate) for width, height, rate in state.modes]
        for timing in self._modes.keys() - {*timings, _timing(state)}:
            self._modes.pop(timing).send("finished")
        for index, timing in enumerate([*timings, _timing(state)]):
            if timing not in self._modes:
                self._modes[timing] = Mode(self, timing, preferred=index == 0)
        self.send("enabled", bool(state.flags & HeadFlag.ENABLED))
        if state.flags & HeadFlag.ENABLED:
            if self._modes[_timing(state)].alive:
                self.send("current_mode", self._modes[_timing(state)])
            self.send("position", state.x, state.y)
            self.send("transform", state.transform)
            self.send("scale", state.scale)
        self.send("adaptive_sync", self.ADAPTIVE_SYNC_STATE_DISABLED)


class Configuration(Resource, ZwlrOutputConfigurationV1):
    def __init__(self, manager: OutputManager, id: int, serial: int) -> None:
        super().__init__(manager.session, id, manager.version)
        self._manager = manager
        self._serial = serial
        self._heads: dict[Head, HeadConfiguration | None] = {}
        self._used = False

    def on_enable_head(self, new_id: int, head: Head) -> None:
        self._add(head)
        self._heads[head] = HeadConfiguration(self, new_id, head)

    def on_disable_head(self, head: Head) -> None:
        self._add(head)

    def on_apply(self) -> None:
        self._submit(test=False)

    def on_test(self) -> None:
        self._submit(test=True)

    def destroyed(self) -> None:
        for each in filter(None, self._heads.values()):
            each.destroy()

    def check_unused(self) -> None:
        if self._used:
            raise self.error(self.ERROR_ALREADY_USED, "it has been applied or tested")

    def _add(self, head: Head) -> None:
        self.check_unused()
        if head in self._heads:
            raise self.error(self.ERROR_ALREADY_CONFIGURED_HEAD, f"{head.state.name} came before")
        self._heads[head] = None

    def _submit(self, test: bool) -> None:
        self.check_unused()
        self._used = True
        manager = self._manager
        current = manager.heads.values()
        if (
            self._serial != manager.serial
            or not (manager.alive and manager.known.serial)
            or any(head not in current for head in self._heads)
        ):
            self._answer(HeadsResult.OUTDATED)
            return
        for head in current:
            if head.alive and head not in self._heads:
                raise self.error(self.ERROR_UNCONFIGURED_HEAD, f"{head.state.name} is left out")
        if any(each and each.adaptive_sync for each in self._heads.values()):
            self.send("failed")
            return
        changes = [
            each.change() if each else _disabling(head.state) for head, each in self._heads.items()
        ]
        manager.known.configure(changes, self._answer, manager.known.serial, test)

    def _answer(self, result: int) -> None:
        answers = {HeadsResult.SUCCEEDED: "succeeded", HeadsResult.OUTDATED: "cancelled"}
        self.send(answers.get(result, "failed"))
        if result == HeadsResult.OUTDATED:
            self._manager.outdate(self._serial)


def _disabling(state: m.Head) -> Change:
    """Programs repeat what they were told. A panel that the lid has disabled must not stay so."""
    return Change(state.head_id, HeadField.ENABLED if state.flags & HeadFlag.ENABLED else 0)


class HeadConfiguration(Resource, ZwlrOutputConfigurationHeadV1):
    def __init__(self, owner: Configuration, id: int, head: Head) -> None:
        super().__init__(owner.session, id, owner.version)
        self._owner = owner
        self._head = head
        self._given: set[str] = set()
        self._timing: Timing | None = None
        self._position: tuple[int, int] | None = None
        self._transform: int | None = None
        self._scale: float | None = None
        self.adaptive_sync = False

    def on_set_mode(self, mode: Mode) -> None:
        self._once("mode")
        if mode.head is not self._head:
            raise self.error(self.ERROR_INVALID_MODE, "the mode is another head's")
        self._timing = mode.timing

    def on_set_custom_mode(self, width: int, height: int, refresh_mhz: int) -> None:
        self._once("mode")
        if width <= 0 or height <= 0 or refresh_mhz < 0:
            raise self.error(
                self.ERROR_INVALID_CUSTOM_MODE, f"{width}x{height} at {refresh_mhz} mHz"
            )
        self._timing = width, height, refresh_mhz

    def on_set_position(self, x: int, y: int) -> None:
        self._once("position")
        self._position = x, y

    def on_set_transform(self, transform: int) -> None:
        self._once("transform")
        if not 0 <= transform < 8:
            raise self.error(self.ERROR_INVALID_TRANSFORM, f"there is no transform {transform}")
        self._transform = transform

    def on_set_scale(self, scale: float) -> None:
        self._once("scale")
        if scale <= 0:
            raise self.error(self.ERROR_INVALID_SCALE, f"a scale cannot be {scale}")
        self._scale = scale

    def on_set_adaptive_sync(self, state: int) -> None:
        self._once("adaptive sync")
        if state not in (Head.ADAPTIVE_SYNC_STATE_DISABLED, Head.ADAPTIVE_SYNC_STATE_ENABLED):
            raise self.error(self.ERROR_INVALID_ADAPTIVE_SYNC_STATE, f"there is no state {state}")
        self.adaptive_sync = state == Head.ADAPTIVE_SYNC_STATE_ENABLED

    def change(self) -> Change:
        state = self._head.state
        fields = HeadField.ENABLED
        if self._timing not in (None, _timing(state)):
            fields |= HeadField.MODE
        if self._transform not in (None, state.transform):
            fields |= HeadField.TRANSFORM
        if self._scale is not None and abs(self._scale - state.scale) >= _FIXED_STEP:
            fields |= HeadField.SCALE
        if self._position and not (state.source_id and self._position == (state.x, state.y)):
            fields |= HeadField.POSITION | (HeadField.MIRROR if state.source_id else 0)
        return Change(
            state.head_id,
            fields,
            HeadFlag.ENABLED,
            0,
            *self._timing or (0, 0, 0),
            self._transform or 0,
            *self._position or (0, 0),
            _exact_scale(self._scale or 1),
        )

    def _once(self, setting: str) -> None:
        self._owner.check_unused()
        if setting in self._given:
            raise self.error(self.ERROR_ALREADY_SET, f"the {setting} has been set")
        self._given.add(setting)
