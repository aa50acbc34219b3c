"""Whatever becomes of a message, the descriptor that came with it goes to no other."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plexy.testing import Desktop
from plexyd.protocol import messages as m
from plexyd.protocol import schema
from plexyd.protocol.constants import FIRST_CLIENT_ID
from support.desktop import GREEN, RED
from support.messages import class_of, field_values
from support.raw import Pixels, RawClient
from support.seat import trust

# Events too: sent the wrong way, they are refused for their opcode.
CARRIERS = [message for message in schema.MESSAGES + schema.DIALECT if message.fd]
REFUSALS = (m.ErrorMsg, m.BufferFailed, m.TimelineFailed)


@pytest.fixture(scope="module")
def desktop():
    with Desktop(size=(20, 20), decorations=False) as desktop:
        yield desktop
        assert "Traceback" not in desktop.log


@pytest.mark.parametrize("described", CARRIERS, ids=lambda described: described.name)
def test_a_refused_message_takes_its_descriptor(desktop, described):
    refusals = []

    @settings(max_examples=15)
    @given(field_values(described), st.booleans(), st.booleans())
    def attempt(values, trusted, own_ids):
        with RawClient(desktop.socket_path) as client:
            if trusted:
                trust(desktop, client)
            window = client.create_window(10, 10, 0, 0)
            # With ids that pass, the refusal comes later: for a size, a format or the file.
            ids = {"window_id": window, "buffer_id": FIRST_CLIENT_ID, "timeline_id": 2**32 - 1}
            values |= {name: ids[name] for name in values if own_ids and name in ids}
            client.send(class_of(described)(**values, fd=Pixels(10, 10, RED).file))
            # A plane is judged along with its buffer.
            if described.name == "ADD_PLANE":
                client.send(m.CreateDmabuf(FIRST_CLIENT_ID, 0, 0, 0, 0, 0))
            refusals.extend(client.take(*REFUSALS))
            client.paint(window, 10, 10, GREEN)
            assert (client.take(*REFUSALS), desktop.pixel(5, 5)) == ([], GREEN)

    attempt()
    # A paste is refused by closing its pipe.
    assert refusals or described.name == "RECEIVE"
