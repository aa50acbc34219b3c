"""Drivers that refuse, lose or mistime things. QEMU's never do, so support/vm_faults does it."""

import time

import pytest

import plexy
from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, PresentFlag
from plexyd.system.drm.card import Commit
from support import vm
from support.raw import Pixels
from support.vm import FIRST, GREEN, RED, SECOND, YELLOW


@pytest.fixture
def desktop(faults, serve):
    desktop = serve(env=vm.FAULTY)
    vm.park_pointer(desktop)
    for name in (vm.BOCHS, FIRST):
        vm.expect_color(name, vm.BACKGROUND)
    return desktop


@pytest.mark.parametrize("fault", ["busy-once", "busy-until-modeset", "lose-flip-once"])
def test_a_frame_appears_without_further_damage_and_drawing_goes_on(
    desktop, connect, faults, fault
):
    client = connect()
    window = vm.show_window(desktop, client, FIRST, RED)
    (faults / fault).touch()
    for color in (GREEN, YELLOW):
        vm.repaint(client, window, color)
        client.expect(m.FrameDone, window_id=window)
        vm.expect_color(FIRST, color, vm.WINDOW_BOX)
        vm.wait_for(lambda: not (faults / fault).exists(), "the fault to be used")


def test_every_modeset_is_tested_first_and_a_refused_one_changes_nothing(desktop, faults):
    (faults / "commits").write_text("")
    (faults / "refuse-mode-once").touch()
    with pytest.raises(ControlError, match="refuses 1024x768 on Virtual-1: not enough bandwidth"):
        desktop.set_output(FIRST, mode="1024x768")
    assert vm.look(FIRST) == ((800, 600), [vm.BACKGROUND])
    desktop.set_output(FIRST, mode="1024x768")
    desktop.set_output(FIRST, mode="800x600")
    commits = map(int, (faults / "commits").read_text().split())
    test, apply = Commit.ALLOW_MODESET | Commit.TEST_ONLY, Commit.ALLOW_MODESET
    assert [flags for flags in commits if flags & apply] == [test, test, apply, test, apply]


def test_a_monitor_whose_preferred_mode_is_refused_gets_another(desktop, faults, plug):
    (faults / "refuse-mode-once").touch()
    plug(SECOND)
    vm.expect_desktop(SECOND)
    output = vm.output(desktop, SECOND)
    size = output["pixel_width"], output["pixel_height"]
    assert size == vm.look(SECOND)[0] == (output["width"], output["height"])
    assert size != (output["modes"][0]["width"], output["modes"][0]["height"])
    assert f"{SECOND} falls back to" in desktop.log


def test_a_crtc_that_no_atomic_commit_can_free_is_switched_off_all_the_same(desktop, faults):
    (faults / "refuse-any-modeset-once").touch()
    desktop.set_output(FIRST, power=False)
    assert not (faults / "refuse-any-modeset-once").exists()
    with vm.open_card(vm.VIRTIO_CARD) as card:
        assert not any(card.connector(each).crtc_id for each in card.connector_ids())
    desktop.set_output(FIRST, power=True)
    vm.expect_desktop(FIRST)


def test_frame_events_carry_the_time_of_the_flip(desktop, connect, faults):
    (faults / "vblank").touch()
    for power in (False, True):
        desktop.set_output(FIRST, power=power)
    plain, exact = connect(), connect(features=Feature.PRESENTATION)
    window = vm.show_window(desktop, plain, FIRST, RED)
    other = exact.create_window(10, 10, vm.output(desktop, FIRST)["x"] + 300, 0)
    exact.paint(other, 10, 10, GREEN)
    assert exact.expect(m.Presented).flags == PresentFlag.SHOWN | PresentFlag.VSYNC

    (faults / "old-flips").touch()
    before = time.monotonic_ns()
    plain.attach(window, Pixels(160, 120, GREEN))
    plain.commit(window)
    reported = plain.expect(m.FrameDone, window_id=window).frame_time_ns
    assert before - 1000 < reported + 7_654_321_000 < time.monotonic_ns()


def test_with_no_free_crtc_a_lease_is_refused_until_an_output_is_turned_off(
    faults, serve, plug, undo
):
    desktop = serve(env=vm.FAULTY, config=f'lease = ["{SECOND}"]')
    (faults / "one-crtc").touch()
    plug(SECOND)
    display = undo.enter_context(plexy.connect(desktop.socket_path))
    leases = display.leases()
    display.run(until=lambda: leases.offers, timeout=vm.TIMEOUT)
    assert SECOND not in vm.output_names(desktop)
    with pytest.raises(plexy.LeaseError, match="no CRTC of /dev/dri/card0 is free"):
        leases.request(*leases.offers)
    vm.expect_desktop(FIRST)

    desktop.set_output(FIRST, power=False)
    with leases.request(*leases.offers), pytest.raises(ControlError, match="no CRTC is free"):
        desktop.set_output(FIRST, power=True)
    (faults / "one-crtc").unlink()
    display.roundtrip()
    plug(SECOND, False)
    display.run(until=lambda: not leases.offers, timeout=vm.TIMEOUT)
    desktop.set_output(FIRST, power=True)
    vm.expect_desktop(FIRST)
