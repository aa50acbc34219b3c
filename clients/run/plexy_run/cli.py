"""The `plexy-run` command: turns its options into a server's settings, and runs that server."""

import logging
import os
import sys

from plexy.testing._isolation import without_outer_desktop
from plexyd import __version__
from plexyd.cli import fill_standard_descriptors, serve
from plexyd.config.model import DEFAULT_BINDINGS
from plexyd.config.options import Sources
from plexyd.system.environment import callers_environment
from plexyd.system.log import start as start_log

from .arguments import HELP, Options, UsageError
from .job import PrivateJob

log = logging.getLogger(__name__)

_BRIDGE_PREFIXES = ("PLEXY_BRIDGE_", "SOMMELIER_")


def main() -> int:
    fill_standard_descriptors()
    start_log("plexy-run")
    try:
        options = Options(sys.argv[1:])
    except UsageError as error:
        log.error("%s (see plexy-run --help)", error)
        return error.status
    if options.wants_help or options.wants_version:
        print(HELP if options.wants_help else f"plexy-run {__version__}\n", end="")
        return 0
    for what in options.ignored:
        log.warning("ignoring %r, which cannot be honoured", what)
    _isolate_server(options)
    try:
        job = PrivateJob(options, without_outer_desktop(callers_environment()))
    except OSError as error:
        log.error("cannot write to %r: %s", error.filename, error.strerror)
        return 1
    command = options.command
    if options.live is not None:
        command = [sys.executable, "-P", "-m", "plexy_run.live", options.live, *command]
    return serve(_settings(options), command, job)


def _isolate_server(options: Options) -> None:
    """Without an XDG_RUNTIME_DIR the server makes its own, where no program finds the user's."""
    kept = without_outer_desktop(dict(os.environ))
    for name in list(os.environ):
        if name not in kept or name == "XDG_RUNTIME_DIR" or name.startswith(_BRIDGE_PREFIXES):
            del os.environ[name]
    if options.dpi:
        os.environ["PLEXY_BRIDGE_DPI"] = str(options.dpi)


def _settings(options: Options) -> Sources:
    bindings = {keys: action for keys, action in DEFAULT_BINDINGS.items() if action != "quit"}
    settings = {
        "backend": "headless",
        # The processor paints the same picture on every machine, and a GPU does not.
        "renderer": "cpu",
        "size": options.size,
        "scale": options.scale,
        "x11_root": not options.wayland,
        # As under Xvfb, every key reaches an X11 program.
        "bindings": bindings if options.wayland else {},
    }
    return Sources("", False, settings, ())
