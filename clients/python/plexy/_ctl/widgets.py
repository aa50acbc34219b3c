"""`plexyctl widgets`."""

import os
import sys
from dataclasses import asdict
from typing import Any

from .._control import Control, ControlError
from .._widgets.atspi import WidgetError
from .._widgets.environment import servers_bus
from .._widgets.reader import Reader, check_window
from .._widgets.widget import Widget
from . import printing
from .arguments import Options

_SHOWN_STATES = ("focused", "checked", "pressed", "selected", "expanded")
_LONGEST_TEXT = 80


def _states(row: dict[str, Any]) -> list[str]:
    found = [state for state in _SHOWN_STATES if state in row["states"]]
    return found if row["enabled"] else ["disabled", *found]


def _branch(row: dict[str, Any]) -> str:
    words = [row["role"]]
    words += [repr(row["name"][:_LONGEST_TEXT])] if row["name"] else []
    words += [f"= {row['text'][:_LONGEST_TEXT]!r}"] if row["text"] not in ("", row["name"]) else []
    return "  " * int(row["depth"]) + " ".join(words)


_COLUMNS = [
    ("WINDOW", lambda row: row["window"]),
    ("POSITION", lambda row: "{x},{y}".format(**row) if row["showing"] else None),
    ("SIZE", lambda row: "{width}x{height}".format(**row) if row["showing"] else None),
    ("STATE", _states),
    ("WIDGET", _branch),
]


def run(control: Control, options: Options) -> None:
    window, all = options.fields["window"], options.fields["all"]
    # A caller that names the socket may be on another desktop, with another bus.
    environment = servers_bus(control.request) if options.socket else {}
    if "DBUS_SESSION_BUS_ADDRESS" not in environment:
        environment = dict(os.environ)
    try:
        if window is not None:
            check_window(control.request, window)
        reading = Reader(control.request, environment).read(window)
    except (WidgetError, TimeoutError) as error:
        raise ControlError(str(error)) from None
    rows = [asdict(Widget._from(each)) for each in reading.placed if all or each.shown]
    if options.json:
        printing.print_json(rows)
    else:
        printing.print_table(_COLUMNS, rows)
    sys.stdout.flush()
    for cut in reading.cuts:
        print(f"plexyctl: {cut}", file=sys.stderr)
    if reading.faults:
        raise ControlError("; ".join(reading.faults))
