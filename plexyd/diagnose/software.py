"""Versions, settings, and the libraries and programs that features need."""

import importlib.metadata
import os
import platform
import re
import shlex
import shutil
from collections.abc import Iterator

from .. import __version__
from ..config import Config, ConfigError
from ..config.options import Sources
from ..system.libraries import MissingLibraryError, load
from .probes import PROBLEM, Flags, config_of, output_of, read

# The name, Debian's package, and what needs it.
LIBRARIES = (
    ("libxkbcommon.so.0", "libxkbcommon0", "keyboards"),
    ("libdrm.so.2", "libdrm2", "the kms backend"),
    ("libudev.so.1", "libudev1", "the kms backend"),
    ("libseat.so.1", "libseat1", "the kms backend as an ordinary user"),
    ("libinput.so.10", "libinput10", "touchpads, gestures and tablets"),
    ("libEGL.so.1", "libegl1", "the GLES renderer"),
    ("libgbm.so.1", "libgbm1", "the GLES renderer"),
    ("libxcb.so.1", "libxcb1", "the x11 backend and X11 programs"),
    ("libxcb-cursor.so.0", "libxcb-cursor0", "the cursor theme in X11 programs"),
    ("libfontconfig.so.1", "libfontconfig1", "the system's fonts"),
    ("librsvg-2.so.2", "librsvg2-2", "SVG icons in the panel"),
)
_PYTHON_PACKAGES = ("uvloop", "pillow", "dbus-fast", "pyudev", "evdev-binary", "xcffib")
_VARIABLES = re.compile(
    r"(PLEXYD?|LIBSEAT|XKB|XCURSOR|MESA|LIBGL|EGL|GBM|__EGL|__GLX|__NV|DRI)_\w+|(WAYLAND_)?DISPLAY"
    r"|XDG_(SESSION_\w+|SEAT|VTNR|RUNTIME_DIR|CURRENT_DESKTOP)|LD_(PRELOAD|LIBRARY_PATH)"
)
_GRAPHICS_OPTION = re.compile(r"nomodeset|video=|(drm|i915|xe|amdgpu|radeon|nouveau|nvidia)\S*\.")


def versions(_flags: Flags) -> Iterator[str]:
    yield f"plexyd {__version__} in {os.path.dirname(os.path.dirname(__file__))}"
    yield f"Python {platform.python_version()}, {' '.join(platform.libc_ver())}"
    yield f"Linux {platform.release()} on {platform.machine()}"
    if options := list(filter(_GRAPHICS_OPTION.match, read("/proc/cmdline").split())):
        yield f"kernel options: {' '.join(options)}"
    if name := re.search(r'^PRETTY_NAME="?([^"\n]*)', read("/etc/os-release"), re.MULTILINE):
        yield name[1]
    dmi = (read(f"/sys/class/dmi/id/{key}") for key in ("sys_vendor", "product_name"))
    if machine := " ".join(dmi).strip() or read("/proc/device-tree/model").rstrip("\0"):
        yield f"machine: {machine}"
    for package in _PYTHON_PACKAGES:
        try:
            yield f"{package} {importlib.metadata.version(package)}"
        except importlib.metadata.PackageNotFoundError:
            yield f"{PROBLEM}{package} is missing: pip install {package}"


def settings(flags: Flags) -> Iterator[str]:
    for name in sorted(filter(_VARIABLES.fullmatch, os.environ)):
        yield f"{name}={os.environ[name]}"
    try:
        sources = Sources.gather(flags, os.environ)
        config = sources.load_again()
    except ConfigError as error:
        yield f"{PROBLEM}{error}"
        return
    yield f"{sources.file} {'is valid' if sources.has_file() else 'does not exist'}"
    for key, value, default in zip(Config._fields, config, Config(), strict=True):
        if value != default:
            # Commands and titles are the user's own business.
            is_private = key in ("autostart", "bindings", "rules", "idle", "session")
            yield f"{key} is set" if is_private else f"{key} = {value!r}"


def libraries(_flags: Flags) -> Iterator[str]:
    for soname, package, purpose in LIBRARIES:
        try:
            load(soname, package)
        except MissingLibraryError as error:
            yield f"{PROBLEM}{error}, for {purpose}"
            continue
        # The file's own name has the full version.
        mapped = re.search(rf"/\S*/{re.escape(soname)}\S*", read("/proc/self/maps"))
        yield mapped[0] if mapped else soname


def programs(flags: Flags) -> Iterator[str]:
    if xwayland := shutil.which("Xwayland"):
        version = output_of(xwayland, "-version").partition("\n")[0]
        yield f"{xwayland}: {version}"
    else:
        yield f"{PROBLEM}Xwayland is missing: install the package xwayland, for X11 programs"
    keymaps = os.environ.get("XKB_CONFIG_ROOT") or "/usr/share/X11/xkb"
    if not os.path.isdir(f"{keymaps}/rules"):
        yield f"{PROBLEM}{keymaps} has no layouts: install the package xkb-data, for keyboards"
    terminal = os.environ.get("TERMINAL") or "x-terminal-emulator"
    yield _found("terminal", terminal, "install one, such as the package foot, or set TERMINAL")
    if locker := config_of(flags).session.locker:
        program = next((word for word in shlex.split(locker) if "=" not in word), locker)
        yield _found("locker", os.path.expanduser(program), "install it, or nobody can unlock")
    else:
        yield "no locker is configured, so the screen does not lock before sleep"


def _found(role: str, program: str, advice: str) -> str:
    path = shutil.which(program)
    return f"{role}: {path}" if path else f"{PROBLEM}the {role} {program} is missing: {advice}"
