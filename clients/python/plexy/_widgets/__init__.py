"""Finds programs' widgets, and where each is on the desktop.

A toolkit tells over AT-SPI where a widget is in its window, and the server where the window is.
`tree` reads the first and `surfaces` the second, `matching` pairs them, and `layout` adds them up.
`reader` is the way in. What differs between toolkits is in `toolkits`.
"""
