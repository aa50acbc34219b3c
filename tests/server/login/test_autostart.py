"""Which entries of the XDG autostart folders run, and how. tests/vm/logind runs them at a login."""

import os
import subprocess

import pytest

from plexyd.server.login.autostart import commands


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CONFIG_DIRS", f"relative:{tmp_path}/site:{tmp_path}/system")
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "plexyd:wlroots")
    monkeypatch.chdir(tmp_path)

    def install(name, *lines, folder="home"):
        path = tmp_path / folder / "autostart" / f"{name}.desktop"
        path.parent.mkdir(parents=True, exist_ok=True)
        usual = "Type=Application", "Name=n", f"Exec={folder}"
        path.write_text("\n".join(["[Desktop Entry]", *lines, *usual]))
        return path

    return install


def test_the_most_important_file_of_a_name_decides(install):
    for name, folders in ("a", "home site"), ("b", "site system"), ("c", "system relative"):
        for folder in folders.split():
            install(name, folder=folder)
    install("hidden", "Hidden=true")
    install("hidden", folder="system")
    install("ignored", folder="relative")
    assert dict(commands()) == {"a": "exec home", "b": "exec site", "c": "exec system"}


@pytest.mark.parametrize(
    ("line", "runs"),
    [
        ("NoDisplay=true", True),
        ("Hidden=false", True),
        ("OnlyShowIn=GNOME;wlroots;", True),
        ("OnlyShowIn=GNOME;", False),
        ("NotShowIn=KDE;", True),
        ("NotShowIn=plexyd;", False),
        ("TryExec=sh", True),
        ("TryExec=no-such-program", False),
        ("X-GNOME-Autostart-enabled=false", False),
        ("Type=Link", False),
    ],
)
def test_conditions(install, line, runs):
    install("a", line)
    assert bool(list(commands())) == runs


def test_a_bad_entry_costs_only_itself(install, caplog):
    install("a", 'Exec=unfinished "quote')
    install("b", "Exec=null\0")
    os.mkfifo(install("z").with_name("c.desktop"))
    assert dict(commands()) == {"z": "exec home"}
    assert "a.desktop': its Exec line has an unfinished quote" in caplog.text


def test_no_shell_interprets_an_entry(install, tmp_path):
    folder = tmp_path / "it's $HOME"
    folder.mkdir()
    install("a", 'Exec=touch "a b;c" $HOME `id` %U', f"Path={folder}")
    subprocess.run(dict(commands())["a"], shell=True, check=True)
    assert sorted(os.listdir(folder)) == ["$HOME", "`id`", "a b;c"]
