"""Input: devices, the keyboard, buttons, touch, grabs and the cursor."""


class InputError(Exception):
    """Input that cannot be made; the text tells the user why."""
