"""The manual's page on windows."""

import re
import shlex

from plexyd.config import Config
from plexyd.system.key_combinations import parse_combination
from support.docs import examples
from support.tools import ROOT


def test_its_commands_run(plexy_desktops):
    desk = plexy_desktops(size=(800, 600), decorations=False)
    (script,) = examples("windows.md", "sh")
    results = [desk.plexyctl(*shlex.split(line)[1:]) for line in script.splitlines()]
    assert [result.returncode for result in results] == [0] * len(results)
    assert b"-960" in results[2].stdout


def test_the_keys_that_it_sends_to_are_bound_by_default():
    page = (ROOT / "docs/keys.md").read_text()
    named = re.findall(r"(?:Ctrl|Alt|Super)(?:\+\w+)+", page.partition("## Changing")[0])
    bound = set(map(parse_combination, Config().bindings))
    assert len(named) > 10
    assert set(map(parse_combination, named)) <= bound
