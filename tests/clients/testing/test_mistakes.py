"""Crashed programs, and input that cannot arrive: warnings, or errors when strict."""

import signal

import pytest

from plexy.testing import ControlError, Desktop, DesktopWarning, ProgramError
from plexyd.protocol import messages as m

CRASH = "ulimit -c 0; echo last words; kill -SEGV $$"


def test_input_that_cannot_arrive_warns_at_the_callers_line(plexy_desktop, recwarn):
    desktop = plexy_desktop
    desktop.click(1279.5, 0)
    desktop.pointer(5000, 5000)
    desktop.drag(0, 0, 5000, 0, patience=0)
    desktop.type("")
    assert not recwarn.list
    for action, text in (
        (lambda: desktop.click(1280, 0), r"1280,0 is outside every output \(1280x800 at 0,0\)"),
        (lambda: desktop.drag(0, -1, 5, 5, patience=0), "0,-1 is outside"),
        (lambda: desktop.touch("down", 0, 5000, 5000), "5000,5000 is outside"),
        (lambda: desktop.type("a"), "nothing has the keyboard"),
    ):
        with pytest.warns(DesktopWarning, match=text) as caught:
            action()
        assert caught[0].filename == __file__
    desktop.add_output(100, 100)
    desktop.click(1280, 0)
    assert not recwarn.list


@pytest.mark.plexy_desktop(strict=True, size=(100, 100), decorations=False)
def test_a_strict_desktop_refuses_it_and_sends_nothing(plexy_desktop, connect):
    with pytest.raises(ControlError, match="nothing has the keyboard"):
        plexy_desktop.type("a")
    client = connect()
    client.show_window(0xFFFF0000, 100, 100, 0, 0)
    with pytest.raises(ControlError, match="outside every output"):
        plexy_desktop.click(5000, 5000)
    client.sync()
    assert client.take(m.PointerButton) == []


@pytest.mark.parametrize(
    "command", [("click", 5000, 5000), ("type", "a" * 5000)], ids=["click", "type"]
)
def test_plexyctl_warns_once_or_fails(plexy_desktop, command):
    done = plexy_desktop.plexyctl(*command)
    assert (done.returncode, done.stdout, done.stderr.count(b"plexyctl: warning: ")) == (0, b"", 1)
    strict = plexy_desktop.plexyctl(*command, "--strict")
    assert (strict.returncode, strict.stderr) == (1, done.stderr.replace(b"warning: ", b""))


def test_only_a_fault_is_a_crash_also_behind_a_shell():
    with pytest.raises(ProgramError) as caught, Desktop(strict=True) as desktop:
        for command in ("exit 1", "kill -KILL $$", f"sh -c '{CRASH}'; exit $?"):
            desktop.launch(command).wait()
        desktop.launch("ulimit -c 0; trap 'kill -SEGV $$' TERM; sleep 600 & wait")
        with pytest.raises(TimeoutError, match="died of SIGSEGV"):
            desktop.wait_for_window(timeout=0)
    assert str(caught.value).count("died of") == 1 and "last words" in str(caught.value)
    assert not desktop.directory.exists()


def test_a_crash_warns_or_fails_its_test(pytester):
    pytester.makepyfile(f"""
        def test_crashes(plexy_desktop):
            assert plexy_desktop.launch({CRASH!r}).wait() == -{signal.SIGSEGV:d}

        def test_crashes_on_purpose(plexy_desktop):
            plexy_desktop.expect_errors = True
            plexy_desktop.launch({CRASH!r}).wait()
    """)
    lenient = pytester.runpytest_subprocess()
    lenient.assert_outcomes(passed=2, warnings=1)
    lenient.stdout.fnmatch_lines(["*DesktopWarning: the program * died of SIGSEGV"])
    pytester.runpytest_subprocess("--plexy-strict").assert_outcomes(passed=1, failed=1, errors=0)
