"""Fuzzes each parser in turn, with the native code under AddressSanitizer and UBSan."""

import argparse
import random
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import atheris

from . import sanitized
from .targets import TARGETS

_WORK = sanitized.ROOT / "build/fuzzing"


def _seed(target: str, corpus: Path) -> None:
    """Where a target reads its input as choices, any bytes make a plausible conversation."""
    noise = random.Random(0)
    seeds = getattr(import_module(f"fuzz.targets.{target}"), "SEEDS", None)
    corpus.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(seeds or [noise.randbytes(400) for _ in range(32)]):
        (corpus / f"seed-{index}").write_bytes(seed)


def _run_quietly(command: list[str], environment: dict[str, str]) -> int:
    """Leaves out the line that atheris prints for each module."""
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) as process:
        assert process.stderr
        for line in process.stderr:
            if not line.startswith(b"INFO: "):
                print(line.decode(errors="replace"), end="", file=sys.stderr)
    return process.returncode


def main() -> int:
    parser = argparse.ArgumentParser("python -m fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=" ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=30, help="for each target (default 30)")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run one saved input again")
    arguments = parser.parse_args()
    if unknown := set(arguments.targets) - set(TARGETS):
        parser.error(f"no such target: {', '.join(sorted(unknown))}")
    if arguments.seconds < 1:
        parser.error("--seconds must be at least 1")
    if arguments.replay and len(arguments.targets) != 1:
        parser.error("--replay needs exactly one target")

    copy = sanitized.build("fuzz", "clang", sanitized.FLAGS + ",fuzzer-no-link")
    environment = sanitized.environment(copy, str(Path(atheris.path(), "asan_with_fuzzer.so")))
    failed = []
    for target in arguments.targets or TARGETS:
        _seed(target, _WORK / target)
        command = [
            *(sys.executable, "-m", "fuzz.engine", target, "-verbosity=0", "-print_funcs=0"),
            *("-max_len=2048", "-len_control=0", "-timeout=60", "-rss_limit_mb=6000"),
            *("-print_final_stats=1", f"-max_total_time={arguments.seconds}"),
            *(f"-artifact_prefix={_WORK / target}-", str(arguments.replay or _WORK / target)),
        ]
        print(f"Fuzzing {target}", flush=True)
        if _run_quietly(command, environment):
            failed.append(target)
    if failed:
        print(f"Findings in: {' '.join(failed)}. The inputs are in {_WORK}.", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
