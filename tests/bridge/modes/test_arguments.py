import os

import pytest

from plexy_bridge import arguments
from plexy_bridge.arguments import UsageError, parse
from plexy_bridge.options import Accelerator, Options
from plexyd.protocol.constants import Mod
from support.tools import ROOT

SETTINGS = [
    ("display", "/run/a.sock", "/run/a.sock", "/run/b.sock"),
    ("socket", "wayland-7", "wayland-7", "other"),
    ("scale", "1.5", 1.5, "2"),
    ("dpi", "160, 72", (72, 160), "96"),
    ("accelerators", "F1", frozenset({Accelerator(0, 0xFFBE)}), "F2"),
    ("shm_driver", "copy", "copy", "dmabuf"),
    ("data_driver", "copy", "copy", "noop"),
    ("reconnect_timeout", "0", 0, "5"),
]


@pytest.fixture(autouse=True)
def no_outer_variables(monkeypatch):
    for name in os.environ:
        if name.startswith(("PLEXY_", "SOMMELIER_", "XCURSOR_")):
            monkeypatch.delenv(name)


def test_defaults(monkeypatch):
    assert parse([]) == Options(display="/tmp/plexy.sock")
    monkeypatch.setenv("PLEXY_SOCKET", "/run/host.sock")
    assert parse([]).display == "/run/host.sock"


@pytest.mark.parametrize(("name", "text", "value", "other"), SETTINGS)
def test_a_flag_beats_our_variable_which_beats_sommeliers(monkeypatch, name, text, value, other):
    ours, theirs = f"PLEXY_BRIDGE_{name.upper()}", f"SOMMELIER_{name.upper()}"
    monkeypatch.setenv(theirs, text)
    assert getattr(parse([]), name) == value
    monkeypatch.setenv(theirs, other)
    monkeypatch.setenv(ours, text)
    assert getattr(parse([]), name) == value
    monkeypatch.setenv(ours, other)
    assert getattr(parse([f"--{name.replace('_', '-')}={text}"]), name) == value


def test_switches(monkeypatch):
    assert (parse(["-X"]).x11, parse(["--parent"]).parent) == (True, True)
    monkeypatch.setenv("SOMMELIER_PARENT", "1")
    monkeypatch.setenv("SOMMELIER_X11", "yes")
    monkeypatch.setenv("PLEXY_BRIDGE_X11", "0")
    assert (parse([]).parent, parse([]).x11) == (True, False)


def test_the_command_keeps_its_own_flags():
    assert parse(["-X", "xterm", "--scale", "--", "-X"]).command == ("xterm", "--scale", "--", "-X")
    assert parse(["--", "-odd", "--help"]).command == ("-odd", "--help")


@pytest.mark.parametrize(
    ("buckets", "exact", "chosen"),
    [("72,96,160,240", 112, 96), ("72,96,160,240", 188, 160), ("120", 72, 120), ("", 112, 112)],
)
def test_dpi_buckets(monkeypatch, buckets, exact, chosen):
    monkeypatch.setenv("SOMMELIER_DPI", "500")
    assert parse([f"--dpi={buckets}"]).choose_dpi(exact) == chosen


@pytest.mark.parametrize("flag", ["--accelerators", "--accelerator"])
def test_accelerators(flag):
    assert parse([flag, "<Alt>Bracketright,Super_L,<Control><shift>A"]).accelerators == {
        Accelerator(Mod.ALT, ord("]")),
        Accelerator(0, 0xFFEB),
        Accelerator(Mod.CTRL | Mod.SHIFT, ord("a")),
    }


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        *((f"--scale={text}", "0.1 to 10") for text in ("0.09", "10.1", "nan", "big", "")),
        ("--dpi=96,x", "'x' is not a number"),
        ("--accelerators=<Hyper>a", "'Hyper' is not"),
        ("--accelerators=<Alt>", "is not like"),
        ("--accelerators=NoSuchKey", "'NoSuchKey' is not an XKB keysym"),
        ("--shm-driver=fast", "noop, copy, dmabuf"),
        ("--data-driver=dmabuf", "noop, copy"),
        ("--socket=", "empty"),
        ("--sclae=2", "unrecognized"),
        *(
            (argument, "VirtWL is a device of ChromeOS kernels.*waypipe")
            for argument in (
                *("--virtwl-device=/dev/wl0", "--data-driver=virtwl"),
                *("--shm-driver=virtwl", "--shm-driver=virtwl-dmabuf"),
            )
        ),
    ],
)
def test_bad_values_name_the_flag_and_the_cause(argument, cause):
    with pytest.raises(UsageError, match=cause) as caught:
        parse([argument])
    assert argument.partition("=")[0] in str(caught.value)


def test_a_bad_variable_is_named(monkeypatch):
    monkeypatch.setenv("SOMMELIER_SHM_DRIVER", "virtwl")
    with pytest.raises(UsageError, match=r"^SOMMELIER_SHM_DRIVER: VirtWL"):
        parse([])
    assert parse(["--shm-driver=noop"]).shm_driver == "noop"


def test_the_help_and_the_manual_have_every_flag(capsys):
    with pytest.raises(SystemExit):
        parse(["--help"])
    for text in (capsys.readouterr().out, (ROOT / "docs" / "bridge.md").read_text()):
        assert [each.flag for each in arguments._SETTINGS if each.flag not in text] == []
