"""Monitors that are disabled, mirrored, renamed or refused, on real cards."""

import subprocess

import pytest
from evdev.ecodes import ABS_X, EV_ABS

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from support import edid, vm
from support.tools import need
from support.vm import BOCHS, FIRST, GREEN, RED, SECOND
from support.vm_input import Device


@pytest.fixture
def desktop(faults, serve):
    # A server remembers what was chosen for a monitor, also while that is unplugged.
    return serve(env=vm.FAULTY, fresh=True)


def heads(desktop):
    return {each["name"]: each for each in desktop.outputs(all=True)}


def test_a_disabled_monitor_is_dark_and_a_mirror_has_bars(desktop, connect, plug):
    plug(SECOND)
    vm.expect_desktop(SECOND)
    desktop.set_output(SECOND, enabled=False)
    vm.expect_dark(SECOND)
    desktop.set_output(SECOND, enabled=True, mirror=BOCHS, mode="1280x720")
    vm.show_window(desktop, connect(), BOCHS, RED)
    vm.expect_color(SECOND, RED, (220, 45, 460, 225))
    for bar in ((0, 0, 160, 720), (1120, 0, 1280, 720)):
        vm.expect_color(SECOND, (0, 0, 0), bar)
    desktop.pointer(300, 300)
    vm.wait_for(lambda: len(vm.planes(vm.VIRTIO_CARD)) == 3, "the mirror's cursor plane")


def test_a_monitor_that_drops_out_in_standby_comes_back_dark(desktop, plug):
    def replug():
        plug(SECOND, False)
        vm.expect_no_output(desktop, SECOND)
        plug(SECOND)
        return vm.output(desktop, SECOND)

    plug(SECOND)
    vm.expect_desktop(SECOND)
    desktop.reload("[idle]\npower_off = 0.5")
    vm.expect_dark(SECOND)
    assert not replug()["power"]
    assert not vm.planes(vm.VIRTIO_CARD)
    desktop.reload("")
    vm.expect_desktop(SECOND)


def test_the_lid_switch_disables_the_panel_and_its_window_returns(
    desktop, connect, faults, plug, undo
):
    (faults / "name").write_text("eDP-1")
    plug(SECOND)
    client, left = connect(), vm.output(desktop, "eDP-1")["x"]
    window = client.show_window(GREEN, 160, 120, left + 40, 30)
    lid = undo.enter_context(Device(desktop, "lid"))
    lid.report(SW_LID=1)
    vm.expect_dark(SECOND)
    vm.expect_no_output(desktop, "eDP-1")
    assert desktop.window(window)["output"] == BOCHS
    lid.report(SW_LID=0)
    vm.expect_color(SECOND, GREEN, vm.WINDOW_BOX)


def test_a_touchscreen_on_a_mirror_touches_what_it_shows(desktop, connect, faults, plug, undo):
    (faults / "name").write_text("eDP-1")
    plug(SECOND)
    vm.output(desktop, "eDP-1")
    client, left = connect(), vm.output(desktop, FIRST)["x"]
    window = client.show_window(GREEN, 100, 100, left + 350, 250)
    screen = undo.enter_context(Device(desktop, "touchscreen"))
    desktop.set_output("eDP-1", mirror=FIRST, mode="1280x720")
    middle = dict(screen.capabilities()[EV_ABS])[ABS_X].max // 2
    screen.finger(0, middle, middle, tracking_id=1)
    screen.report(BTN_TOUCH=1)
    touch = client.expect(m.TouchDown, window_id=window)
    assert (touch.x, touch.y) == pytest.approx((50, 50), abs=2)


def test_a_section_matches_the_edid(desktop, plug_from_outside):
    desktop.reload('[outputs.desk]\nserial = "S-17"\nscale = 2\n'
                   '[outputs."ZZQ Test Monitor S-17"]\ntransform = "180"')  # fmt: skip
    plug_from_outside((640, 480), edid.build("ZZQ"))
    output = vm.output(desktop, SECOND)
    assert (output["serial"], output["scale"], output["transform"]) == ("S-17", 2, "180")
    assert vm.output(desktop, FIRST)["scale"] == 1


def test_a_docks_connector_keeps_its_name_settings_and_windows(desktop, connect, faults, plug):
    stable, client = f"{FIRST}-1-2", connect()
    desktop.reload("[outputs.DP-5]\nposition = [2000, 0]")
    (faults / "dock").touch()
    (faults / "name").write_text("DP-5")
    plug(SECOND)
    assert vm.output(desktop, stable)["x"] == 2000
    desktop.reload("")
    desktop.set_output(stable, position=(0, 1000))
    client.show_window(GREEN, 160, 120, 40, 1030)
    plug(SECOND, False)
    vm.expect_no_output(desktop, stable)

    (faults / "name").write_text("DP-7")
    plug(SECOND)
    output = vm.output(desktop, stable)
    assert (output["connector"], output["y"]) == ("DP-7", 1000)
    vm.expect_color(SECOND, GREEN, vm.WINDOW_BOX)


def test_a_panel_that_is_mounted_upside_down_is_turned(desktop, connect, faults, plug):
    (faults / "panel-orientation").write_text("1")
    plug(SECOND)
    output = vm.output(desktop, SECOND)
    width, height = output["width"], output["height"]
    connect().show_window(RED, 50, 20, output["x"], 0)
    vm.expect_color(SECOND, RED, (width - 50, height - 20, width, height))
    desktop.reload(f'[outputs.{SECOND}]\ntransform = "normal"')
    vm.expect_color(SECOND, RED, (0, 0, 50, 20))


def test_a_connector_of_unknown_status_lights_on_request(desktop, faults, plug):
    (faults / "unknown-status").touch()
    plug(SECOND)
    assert not vm.wait_for(lambda: heads(desktop).get(SECOND))["enabled"]
    desktop.reload(f"[outputs.{SECOND}]\nenabled = true")
    vm.expect_desktop(SECOND)
    desktop.reload("")
    vm.expect_dark(SECOND)


def test_another_crtc_is_tried_when_the_driver_refuses_the_first(desktop, faults, plug):
    """The second head claims to work with both CRTCs, and the kernel knows better."""
    desktop.set_output(FIRST, enabled=False)
    (faults / "any-crtc").touch()
    plug(SECOND)
    vm.expect_desktop(SECOND)
    output = vm.output(desktop, SECOND)
    assert vm.look(SECOND)[0] == (output["modes"][0]["width"], output["modes"][0]["height"])


def test_a_monitor_without_a_crtc_is_listed_as_disabled(desktop, faults, plug):
    (faults / "one-crtc").touch()
    plug(SECOND)
    assert not vm.wait_for(lambda: heads(desktop).get(SECOND))["enabled"]
    with pytest.raises(ControlError, match="no CRTC is free"):
        desktop.set_output(SECOND, enabled=True)
    vm.expect_desktop(FIRST)


def test_two_modes_are_tested_together_and_a_late_refusal_undoes_both(desktop, faults, plug):
    plug(SECOND)
    vm.expect_desktop(SECOND)
    before = desktop.outputs()

    def sizes():
        return [vm.look(name)[0] for name in (FIRST, SECOND)]

    def succeeds(*flags):
        both = [
            word for name in (FIRST, SECOND) for word in ("--output", name, "--mode", "640x480")
        ]
        result = subprocess.run(
            [need("wlr-randr"), *flags, *both],
            env=desktop.environment,
            capture_output=True,
            timeout=vm.TIMEOUT,
        )
        return b"failed" not in result.stderr and result.returncode == 0

    old_sizes = sizes()
    assert succeeds("--dryrun")
    (faults / "refuse-mode-once").touch()
    assert not succeeds()
    (faults / "refuse-tested-mode").write_text("-x")
    assert not succeeds()
    vm.wait_for(lambda: sizes() == old_sizes, "the old modes")
    assert desktop.outputs() == before
    assert succeeds()
    vm.wait_for(lambda: sizes() == [(640, 480)] * 2, "the new modes")
