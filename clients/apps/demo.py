"""What `make demo` runs under plexyd. Arguments: the C program, and the PNG to save if headless."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

# Each window's centre, as shares of the screen. The last one gets the focus.
PLACES = {"Julia set": (0.29, 0.40), "Done": (0.83, 0.66), "To do": (0.68, 0.33)}
# Enough for an emulated processor.
PATIENCE = 300


def plexyctl(*arguments: object) -> Any:
    output = subprocess.check_output(["plexyctl", "--json", *map(str, arguments)])
    return json.loads(output or "null")


def start_app(module: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen([sys.executable, "-m", f"plexy_apps.{module}"])


def arrange() -> None:
    screen = plexyctl("outputs")[0]
    for title in PLACES:
        plexyctl("wait", "--title", title, "--timeout", PATIENCE)
    windows = plexyctl("windows")
    for title, (across, down) in PLACES.items():
        window = next(window for window in windows if title in window["title"])
        x = min(screen["width"] * across - window["width"] / 2, screen["width"] - window["width"])
        y = screen["height"] * down - window["height"] / 2
        plexyctl(
            "move", window["id"], screen["x"] + round(max(x, 0)), screen["y"] + round(max(y, 80))
        )
        plexyctl("focus", window["id"])


def save(picture: Path) -> None:
    deadline = time.monotonic() + PATIENCE
    while len(plexyctl("layers")) < 2:
        if time.monotonic() > deadline:
            sys.exit("demo: the wallpaper and the panel did not both appear")
        time.sleep(0.1)
    # The panel follows the focus by a frame or two.
    time.sleep(0.3)
    plexyctl("screenshot", picture)
    print(f"There is no screen here, so the desktop is saved in {picture.resolve()}")


def main() -> None:
    c_program, picture = sys.argv[1:]
    start_app("wallpaper")
    start_app("panel")
    programs = [subprocess.Popen([c_program]), start_app("drag_demo")]
    arrange()
    if plexyctl("stats")["backend"] == "headless":
        save(Path(picture))
        return
    print("Close all windows to end the demo.", flush=True)
    for program in programs:
        program.wait()
    while plexyctl("windows"):
        time.sleep(0.5)


if __name__ == "__main__":
    main()
