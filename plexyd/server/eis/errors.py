"""A libei client's mistakes. Each ends its connection."""

from .tables import EiConnection


class Violation(Exception):
    reason: int = EiConnection.DISCONNECT_REASON_PROTOCOL


class WrongMode(Violation):
    reason = EiConnection.DISCONNECT_REASON_MODE


class BadValue(Violation):
    reason = EiConnection.DISCONNECT_REASON_VALUE
