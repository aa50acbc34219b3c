"""Outputs and the layout: the one plane, in logical pixels, on which outputs and surfaces lie.

An `Output` is the desktop's view of a display: its id, scale and place. The backend supplies a
`Monitor`, which sets modes and power, and with it the renderer's `Screen`, which makes frames.
Not every connected output is in the layout: it may be disabled, or mirror another.
Outputs may come and go at any time, and there may be none, so no part keeps one without
following `layout_changed` or `removed`.
"""
