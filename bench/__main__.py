"""The command line of the benchmark."""

import argparse
import fnmatch
import json
import resource
import sys
import time
from pathlib import Path

from . import prepare
from .model import Scene, Settings
from .pages import write_run
from .processes import BenchError, busy_and_stolen_ticks
from .results import Run, describe_machine, faults, make_row
from .scenes import SCENES
from .table import report


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m bench",
        description="Measures plexyd against weston, sway, Xvfb and plain C in one run.",
        epilog="scenes: " + " ".join(scene.name for scene in SCENES),
    )
    add = parser.add_argument
    add("scenes", nargs="*", metavar="SCENE", help="names or patterns such as 'flood-*'")
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--rounds", type=int, default=5, help="turns for each contender (default 5)")
    add("--seconds", type=float, default=0.25, help="length of one turn (default 0.25)")
    add("--plexyd", type=Path, metavar="PATH", help="measure this program, not a new install")
    add("--replay", type=Path, metavar="FILE", help="report an earlier --json run")
    add(
        "--write-docs",
        type=Path,
        nargs="?",
        const=prepare.ROOT,
        metavar="TREE",
        help="rewrite the figures of README.md and docs/performance.md",
    )
    return parser


def _choose(patterns: list[str]) -> list[Scene]:
    names = [scene.name for scene in SCENES]
    chosen = set() if patterns else set(names)
    for pattern in patterns:
        if not (matches := fnmatch.filter(names, pattern)):
            raise BenchError(f"no scene matches {pattern!r}; --help lists them")
        chosen.update(matches)
    return [scene for scene in SCENES if scene.name in chosen]


def _measure(arguments: argparse.Namespace) -> Run:
    scenes = _choose(arguments.scenes)
    if arguments.rounds < 1 or not 0 < arguments.seconds <= 30:
        raise BenchError("--rounds must be at least 1, and --seconds over 0 and at most 30")
    run = Run(kind="host", machine=describe_machine(), rounds=arguments.rounds, rows=[])
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 8192), most_files))
    plexyd = arguments.plexyd.absolute() if arguments.plexyd else prepare.install_plexyd()
    settings = Settings(plexyd, prepare.build_load_client(), arguments.rounds, arguments.seconds)
    busy_before, stolen_before = busy_and_stolen_ticks()
    for scene in scenes:
        start = time.monotonic()
        outcome = scene.measure(scene, settings)
        run["rows"] += [make_row(scene, figure, outcome) for figure in scene.figures]
        print(f"{scene.name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
    busy, stolen = busy_and_stolen_ticks()
    run["machine"]["stolen"] = f"{(stolen - stolen_before) / max(busy - busy_before, 1):.0%}"
    return run


def main() -> int:
    """Fails if something could not be measured. A missed target is a result, not a failure."""
    arguments = _parser().parse_args()
    try:
        if arguments.write_docs and arguments.scenes:
            raise BenchError("--write-docs needs all the scenes")
        replay = arguments.replay
        run: Run = json.loads(replay.read_text()) if replay else _measure(arguments)
        if arguments.json:
            print(json.dumps(run, indent=1))
        else:
            print(report(run, aligned=True))
        if arguments.write_docs:
            write_run(run, arguments.write_docs)
    except (BenchError, OSError, json.JSONDecodeError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    return int(bool(faults(run)))


if __name__ == "__main__":
    sys.exit(main())
