import subprocess
import sys

import pytest
from PIL import Image

from support.docs import examples
from support.tools import need


def test_the_plugin_loads_nothing_until_it_is_used():
    script = "import sys, plexy.testing.plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    ours = {name for name in loaded if name.startswith(("plexy", "PIL"))}
    assert ours == {"plexy", "plexy.testing", "plexy.testing.plugin"}


def test_a_failure_leaves_a_screenshot_and_the_logs(pytester):
    pytester.makepyfile("""
        import pytest

        @pytest.mark.plexy_desktop(size=(64, 48), config='theme.background = "#00f"')
        @pytest.mark.parametrize("text", ["../a/b"])
        def test_fails(plexy_desktop, text):
            plexy_desktop.launch("echo last words").wait()
            assert False

        def test_passes(plexy_desktop):
            assert plexy_desktop.windows() == []
    """)
    result = pytester.runpytest_inprocess("--plexy-artifacts", "evidence")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(
        ["*screenshots and logs are in *evidence/test_fails*", "last words"]
    )
    (directory,) = (pytester.path / "evidence").iterdir()
    assert "listening" in (directory / "server.log").read_text()
    assert (directory / "programs.log").read_text() == "last words\n"
    with Image.open(directory / "screenshot.png") as image:
        assert (image.size, image.getpixel((63, 0))) == ((64, 48), (0, 0, 255))


@pytest.mark.slow
def test_each_test_has_its_own_desktop_under_xdist(pytester):
    pytester.makepyfile("""
        import pytest

        @pytest.mark.parametrize("number", range(6))
        def test_alone(plexy_desktop, number):
            assert plexy_desktop.paste() == ""
            plexy_desktop.copy(str(number))
            assert plexy_desktop.plexyctl("paste").stdout == b"%d" % number
    """)
    pytester.runpytest_subprocess("-n", "2").assert_outcomes(passed=6)


@pytest.mark.slow
def test_the_manuals_python_examples_pass(pytester):
    need("foot")
    found = examples("gui-testing.md", "python")
    pytester.makepyfile(**{f"test_{number}": text for number, text in enumerate(found)})
    Image.new("RGB", (120, 80), "teal").save(pytester.path / "swatch.png")
    pytester.runpytest_subprocess().assert_outcomes(passed="".join(found).count("def test_"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "program", "result"),
    [("plexy-run.md", "xterm", "demo.png"), ("control.md", "foot", "foot.png")],
)
def test_the_manuals_shell_examples_make_their_pictures(shell, page, program, result):
    need(program)
    (script,) = (each for each in examples(page, "sh") if result in each)
    done = shell.run("sh", "-c", script, env={"PLEXYD_SIZE": None})
    assert done.returncode == 0, done.stderr
    with Image.open(shell.directory / result) as image:
        assert image.width > 300
    assert shell.leftovers() == []
