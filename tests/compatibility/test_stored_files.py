"""Files that users stored with a release open whole. A new format adds a file, and keeps these."""

import json
from pathlib import Path

from plexy.testing import Desktop
from plexyd import config
from plexyd.config.file import read_config
from plexyd.config.model import Binding, DeviceRule, SessionConfig
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Transform
from support.desktop import App, rect

HERE = Path(__file__).parent


def test_a_config_with_every_key():
    stored = read_config(str(HERE / "stored_config.toml"))
    assert stored.bindings["super+enter"] == "spawn foot"
    assert "alt+f4" not in stored.bindings
    assert stored.outputs["HDMI-A-1"] == config.OutputConfig(
        (2560, 1440, 59950), 1.5, (-1920, 10), Transform.FLIPPED_90, False
    )
    assert stored == config.Config(
        backend="x11",
        socket="/run/user/1000/desk.sock",
        size=(1280, 720),
        refresh=75,
        drm_device="/dev/dri/card1",
        lease=("DP-2",),
        ready_fd=3,
        scale=1.25,
        decorations=False,
        eis=False,
        wayland=False,
        x11=False,
        taskbars=False,
        workspaces=6,
        autostart=("plexy-panel",),
        outputs=stored.outputs,
        keyboard=config.KeyboardConfig(
            "us,de", ",nodeadkeys", "pc104", "ctrl:nocaps", "evdev", 40, 250
        ),
        pointer=config.PointerConfig("flat", -0.5, True, False, True, "Adwaita", 32, "eDP-1"),
        bindings=stored.bindings,
        theme=config.Theme(False, "DejaVu Serif", 0x102030),
        idle=config.IdleConfig(600, "swaylock", 300),
        rules=(
            config.Rule("firefox*", "Kiosk?", True, False, True, (640, 480), (5, 6), 2, "HDMI-A-1"),
        ),
        limits=config.Limits(8192, 1 << 30, 100, 1 << 20, 50, 2.5, 8 << 20),
    )


def test_the_keys_that_version_0_2_added():
    stored = read_config(str(HERE / "stored_config_0.2.toml"))
    assert stored.bindings["super+mouse-middle"] == "move-to-output next"
    assert stored.bindings["xf86audiomute"] == Binding("spawn down", "spawn up", True, True)
    projector = config.OutputConfig(
        enabled=True, mirror="eDP-1", make="Epson", model="EB-1", serial="S-17"
    )
    assert stored == config.Config(
        backend="wayland",
        renderer="gles",
        login_session=False,
        outputs={"projector": projector},
        keyboard=config.KeyboardConfig(num_lock=True),
        pointer=config.PointerConfig(
            disable_while_typing=False,
            scroll_method="edge",
            click_method="fingers",
            focus_follows_mouse=True,
            workspace_swipe=False,
        ),
        devices=(DeviceRule("Wacom*", "tablet", True, "DP-1", left_handed=True),),
        bindings=stored.bindings,
        session=SessionConfig("swaylock", False),
        rules=(config.Rule("mpv", above=True, sticky=True),),
    )


def test_a_kiosk_gains_no_key_that_closes(tmp_path):
    (path := tmp_path / "config.toml").write_text('bindings = {"Super+Q"="none", "Alt+F4"="none"}')
    assert not {"close", "window-menu"} & set(read_config(str(path)).bindings.values())


def test_a_saved_state_of_version_1():
    stored = json.loads((HERE / "stored_state_1.json").read_text())
    stored["boot"] = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    with Desktop(size=(800, 600), decorations=False) as desktop:
        desktop.kill()
        Path(desktop.socket_path + ".state").write_text(json.dumps(stored))
        desktop.start()
        with App(desktop.socket_path) as app:
            for key in ("left", "hidden", "floating"):
                window = app.create_window(title=key)
                app.send(m.SetRestoreKey(window, key))
                app.follow(window)
            windows = desktop.windows()
        outputs, workspace = desktop.outputs(), desktop.control("workspace")

    assert workspace == 2
    assert [(rect(each), each["transform"]) for each in outputs] == [
        ((0, 0, 800, 600), "normal"),
        ((-400, 0, 400, 400), "180"),
    ]
    keys = ("title", "workspace", "snapped", "minimized", "focused")
    assert [(*(each[key] for key in keys), rect(each)) for each in windows] == [
        ("floating", 2, None, False, False, (-300, 50, 100, 80)),
        ("hidden", 2, None, True, False, (500, 300, 100, 80)),
        ("left", 2, "left", False, True, (0, 0, 400, 600)),
    ]
