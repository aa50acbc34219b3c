"""Builds vkms, the kernel's virtual card with real vblanks and gamma, which Debian leaves out."""

import fcntl
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import vm_image
from .tools import missing, need

DRIVER = "drivers/gpu/drm/vkms"


def _run(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def _fetch(folder, release):
    """Unpacks the headers, build scripts and source of a kernel. Nothing is installed."""
    headers = f"linux-headers-{release}"
    listed = subprocess.run(["apt-cache", "depends", headers], capture_output=True, text=True)
    needed = re.findall(r"\blinux-(?:headers-\S+-common|kbuild-\S+)", listed.stdout)
    if not needed:
        missing(f"{headers} (if a newer kernel has replaced it, delete {vm_image.CACHE})")
    series = ".".join(release.split(".")[:2])
    _run("apt-get", "-qq", "download", headers, *needed, f"linux-source-{series}", cwd=folder)
    for package in folder.glob("*.deb"):
        _run("dpkg-deb", "-x", package, folder)
    source = f"linux-source-{series}"
    _run("tar", "-xf", f"{source}.tar.xz", "--occurrence", f"{source}/{DRIVER}",
         cwd=folder / "usr/src")  # fmt: skip
    return folder / "usr/src" / source / DRIVER


def _build(folder, release):
    driver = _fetch(folder, release)
    headers = folder / f"usr/src/linux-headers-{release}"
    (common,) = folder.glob("usr/src/linux-headers-*-common")
    # The packaged Makefile names its installed place.
    (headers / "Makefile").write_text(f"include {common}/Makefile\n")
    options = ("CONFIG_DRM_VKMS=m", "CONFIG_DEBUG_INFO_BTF_MODULES=", "KCFLAGS=-g0")
    # A parent make's variables would be taken for the kernel's.
    environment = {"PATH": os.environ["PATH"]}
    _run(need("make"), "-s", "-j2", "-C", headers, f"M={driver}", *options, env=environment)
    return driver / "vkms.ko"


def module():
    """The file of the module, for the guest's kernel."""
    sample = next((vm_image.kernel() / "modules").iterdir())
    release = _run(need("modinfo"), "-F", "vermagic", sample).split()[0]
    target = vm_image.CACHE / f"vkms-{release}.ko"
    with open(vm_image.CACHE / "vkms-lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not target.exists():
            with tempfile.TemporaryDirectory(dir=vm_image.CACHE) as folder:
                shutil.move(_build(Path(folder), release), target)
    return target


if __name__ == "__main__":
    print(module())
