"""xdg-activation. The host makes the tokens and decides which of them work."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .resource import Lazy, Resource
from .roles import Window
from .surface import Surface
from .tables import XdgActivationTokenV1, XdgActivationV1


class TokenRequests:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._waiting: dict[int, Token] = {}
        session.host.on(m.ActivationToken, self._answered)
        session.host.restored.append(self._ask_again)

    def ask(self, token: Token) -> None:
        serial = self._session.next_serial()
        self._waiting[serial] = token
        self._session.host.send(m.GetActivationToken(serial))

    def _answered(self, answer: m.ActivationToken) -> None:
        if token := self._waiting.pop(answer.serial, None):
            token.send("done", answer.token)

    def _ask_again(self) -> None:
        for serial in self._waiting:
            self._session.host.send(m.GetActivationToken(serial))


class Activation(Resource, XdgActivationV1):
    def __init__(
        self, session: Session, id: int, version: int, requests: Lazy[TokenRequests]
    ) -> None:
        super().__init__(session, id, version)
        self._requests = requests

    def on_get_activation_token(self, token_id: int) -> None:
        Token(self.session, token_id, 1, self._requests.get())

    def on_activate(self, token: str, surface: Surface) -> None:
        if isinstance(surface.role, Window):
            self.host.send(m.Activate(surface.host_id, token))


class Token(Resource, XdgActivationTokenV1):
    def __init__(self, session: Session, id: int, version: int, requests: TokenRequests) -> None:
        super().__init__(session, id, version)
        self._requests = requests
        self._committed = False

    def on_commit(self) -> None:
        self._require_unused()
        self._committed = True
        self._requests.ask(self)

    def _require_unused(self, *details: object) -> None:
        if self._committed:
            raise self.error(self.ERROR_ALREADY_USED, "the token is already committed")

    # The host goes by who has the focus, not by these.
    on_set_serial = on_set_app_id = on_set_surface = _require_unused
