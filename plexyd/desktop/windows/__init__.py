"""Windows: their state, placement, stacking and decorations.

A `Window` owns its state: others call its methods, each of which leaves the client and the scene
up to date. Where a window goes is worked out by the pure functions of `placement.py`. What
concerns several windows is in `manager.py`, and decorations, task bars and saved windows follow
the manager's signals.

A window's *sizing* is what decides its size: State.MAXIMIZED, TILED_LEFT, TILED_RIGHT or
FULLSCREEN, or 0 while it floats.
"""
