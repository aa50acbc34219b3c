"""Loads uvloop without OpenSSL, which would cost a twentieth of the start and 4 MB for nothing.

asyncio and uvloop import `ssl` only to take names from it, for transports that we never open.
"""

import sys
from types import ModuleType


class _NoTls(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return 0 if name.isupper() else type(name, (Exception,), {})


def load_uvloop() -> None:
    """Call it before anything imports asyncio. A later `import ssl` gets the real module."""
    stand_in = sys.modules.setdefault("ssl", _NoTls("ssl"))
    try:
        import uvloop  # noqa: F401
    finally:
        if isinstance(stand_in, _NoTls):
            del sys.modules["ssl"]
