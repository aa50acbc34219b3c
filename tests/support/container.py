"""A private /tmp and network, in which root's tests run programs as any user.

Run as a script, this lays out the mounts and then holds the namespaces until its input ends.
"""

import os
import subprocess
import sys
from pathlib import Path


class Container:
    def __init__(self):
        self._programs = []
        self._holder = self._spawn("unshare", "--mount", "--net", sys.executable, "-P", __file__)
        assert self._holder.stdout.readline() == "ready\n"

    @staticmethod
    def is_possible():
        probe = ["unshare", "--mount", "--net", "true"]
        return os.geteuid() == 0 and subprocess.run(probe, capture_output=True).returncode == 0

    def path(self, inside):
        return Path(f"/proc/{self._holder.pid}/root{inside}")

    def start(self, uid, *command, **variables):
        """The program has no environment but `variables`, PATH and a HOME that does not exist."""
        return self._spawn(*self._as_user(uid, variables), *command)

    def run(self, uid, *command, **variables):
        command = [*self._as_user(uid, variables), *command]
        return subprocess.run(command, capture_output=True, text=True, timeout=60)

    def close(self):
        for program in reversed(self._programs):
            with program:
                program.terminate()

    def _as_user(self, uid, variables):
        variables = {"PATH": os.environ["PATH"], "HOME": "/nonexistent", **variables}
        return [
            *("nsenter", f"--target={self._holder.pid}", "--mount", "--net"),
            *("setpriv", f"--reuid={uid}", f"--regid={uid}", "--clear-groups"),
            *("env", "-i", *(f"{name}={value}" for name, value in variables.items())),
        ]

    def _spawn(self, *command):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._programs.append(subprocess.Popen(command, **pipes))
        return self._programs[-1]


def _lay_out():
    """Covers /tmp, and each folder that keeps other users from Python or the checkout."""
    os.umask(0o022)
    needed = {Path(each).resolve() for each in (sys.base_prefix, sys.prefix)}
    needed.add(Path(__file__).resolve().parents[2])
    closed = {up for each in needed for up in each.parents if not up.stat().st_mode & 0o001}
    covered = closed | {Path("/tmp")}
    hidden = {each: os.open(each, os.O_PATH) for each in needed if covered & set(each.parents)}
    for folder in covered:
        if not covered & set(folder.parents):
            subprocess.run(["mount", "-t", "tmpfs", "tmpfs", folder], check=True)
    for folder, fd in sorted(hidden.items()):
        folder.mkdir(parents=True, exist_ok=True)
        bind = ["mount", "--no-canonicalize", "--bind", f"/proc/self/fd/{fd}", folder]
        subprocess.run(bind, check=True, pass_fds=[fd])


if __name__ == "__main__":
    _lay_out()
    print("ready", flush=True)
    sys.stdin.read()
