"""The keys that go before the file's first heading. Each is also a variable, PLEXYD_KEY."""

from collections.abc import Mapping
from typing import Any

from . import values

# The folders of plexyd/backends/, which may not be imported from here.
BACKENDS = ("kms", "x11", "wayland", "headless")

# A variable or flag replaces the file's value. `autostart` is not here, because it adds to it.
GENERAL: Mapping[str, values.Parser[Any]] = {
    "backend": values.word("auto", *BACKENDS),
    "renderer": values.word("auto", "cpu", "gles"),
    "socket": values.path,
    "size": values.size,
    "scale": values.scale,
    "refresh": values.refresh,
    "ready_fd": values.integer(0, 1 << 30),
    "decorations": values.boolean,
    "drm_device": values.path,
    "lease": values.names,
    "eis": values.boolean,
    "wayland": values.boolean,
    "x11": values.boolean,
    "x11_root": values.boolean,
    "login_session": values.boolean,
    "taskbars": values.boolean,
    "workspaces": values.integer(1, values.MAX_WORKSPACES),
}
