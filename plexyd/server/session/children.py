"""Starts, reaps and ends processes, and keeps the server's own process state from them."""

import contextlib
import os
import resource
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence

from ...system.processes import Process, ended_children, running, start_time

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_POLL_SECONDS = 0.005
_TIDYING_SECONDS = 1.0
GRACE_SECONDS = 3.0

# The ids and start times of those that have had SIGTERM: many take a second one as "give up".
Told = set[tuple[int, int]]

# Programs that use select() break on descriptors above 1023, so they get the limit we were given.
_INHERITED_LIMIT = resource.getrlimit(resource.RLIMIT_NOFILE)
_running: dict[int, subprocess.Popen[bytes]] = {}


def raise_descriptor_limit() -> None:
    _, hard = _INHERITED_LIMIT
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))


def restore_descriptor_limit() -> None:
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, _INHERITED_LIMIT)


def spawn(
    argv: Sequence[str],
    env: Mapping[str, str],
    keep_fds: Sequence[int] = (),
    stdin: int = subprocess.DEVNULL,
) -> int:
    """Starts a program in a session of its own, out of reach of the terminal."""
    process = subprocess.Popen(
        argv,
        env=env,
        stdin=stdin,
        pass_fds=keep_fds,
        start_new_session=True,
        preexec_fn=_reset_process_state,
    )
    _running[process.pid] = process
    return process.pid


def spawn_unseen(
    argv: Sequence[str],
    stdin: int,
    stdout: int = subprocess.DEVNULL,
    stderr: int = subprocess.DEVNULL,
    env: Mapping[str, str] | None = None,
) -> int:
    """Starts a helper in a session of its own, with none of the caller's streams."""
    process = subprocess.Popen(
        argv, stdin=stdin, stdout=stdout, stderr=stderr, env=env, start_new_session=True
    )
    _running[process.pid] = process
    return process.pid


def spawn_in_foreground(
    argv: Sequence[str], env: Mapping[str, str], dies_with_us: bool, stderr: int | None = None
) -> int:
    """Starts a program as a shell would have: on our terminal, with the descriptors we were given.

    From then on orphans among our descendants become our children, so none can slip away.
    """
    import ctypes

    prctl = ctypes.CDLL(None).prctl
    prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(1))

    def prepare() -> None:
        _reset_process_state()
        if dies_with_us:
            prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGTERM))

    process = subprocess.Popen(argv, env=env, stderr=stderr, close_fds=False, preexec_fn=prepare)
    _running[process.pid] = process
    return process.pid


def _reset_process_state() -> None:
    restore_descriptor_limit()
    signal.pthread_sigmask(signal.SIG_SETMASK, ())


def reap() -> Iterator[tuple[int, int]]:
    for pid, status in ended_children():
        if child := _running.pop(pid, None):
            child.returncode = status
        yield pid, status


def dismiss_trees(is_root: Callable[[Process], bool], serve: Callable[[float], None]) -> Told:
    """Sends those processes and their descendants SIGTERM, and serves them while they tidy up."""
    told = set(map(_terminate, _trees(is_root)))
    deadline = time.monotonic() + _TIDYING_SECONDS
    while time.monotonic() < deadline and any(start_time(pid) == start for pid, start in told):
        serve(_POLL_SECONDS)
    return told


def end_trees(is_root: Callable[[Process], bool], told: Told) -> None:
    """Ends those processes and their descendants: SIGTERM, and after a while SIGKILL. Blocks."""
    patience_ends = time.monotonic() + GRACE_SECONDS
    # What cannot be signalled, or sleeps in the kernel, must not keep us for ever.
    while time.monotonic() < patience_ends + GRACE_SECONDS:
        left = _trees(lambda each: (each.pid, each.started) in told or is_root(each))
        if not left:
            break
        for each in left:
            if (each.pid, each.started) not in told:
                told.add(_terminate(each))
            if time.monotonic() >= patience_ends:
                with contextlib.suppress(OSError):
                    os.kill(each.pid, signal.SIGKILL)
        time.sleep(_POLL_SECONDS)
    for _ in reap():
        pass


def _terminate(process: Process) -> tuple[int, int]:
    with contextlib.suppress(OSError):
        os.kill(process.pid, signal.SIGTERM)
        os.kill(process.pid, signal.SIGCONT)
    return process.pid, process.started


def _trees(is_root: Callable[[Process], bool]) -> list[Process]:
    found = []
    others: dict[int, list[Process]] = {}
    for each in running():
        if each.pid == os.getpid():
            continue
        if is_root(each):
            found.append(each)
        else:
            others.setdefault(each.parent, []).append(each)
    for each in found:
        found.extend(others.pop(each.pid, ()))
    return found
