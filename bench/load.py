"""A running load client. clients/main.c describes the conversation."""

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
        process = self._process
        assert process.stdin and process.stdout and process.stderr
        try:
            os.write(process.stdin.fileno(), line.encode() + b"\n")
        except BrokenPipeError:
            raise BenchError(process.stderr.read().decode().strip()) from None
        if not select.select([process.stdout], [], [], PATIENCE_SECONDS)[0]:
            raise BenchError(f"no result after {PATIENCE_SECONDS} s")
        if not (answer := process.stdout.readline()):
            raise BenchError(process.stderr.read().decode().strip() or "the load client crashed")
        result: dict[str, Any] = json.loads(answer)
        return result

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
