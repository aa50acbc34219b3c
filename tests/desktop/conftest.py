import pytest

from plexy.testing import Desktop
from support.desktop import App

SIZE = (800, 600)


class Desk(Desktop):
    """A desktop that makes clients, and can be handed from one test to the next."""

    def __init__(self, **options):
        super().__init__(**{"size": SIZE, "decorations": False, **options})
        self._apps = []

    def app(self, kind=App, **options):
        self._apps.append(kind(self.socket_path, **options))
        return self._apps[-1]

    def focused(self):
        return next((window.id for window in self.windows() if window.focused), None)

    def stack(self):
        return [window.id for window in self.windows()]

    def hold(self, x, y):
        self.pointer(x, y)
        self.button("left", True)

    def release(self):
        self.button("left", False)

    def close_apps(self):
        while self._apps:
            self._apps.pop().close()

    def tidy(self):
        self.release()
        self.key_up("alt")
        self.close_apps()
        self.wait_until(lambda: not self.clients(), "the clients to go")
        self.key("super+1")
        self.pointer(0, 0)
        assert "Traceback" not in self.log, self.log


@pytest.fixture(scope="package")
def shared_desk():
    with Desk() as desk:
        yield desk


@pytest.fixture(scope="package")
def shared_decorated_desk():
    with Desk(decorations=True) as desk:
        yield desk


@pytest.fixture
def desk(shared_desk):
    """800x600 with no decorations. For tests that leave outputs, config and lock alone."""
    yield shared_desk
    shared_desk.tidy()


@pytest.fixture
def decorated(shared_decorated_desk):
    yield shared_decorated_desk
    shared_decorated_desk.tidy()


@pytest.fixture
def own_desk():
    """Starts a desktop for this test alone."""
    desks = []

    def start(**options):
        desks.append(Desk(**options))
        return desks[-1]

    yield start
    for each in desks:
        each.close_apps()
        each.__exit__(None, None, None)
