"""The exact limit on a lessee's unread descriptors, which needs a look into its queue."""

import os
from types import SimpleNamespace

import pytest

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID
from plexyd.protocol.errors import RequestError
from support.desktop_world import World


def test_a_client_may_bind_until_64_descriptors_are_unread():
    card = SimpleNamespace(
        path="/dev/dri/stand-in",
        open_for_queries=lambda: Descriptor(os.open(os.devnull, os.O_RDONLY)),
        leasable=list,
    )
    world = World()
    try:
        client, leases = world.client(world.peers[0]), world.desktop.leases
        device, lessee = leases.add_device(card), leases.lessee(client)
        while client.connection.flush():
            client.send(m.SyncDone(0))
        for _ in range(64):
            lessee.bind(FIRST_CLIENT_ID, device)
            lessee.release(FIRST_CLIENT_ID)
        with pytest.raises(RequestError, match="read the earlier answers"):
            lessee.bind(FIRST_CLIENT_ID, device)
        world.settle()
        lessee.bind(FIRST_CLIENT_ID, device)
    finally:
        world.shut_down()
