"""The one place that knows how PlexyDesk's published client library departs from the specification.

That library calls itself version 1 too, so it is told apart by the name it always sends.
"""

from ..._wire import Message
from ...desktop.base.clients import Client
from ...desktop.desktop import Desktop
from ...protocol import messages as m
from ...protocol.constants import Feature, ListEvent, State

_LIBPLEXY_NAME = "plexy-client"
_LONGEST_MESSAGE = 4096
_KNOWN_STATES = State.MINIMIZED - 1
_LISTED_AT_ONCE = (_LONGEST_MESSAGE - 8) // 136


def choose_dialect(desktop: Desktop, client: Client) -> None:
    if client.name == _LIBPLEXY_NAME:
        client.acks_by_commit = True
        client.send = _Libplexy(desktop, client).send


class _Libplexy:
    def __init__(self, desktop: Desktop, client: Client) -> None:
        self._desktop = desktop
        self._client = client
        self._state = m.WindowState(0, 0)

    def send(self, message: Message) -> None:
        send = self._client.connection.send
        match message:
            case m.HelloReply():
                send(
                    m.LibplexyHelloReply(dark_mode=self._desktop.config.theme.dark, **vars(message))
                )
            case m.WindowState():
                self._state = message
                if self._client.wants(Feature.WINDOW_STATE):
                    send(message)
            case m.Configure():
                state = self._state.state if self._state.window_id == message.window_id else 0
                send(m.LibplexyConfigure(state_flags=state & _KNOWN_STATES, **vars(message)))
            case m.WindowListReply():
                send(m.WindowListReply(message.windows[:_LISTED_AT_ONCE]))
                for window_id, state, title in message.windows[_LISTED_AT_ONCE:]:
                    send(m.WindowEvent(ListEvent.CREATED, window_id, state, title))
            case _:
                send(message)
