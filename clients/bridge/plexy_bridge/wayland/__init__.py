"""The Wayland protocols that the bridge offers, each mapped onto the host's messages.

A protocol is one file, and program.py offers its global. A protocol object is a `Resource` with an
`on_<request>` method for each request; a handler that raises `self.error(...)` disconnects the
program with that error. State that outlives single objects is a plain class, which is given the
parts that it needs by name. Whatever a part has told the host it must be able to tell again, on
`Host.restored`, because programs are not to notice a restart. Coordinates are in the program's
pixels until `Session.to_host` converts them.
"""
