"""The display socket, where clients speak the PlexyDesk protocol.

`fastpath.pyx` serves the requests of each frame straight from the bytes, and decodes the others
for `handlers/`, which check them and call the desktop. The desktop knows only the protocol as
specified: `dialect.py` makes up for the ways in which the published library departs from it.
"""
