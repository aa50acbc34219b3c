"""The kernel's graphics interface: cards, render nodes, formats and timelines.

Results are plain values that own no C memory, and failures are OSError. What a frame needs for its
fences is compiled; the rest goes through ctypes, so that installing needs no libdrm-dev.
"""
