"""Input: devices, the keyboard, buttons, touch, grabs and the cursor.

All devices feed one pointer, one keyboard and one set of fingers. Whoever saw a press sees its
release, also when the device goes, the VT is left or the screen locks, so that nothing sticks.
The seat knows surfaces but no windows: it reports `pressed`, and is told where the keyboard
focus is. Plain pointer motion runs no Python unless something watches it. `key_chain.py` has a
key's way.
"""


class InputError(Exception):
    """Input that cannot be made; the text tells the user why."""
