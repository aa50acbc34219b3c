import pytest


@pytest.fixture
def plexy_desktop(plexy_desktops):
    """Small, black and undecorated, so that every pixel is a client's."""
    return plexy_desktops(
        size=(400, 300), decorations=False, config='[theme]\nbackground = "#000000"'
    )
