"""Leases of real connectors."""

import errno
import os
import signal
import sys

import pytest

import plexy
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature
from plexyd.system.drm import card as drm
from support import docs, edid, vm
from support.leases import Lessee
from support.tools import ROOT
from support.vm import BOCHS, FIRST, GREEN, RED, SECOND

OFFER_SECOND = f'lease = ["{SECOND}"]'


@pytest.fixture
def offered(serve, plug):
    """A desktop whose second head is plugged in and on offer."""
    desktop = serve(config=OFFER_SECOND)
    plug(SECOND)
    vm.expect_desktop(SECOND)
    return desktop


@pytest.fixture
def display(undo):
    return lambda desktop: undo.enter_context(plexy.connect(desktop.socket_path))


def test_each_card_is_a_device_with_a_powerless_descriptor_and_no_monitor_is_offered(
    desktop, connect
):
    client = connect(features=Feature.LEASES)
    devices = client.take(m.LeaseDevice)
    assert [device.path for device in devices] == [vm.BOCHS_CARD, vm.VIRTIO_CARD]
    for device in devices:
        client.send(m.BindLeaseDevice(client.new_id(), device.device_id))
        opened, done = client.take(m.LeaseDrmFd, m.LeaseConnector, m.LeaseDeviceDone)
        assert (type(opened), type(done)) == (m.LeaseDrmFd, m.LeaseDeviceDone)
        assert os.path.samefile(f"/proc/self/fd/{opened.fd.fileno()}", device.path)
        card = drm.Card(opened.fd.fileno())
        with pytest.raises(PermissionError):
            card.disable_crtc(card.crtcs()[0])
        # Neither master nor authenticated, unlike the server's own. An earlier test's may linger.
        vm.wait_for(
            lambda path=device.path: (
                sorted(file[1:] for file in vm.open_files(path)) == [(False, False), (True, True)]
            )
        )
    assert desktop.control("leases") == []


def test_a_lessees_picture_shows_on_the_second_head_until_the_revoke(offered, connect, display):
    watcher = connect()
    window = vm.show_window(offered, watcher, SECOND, RED)
    leases = display(offered).leases()
    (offer,) = leases.offers
    assert (offer.name, offer.device.path) == (SECOND, vm.VIRTIO_CARD)
    assert drm.Card(offer.device.fd).connector(offer.connector_id).name == SECOND

    lease = leases.request(offer)
    assert vm.output_names(offered) == [BOCHS, FIRST]
    assert (offer.withdrawn, leases.offers) == (True, ())
    (listed,) = offered.control("leases")
    assert (listed["name"], listed["state"]) == (SECOND, "leased")
    card = drm.Card(os.dup(lease.fileno()))
    assert (card.connector_ids(), len(card.crtcs())) == ([offer.connector_id], 1)
    (crtc,) = card.crtcs()
    for color in (GREEN, vm.YELLOW, vm.BLUE):
        with lease.screen().draw() as frame:
            frame.fill(color)
        vm.expect_color(SECOND, color)
    vm.show_window(offered, watcher, FIRST, GREEN)

    lease.close()
    vm.expect_color(SECOND, RED, vm.WINDOW_BOX)
    assert offered.window(window).x == vm.output(offered, SECOND)["x"] + 40
    with pytest.raises(FileNotFoundError):
        card.disable_crtc(crtc)
    os.close(card.fd)


def test_a_closed_display_keeps_no_card_open(desktop):
    with plexy.connect(desktop.socket_path) as display:
        devices = display.leases().devices
        assert len(devices) == 2 and all(device.fd for device in devices)
    for device in devices:
        assert device.fd is None
        vm.wait_for(lambda path=device.path: len(vm.open_files(path)) == 1, "only the server's")


@pytest.mark.parametrize("ending", ["destroy", "close", "close and destroy", "SIGKILL"])
def test_the_connector_is_offered_again_however_a_lease_ends(offered, connect, ending):
    watcher = Lessee(connect(features=Feature.LEASES), vm.VIRTIO_CARD)
    offer = watcher.next_offer()
    descriptors = offered.stats()["descriptors"]
    for _ in range(20):
        holder = Lessee(connect(features=Feature.LEASES), vm.VIRTIO_CARD)
        lease_id, fd = holder.lease(holder.next_offer())
        watcher.client.expect(m.LeaseConnectorWithdrawn, offer_id=offer.offer_id)
        if ending == "SIGKILL":
            if (pid := os.fork()) == 0:
                signal.pause()
            holder.client.close()
            fd.close()
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        if ending == "close":
            fd.close()
            assert "closed" in holder.client.expect(m.LeaseFinished, lease_id=lease_id).reason
        if ending == "close and destroy":  # The revoke then fails with ENOENT.
            os.close(fd.detach())
        if "destroy" in ending:
            holder.client.send(m.DestroyLease(lease_id))
        offer = watcher.next_offer()
        holder.client.close()
    vm.expect_desktop(SECOND)
    vm.expect_no_more_descriptors(offered, descriptors)


def test_a_client_that_dies_loses_a_lease_that_it_has_passed_on(offered, connect):
    holder = Lessee(connect(features=Feature.LEASES), vm.VIRTIO_CARD)
    _, fd = holder.lease(holder.next_offer())
    holder.client.close()
    vm.output(offered, SECOND)
    assert drm.Card(fd.fileno()).connector_ids() == []


def test_bad_requests_draw_their_errors_and_stale_ones_finish(serve, connect, plug):
    desktop = serve(config=f'lease = ["{SECOND}", "{BOCHS.lower()}"]')
    plug(SECOND)
    client = connect(features=Feature.LEASES)
    virtio, bochs = Lessee(client, vm.VIRTIO_CARD), Lessee(client, vm.BOCHS_CARD)
    ours, foreign = virtio.next_offer(), bochs.next_offer()
    for offers, code in (
        ([foreign], ErrorCode.WRONG_DEVICE),
        ([ours, ours], ErrorCode.DUPLICATE_CONNECTOR),
        ([], ErrorCode.EMPTY_LEASE),
    ):
        virtio.request(*offers)
        assert client.expect(m.ErrorMsg).error_code == code
    first, second = virtio.request(ours), virtio.request(ours)
    granted = client.expect(m.LeaseFd, lease_id=first)
    assert "withdrawn" in client.expect(m.LeaseFinished, lease_id=second).reason

    client.send(m.ReleaseLeaseDevice(virtio.binding_id))
    client.expect(m.LeaseDeviceReleased, binding_id=virtio.binding_id)
    assert drm.Card(granted.fd.fileno()).connector_ids() == [ours.connector_id]
    client.send(m.DestroyLease(first))
    vm.output(desktop, SECOND)
    assert not client.take(m.LeaseConnector)


def test_one_lease_can_have_two_connectors(serve, plug, display):
    desktop = serve(config=f'lease = ["{FIRST}", "{SECOND}"]')
    plug(SECOND)
    vm.output(desktop, SECOND)
    leases = display(desktop).leases()
    with leases.request(*leases.offers[::-1]) as lease:
        for offer, color in zip(lease.offers, (RED, GREEN), strict=True):
            with lease.screen(offer).draw() as frame:
                frame.fill(color)
            vm.expect_color(offer.name, color)
    vm.expect_desktop(FIRST)
    vm.expect_desktop(SECOND)


def test_a_headset_never_joins_the_desktop_and_its_unplugging_ends_the_lease(
    desktop, connect, plug_from_outside, display
):
    watcher, program = connect(), display(desktop)
    leases = program.leases()
    plug_from_outside((640, 480), edid.HEADSET)
    program.run(until=lambda: leases.offers, timeout=vm.TIMEOUT)
    assert "Test Headset" in leases.offers[0].description

    with leases.request(*leases.offers) as lease, lease.screen().draw() as frame:
        frame.fill(RED)
    vm.expect_dark(SECOND)
    program.run(until=lambda: leases.offers, timeout=vm.TIMEOUT)
    lease = leases.request(*leases.offers)
    with lease.screen().draw() as frame:
        frame.fill(GREEN)
    vm.expect_color(SECOND, GREEN)
    assert len({info.output_id for info in watcher.take(m.OutputInfo)}) == 2

    reasons = []
    lease.on_finished = lambda: reasons.append(lease.reason)
    plug_from_outside(None)
    program.run(until=lambda: reasons, timeout=vm.TIMEOUT)
    assert (reasons, leases.offers) == ([f"{SECOND} was unplugged"], ())
    with pytest.raises(plexy.LeaseError, match="unplugged") as caught, lease.screen().draw():
        pass
    assert caught.value.__cause__.errno == errno.ENOENT
    lease.close()


def test_a_reload_changes_what_is_offered(offered, connect):
    lessee = Lessee(connect(features=Feature.LEASES), vm.VIRTIO_CARD)
    offer = lessee.next_offer()
    offered.reload(f'lease = ["{FIRST}"]')
    withdrawn, added, done = lessee.client.take(
        m.LeaseConnector, m.LeaseConnectorWithdrawn, m.LeaseDeviceDone
    )
    assert (withdrawn.offer_id, added.name) == (offer.offer_id, FIRST)
    assert done == m.LeaseDeviceDone(lessee.binding_id)


def test_the_example_draws_on_a_connector_named_by_the_flag(serve, plug):
    desktop = serve(args=["--lease", SECOND], fresh=True)
    plug(SECOND)
    vm.output(desktop, SECOND)
    example = desktop.launch(
        [sys.executable, ROOT / "clients/python/plexy/examples/lease.py", SECOND]
    )
    vm.expect_color(SECOND, (255, 128, 0))
    desktop.restart()
    assert example.wait(vm.TIMEOUT) == 0
    assert "the lease has ended" in desktop.program_output
    vm.expect_desktop(SECOND)


def test_the_manuals_lease_example_runs(offered, monkeypatch):
    monkeypatch.setenv("PLEXY_SOCKET", offered.socket_path)
    (example,) = (each for each in docs.examples("leases.md", "python") if "leases" in each)
    runs = []

    def run(display, **_):
        vm.expect_color(SECOND, (0, 128, 128))
        runs.append(display)

    monkeypatch.setattr(plexy.Display, "run", run)
    exec(example, {})
    assert len(runs) == 1
