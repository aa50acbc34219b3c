"""Shares a card's CRTCs among its connectors, each of which can use only some of them."""

from collections.abc import Mapping, Sequence


def route(choices: Mapping[int, Sequence[int]], held: Mapping[int, int]) -> dict[int, int] | None:
    """Gives each connector one of its choices of CRTC, or returns None if that cannot be done.

    A connector keeps the CRTC it holds unless another has no other way to get one.
    """
    users = {crtc: connector for connector, crtc in held.items()}

    def place(connector: int, tried: set[int]) -> bool:
        for crtc in sorted(choices[connector], key=lambda crtc: crtc in users):
            if crtc not in tried:
                tried.add(crtc)
                if crtc not in users or place(users[crtc], tried):
                    users[crtc] = connector
                    return True
        return False

    if all(place(connector, set()) for connector in choices if connector not in held):
        return {connector: crtc for crtc, connector in users.items()}
    return None
