"""The wire, the C headers, the control commands, the command lines and the MCP tools.

`interfaces.txt` is what programs may rely on. A line may be added, or grow by optional parts.
"""

import inspect
import re
import subprocess
import tomllib
from pathlib import Path

from plexy._ctl.arguments import COMMANDS as SUBCOMMANDS
from plexyd.protocol import messages
from plexyd.server.control import commands  # noqa: F401  (importing them registers them)
from plexyd.server.control.registry import COMMANDS
from support.pins import assert_pinned
from support.tools import ROOT

ENUM = re.compile(r"(?:typedef )?enum \w* ?\{(.*?)\} ?\w*;")


def header(path):
    text = re.sub(r"/\*.*?\*/|\\\n", "", path.read_text(), flags=re.DOTALL)
    yield from re.findall(r"(?m)^#define PLEXY_\w+ .*", text)
    code = " ".join(re.sub(r'(?m)^(#.*|extern "C" \{|\})$', "", text).split())
    for members in ENUM.findall(code):
        value = -1
        for name, written in re.findall(r"(\w+)(?: = (\w+))?", members):
            value = int(written, 0) if written else value + 1
            yield f"{name} = {value}"
    for declaration in re.findall(r"[^ ;][^;{]*(?:\{.*?\}[^;]*)?;", ENUM.sub("", code)):
        if not declaration.startswith("PLEXY_ASSERT_SIZE"):
            yield declaration


def messages_with_tails():
    """A struct in the header ends before the texts and lists of its message."""
    for name, (_, layout, _) in {**messages._REQUESTS, **messages._EVENTS}.items():
        if re.search(r":[zZ[]", layout):
            yield f"message {name} {layout}"


def control_commands():
    for name, command in sorted(COMMANDS.items()):
        fields = [field if field in command.required else f"[{field}]" for field in command.types]
        yield " ".join(["control", name, *fields])


def command_lines():
    for name in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]:
        usage = subprocess.check_output([name, "--help"], text=True)
        flags = " ".join(re.findall(r"(?m)^  (-.*?)(?:  |$)", usage))
        yield " ".join([name, *re.findall(r"(?<![\w-])--?[\w-]+", flags)])
    for name, (_, arguments) in SUBCOMMANDS.items():
        yield " ".join(["plexyctl", name, *(flag for flag, _ in arguments)])


def mcp_tools():
    from plexy._mcp.tools import Tools

    for name, tool in inspect.getmembers(Tools, inspect.isfunction):
        if not name.startswith("_"):
            _, *given = inspect.signature(tool).parameters.values()
            fields = [
                each.name if each.default is each.empty else f"[{each.name}]" for each in given
            ]
            yield " ".join(["mcp", name, *fields])


def interfaces():
    return [
        *header(ROOT / "include/plexy_protocol.h"),
        *messages_with_tails(),
        *header(ROOT / "clients/c/plexy_client.h"),
        *control_commands(),
        *command_lines(),
        *mcp_tools(),
    ]


def test_they_are_as_released():
    assert_pinned(interfaces(), Path(__file__).with_name("interfaces.txt"))
