"""Requests about the connection as a whole."""

from ....desktop.base.clients import Client
from ....desktop.desktop import Desktop
from ....protocol import messages as m
from ....protocol.constants import ErrorCode, Feature
from ....protocol.errors import RequestError
from . import handles

_ALL_FEATURES = sum(bit for name, bit in vars(Feature).items() if name.isupper())


@handles(m.Hello)
def hello_again(desktop: Desktop, client: Client, request: m.Hello) -> None:
    raise RequestError(ErrorCode.INVALID_OPCODE, "HELLO was already sent")


@handles(m.Enable)
def enable(desktop: Desktop, client: Client, request: m.Enable) -> None:
    connection = client.connection
    new = request.features & _ALL_FEATURES & ~connection.features
    connection.features |= new
    desktop.clients.features_enabled.emit(client, new)
    client.send(m.Enabled(connection.features))
