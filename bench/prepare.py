"""Builds the load client, and installs plexyd as a user would."""

import subprocess
import sys
import venv
from pathlib import Path

from .processes import BenchError

ROOT = Path(__file__).parents[1]
BUILD = ROOT / "build/bench"


def _run(*command: str | Path) -> str:
    try:
        result = subprocess.run(command, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise BenchError(f"{command[0]} is missing: install bench/packages.txt") from None
    if result.returncode:
        raise BenchError(f"{command[0]} failed:\n{result.stderr.strip()}")
    return result.stdout


def build_load_client(directory: Path = BUILD) -> Path:
    directory.mkdir(parents=True, exist_ok=True)
    protocols = Path(_run("pkg-config", "--variable=pkgdatadir", "wayland-protocols").strip())
    sources = sorted((ROOT / "bench/clients").glob("*.c"))
    for name in ("xdg-shell", "viewporter"):
        description = protocols / f"stable/{name}/{name}.xml"
        sources.append(directory / f"{name}.c")
        _run("wayland-scanner", "client-header", description, directory / f"{name}.h")
        _run("wayland-scanner", "private-code", description, sources[-1])
    libraries = _run("pkg-config", "--cflags", "--libs", "wayland-client", "xcb-xtest", "xcb")
    program = directory / "load"
    flags = ["-O2", "-Wall", "-Wextra", "-D_GNU_SOURCE", f"-I{ROOT}/include", f"-I{directory}"]
    _run("cc", *flags, *sources, *libraries.split(), "-o", program)
    return program


def environment_of_this_python(environment: Path) -> Path:
    """Returns its interpreter. The report names ours, so one left by another Python is replaced."""
    python = environment / "bin/python"
    if python.resolve() != Path(sys.executable).resolve():
        venv.create(environment, clear=True, symlinks=True)
    return python


def install_plexyd() -> Path:
    """An editable install starts slower: it has an import hook and may have no bytecode."""
    environment = BUILD / "venv"
    python = environment_of_this_python(environment)
    wheels = BUILD / "wheels"
    for old in wheels.glob("*.whl"):
        old.unlink()
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    # Without isolation the compiler's objects from `make build` are used again.
    _run(*pip, "wheel", "--no-build-isolation", "--no-deps", "--wheel-dir", wheels, ROOT)
    [wheel] = wheels.glob("*.whl")
    _run(*pip, "--python", python, "uninstall", "--yes", "plexyd")
    _run(*pip, "--python", python, "install", "--compile", wheel)
    return environment / "bin/plexyd"
