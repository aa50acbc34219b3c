"""How a launcher in the server's own process, such as plexy-run, surrounds the wrapped command."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol


class Job(Protocol):
    """`variables` are those that lead a program to the desktop."""

    # The command's, if it is not the server's.
    stderr: int | None
    # The displays to try, and a user's file for the cookie.
    x11_numbers: range
    x11_authority: str | None

    def begin(self, variables: Mapping[str, str], handed: Any) -> None:
        """Called before the command starts, and again after a restart. May raise StartError."""

    def environment(self, variables: Mapping[str, str]) -> dict[str, str]:
        """The whole environment of the server's programs."""

    def launch_bridge(
        self, arguments: Sequence[str], environment: Mapping[str, str], fds: Sequence[int]
    ) -> int | None:
        """The pid of a bridge that it had ready and has given these, or None."""

    def hand_over(self) -> object:
        """The server restarts. The result goes through JSON to the next `begin`."""

    def end(self) -> None:
        """Called once the programs have ended, also if `begin` failed."""
