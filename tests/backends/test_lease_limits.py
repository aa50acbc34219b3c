"""Lease bookkeeping that needs no kernel. tests/vm/test_leases.py has the real cards."""

import select

import pytest

import plexy
from plexyd.desktop.leases import MAX_BINDINGS, MAX_OFFERS
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, ErrorCode, Feature
from support.leases import Lessee
from support.raw import RawClient

STAND_IN_CARD = """
import os, sys

if "plexyd" in sys.orig_argv:
    from plexyd._wire import Descriptor
    from plexyd.desktop.leases import Leasable, Leases

    class Card:
        path = "/dev/dri/stand-in"
        def open_for_queries(self):
            return Descriptor(os.open(os.devnull, os.O_RDONLY))
        def leasable(self):
            return [Leasable(number, f"DP-{number}", "Headset") for number in range(1, 33)]
        def grant(self, connector_ids, ended):
            return self.open_for_queries(), lambda: None

    def with_card(self, *parts, construct=Leases.__init__):
        construct(self, *parts)
        self.add_device(Card())

    Leases.__init__ = with_card
"""


@pytest.fixture
def desktop(plexy_desktops, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(STAND_IN_CARD)
    return plexy_desktops(env={"PYTHONPATH": str(tmp_path)})


@pytest.fixture
def lessee(desktop):
    with RawClient(desktop.socket_path, features=Feature.LEASES) as client:
        yield Lessee(client, "/dev/dri/stand-in")


def errors(client, *requests):
    client.send(*requests)
    return [error.error_code for error in client.take(m.ErrorMsg)]


def test_bindings_are_limited(lessee):
    client = lessee.client

    def bind():
        client.send(*(m.DestroyLeaseConnector(o.offer_id) for o in client.take(m.LeaseConnector)))
        return errors(client, m.BindLeaseDevice(client.new_id(), lessee.device_id))

    assert not any(bind() for _ in range(MAX_BINDINGS - 1))
    assert bind() == [ErrorCode.LIMIT]
    client.send(m.ReleaseLeaseDevice(lessee.binding_id))
    assert not bind()


def test_offers_that_outlive_their_bindings_are_limited(lessee):
    client, binding = lessee.client, lessee.binding_id
    rebind = m.ReleaseLeaseDevice(binding), m.BindLeaseDevice(binding, lessee.device_id)
    assert not any(errors(client, *rebind) for _ in range(MAX_OFFERS // 32 - 1))
    assert len(client.take(m.LeaseConnector)) == MAX_OFFERS
    assert errors(client, *rebind) == [ErrorCode.LIMIT]
    assert not errors(client, m.DestroyLeaseConnector(1), rebind[1])


def test_descriptors_do_not_pile_up_for_a_client_that_does_not_read(lessee):
    client, binding = lessee.client, lessee.binding_id
    for first_offer in range(1, 32 * 400, 32):
        requests = [m.DestroyLeaseConnector(first_offer + each) for each in range(32)]
        requests += m.ReleaseLeaseDevice(binding), m.BindLeaseDevice(binding, lessee.device_id)
        client.send_bytes(b"".join(request.encode() for request in requests))
        select.select([], [client.connection], [], 30)
    assert "read the earlier answers" in client.expect(m.ErrorMsg).message
    assert len(client.take(m.LeaseDrmFd)) > MAX_BINDINGS


def test_unknown_ids_are_errors_and_forgotten_ones_are_not(lessee):
    client, offer = lessee.client, lessee.next_offer()
    for request in (
        m.BindLeaseDevice(client.new_id(), 99),
        m.ReleaseLeaseDevice(FIRST_CLIENT_ID + 999),
        m.DestroyLeaseConnector(999),
        m.RequestLease(client.new_id(), lessee.device_id, [999]),
    ):
        assert errors(client, request) == [ErrorCode.INVALID_OBJECT]
    assert not errors(client, m.DestroyLease(12345), m.DestroyLeaseConnector(offer.offer_id))
    assert "withdrawn" in client.expect(m.LeaseFinished, lease_id=lessee.request(offer)).reason


def test_nothing_is_leased_while_the_screen_is_locked(desktop):
    with plexy.connect(desktop.socket_path) as display, RawClient(desktop.socket_path) as locker:
        leases = display.leases()
        locker.send(m.SessionLock(1))
        locker.sync()
        with pytest.raises(plexy.LeaseError, match="the screen is locked"):
            leases.request(leases.offers[0])
        locker.send(m.SessionUnlock())
        locker.sync()
        assert not leases.request(leases.offers[0]).finished


def test_after_a_restart_leases_have_finished_and_offers_are_new(desktop):
    with plexy.connect(desktop.socket_path) as display:
        leases = display.leases()
        offer = leases.offers[0]
        lease = leases.request(offer)
        desktop.restart()
        display.run(until=lambda: lease.finished and leases.offers, timeout=30)
        with pytest.raises(plexy.LeaseError, match="withdrawn"):
            leases.request(offer)
        assert (len(leases.devices), len(leases.offers)) == (1, 32)
        assert not leases.request(leases.offers[0]).finished


def test_a_desktop_without_cards_offers_nothing(plexy_desktop):
    with plexy.connect(plexy_desktop.socket_path) as display:
        assert (display.leases().devices, display.leases().offers) == ((), ())
    assert plexy_desktop.plexyctl("--json", "leases").stdout.strip() == b"[]"
