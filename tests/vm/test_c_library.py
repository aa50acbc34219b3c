"""The C library's DMA-BUFs and leases, on real cards."""

import os

import pytest

from plexyd.protocol.constants import Feature, Fourcc
from support import vm
from support.c_probe import CallError, Probe, build_probe
from support.raw import opaque
from support.vm import BLUE, FIRST, GREEN, RED, SECOND


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return build_probe(tmp_path_factory.mktemp("probe"))


def place(desktop, probe, on=0):
    """Shows a window on the first head, and returns a box within it."""
    vm.park_pointer(desktop, away_from=FIRST)
    window, head = probe.show(desktop, size=(100, 60), on=on), vm.output(desktop, FIRST)
    desktop.move(window, head["x"] + 40, head["y"] + 60)
    return 50, 70, 130, 110


def test_dmabufs_of_the_library_and_of_the_program_outlive_a_restart(serve, program):
    desktop, own = serve(fresh=True), vm.dmabuf((100, 60), BLUE)
    probe = Probe(desktop.launch, [program], vm.TIMEOUT, pass_fds=[own.fileno()])
    box = place(desktop, probe)
    for device, color in ("", GREEN), (vm.VIRTIO_CARD, vm.YELLOW):
        probe.dmabufs(device)
        probe.fill(opaque(color))
        vm.expect_color(FIRST, color, box)
        probe.fill(opaque(RED), 0, 0, 10, 10)
        vm.expect_color(FIRST, RED, (40, 60, 50, 70))
        vm.expect_color(FIRST, color, box)
        assert any("dmabuf" in target for target in vm.descriptor_targets(probe.process.pid))
    probe.call("import", own.fileno(), 100, 60, own.stride, Fourcc.XRGB8888, 0, 1)
    probe.enable(Feature.DMABUF)
    vm.expect_color(FIRST, BLUE, box)
    assert probe.busy() and Fourcc.XRGB8888 in probe.describe().formats
    probe.take()
    desktop.restart()
    probe.expect("GPU")
    probe.expect("DRAW", damage=[0, 0, 100, 60])
    desktop.wait_for_window("probe")
    vm.expect_color(FIRST, BLUE, box)
    probe.destroy()
    probe.expect("BUFFER_RELEASE")
    probe.destroy_buffer()
    probe.finish()


def test_a_lease_is_granted_ends_with_its_server_and_is_offered_again(serve, plug, program):
    desktop = serve(config=f'lease = ["{SECOND}"]', fresh=True)
    plug(SECOND)
    vm.expect_desktop(SECOND)
    probe = Probe(desktop.launch, [program], vm.TIMEOUT)
    probe.enable(Feature.LEASES)
    probe.roundtrip()
    [offer] = probe.describe().offers
    assert (offer.name, offer.text) == (SECOND, vm.VIRTIO_CARD)
    for names, reason in ([FIRST], "not on offer"), ([SECOND] * 2, "named twice"):
        with pytest.raises(CallError, match=reason):
            probe.lease(*names)
    probe.lease(SECOND)
    probe.expect("LEASE_GRANTED")
    assert os.path.samefile(f"/proc/{probe.process.pid}/fd/{probe.lease_fd()}", vm.VIRTIO_CARD)
    assert [lease["state"] for lease in desktop.control("leases")] == ["leased"]
    desktop.restart()
    assert probe.expect("LEASE_FINISHED").error
    probe.destroy_lease()
    vm.wait_for(lambda: probe.describe().offers, "the offer")
    probe.lease(SECOND)
    probe.expect("LEASE_GRANTED")
    probe.destroy_lease()
    vm.expect_desktop(SECOND)
    probe.finish()
