"""The variables that a process was started with."""

import os


def environment_of(pid: int | str) -> dict[str, str]:
    """Raises OSError if it has ended, or is not ours to read."""
    with open(f"/proc/{pid}/environ", "rb") as file:
        pairs = (os.fsdecode(entry).partition("=") for entry in file.read().split(b"\0"))
        return {name: value for name, equals, value in pairs if name and equals}


def callers_environment() -> dict[str, str]:
    """In the C locale, Python has since set LC_CTYPE in `os.environ`."""
    try:
        return environment_of("self")
    except OSError:
        return dict(os.environ)


def undo_locale_coercion() -> None:
    """So that children get the caller's locale, and not the one that Python chose for itself."""
    if os.environ.get("LC_CTYPE") not in ("C.UTF-8", "C.utf8", "UTF-8"):
        return
    if (given := callers_environment().get("LC_CTYPE")) is None:
        del os.environ["LC_CTYPE"]
    else:
        os.environ["LC_CTYPE"] = given
