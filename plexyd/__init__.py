"""plexyd, a display server for the PlexyDesk protocol.

Its public surface is its command line and its sockets; nothing in this package is an API.
"""

__version__ = "0.2.0"
