"""The process around the desktop: its sockets, its children, and its start, restart and end.

`server.py` and `services.py` join things together. Everything else is given the parts that it
needs: a request handler or a control command names them as keyword-only parameters. Only the
display socket's handshake is loaded at the start, and the rest at its first use. A peer's mistake
is answered with an error, and costs nobody else anything.
"""
