"""The lease messages, for a RawClient that has enabled Feature.LEASES."""

from plexyd.protocol import messages as m


class Lessee:
    """A binding of one card."""

    def __init__(self, client, path):
        self.client = client
        self.device_id = client.expect(m.LeaseDevice, path=path).device_id
        self.binding_id = client.new_id()
        client.send(m.BindLeaseDevice(self.binding_id, self.device_id))

    def next_offer(self):
        offer = self.client.expect(m.LeaseConnector, binding_id=self.binding_id)
        self.client.take(m.LeaseDeviceDone)
        return offer

    def request(self, *offers):
        lease_id = self.client.new_id()
        self.client.send(m.RequestLease(lease_id, self.device_id, [o.offer_id for o in offers]))
        return lease_id

    def lease(self, *offers):
        lease_id = self.request(*offers)
        return lease_id, self.client.expect(m.LeaseFd, lease_id=lease_id).fd
