"""The control socket: one JSON request a line, for `plexyctl`, tests and bridges.

A command is a function. Its ordinary parameters are the request's fields, and its keyword-only
ones name the parts of the server that it needs; it can reach nothing else.

This file must import nothing: a server of an older version runs it on its way to `server.py`.
"""
