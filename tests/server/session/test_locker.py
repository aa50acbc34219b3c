"""The `lock` action, and what a locked screen shows when its locker has gone."""

import os
import signal

import pytest

from plexyd.config import Config, ConfigError
from plexyd.config.file import read_config
from plexyd.desktop.lock_hint import advice
from support.command_line import is_running, pids_in
from support.desktop import BACKGROUND, BLUE, RED
from support.seat import keys, window
from support.tools import need

KEY_L = 38


def colors(image):
    return {color for _, color in image.getcolors(1 << 24)}


def hint_box(desktop, output=None):
    picture = desktop.screenshot(output=output).convert("L")
    return picture.point(lambda value: 255 * (value > 200)).getbbox()


def test_without_a_locker_the_key_goes_to_the_program(plexy_desktop, connect):
    app = connect()
    window(app)
    plexy_desktop.key("super+l")
    assert (KEY_L, 1) in keys(app)
    assert not plexy_desktop.stats()["locked"]


@pytest.mark.parametrize("locker", ["no-such-locker", "exit 1", "exec sleep 100"])
def test_the_screen_is_covered_at_once_whatever_the_locker_does(plexy_desktop, connect, locker):
    app = connect()
    window(app)
    plexy_desktop.reload(f'session.locker = "{locker}"')
    plexy_desktop.key("super+l")
    assert plexy_desktop.stats()["locked"]
    assert RED not in colors(plexy_desktop.screenshot())
    assert (KEY_L, 1) not in keys(app)


def test_the_hint_is_centred_on_every_output_also_after_a_crash(plexy_desktops):
    desktop = plexy_desktops(size=(900, 600), scale=1.5, config='session.locker = "true"')
    desktop.key("super+l")
    desktop.kill()
    desktop.start()
    desktop.wait_until(lambda: hint_box(desktop), "the hint")
    narrow = desktop.add_output(200, 300, scale=1)
    for output, (width, height) in ((None, (900, 600)), (narrow, (200, 300))):
        left, top, right, bottom = hint_box(desktop, output or desktop.outputs()[0]["name"])
        assert abs(left + right - width) < 10
        assert abs(top + bottom - height) < 20


def test_the_key_replaces_a_dead_swaylock_and_leaves_a_live_one_alone(plexy_desktop, tmp_path):
    desktop, pids = plexy_desktop, tmp_path / "pids"
    swaylock = f"{need('swaylock')} --config /dev/null --no-unlock-indicator --color 0000ff"
    desktop.reload(f'session.locker = "echo $$ >>{pids}; exec {swaylock}"')
    desktop.key("super+l")
    desktop.wait_for_pixel(10, 10, BLUE)
    desktop.key("super+l")
    (first,) = pids_in(pids)
    os.kill(first, signal.SIGKILL)
    desktop.wait_until(lambda: hint_box(desktop), "the hint")

    desktop.key("super+l")
    desktop.wait_until(lambda: colors(desktop.screenshot()) == {BLUE}, "the second locker alone")
    _, second = pids_in(pids, 2)
    os.kill(second, signal.SIGUSR1)
    desktop.wait_until(lambda: not is_running(second), "its end")
    desktop.wait_until(lambda: not desktop.stats()["locked"], "the unlock")
    assert colors(desktop.screenshot()) == {BACKGROUND}


def config_of(tmp_path, text):
    (tmp_path / "config.toml").write_text(text)
    return read_config(str(tmp_path / "config.toml"))


def test_the_hint_names_only_a_key_that_works(tmp_path):
    locker = 'session.locker = "x"\n'
    unbound = locker + '[bindings]\n"Super+L" = "none"\n'
    assert "Press Super+L " in advice(config_of(tmp_path, locker))
    assert "Press Ctrl+F9 " in advice(config_of(tmp_path, unbound + '"Ctrl+F9".release = "lock"'))
    for config in (Config(), config_of(tmp_path, unbound)):
        assert "another console" in advice(config)


@pytest.mark.parametrize("line", ['locker = " "', "locker = 1", 'xdg_autostart = "maybe"'])
def test_a_bad_value_names_its_key(tmp_path, line):
    with pytest.raises(ConfigError, match=rf"config.toml: session\.{line.split()[0]}: expected"):
        config_of(tmp_path, f"[session]\n{line}")
