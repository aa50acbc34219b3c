"""The guest's kernel and initramfs. `python -m support.vm_image` fetches the kernel ahead."""

import fcntl
import lzma
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

from .tools import ROOT, missing, need

# Debian 12's own 6.1 has no udmabuf. Its 6.12 comes with the security updates.
KERNEL_PACKAGES = ("linux-image-6.12-amd64", "linux-image-amd64")
# The order decides the cards' numbers: virtio-gpu is card0, bochs card1 and vgem card2.
MODULES = (
    *("virtio_pci", "virtio_console", "9pnet_virtio", "9p", "overlay"),
    *("virtio-gpu", "bochs", "vgem", "virtio_input", "evdev", "uinput"),
)
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "plexyd-tests")

# The host's files show through an overlay, so the guest can write anywhere and changes nothing.
INIT = """\
#!/busybox sh
set -e
for module in /modules/*; do /busybox insmod "$module"; done
/busybox mkdir -p /host /changes /merged
/busybox mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000,noxattr host /host
/busybox mount -t tmpfs changes /changes
show() {{
    changes=$(/busybox mktemp -d /changes/XXXXXX)
    /busybox mkdir -p $changes/upper $changes/work "/merged$2"
    layers="lowerdir=/host$1,upperdir=$changes/upper,workdir=$changes/work"
    /busybox mount -t overlay -o "$layers" root "/merged$2"
}}
{folders}
cd /merged
/busybox mount -t proc proc proc
/busybox mount -t sysfs sys sys
/busybox mount -t debugfs debug sys/kernel/debug
/busybox mount -t tracefs tracing sys/kernel/tracing
/busybox mount -t devtmpfs dev dev
/busybox mkdir -p dev/shm dev/pts
/busybox mount -t tmpfs shm dev/shm
/busybox mount -t devpts pts dev/pts
/busybox ln -s /proc/self/fd dev/fd
/busybox ln -s fd/0 dev/stdin
/busybox ln -s fd/1 dev/stdout
/busybox ln -s fd/2 dev/stderr
/busybox cp /busybox /faults.so /job /merged/
exec /busybox switch_root /merged /busybox sh /job
"""


def _output(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def _download(folder):
    for meta in KERNEL_PACKAGES:
        listed = subprocess.run(
            [need("apt-cache"), "depends", meta], capture_output=True, text=True
        ).stdout
        package = re.search(r"\blinux-image-(\d+)\.(\d+)\.\S+", listed)
        if package and (int(package[1]), int(package[2])) >= (6, 12):
            fetch = subprocess.run(["apt-get", "-qq", "download", package[0]], cwd=folder)
            return next(folder.glob("*.deb")) if fetch.returncode == 0 else None
    return None


def _unpack_kernel(folder, target):
    package = _download(folder)
    if package is None:
        # The package lists may be absent, or name a kernel that has been replaced since.
        sudo = [] if os.geteuid() == 0 else [need("sudo"), "-n"]
        subprocess.run([*sudo, "apt-get", "-qq", "update"])
        package = _download(folder) or missing("a kernel of 6.12 or newer (apt: bookworm-security)")
    _output("dpkg-deb", "-x", package, folder / "root")
    files = {path.name.partition(".")[0].replace("-", "_"): path for path in folder.rglob("*.ko*")}
    in_order = {}

    def add(name):
        # What has no file is built into the kernel.
        if (path := files.get(name.replace("-", "_"))) and path not in in_order:
            for dependency in _output(need("modinfo"), "-F", "depends", path).strip().split(","):
                add(dependency)
            in_order[path] = None

    for name in MODULES:
        add(name)
    (folder / "kept/modules").mkdir(parents=True)
    for number, path in enumerate(in_order):
        data = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
        (folder / f"kept/modules/{number:02}-{path.name.removesuffix('.xz')}").write_bytes(data)
    shutil.copy(next(folder.rglob("vmlinuz-*")), folder / "kept/vmlinuz")
    (folder / "kept").rename(target)


def kernel():
    """A folder with `vmlinuz` and `modules/`. The package is unpacked, never installed."""
    if platform.machine() != "x86_64":
        missing("an x86-64 host, whose own programs the guest runs,")
    target = CACHE / f"kernel-{zlib.crc32(repr(MODULES).encode()):08x}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not target.exists():
            with tempfile.TemporaryDirectory(dir=CACHE) as folder:
                _unpack_kernel(Path(folder), target)
    return target


def _folders():
    """The host's folders, each with its place in the guest.

    GUEST_ROOT names another system's folder to boot, to which the project and its Python are added.
    """
    if not (root := os.environ.get("GUEST_ROOT")):
        return [("/", "/")]
    own = {str(ROOT), sys.prefix, sys.base_prefix} - {"/usr"}
    return [(root, "/"), *((folder, folder) for folder in sorted(own))]


def build_faults(library):
    source, headers = ROOT / "tests/support/vm_faults/faults.c", ROOT / "plexyd/system/drm"
    _output(need("cc"), "-shared", "-fPIC", "-I", headers, source, "-o", library)


def initramfs(folder, job):
    """Boots into the host's files and runs the shell script `job`."""
    tree = folder / "initramfs"
    shutil.copytree(kernel() / "modules", tree / "modules")
    shutil.copy(need("busybox"), tree / "busybox")
    build_faults(tree / "faults.so")
    (tree / "job").write_text(job)
    folders = "\n".join(shlex.join(["show", *pair]) for pair in _folders())
    (tree / "init").write_text(INIT.format(folders=folders))
    (tree / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    archive = folder / "initramfs.cpio"
    _output(need("cpio"), "--quiet", "-o", "-Hnewc", "-R0:0", "-O", archive, input=names, cwd=tree)
    return archive


if __name__ == "__main__":
    print(kernel())
