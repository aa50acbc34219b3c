"""A running load client. clients/main.c describes the conversation."""

import contextlib
import json
import os
import select
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .processes import PATIENCE_SECONDS, BenchError


class Load:
    def __init__(
        self, program: Path, driver: str, scene: str, options: Mapping[str, object]
    ) -> None:
        command = [
            str(program),
            driver,
            scene,
            *(f"{key}={value}" for key, value in options.items()),
        ]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
        self.pid = self._process.pid

    def ask(self, line: str) -> dict[str, Any]:
        self.send(line)
        return self.receive()

    def send(self, line: str) -> None:
        assert self._process.stdin
        # If it has ended, `receive` says why.
        with contextlib.suppress(BrokenPipeError):
            os.write(self._process.stdin.fileno(), line.encode() + b"\n")

    def answers_within(self, seconds: float) -> bool:
        assert self._process.stdout
        return bool(select.select([self._process.stdout], [], [], seconds)[0])

    def receive(self) -> dict[str, Any]:
        process = self._process
        assert process.stdout and process.stderr
        if not self.answers_within(PATIENCE_SECONDS):
            raise BenchError(f"no result after {PATIENCE_SECONDS} s")
        if not (answer := process.stdout.readline()):
            raise BenchError(process.stderr.read().decode().strip() or "the load client crashed")
        result: dict[str, Any] = json.loads(answer)
        return result

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
