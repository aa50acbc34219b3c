"""Both ends of a transfer, for clients that speak the messages themselves."""

import os
import select

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import SelectionKind
from support.raw import TIMEOUT

TEXT = "text/plain;charset=utf-8"


def source(client, *mime_types, actions=0):
    source_id = client.new_id()
    client.send(m.CreateSource(source_id, actions, mime_types or [TEXT]))
    return source_id


def answer(client, data, mime_type=TEXT):
    """Serves one request for this type."""
    request = client.expect(m.SourceSend, mime_type=mime_type)
    with open(request.fd.detach(), "wb") as file:
        file.write(data)


def copy(client, data_by_type, selection=SelectionKind.CLIPBOARD):
    """Sets a selection, and serves the server's own requests for a clipboard."""
    source_id = source(client, *data_by_type)
    client.send(m.SetSelection(selection, source_id))
    if selection == SelectionKind.CLIPBOARD:
        for mime_type, data in data_by_type.items():
            answer(client, data, mime_type)
    client.sync()
    return source_id


def latest_offer(client, selection=SelectionKind.CLIPBOARD):
    """The id and the types of the last announcement."""
    events = client.take(m.DataOffer, m.Selection)
    announced = [e for e in events if isinstance(e, m.Selection) and e.selection == selection]
    types = {e.offer_id: list(e.mime_types) for e in events if isinstance(e, m.DataOffer)}
    return announced[-1].offer_id, types.get(announced[-1].offer_id)


def ask(client, offer_id, mime_type=TEXT):
    """Returns the end to read from."""
    read_end, write_end = map(Descriptor, os.pipe())
    client.send(m.Receive(offer_id, mime_type, write_end))
    write_end.close()
    return read_end


def read_all(fd, chunk_size=1 << 16):
    data = bytearray()
    poller = select.poll()
    poller.register(fd, select.POLLIN)
    while True:
        assert poller.poll(TIMEOUT * 1000), "the transfer never ended"
        if not (chunk := os.read(fd.fileno(), chunk_size)):
            return bytes(data)
        data += chunk
