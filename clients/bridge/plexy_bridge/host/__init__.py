"""The bridge's connection to plexyd, "the host".

Nothing here knows Wayland or X11: the parts above subscribe with `Host.on`. The connection outlives
the server, so `Host.lost` and `Host.restored` tell them when to forget the host's state and when to
send their own again. The rules for connecting are in `plexyd.protocol.client`.
"""
