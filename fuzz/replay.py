"""Runs saved inputs without libFuzzer: python -m fuzz.replay TARGET FILE_OR_FOLDER"""

import sys
from importlib import import_module
from pathlib import Path


def main() -> None:
    run, path = import_module(f"fuzz.targets.{sys.argv[1]}").run, Path(sys.argv[2])
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        # Before, because a sanitizer's abort leaves no time to name it.
        print(f"\rReplaying {file.name:46}", end="", file=sys.stderr, flush=True)
        run(file.read_bytes())
    print(f"\r{'No finding in the replay':56}", file=sys.stderr)


if __name__ == "__main__":
    main()
