"""The C library's DMA-BUFs and leases, on real cards. They share one slow restart."""

import os

import pytest

from plexyd.protocol.constants import Feature, Fourcc
from support import vm
from support.c_probe import CallError, Probe, build_probe
from support.raw import opaque
from support.vm import BLUE, FIRST, GREEN, RED, SECOND, YELLOW

CORNER, MIDDLE = (40, 60, 50, 70), (50, 70, 130, 110)


def draw_into_the_librarys_dmabufs(probe):
    for device, color in ("", GREEN), (vm.VIRTIO_CARD, YELLOW):
        probe.dmabufs(device)
        probe.fill(opaque(color))
        vm.expect_color(FIRST, color, MIDDLE)
        probe.fill(opaque(RED), 0, 0, 10, 10)
        vm.expect_color(FIRST, RED, CORNER)
        vm.expect_color(FIRST, color, MIDDLE)
        assert any("dmabuf" in target for target in vm.descriptor_targets(probe.process.pid))


def lease_the_second_head(desktop, probe):
    probe.roundtrip()
    [offer] = vm.wait_for(lambda: probe.describe().offers, "the offer")
    assert (offer.name, offer.text) == (SECOND, vm.VIRTIO_CARD)
    for names, reason in ([FIRST], "not on offer"), ([SECOND] * 2, "named twice"):
        with pytest.raises(CallError, match=reason):
            probe.lease(*names)
    probe.lease(SECOND)
    probe.expect("LEASE_GRANTED")
    assert os.path.samefile(f"/proc/{probe.process.pid}/fd/{probe.lease_fd()}", vm.VIRTIO_CARD)
    assert [lease["state"] for lease in desktop.control("leases")] == ["leased"]


def test_dmabufs_and_leases_across_a_restart(serve, plug, tmp_path):
    desktop, own = serve(config=f'lease = ["{SECOND}"]', fresh=True), vm.dmabuf((100, 60), BLUE)
    plug(SECOND)
    vm.expect_desktop(SECOND)
    probe = Probe(desktop.launch, [build_probe(tmp_path)], vm.TIMEOUT, pass_fds=[own.fileno()])
    probe.timeout(-1)
    probe.enable(Feature.DMABUF | Feature.LEASES)
    lease_the_second_head(desktop, probe)
    vm.park_pointer(desktop, away_from=FIRST)

    def move_into_view(window):
        head = vm.output(desktop, FIRST)
        desktop.move(window, head["x"] + 40, head["y"] + 60)

    move_into_view(probe.show(desktop, size=(100, 60)))
    draw_into_the_librarys_dmabufs(probe)
    probe.call("import", own.fileno(), 100, 60, own.stride, Fourcc.XRGB8888, 0, 1)
    vm.expect_color(FIRST, BLUE, MIDDLE)
    assert probe.busy() and Fourcc.XRGB8888 in probe.describe().formats
    probe.take()

    desktop.restart()
    assert probe.expect("LEASE_FINISHED").error
    probe.expect("GPU")
    probe.destroy_lease()
    move_into_view(desktop.wait_for_window("probe"))
    vm.park_pointer(desktop, away_from=FIRST)
    vm.expect_color(FIRST, BLUE, MIDDLE)
    probe.destroy()
    probe.expect("BUFFER_RELEASE")
    probe.destroy_buffer()
    lease_the_second_head(desktop, probe)
    probe.destroy_lease()
    vm.expect_desktop(SECOND)
    probe.finish()
