"""The one place that knows how PlexyDesk's published client library departs from the specification.

That library calls itself version 1 too, so it is told apart by the name it always sends. It

- reads longer forms of HELLO_REPLY and CONFIGURE, the latter with the window's state in it;
- cannot read a message of more than 4096 bytes;
- never acknowledges a configure: a buffer of that size, or a whole multiple of it, does;
- never states a buffer's scale, which must be inferred from its size;
- has no name to give that would do as an app id.
"""

from ..._wire import Message
from ...desktop.base.clients import Client
from ...desktop.base.context import Context
from ...desktop.shell.configures import Configures, Size
from ...desktop.shell.popup import Popup
from ...desktop.shell.shell_surface import MAX_BUFFER_SCALE
from ...protocol import messages as m
from ...protocol.constants import Feature, ListEvent, State
from ...render.surface import Surface

_LIBPLEXY_NAME = "plexy-client"
_LONGEST_MESSAGE = 4096
_KNOWN_STATES = State.MINIMIZED - 1
_LISTED_AT_ONCE = (_LONGEST_MESSAGE - 8) // 136


def choose_dialect(context: Context, client: Client) -> None:
    if client.name == _LIBPLEXY_NAME:
        client.implied_features = Feature.WINDOW_STATE
        client.send = _Libplexy(context, client).send


def default_app_id(client: Client) -> str:
    return "" if client.name == _LIBPLEXY_NAME else client.name


def configures_for(surface: Surface) -> Configures:
    is_libplexy = surface.client.name == _LIBPLEXY_NAME
    return _LibplexyConfigures(surface) if is_libplexy else Configures(surface)


def popup_class(client: Client) -> type[Popup]:
    """For CREATE_POPUP, which states a size."""
    return _LibplexyPopup if client.name == _LIBPLEXY_NAME else Popup


def _infer_buffer_scale(surface: Surface, size: Size) -> bool:
    """If the commit's buffer is a whole multiple of `size`, makes that its scale."""
    pixels = surface.held_buffer_size
    if pixels is None or 0 in size:
        return False
    scale = pixels[0] // size[0]
    if not 0 < scale <= MAX_BUFFER_SCALE or pixels != (size[0] * scale, size[1] * scale):
        return False
    surface.rescale_held(scale)
    return True


class _LibplexyPopup(Popup):
    def admit(self, width: int, height: int) -> bool:
        _infer_buffer_scale(self.surface, self.created_size)
        return True


class _LibplexyConfigures(Configures):
    @property
    def need_commits(self) -> bool:
        return bool(self._pending)

    def send(self, size: Size, scale: float, sizing: int = 0) -> None:
        super().send(size, scale, sizing)
        # The buffer that shows already answers it, and no other will come.
        if len(self._pending) == 1 and self._showing and size == self._size:
            self.acknowledge(self._sent)

    def admit(self, size: Size, client_may_choose: bool) -> bool:
        return super().admit(self._acknowledge_by_buffer() or size, client_may_choose)

    def _acknowledge_by_buffer(self) -> Size | None:
        for pending in reversed(self._pending):
            if _infer_buffer_scale(self._surface, pending.size):
                self._acknowledge(pending.serial)
                return pending.size
        size = self._size
        if size and size == self.configured_size and _infer_buffer_scale(self._surface, size):
            return size
        return None


class _Libplexy:
    def __init__(self, context: Context, client: Client) -> None:
        self._context = context
        self._client = client
        self._state = m.WindowState(0, 0)

    def send(self, message: Message) -> None:
        send = self._client.connection.send
        match message:
            case m.HelloReply():
                send(
                    m.LibplexyHelloReply(dark_mode=self._context.config.theme.dark, **vars(message))
                )
            case m.WindowState():
                self._state = message
                if self._client.connection.features & Feature.WINDOW_STATE:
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
