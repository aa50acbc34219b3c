from typing import final

from .._wire import Task

@final
class Alarm(Task):
    """Runs compiled code at a time, or at the end of the turn."""

@final
class FrameClock:
    """Says when an output's next frame should start."""
