"""The saved state: a real one with some values replaced, and the windows that come back to it."""

import copy
import json
import math
from typing import Any

from plexyd.protocol import messages as m
from plexyd.server.session.output_changes import OutputChanges, recall_choices
from plexyd.server.session.saved_seat import SavedSeat

from ..choices import Choices
from ..stage import Stage, stage
from ..trial import trial

_KEYS = ("first", "second")
_WORDS = (
    *("HEADLESS-1", "HEADLESS-2", "HEADLESS-3", "64x48", "90x70@30", "1x16384", "flipped-270"),
    *("maximized", "left", "first", "\ud800"),
)
_ODD: tuple[object, ...] = (
    None,
    True,
    False,
    [],
    {},
    [[]],
    [0, 0],
    [1.5, math.nan],
    10**400,
    {"HEADLESS-9": None},
)


class _Session:
    """The parts of a server that save and restore, in the server's order."""

    def __init__(self, place: Stage, saved: dict[str, Any]) -> None:
        desktop = place.desktop
        self._windows = desktop.saved_windows
        self._seat = SavedSeat(desktop.seat, desktop.outputs, lambda: None)
        self.outputs = OutputChanges(desktop.outputs, place.backend)
        recall_choices(desktop.outputs, saved.get("outputs"))
        self.outputs.replay(saved.get("outputs"))
        self._windows.restore(saved.get("desktop"))
        self._seat.restore(saved.get("seat"))
        for key in _KEYS:
            place.show_window(wire := place.connect(key), restore_key=key)
            place.events(wire)

    def snapshot(self) -> Any:
        parts: dict[str, Any] = {
            "desktop": self._windows,
            "outputs": self.outputs,
            "seat": self._seat,
        }
        return json.loads(json.dumps({name: part.snapshot() for name, part in parts.items()}))


def _real_state() -> str:
    with trial() as current, stage(current, Choices(b"")) as place:
        session = _Session(place, {})
        settings = {"position": [-64, 0], "transform": "90", "mode": "64x48", "enabled": True}
        session.outputs.configure(session.outputs.add([64, 64], 2), settings | {"mirror": False})
        place.trust_all()
        place.wires[-1].send(m.InjectKey(1, 58, 1).encode())
        current.settle()
        return json.dumps(session.snapshot())


_STATE = _real_state()


def _slots(value: Any) -> list[tuple[Any, Any]]:
    """Each container in it, with each of that one's keys."""
    if not isinstance(value, dict | list):
        return []
    keys = list(value) if isinstance(value, dict) else range(len(value))
    return [slot for key in keys for slot in ((value, key), *_slots(value[key]))]


def run(data: bytes) -> None:
    choices, saved = Choices(data), json.loads(_STATE)
    with trial() as current, stage(current, choices) as place:
        for container, key in [choices.pick(_slots(saved)) for _ in range(1 + choices.below(6))]:
            makers = [choices.integer, choices.integer, choices.number, choices.text]
            makers += [lambda: choices.pick(_WORDS), lambda: choices.pick(_ODD)]
            container[key] = copy.deepcopy(choices.pick(makers)())
            current.note(f"{key} becomes", ascii(container[key]))
        _Session(place, saved).snapshot()
