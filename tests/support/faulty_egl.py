"""Builds faulty_egl.c, for a server that is to meet a GPU's faults."""

import subprocess
import sysconfig
from pathlib import Path

from .tools import need

TILED = 0x0100000000000002


def build(folder):
    """Returns the server's variables. Faults are files in `folder`."""
    real = need(f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/libEGL.so.1")
    need("/usr/include/GLES2/gl2.h")
    source = Path(__file__).with_suffix(".c")
    flags = ["-shared", "-fPIC", f'-DREAL_EGL="{real}"']
    subprocess.run([need("cc"), *flags, source, "-o", folder / "libEGL.so.1"], check=True)
    return {"LD_LIBRARY_PATH": str(folder), "FAULTS": str(folder)}
