"""The command line of the benchmark."""

import argparse
import fnmatch
import json
import resource
import sys
from pathlib import Path

from . import prepare
from .guest.machine import run_in_guest
from .guest.scenes import SCENES as GUEST_SCENES
from .model import Scene, Settings
from .pages import write_run
from .processes import BenchError
from .results import Run, faults, measure_run
from .scenes import SCENES
from .table import report


def _names(scenes: list[Scene]) -> str:
    return " ".join(scene.name for scene in scenes)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m bench",
        description="Measures plexyd against weston, sway, Xvfb and plain C in one run.",
        epilog=f"scenes: {_names(SCENES)}. With --guest: {_names(GUEST_SCENES)}",
    )
    add = parser.add_argument
    add("scenes", nargs="*", metavar="SCENE", help="names or patterns such as 'flood-*'")
    add("--guest", action="store_true", help="the scenes on KMS and a GPU, under emulation")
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


def _choose(patterns: list[str], scenes: list[Scene]) -> list[Scene]:
    names = [scene.name for scene in scenes]
    chosen = set() if patterns else set(names)
    for pattern in patterns:
        if not (matches := fnmatch.filter(names, pattern)):
            raise BenchError(f"no scene matches {pattern!r}; --help lists them")
        chosen.update(matches)
    return [scene for scene in scenes if scene.name in chosen]


def _measure(arguments: argparse.Namespace) -> Run:
    scenes = _choose(arguments.scenes, GUEST_SCENES if arguments.guest else SCENES)
    if arguments.rounds < 1 or not 0 < arguments.seconds <= 30:
        raise BenchError("--rounds must be at least 1, and --seconds over 0 and at most 30")
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 8192), most_files))
    plexyd = arguments.plexyd.absolute() if arguments.plexyd else prepare.install_plexyd()
    settings = Settings(plexyd, prepare.build_load_client(), arguments.rounds, arguments.seconds)
    if arguments.guest:
        return run_in_guest([scene.name for scene in scenes], settings)
    return measure_run("host", scenes, settings)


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
