import json
import os
import re
import signal

import pytest

from plexy.testing import ControlError
from plexyd.config import Config
from plexyd.config.general import BACKENDS, GENERAL
from plexyd.config.options import Sources
from support.command_line import is_running, pids_in, wait_for
from support.docs import examples
from support.tools import ROOT

RED, GREEN = 'theme.background = "#f00"', 'theme.background = "#0f0"'


def test_flag_beats_variable_beats_file(shell):
    shell.config.write_text('size = "100x100"\nscale = 4\nrefresh = 30')
    variables = {"PLEXYD_SIZE": "200x200", "PLEXYD_SCALE": "2"}
    result = shell.run(
        "plexyd", "--size", "400X300", "--", "plexyctl", "--json", "outputs", env=variables
    )
    (output,) = json.loads(result.stdout)
    assert (output["width"], output["height"], output["scale"], output["refresh"]) == (
        200,
        150,
        2,
        30,
    )


def test_every_general_key_is_a_variable(tmp_path):
    texts = {
        "backend": "kms",
        "socket": "/a/b",
        "size": "3x4",
        "scale": "2",
        "refresh": "0",
        "ready_fd": "7",
        "decorations": "false",
        "drm_device": "/c",
        "lease": "DP-1,DP-2",
        "renderer": "gles",
        "eis": "no",
        "wayland": "false",
        "x11": "0",
        "x11_root": "off",
        "login_session": "yes",
        "taskbars": "Off",
        "workspaces": "7",
        "autostart": "foot",
    }
    manual = (ROOT / "docs/configuration.md").read_text().partition("## Outputs")[0]
    documented = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| ([^|]+)", manual)))
    assert texts.keys() == {*GENERAL, "autostart"} == set(documented)
    wanted = Config("kms", "/a/b", (3, 4), 2, 0, False, "/c", ("DP-1", "DP-2"), 7)._replace(
        renderer="gles",
        eis=False,
        wayland=False,
        x11=False,
        login_session=True,
        taskbars=False,
        workspaces=7,
        autostart=("foot",),
    )
    home = {"XDG_CONFIG_HOME": str(tmp_path)}
    variables = {f"PLEXYD_{key.upper()}": text for key, text in texts.items()}
    assert Sources.gather({}, home | variables).load() == wanted
    assert not Sources.gather({}, home | {"PLEXYD_NO_DECORATIONS": "1"}).load().decorations
    file = tmp_path / "other.toml"
    file.write_text("".join(f'{key} = "{text}"\n' for key, text in texts.items()))
    assert Sources.gather({}, home | {"PLEXYD_CONFIG": str(file)}).load() == wanted


@pytest.mark.parametrize(
    ("key", "variable"),
    [("WAYLAND", "WAYLAND_DISPLAY"), ("X11", "DISPLAY"), ("EIS", "LIBEI_SOCKET")],
)
def test_a_variable_turns_off_a_socket_that_the_file_turns_on(shell, key, variable):
    shell.config.write_text("wayland = true\nx11 = true\neis = true")
    command = ("plexyd", "--", "printenv", variable)
    assert shell.run(*command).stdout
    result = shell.run(*command, env={f"PLEXYD_{key}": "false"})
    assert (result.returncode, result.stdout) == (1, "")


def test_rules_are_checked_against_the_workspaces_that_win(shell):
    shell.config.write_text("workspaces = 4\n[[rules]]\nworkspace = 6")
    assert shell.run("plexyd", "--check-config", env={"PLEXYD_WORKSPACES": "6"}).returncode == 0
    shell.config.write_text("workspaces = 6\n[[rules]]\nworkspace = 6")
    result = shell.run("plexyd", "--check-config", env={"PLEXYD_WORKSPACES": "2"})
    assert "rules[1].workspace: there are only 2 workspaces" in result.stderr


def test_every_backend_can_be_named():
    folders = [path.parent.name for path in ROOT.glob("plexyd/backends/*/__init__.py")]
    assert sorted(BACKENDS) == sorted(folders)


def test_check_config(shell):
    assert "defaults apply" in shell.run("plexyd", "--check-config").stdout
    shell.config.write_text(shell.run("plexyd", "--example-config").stdout)
    result = shell.run("plexyd", "--check-config")
    assert (result.returncode, result.stdout) == (0, f"'{shell.config}' is valid\n")
    shell.config.write_text("scal = 2")
    for arguments in (["--check-config"], ["--", "true"]):
        result = shell.run("plexyd", *arguments)
        assert result.returncode == 2
        assert result.stderr == f"plexyd: {shell.config}: scal: unknown key; did you mean scale?\n"
    assert shell.leftovers() == []


def test_a_named_file_must_exist_and_a_bad_variable_is_named(shell):
    result = shell.run("plexyd", "--check-config", "--config", "absent.toml")
    assert (result.returncode, "absent.toml: No such file" in result.stderr) == (2, True)
    result = shell.run("plexyd", "--check-config", env={"PLEXYD_SCALE": "big"})
    assert result.stderr.startswith("plexyd: PLEXYD_SCALE: expected a number")
    result = shell.run("plexyd", "--check-config", env={"PLEXYD_AUTOSTART": " "})
    assert result.stderr.startswith("plexyd: PLEXYD_AUTOSTART: expected a command")


def test_reload_applies_a_good_file_and_keeps_the_old_one_over_a_bad_one(plexy_desktops):
    desktop = plexy_desktops(config=RED)
    assert desktop.pixel(0, 0) == (255, 0, 0)
    desktop.config_path.write_text(GREEN + "\nscale = -1")
    result = desktop.plexyctl("reload")
    assert result.returncode == 1
    assert f"{desktop.config_path}: scale: expected" in result.stderr.decode()
    with pytest.raises(ControlError, match="scale: expected"):
        desktop.restart()
    desktop.wait_until(lambda: desktop.pixel(0, 0) == (255, 0, 0))

    desktop.config_path.write_text(GREEN + "\neis = false")
    result = desktop.plexyctl("reload")
    assert result.returncode == 0
    assert b"a change to eis takes effect at the next start" in result.stderr
    assert desktop.pixel(0, 0) == (0, 255, 0)


def test_a_pipe_in_the_files_place_cannot_stop_the_server(plexy_desktop):
    plexy_desktop.config_path.unlink()
    os.mkfifo(plexy_desktop.config_path)
    for command in ("reload", "restart"):
        with pytest.raises(ControlError, match="not a regular file"):
            plexy_desktop.control(command)


def test_sighup_reloads(shell):
    server = shell.serve()
    shell.config.write_text("scale = 0")
    server.send_signal(signal.SIGHUP)
    assert any("keeping the old settings" in line for line in server.stderr)
    shell.config.write_text("scale = 2")
    server.send_signal(signal.SIGHUP)
    assert any("reloaded" in line for line in server.stderr)
    assert json.loads(shell.plexyctl("--json", "outputs"))[0]["width"] == 160


def test_autostart_runs_once_and_a_reload_starts_only_what_is_new(plexy_desktops, tmp_path):
    first, second = (f"echo $$ >> {tmp_path}/{name}; exec sleep 600" for name in "ab")
    desktop = plexy_desktops(config=f"autostart = {[first, 'exit 3']}")
    desktop.wait_until(lambda: "'exit 3' ended with status 3" in desktop.log)
    desktop.reload(f"autostart = {[first, second]}")
    pids = pids_in(tmp_path / "b") + pids_in(tmp_path / "a")
    assert len(pids) == 2
    assert all(map(is_running, pids))
    assert desktop.stop() == 0
    assert not any(map(is_running, pids))


def test_bindings_spawn_reload_and_quit(plexy_desktops, tmp_path):
    spawn = f"spawn echo $PLEXY_SOCKET > {tmp_path}/new; mv {tmp_path}/new {tmp_path}/said"
    desktop = plexy_desktops(config=f"bindings.'Super+Enter' = '{spawn}'")
    desktop.key("super+enter")
    wait_for((tmp_path / "said").exists)
    assert (tmp_path / "said").read_text() == desktop.socket_path + "\n"
    desktop.config_path.write_text(GREEN)
    desktop.key("super+shift+r")
    desktop.wait_for_pixel(0, 0, "#0f0")
    desktop.key("super+shift+e")
    wait_for(lambda: not desktop.running)
    assert desktop.stop() == 0


@pytest.mark.slow
def test_the_autostart_flag_adds_to_the_files_list(shell):
    shell.config.write_text('autostart = ["echo $$ >> a"]')
    shell.serve("--autostart", "echo $$ >> b", "--autostart", "echo $$ >> a")
    pids_in(shell.directory / "b")
    pids_in(shell.directory / "a")
    shell.plexyctl("quit")
    assert len(pids_in(shell.directory / "a")) == 1


def test_the_manuals_first_steps(shell):
    (script,) = examples("configuration.md", "sh")
    assert shell.run("sh", "-ec", script).stdout == f"'{shell.config}' is valid\n"
