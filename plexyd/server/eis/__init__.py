"""The server's side of libei's protocol: emulated input from senders, capture for receivers."""

from .server import EisServer

__all__ = ["EisServer"]
