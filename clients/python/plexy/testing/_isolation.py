"""What makes a run the same on every machine: its directory and its variables.

plexy-run waits for this import, so it takes nothing that the interpreter has not loaded already.
"""

import os

# Whatever leads to the desktop that the tests themselves run on, or alters ours.
_OUTER_DESKTOP = """
    DISPLAY XAUTHORITY WAYLAND_DISPLAY WAYLAND_SOCKET LIBEI_SOCKET PLEXY_SOCKET NOTIFY_SOCKET
    DBUS_SESSION_BUS_ADDRESS DBUS_SESSION_BUS_PID DBUS_STARTER_ADDRESS DBUS_STARTER_BUS_TYPE
    AT_SPI_BUS_ADDRESS SESSION_MANAGER DESKTOP_STARTUP_ID XDG_ACTIVATION_TOKEN
"""
# Whatever tells a toolkit which display to use, at what scale, or to hide its widgets.
_TOOLKIT_SETTINGS = """
    XDG_SESSION_TYPE GDK_BACKEND GDK_SCALE GDK_DPI_SCALE CLUTTER_BACKEND CLUTTER_SCALE
    QT_QPA_PLATFORM QT_SCALE_FACTOR QT_SCREEN_SCALE_FACTORS QT_AUTO_SCREEN_SCALE_FACTOR
    QT_ENABLE_HIGHDPI_SCALING QT_SCALE_FACTOR_ROUNDING_POLICY QT_DEVICE_PIXEL_RATIO QT_FONT_DPI
    QT_WAYLAND_FORCE_DPI QT_WAYLAND_DISABLE_WINDOWDECORATION SDL_VIDEODRIVER SDL_VIDEO_DRIVER
    MOZ_ENABLE_WAYLAND MOZ_HEADLESS ELECTRON_OZONE_PLATFORM_HINT WINIT_UNIX_BACKEND
    WINIT_X11_SCALE_FACTOR ELM_DISPLAY ELM_SCALE FLTK_BACKEND FLTK_SCALING_FACTOR XCURSOR_SIZE
    NO_AT_BRIDGE GTK_A11Y
"""
DROPPED = frozenset((_OUTER_DESKTOP + _TOOLKIT_SETTINGS).split())
DROPPED_PREFIXES = ("PLEXYD_", "XKB_DEFAULT_")
# A socket's path may have 107 bytes, and programs put theirs in folders below ours.
_LONGEST_PATH_BYTES = 56


def without_outer_desktop(variables: dict[str, str]) -> dict[str, str]:
    return {
        name: value
        for name, value in variables.items()
        if name not in DROPPED and not name.startswith(DROPPED_PREFIXES)
    }


class PrivateDirectory:
    """A new directory in TMPDIR, at `path`. Name sockets in it by `short_path`.

    The two differ if TMPDIR is long: the short one then leads through a descriptor of this process.
    """

    def __init__(self, prefix: str) -> None:
        name = prefix + os.urandom(4).hex()
        self.path = os.path.abspath(os.path.join(os.environ.get("TMPDIR") or "/tmp", name))
        try:
            os.mkdir(self.path, 0o700)
        except OSError:
            # As Python's tempfile does with a TMPDIR that is of no use.
            self.path = os.path.join("/tmp", name)
            os.mkdir(self.path, 0o700)
        self.short_path = self.path
        self._fd: int | None = None
        if len(os.fsencode(self.path)) > _LONGEST_PATH_BYTES:
            self._fd = os.open(self.path, os.O_RDONLY | os.O_DIRECTORY)
            # /proc may count processes otherwise than our PID namespace does.
            self.short_path = f"/proc/{os.readlink('/proc/self')}/fd/{self._fd}"

    def remove(self) -> None:
        import shutil

        shutil.rmtree(self.path, ignore_errors=True)
        if self._fd is not None:
            os.close(self._fd)
            self._fd = None
