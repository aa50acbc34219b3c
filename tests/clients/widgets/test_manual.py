"""The examples of docs/widgets.md and docs/mcp.md, and plexyctl under plexy-run."""

import json
import shlex
import sys

import pytest

from support.command_line import shell
from support.docs import examples
from support.forms import PROGRAMS, form_command

__all__ = ["shell"]

pytestmark = pytest.mark.slow


def install_greeter(directory):
    python = form_command("gtk3")[0]
    script = directory / "greeter"
    script.write_text(f"#!/bin/sh\nexec {shlex.join([python, str(PROGRAMS / 'greeter.py')])}\n")
    script.chmod(0o755)


def test_the_locators_example(pytester):
    install_greeter(pytester.path)
    pytester.makepyfile(*examples("widgets.md", "python"))
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


def test_the_mcp_example(shell):
    install_greeter(shell.directory)
    done = shell.run(sys.executable, "-c", *examples("mcp.md", "python"))
    assert done.stdout == "Hello, Ada\n", done.stderr
    assert shell.leftovers() == []


@pytest.mark.parametrize("runner", ["plexy-run", "plexy-run --wayland"])
def test_plexyctl_lists_widgets_with_no_set_up(shell, runner):
    install_greeter(shell.directory)
    (script,) = examples("widgets.md", "sh")
    done = shell.run("sh", "-c", script.replace("plexy-run", runner), env={"PLEXYD_SIZE": None})
    assert done.returncode == 0, done.stderr
    frame, *inside = json.loads((shell.directory / "widgets.json").read_text())
    (button,) = (each for each in inside if each["name"] == "Greet")
    assert (frame["name"], button["role"], button["text"]) == ("Greeter", "push button", "Greet")
    assert (button["x"], button["width"]) == (frame["x"], frame["width"])
    assert f" {button['x']},{button['y']} " in done.stdout
