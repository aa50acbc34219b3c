"""Monitors and cards that come and go."""

import contextlib
from pathlib import Path

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from support import vm
from support.vm import BLUE, BOCHS, FIRST, GREEN, RED, SECOND
from support.vm_input import Device


@contextlib.contextmanager
def without_the_bochs_card(desktop):
    """Not just its monitor: the driver reads the EDID once, and an unplugging would lose it."""
    driver = Path("/sys/bus/pci/drivers/bochs-drm")
    (address,) = (path.name for path in driver.glob("0000:*"))
    (driver / "unbind").write_text(address)
    try:
        vm.expect_no_output(desktop, BOCHS)
        yield
    finally:
        (driver / "bind").write_text(address)
    vm.output(desktop, BOCHS)


def test_a_hundred_replugs_disconnect_nobody_leak_nothing_and_windows_return(
    desktop, connect, plug
):
    client = connect(features=Feature.OUTPUTS)
    plug(SECOND)
    window = vm.show_window(desktop, client, SECOND, GREEN)
    place, first_id = desktop.window(window), vm.output(desktop, SECOND)["id"]
    descriptors = desktop.stats()["descriptors"]
    framebuffers = vm.framebuffer_count(vm.VIRTIO_CARD)
    layer = client.new_id()
    for output_id in range(first_id, first_id + 100):
        plug(SECOND, False)
        client.expect(m.OutputRemoved, output_id=output_id)
        client.send(m.CreateSurface(layer), m.MakeLayerSurface(layer, first_id, 0, "stale"))
        client.send(m.DestroyWindow(layer))
        plug(SECOND)
        client.expect(m.OutputDone, output_id=output_id + 1)
        assert not [each for each in client.take() if isinstance(each, m.ErrorMsg)]
    vm.expect_color(SECOND, GREEN, vm.WINDOW_BOX)
    assert (desktop.window(window).x, desktop.window(window).y) == (place.x, place.y)
    vm.expect_no_more_descriptors(desktop, descriptors)
    assert vm.framebuffer_count(vm.VIRTIO_CARD) <= framebuffers + 1  # The cursor may have come.


def test_two_monitors_replugged_in_the_other_order_both_light_up(desktop, connect, plug):
    plug(SECOND)
    vm.expect_desktop(SECOND)
    for name in (FIRST, SECOND):
        plug(name, False)
        vm.expect_no_output(desktop, name)
        vm.expect_dark(name)
    assert not vm.planes(vm.VIRTIO_CARD)
    client = connect()
    for name in (SECOND, FIRST):
        plug(name)
        vm.expect_desktop(name)
    for name, color in ((SECOND, BLUE), (FIRST, RED)):
        vm.show_window(desktop, client, name, color)


def test_with_no_outputs_at_all_clients_carry_on(desktop, connect, plug):
    client = connect()
    with without_the_bochs_card(desktop):
        plug(FIRST, False)
        vm.expect_no_output(desktop, FIRST)
        window = client.show_window(RED)
        client.expect(m.FrameDone, window_id=window)
        vm.move_mouse(5, 5)
        vm.move_tablet(0.5, 0.5)
        vm.click()
        plug(FIRST)
        vm.wait_for(lambda: RED in vm.look(FIRST)[1], "the window on the only output")


def test_a_card_can_be_removed_and_added(desktop, connect):
    client = connect(features=Feature.LEASES)
    device = client.expect(m.LeaseDevice, path=vm.BOCHS_CARD)
    window = vm.show_window(desktop, client, BOCHS, RED)
    with without_the_bochs_card(desktop):
        client.expect(m.LeaseDeviceRemoved, device_id=device.device_id)
        assert vm.output_names(desktop) == [FIRST]
        vm.wait_for(lambda: RED in vm.look(FIRST)[1], "the window to move to the other card")
    client.expect(m.LeaseDevice, path=vm.BOCHS_CARD)
    vm.expect_color(BOCHS, RED, vm.WINDOW_BOX)
    assert desktop.window(window).x == 40


def test_a_monitor_is_plugged_in_resized_and_pulled_from_outside(desktop, plug_from_outside):
    for size in ((720, 540), (800, 600)):
        plug_from_outside(size)
        vm.wait_for(lambda: vm.look(SECOND)[0] == size, "the preferred mode")  # noqa: B023
        vm.expect_desktop(SECOND)
    plug_from_outside(None)
    vm.expect_no_output(desktop, SECOND)


def test_without_udev_the_kernels_own_events_bring_monitors_and_keyboards(
    serve, connect, plug, undo
):
    control = Path("/run/udev/control")
    undo.callback(control.rename("/run/udev/hidden").rename, control)
    desktop = serve(fresh=True)
    plug(SECOND)
    client = connect()
    window = vm.show_window(desktop, client, SECOND, GREEN)
    undo.enter_context(Device(desktop, "keyboard")).report(KEY_A=1)
    client.expect(m.Key, window_id=window, state=1)
