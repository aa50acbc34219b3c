"""The wire protocols, for the server and its clients alike.

`schema/` is the one description of the display protocol. The message classes, the constants, the
C header and the reference page are generated from it, so they cannot disagree. `objects` is the
codec of Wayland and libei, and `client` the state machine that every Python client shares.
Nothing here decides policy or knows of a desktop.
"""
