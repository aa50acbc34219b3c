"""Imports argparse, logging and uvloop without the modules that they load and we do not use.

Those would cost a sixth of the start, and OpenSSL 4 MB. Each gets a stand-in that only these
libraries ever see: any later `import` finds the real module.
"""

import sys
from collections.abc import Callable
from types import ModuleType


class _Postponed(ModuleType):
    """Loads the real module when a name is wanted from it, or one of `functions` is called."""

    def __init__(self, name: str, *functions: str) -> None:
        super().__init__(name)
        vars(self).update({function: self._forwarder(function) for function in functions})

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self._load(), name)

    def _forwarder(self, name: str) -> Callable[..., object]:
        return lambda *arguments: getattr(self._load(), name)(*arguments)

    def _load(self) -> ModuleType:
        _withdraw(self)
        return __import__(self.__name__)


class _NoTranslations(_Postponed):
    """For argparse, whose messages nobody ships in another language."""

    gettext = str


class _NoTls(ModuleType):
    """asyncio and uvloop take constants and exceptions for transports that we never open."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return 0 if name.isupper() else type(name, (Exception,), {})


def _withdraw(stand_in: ModuleType) -> None:
    if sys.modules.get(stand_in.__name__) is stand_in:
        del sys.modules[stand_in.__name__]


def _import_with(library: str, *stand_ins: ModuleType) -> None:
    for stand_in in stand_ins:
        sys.modules.setdefault(stand_in.__name__, stand_in)
    try:
        __import__(library)
    finally:
        for stand_in in stand_ins:
            _withdraw(stand_in)


def load_argparse_and_logging() -> None:
    _import_with("argparse", _NoTranslations("gettext", "ngettext"))
    _import_with("logging", _Postponed("tokenize"))


def load_uvloop() -> None:
    """Call it before anything imports asyncio."""
    inspect = _Postponed("inspect", "isgenerator", "iscoroutinefunction")
    _import_with("uvloop", _NoTls("ssl"), inspect, _Postponed("locale"))
