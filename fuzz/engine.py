"""Hands one target to libFuzzer: python -m fuzz.engine TARGET CORPUS LIBFUZZER_ARGUMENT..."""

import gc
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import atheris
from atheris import import_hook

from .targets import READ_AS_CHOICES, seeds


def _with_cheap_edges(run: Callable[[bytes], None]) -> Callable[[bytes], None]:
    """Reports each Python branch once an input: every call into atheris allocates under ASan."""

    def run_and_report(data: bytes) -> None:
        taken: set[int] = set()
        report, atheris._trace_branch = atheris._trace_branch, taken.add
        try:
            run(data)
        finally:
            atheris._trace_branch = report
        for edge in taken:
            report(edge)

    return run_and_report


def main() -> None:
    name, corpus = sys.argv.pop(1), Path(sys.argv[1])
    # Traced comparisons help only a parser that sees the input's own bytes. The hook stays in
    # place, because the server imports most of its handlers at first use.
    with import_hook.HookManager(
        {"plexyd", "plexy_bridge"}, set(), True, name not in READ_AS_CHOICES
    ):
        run = _with_cheap_edges(import_module(f"fuzz.targets.{name}").run)
        corpus.mkdir(parents=True, exist_ok=True)
        for index, seed in enumerate(seeds(name)):
            (corpus / f"seed-{index}").write_bytes(seed)
            run(seed)  # Instrumenting what it imports takes seconds, which are not the fuzzer's.
        # Each input leaves a whole desktop as garbage, which is cheaper to collect in bulk.
        gc.freeze()
        gc.set_threshold(20_000, 2, 2)
        atheris.Setup(sys.argv, run)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
