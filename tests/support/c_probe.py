"""Drives the C library through c_probe.c."""

import json
import queue
import re
import subprocess
import threading
from pathlib import Path
from types import SimpleNamespace

from support.clients import PATIENCE, build_c, c_flags
from support.tools import ROOT

SOURCE = Path(__file__).with_suffix(".c")
SANITIZERS = [
    "-g1",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
]


def _event_types():
    header = (ROOT / "clients/c/plexy_client.h").read_text()
    types, value = {"FAILURE": -1, "MESSAGE": 0}, 0
    for name, written in re.findall(r"(?m)^    PLEXY_EVENT_(\w+)(?: = (\d+))?", header):
        types[name] = value = int(written or value + 1)
    return types


TYPES = _event_types()


def build_probe(directory, *library):
    """With the shared library, unless `library` has other flags."""
    return build_c(directory, SOURCE, *c_flags("--cflags"), *(library or c_flags("--libs")))


def _decode(fields):
    for key in fields.keys() & {"text", "preedit", "mime_type", "error", "name"}:
        fields[key] = bytes.fromhex(fields[key]).decode(errors="surrogateescape")
    if "data" in fields:
        fields["data"] = bytes.fromhex(fields["data"])
    return SimpleNamespace(**{"error": None, **fields})


class CallError(Exception):
    pass


class Probe:
    """`probe.resize(3, 4, on=1)` is that call on window 1. `events` have not been expected yet."""

    def __init__(self, launch, command, patience=PATIENCE, **options):
        self.process = launch(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        self.events, self._patience, self._lines = [], patience, queue.Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stdout:
            for line in self.process.stdout:
                self._lines.put(line)
        self._lines.put(None)

    def _next(self):
        try:
            line = self._lines.get(timeout=self._patience)
        except queue.Empty:
            raise AssertionError(f"nothing more came after {self.events[-8:]}") from None
        assert line is not None, f"the probe ended with status {self.process.wait()}"
        return json.loads(line, object_hook=_decode)

    def call(self, name, *arguments, on=0):
        words = [each if isinstance(each, bytes) else str(each).encode() for each in arguments]
        line = " ".join(word.hex() for word in (name.encode(), str(on).encode(), *words))
        self.process.stdin.write(f"{line}\n".encode())
        self.process.stdin.flush()
        while not hasattr(answer := self._next(), "result"):
            self.events.append(answer)
        if answer.result < 0:
            raise CallError(answer.error)
        return answer if name == "describe" else answer.result

    def __getattr__(self, name):
        return lambda *arguments, on=0: self.call(name, *arguments, on=on)

    def expect(self, kind, **fields):
        """The first such event. It and all before it are used up."""
        wanted, index = {"type": TYPES[kind], **fields}.items(), 0
        while True:
            if index == len(self.events):
                self.events.append(self._next())
            event = self.events[index]
            index += 1
            if wanted <= vars(event).items():
                del self.events[:index]
                return event
            assert event.type != TYPES["FAILURE"], event.error

    def read_until(self, condition):
        """Adds to `events`, whatever they are."""
        while not condition(event := self._next()):
            self.events.append(event)

    def take(self, *kinds):
        """These kinds among all that the server has sent so far, which is used up."""
        self.roundtrip()
        events, self.events = self.events, []
        assert [event.error for event in events if event.type == TYPES["FAILURE"]] == []
        return [event for event in events if event.type in map(TYPES.get, kinds)]

    def show(self, desktop, title="probe", size=(200, 100), on=0):
        self.create(title, *size, on=on)
        self.expect("FOCUS_IN", window=on)
        return desktop.wait_for_window(title)

    def finish(self):
        """It must leak neither memory nor descriptors."""
        self.process.stdin.close()
        assert self.process.wait(self._patience) == 0
        self._reader.join()
