"""The server's side of libei's protocol: emulated input from senders, capture for receivers.

A client has one seat, a seat has devices, and a device has interfaces (`parts.py`, `text.py`); each
imports only those after it. A sender's device is an ordinary `InputDevice` of the desktop's seat.
All devices pause while the screen is locked or the VT is away. A connection from `grants.py` has
only the devices and regions that its `Rights` name.
"""

from .link import Rights
from .server import EisServer

__all__ = ["EisServer", "Rights"]
