"""Programs of Debian 13 on an older system: unpacked into a cache, run with their own loader."""

import fcntl
import hashlib
import os
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from support.tools import missing, need

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "plexyd-tests")
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


def unpacked(*packages):
    """A folder with the packages and the libraries that they need."""
    root = CACHE / f"debian13-{hashlib.sha256(' '.join(packages).encode()).hexdigest()[:8]}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(f"{root}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not root.exists():
            with tempfile.TemporaryDirectory(dir=CACHE) as work:
                _fetch(Path(work), packages).rename(root)
    return root


def command(root, program, *arguments):
    libraries = root / "usr/lib" / sysconfig.get_config_var("MULTIARCH")
    path = ":".join(str(libraries / folder) for folder in (".", "pulseaudio", "blas", "lapack"))
    return [next(libraries.glob("ld-linux*")), "--library-path", path, program, *arguments]


def _run(*words, cwd=None):
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def _mirror():
    """The one that this system's apt is configured for."""
    found = _run(need("apt-get"), "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
    return found.split()[0] if found else missing("a Debian mirror in apt's sources")


def _fetch(work, packages):
    for folder in ("lists/partial", "archives/partial", "none", "debs"):
        (work / folder).mkdir(parents=True)
    (work / "status").touch()
    (work / "sources.list").write_text(f"deb [signed-by={need(KEYRING)}] {_mirror()} trixie main\n")
    places = {
        "Dir::Etc::SourceList": "sources.list",
        "Dir::Etc::SourceParts": "none",
        "Dir::State::Lists": "lists",
        "Dir::State::status": "status",
        "Dir::Cache": ".",
    }
    apt = ["apt-get", "-qq", "-oAcquire::Languages=none", "-oDebug::NoLocking=1"]
    apt += [f"-o{name}={work / place}" for name, place in places.items()]
    _run(*apt, "update")
    plan = _run(*apt, "--simulate", "--no-install-recommends", "install", *packages)
    needed = [line.split()[1] for line in plan.splitlines() if line.startswith("Inst ")]
    libraries = [name for name in needed if name.startswith(("lib", "zlib"))]
    _run(*apt, "download", *{*packages, *libraries}, cwd=work / "debs")
    for package in (work / "debs").iterdir():
        _run("dpkg-deb", "--extract", package, work / "root")
    return work / "root"
