"""The host's side of the VM suite: QEMU, and the requests that tests in the guest make of it."""

import base64
import compileall
import io
import json
import os
import shlex
import socket
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from . import vm_image, vm_vkms
from .tools import ROOT, need
from .vm_kinds import KINDS, WITH_PARENT

# Under emulation, and on a busy machine, everything in the guest is up to a hundred times slower.
SILENCE_SECONDS = 900
KERNEL_OPTIONS = (
    *("console=ttyS0", "quiet", "panic=-1", "mitigations=off", "vt.global_cursor_default=0"),
    # On a busy host the timer misses the kernel's check at boot, which then panics.
    "no_timer_check",
)
DEVICES = (
    "virtio-keyboard-pci",
    "virtio-mouse-pci",
    "virtio-tablet-pci",
    "virtio-serial-pci",
    "virtserialport,chardev=tests,nr=1",
)
JOB = """\
export PATH={path} HOME=/root LANG=C.UTF-8 CI={ci} GUEST_TIMEOUT={timeout}
export IN_TEST_GUEST={kind} PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 XDG_CONFIG_HOME=/run/no-config
cd {root}
{init}
rm -rf /run/udev /run/seatd.sock /run/dbus /run/systemd
{udevd} --daemon --resolve-names=late
export SYSTEMD_IGNORE_CHROOT=1
udevadm trigger --action=add --subsystem-match=input --subsystem-match=drm
{command}
/busybox poweroff -f
"""


class Machine:
    """A guest that runs one command, whose requests are answered from here."""

    def __init__(self, kind, qemu_options=()):
        self.kind = kind
        self._qemu_options = qemu_options
        self._folder = tempfile.TemporaryDirectory(prefix="plexyd-vm-", dir="/tmp")
        self._path = Path(self._folder.name)
        self._hardware = KINDS[kind](self._path)
        self._process = None
        self._streams = []

    def boot_pytest(self, files):
        """The guest then runs one test of `files` whenever it is asked to."""
        pytest = [sys.executable, "-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider"]
        # The project's options include one of plexy's plugin, which the guest does not load.
        options = "--override-ini=addopts=--strict-markers --import-mode=importlib"
        self.boot([*pytest, options, "--confcutdir=tests/vm", *files])

    def boot(self, command, console=None):
        # The guest would take twenty times as long over it.
        for package in ("plexyd", "clients", "tests/support"):
            compileall.compile_dir(ROOT / package, quiet=2)
        init = getattr(self._hardware, "init", None)
        job = JOB.format(
            init=shlex.join(["exec", *init, *command]) if init else "",
            kind=self.kind,
            path=shlex.quote(f"{Path(sys.executable).parent}:/usr/sbin:/usr/bin:/sbin:/bin"),
            ci=shlex.quote(os.environ.get("CI", "")),
            timeout=shlex.quote(os.environ.get("GUEST_TIMEOUT", "")),
            udevd=need("/lib/systemd/systemd-udevd"),
            root=shlex.quote(str(ROOT)),
            command=shlex.join(command),
        )
        qemu = self._command(vm_image.initramfs(self._path, job))
        environment = os.environ | self._hardware.start()
        with self._listener("qmp") as qmp, self._listener("tests") as tests:
            with open(self._path / "console", "w") as log:
                self._process = subprocess.Popen(
                    qemu,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=console or log,
                    stderr=subprocess.STDOUT,
                )
            self._qmp, self._guest = self._accept(qmp), self._accept(tests)
        self._qmp.readline()
        self.qmp("qmp_capabilities")
        return self._serve()

    def _command(self, initramfs):
        path = self._path
        return [
            *(*WITH_PARENT, need("qemu-system-x86_64")),
            # Never KVM: inside a virtual machine it may open, and still be unable to boot a kernel.
            *("-accel", "tcg"),
            *("-cpu", "max,la57=off", "-m", "1024", "-machine", "pc,i8042=off,vmport=off"),
            *("-nodefaults", "-nic", "none", "-serial", "stdio", "-no-reboot"),
            *("-kernel", vm_image.kernel() / "vmlinuz", "-initrd", initramfs),
            *("-append", " ".join(KERNEL_OPTIONS)),
            *("-qmp", f"unix:{path}/qmp", "-chardev", f"socket,id=tests,path={path}/tests"),
            "-virtfs",
            "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap",
            *self._hardware.arguments(),
            *(word for device in DEVICES for word in ("-device", device)),
            *self._qemu_options,  # Last, so that they override.
        ]

    def _listener(self, name):
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(str(self._path / name))
        listener.listen()
        listener.settimeout(1)
        return listener

    def _accept(self, listener):
        deadline = time.monotonic() + SILENCE_SECONDS
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                return self._stream(listener.accept()[0])
            except TimeoutError:
                continue
        raise ConnectionError(f"QEMU did not start:\n{self.console}")

    def _stream(self, peer):
        with peer:
            peer.settimeout(SILENCE_SECONDS)
            self._streams.append(peer.makefile("rwb"))
        return self._streams[-1]

    @property
    def console(self):
        return (self._path / "console").read_text(errors="replace")[-6000:]

    def run_test(self, node_id, next_node_id):
        """Returns the test's serialized reports."""
        self._send(self._guest, [node_id, next_node_id])
        return self._serve()

    @staticmethod
    def _send(stream, value):
        stream.write(json.dumps(value).encode() + b"\n")
        stream.flush()

    def _serve(self):
        while True:
            try:
                request, *arguments = json.loads(self._guest.readline())
            except (OSError, ValueError) as error:
                raise ConnectionError(f"the guest is lost ({error}):\n{self.console}") from None
            if request == "done":
                return arguments[0]
            self._send(self._guest, getattr(self, request)(*arguments))

    def close(self):
        if self._process:
            self._process.kill()
            self._process.wait()
        for stream in self._streams:
            stream.close()
        self._hardware.close()
        self._folder.cleanup()

    # What tests can ask for.

    def qmp(self, command, arguments=None):
        self._send(self._qmp, {"execute": command, "arguments": arguments or {}})
        while "event" in (answer := json.loads(self._qmp.readline())):
            pass
        return answer

    def look(self, head, box):
        """The head's size, and the commonest colours in a box of it with their counts."""
        picture = self._hardware.picture(head, self.qmp)
        part = picture.crop(box) if box else picture
        return picture.size, sorted(part.getcolors(1 << 24), reverse=True)[:8]

    def picture(self, head):
        """The head as a PNG file, in base 64."""
        file = io.BytesIO()
        self._hardware.picture(head, self.qmp).save(file, "PNG")
        return base64.b64encode(file.getvalue()).decode()

    def keep_pictures(self, name):
        folder = ROOT / "build/vm-failures"
        folder.mkdir(parents=True, exist_ok=True)
        paths = {head: folder / f"{name}-{head}.png" for head in self._hardware.heads}
        for head, path in paths.items():
            self._hardware.picture(head, self.qmp).save(path)
        return [str(path) for path in paths.values()]

    def vkms_module(self):
        return base64.b64encode(vm_vkms.module().read_bytes()).decode()

    def plug_viewer(self, width, height):
        """Resizes a VNC viewer on the second head, which the card reports as a hotplug."""
        peer = socket.socket(socket.AF_UNIX)
        peer.connect(str(self._path / "vnc"))
        viewer = self._stream(peer)

        def exchange(request, reply_size):
            viewer.write(request)
            viewer.flush()
            return viewer.read(reply_size)

        exchange(viewer.read(12), 2)  # The version, then one security type: none.
        exchange(b"\1", 4)
        viewer.read(int.from_bytes(exchange(b"\1", 24)[20:], "big"))
        extended_desktop_size = struct.pack(">BxHi", 2, 1, -308)
        screen = struct.pack(">I4HI", 0, 0, 0, width, height, 0)
        resize = struct.pack(">BxHHBx", 251, width, height, 1) + screen
        exchange(extended_desktop_size + resize, 4)
