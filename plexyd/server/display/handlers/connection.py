"""Requests about the connection as a whole."""

from ....desktop.base.clients import Client
from ....desktop.base.context import Context
from ....protocol import messages as m
from ....protocol.constants import ErrorCode, Feature
from ....protocol.errors import RequestError
from . import handles

_ALL_FEATURES = sum(bit for name, bit in vars(Feature).items() if name.isupper())


@handles(m.Hello)
def hello_again(client: Client, request: m.Hello) -> None:
    raise RequestError(ErrorCode.INVALID_OPCODE, "HELLO was already sent")


@handles(m.Enable)
def enable(client: Client, request: m.Enable, *, context: Context) -> None:
    context.clients.enable_features(client, request.features & _ALL_FEATURES)
    client.send(m.Enabled(client.connection.features))


@handles(m.Flushed)
def flushed(client: Client, request: m.Flushed) -> None:
    client.flushing_since = None
