"""Runs a plexy display inside a test, next to a real server, and builds C clients."""

import concurrent.futures
import shlex
import subprocess
import time

from support.tools import need

PATIENCE = 30
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
COMPILERS = {"c99": ["gcc", "-std=c99"], "c++": ["g++", "-std=c++11"]}
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"]


def run_until(displays, condition):
    """Runs callbacks until the condition, which may ask the server, is true; returns its value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        for display in displays if isinstance(displays, list) else [displays]:
            display.run(timeout=0.01)
    return value


def meanwhile(displays, function, *arguments, **options):
    """Calls something that waits for the displays, and runs them until it returns."""
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        future = pool.submit(function, *arguments, **options)
        run_until(displays, future.done)
        return future.result()


def settle(display):
    """Runs the callbacks for all that the server has sent so far."""
    display.roundtrip()
    display.dispatch()


def listed(desktop, window):
    return next((entry for entry in desktop.windows() if entry.id == window.id), None)


def show(desktop, display, color=RED, size=(200, 100), title="test", **options):
    """A focused window of one colour, and the server's description of it."""
    window = display.window(title, *size, **options)
    window.on_draw = lambda frame: frame.fill(color)
    run_until(display, lambda: window.focused)
    return window, listed(desktop, window)


def colors_of(image):
    return {color for _, color in image.getcolors(image.width * image.height)}


def shows(desktop, window, color):
    entry = listed(desktop, window)
    return entry and colors_of(desktop.screenshot(window=entry).convert("RGB")) == {color}


def record(target, *names):
    """Collects what the named callbacks get, in one list."""
    events = []
    for name in names:
        setattr(target, name, lambda event=None, name=name: events.append(event or name))
    return events


def c_flags(*options):
    return shlex.split(subprocess.check_output(["plexy-config", *options], text=True))


def build_c(directory, source, *options, language="c99"):
    need(COMPILERS[language][0])
    program = directory / source.stem
    subprocess.run([*COMPILERS[language], *STRICT, source, *options, "-o", program], check=True)
    return program
