"""The plexy-bridge command: wraps one program, or serves any number."""

from __future__ import annotations

import contextlib
import gc
import logging
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from plexyd.system import display_sockets
from plexyd.system.display_sockets import Claim, DisplayError
from plexyd.system.dmabuf import AllocationError
from plexyd.system.drm import nodes
from plexyd.system.libraries import MissingLibraryError
from plexyd.system.log import start as start_log

from . import arguments
from .arguments import UsageError
from .host.handshake import HostError
from .options import Options

if TYPE_CHECKING:
    from .supervisor import Supervisor

log = logging.getLogger(__name__)


def main() -> int:
    return report_failures(lambda: _run(arguments.parse(sys.argv[1:])))


def report_failures(run: Callable[[], int]) -> int:
    """Sets up the log, and turns each way of not starting into one line and a status."""
    start_log("plexy-bridge")
    try:
        return run()
    except UsageError as error:
        log.error("%s", error)
        return 2
    except (DisplayError, AllocationError, HostError, MissingLibraryError) as error:
        log.error("%s", error)
        return 1
    except KeyboardInterrupt:
        return 130


def start_supervisor(options: Options) -> Supervisor:
    """Loads most of the bridge, and connects to the host."""
    # Imports make almost no garbage, so collections during them only slow the start.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        from .host.watch import HostWatch
        from .supervisor import Supervisor

        return Supervisor(options, HostWatch(options))
    finally:
        if was_collecting:
            gc.enable()


def _run(options: Options) -> int:
    named = options.parent or options.socket is not None
    if not (options.command or named or options.x11):
        raise UsageError("give a COMMAND, --parent or -X; --help explains them")
    if options.x11 and display_sockets.find_xwayland() is None:
        raise DisplayError(display_sockets.MISSING_XWAYLAND)
    supervisor = start_supervisor(options)
    variables = {}
    with contextlib.ExitStack() as cleanup:
        # After su, the variable still names the other user's directory.
        runtime = os.environ.get("XDG_RUNTIME_DIR", "")
        if options.command and not (os.path.isdir(runtime) and os.access(runtime, os.W_OK)):
            # Seldom needed, and every forked process would carry its memory.
            import tempfile

            directory = tempfile.TemporaryDirectory(prefix="plexy-bridge-")
            os.environ["XDG_RUNTIME_DIR"] = cleanup.enter_context(directory)
        if named or not options.x11:
            claim = _claim_wayland(options)
            cleanup.callback(claim.remove)
            supervisor.serve_wayland(claim)
            variables["WAYLAND_DISPLAY"] = display_sockets.wayland_name(claim.path)
        if options.x11:
            display = display_sockets.claim_any_x11()
            cleanup.callback(display.remove)
            supervisor.serve_x11(display)
            variables |= display.variables
        if not options.command:
            print(*(f"{name}={value}" for name, value in variables.items()), sep="\n", flush=True)
            return supervisor.run()
        if not supervisor.host_renders_on_gpu:
            variables |= nodes.software_environment()
        return supervisor.run_command(
            _command_environment(options, supervisor.largest_scale, variables)
        )


def _claim_wayland(options: Options) -> Claim:
    if options.socket is not None and os.path.isabs(options.socket):
        return display_sockets.claim_wayland(options.socket)
    if not os.environ.get("XDG_RUNTIME_DIR"):
        raise DisplayError("XDG_RUNTIME_DIR is not set: set it, or give --socket an absolute path")
    directory = os.path.abspath(os.environ["XDG_RUNTIME_DIR"])
    if options.parent and options.socket is None:
        return display_sockets.claim_any_wayland(directory)
    name = options.socket or f"plexy-bridge-{os.getpid()}"
    return display_sockets.claim_wayland(os.path.join(directory, name))


def _command_environment(
    options: Options, output_scale: float, variables: dict[str, str]
) -> dict[str, str]:
    environment = dict(os.environ)
    # Toolkits prefer these, and would pass this bridge by.
    environment.pop("WAYLAND_SOCKET", None)
    environment.pop("WAYLAND_DISPLAY", None)
    # A Wayland program multiplies its cursor by the output's scale itself.
    scale = options.scale * (1 if "WAYLAND_DISPLAY" in variables else output_scale or 1)
    environment["XCURSOR_SIZE"] = str(max(1, round(options.cursor_size * scale)))
    return environment | variables
