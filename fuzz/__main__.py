"""Fuzzes each parser in turn, with the native code under AddressSanitizer and UBSan."""

import argparse
import subprocess
import sys
from pathlib import Path

import atheris

from . import sanitized
from .targets import TARGETS

_WORK = sanitized.ROOT / "build/fuzzing"
# Edges only. Native code compares what the choices stand for, never the input's own bytes, so
# tracing its comparisons would teach libFuzzer nothing.
_COVERAGE = "-fsanitize-coverage=inline-8bit-counters,pc-table"


def _in_a_hurry(environment: dict[str, str]) -> dict[str, str]:
    """Red zones and a stack trace for each Python object would take over half of the time."""
    options = environment["ASAN_OPTIONS"] + ":malloc_context_size=0:quarantine_size_mb=16"
    return environment | {"PYTHONMALLOC": "pymalloc", "ASAN_OPTIONS": options}


def _fuzz(target: str, seconds: int, environment: dict[str, str]) -> bool:
    command = [
        *(sys.executable, "-m", "fuzz.engine", target, str(_WORK / target)),
        *("-verbosity=0", "-print_funcs=0", "-print_final_stats=1", "-timeout=60"),
        *("-max_len=1024", "-entropic_scale_per_exec_time=1", f"-max_total_time={seconds}"),
        "-detect_leaks=0",  # or each input that leaves garbage for the collector runs twice
        f"-artifact_prefix={_WORK / target}-",
    ]
    with subprocess.Popen(command, env=_in_a_hurry(environment), stderr=subprocess.PIPE) as process:
        assert process.stderr
        for line in process.stderr:
            if not line.startswith(b"INFO: "):  # atheris prints one for each module
                print(line.decode(errors="replace"), end="", file=sys.stderr)
    return process.returncode == 0


def _replay(target: str, path: Path, environment: dict[str, str]) -> bool:
    command = [sys.executable, "-m", "fuzz.replay", target, str(path)]
    return subprocess.run(command, env=environment, check=False).returncode == 0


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

    copy = sanitized.build("fuzz", "clang", f"{sanitized.FLAGS} {_COVERAGE}")
    environment = sanitized.environment(copy, str(Path(atheris.path(), "asan_with_fuzzer.so")))
    sanitized.check_modules(copy, environment)
    if arguments.replay:
        return int(not _replay(arguments.targets[0], arguments.replay, environment))
    failed = []
    for target in arguments.targets or TARGETS:
        print(f"Fuzzing {target}", flush=True)
        passed = _fuzz(target, arguments.seconds, environment)
        # What libFuzzer kept covers all that it reached, and now gets the checks that it skipped.
        if not (passed and _replay(target, _WORK / target, environment)):
            failed.append(target)
    if failed:
        print(f"Findings in: {' '.join(failed)}. The inputs are in {_WORK}.", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
