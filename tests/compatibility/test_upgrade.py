"""A desktop goes on when another version is installed over the files of its running server."""

import contextlib
import json
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import pytest

from plexyd import __version__
from support.command_line import Shell, is_running, pids_in, wait_for
from support.tools import ROOT, need

RELEASE = "0a3a95ec0a7c1d0d83824579c1f85f3393c2b6d7"
PACKAGES = (
    "plexyd",
    "clients/python/plexy",
    "clients/bridge/plexy_bridge",
    "clients/apps/plexy_apps",
)
LASTING = "echo $$ >> lasting; exec sleep 600"
CLIENT = """
import plexy
with plexy.connect() as display:
    window = display.window("native", 80, 60)
    window.on_draw = lambda frame: frame.fill((10, 200, 30))
    display.run()
"""


class Installation:
    """An environment that has the dependencies of the one that runs the tests, but no plexyd."""

    def __init__(self, path):
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", path], check=True)
        self.python = path / "bin" / "python"
        [self.site] = path.glob("lib/*/site-packages")
        (self.site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    def install_checkout(self):
        """As pip does, but with the extensions that are built. Installed scripts stay."""
        for package in map(ROOT.joinpath, PACKAGES):
            shutil.rmtree(self.site / package.name, ignore_errors=True)
            leave_out = shutil.ignore_patterns("__pycache__")
            shutil.copytree(package, self.site / package.name, ignore=leave_out)

    @contextlib.contextmanager
    def shell(self):
        with (
            tempfile.TemporaryDirectory(prefix="plexy-", dir="/tmp") as directory,
            contextlib.closing(Shell(Path(directory))) as shell,
        ):
            shell.environment["PATH"] = f"{self.python.parent}:{shell.environment['PATH']}"
            yield shell


@pytest.fixture(scope="module")
def released_wheel(tmp_path_factory):
    source = tmp_path_factory.mktemp("release")
    archive = subprocess.check_output([need("git"), "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    build = ["pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation", "-w", "dist", "."]
    subprocess.run([sys.executable, "-m", *build], cwd=source, check=True)
    [wheel] = source.glob("dist/*.whl")
    return wheel


@pytest.fixture
def released(released_wheel, tmp_path):
    installation = Installation(tmp_path / "env")
    install = ["pip", "install", "--quiet", "--no-deps", "--no-index", "--ignore-installed"]
    subprocess.run([installation.python, "-m", *install, released_wheel], check=True)
    assert (installation.site / "plexyd/server/handlers").is_dir()
    return installation


@pytest.fixture
def shell(released):
    with released.shell() as shell:
        yield shell


def places(shell):
    windows = json.loads(shell.plexyctl("--json", "windows"))
    return {each["title"]: (each["x"], each["y"], each["workspace"]) for each in windows}


def runs_the_checkout(server):
    """The release has this extension in another folder."""
    return "/plexyd/server/display/fastpath." in Path(f"/proc/{server.pid}/maps").read_text()


def refusal(shell, *arguments):
    result = shell.run("plexyctl", "--socket", shell.socket, *arguments)
    assert result.returncode == 1
    return result.stderr


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("way", ["restart", "crash"])
def test_programs_of_the_release_keep_their_windows(released, shell, way):
    shell.config.write_text('[keyboard]\nlayout = "de"\n[bindings]\n"super+x" = "close"\n')
    flags = ["--size=800x600", "--autostart", LASTING]
    server = shell.serve(*flags)
    [lasting] = pids_in(shell.directory / "lasting")
    variables = json.loads(shell.plexyctl("--json", "environment"))

    def terminal(title):
        return shell.popen(need("foot"), "-T", title, "sleep", "600", env=variables)

    programs = {"native": shell.popen("python", "-c", CLIENT, env=variables)}
    programs["wayland"] = terminal("wayland")
    programs["x11"] = shell.popen(need("xterm"), "-T", "x11", "-e", "sleep", "600", env=variables)
    for number, title in enumerate(programs, 1):
        shell.plexyctl("move", shell.plexyctl("wait", "--title", title).strip(), 50 * number, 70)
    before = places(shell)

    released.install_checkout()
    assert not runs_the_checkout(server)
    if way == "restart":
        shell.plexyctl("restart")
    else:
        server.send_signal(signal.SIGKILL)
        server.wait()
        server = shell.serve(*flags)
    assert runs_the_checkout(server)
    wait_for(lambda: places(shell) == before, f"windows at {before}")
    exported = json.loads(shell.plexyctl("--json", "environment"))
    authority = Path(exported.pop("XAUTHORITY"))
    assert exported == variables and authority.stat().st_size
    assert [program.poll() for program in programs.values()] == [None] * 3
    assert pids_in(shell.directory / "lasting") == [lasting] and is_running(lasting)

    terminal("later")
    shell.plexyctl("wait", "--title", "later")
    # The release's Xwayland knows no cookie, and is not put off by one.
    cookie = {"XAUTHORITY": str(authority)}
    assert shell.run(need("xprop"), "-root", env=variables | cookie).returncode == 0
    shell.plexyctl("quit")
    assert server.wait() == 0
    wait_for(lambda: not is_running(lasting), "the end of the release's child")


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_a_released_server_that_has_had_no_command_yet_restarts(released, shell):
    server = shell.serve()
    native = shell.popen("python", "-c", CLIENT, env={"PLEXY_SOCKET": str(shell.socket)})
    state = Path(f"{shell.socket}.state")
    wait_for(lambda: state.exists() and json.loads(state.read_text())["desktop"]["windows"])
    released.install_checkout()
    restart_after_upgrade(shell)
    assert runs_the_checkout(server)
    shell.plexyctl("wait", "--title", "native")
    assert native.poll() is None


def restart_after_upgrade(shell):
    """The old server has loaded neither its commands nor what reads a config file."""
    assert "`plexyctl restart` starts the new version" in refusal(shell, "windows")
    shell.config.write_text("scael = 2\n")
    assert "scael" in refusal(shell, "restart")
    shell.config.write_text('[keyboard]\nlayout = "de"\n')
    shell.plexyctl("restart")


def test_this_version_restarts_into_one_whose_modules_have_moved(tmp_path):
    installation = Installation(tmp_path / "env")
    installation.install_checkout()
    package = installation.site / "plexyd"
    with installation.shell() as shell:
        flags = ["--socket", shell.socket, "--ready-fd=1"]
        server = shell.popen(installation.python, "-m", "plexyd", *flags)
        assert server.stdout.readline() == f"{shell.socket}\n"
        for module in ("config/file", "server/control/service"):
            path = package / f"{module}.py"
            path.rename(path.with_stem("moved"))
            for source in package.rglob("*.py"):
                text = re.sub(rf"\.{path.stem} import", ".moved import", source.read_text())
                source.write_text(text)
        init = package / "__init__.py"
        init.write_text(init.read_text().replace(__version__, "99.0"))
        restart_after_upgrade(shell)
        stats = json.loads(shell.plexyctl("--json", "stats"))
        assert (stats["version"], stats["pid"]) == ("99.0", server.pid)
