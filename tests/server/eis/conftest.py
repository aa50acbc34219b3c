import contextlib

import pytest

from support.eis import EiClient


@pytest.fixture
def ei(plexy_desktop):
    """Makes EiClients of `plexy_desktop`."""
    with contextlib.ExitStack() as clients:
        yield lambda **options: clients.enter_context(EiClient(plexy_desktop.eis_path, **options))
