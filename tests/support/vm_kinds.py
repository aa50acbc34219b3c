"""The kinds of guest. A folder of tests/vm/ runs in the kind of its name, the rest in `plain`."""

import os
import struct
import subprocess

from PIL import Image

from .tools import need

# QEMU and its display must not outlive a test run that is killed.
WITH_PARENT = ("setpriv", "--pdeathsig", "KILL")


class Plain:
    """Two cards with no GPU, of which the first has two heads."""

    heads = {"virtio-0": ("gpu", 0), "virtio-1": ("gpu", 1), "bochs": ("vga", 0)}  # noqa: RUF012

    def __init__(self, folder):
        self.folder = folder

    def start(self):
        """Starts what QEMU needs, and returns further variables for it."""
        return {}

    def arguments(self):
        return [
            *("-display", "none", "-vnc", f"unix:{self.folder}/vnc,display=gpu,head=1"),
            *("-device", "virtio-gpu-pci,id=gpu,max_outputs=2,xres=800,yres=600"),
            # The bochs driver's card, and unlike bochs-display the one that the firmware boots on.
            *("-device", "VGA,id=vga,xres=640,yres=480"),
        ]

    def picture(self, head, qmp):
        device, number = self.heads[head]
        path = self.folder / "screen.ppm"
        answer = qmp("screendump", {"filename": str(path), "device": device, "head": number})
        assert "return" in answer, answer
        with Image.open(path) as picture:
            return picture.convert("RGB")

    def close(self):
        pass


class Virgl:
    """One card with a true render node, whose GL commands the host's llvmpipe runs.

    QEMU cannot dump a GL display, so it gets a window that fills an Xvfb, which is read instead.
    """

    heads = ("virtio-0",)

    def __init__(self, folder):
        self.folder = folder
        self._xvfb = None
        self._variables = {}
        self._placed = False

    def start(self):
        screen = ("-screen", "0", "800x600x24", "-fbdir", self.folder, "-nocursor")
        self._xvfb = subprocess.Popen(
            [*WITH_PARENT, need("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", *screen],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        number = int(self._xvfb.stdout.readline())
        self._variables = {"DISPLAY": f":{number}", "SDL_VIDEODRIVER": "x11"}
        return self._variables

    def arguments(self):
        return ["-display", "sdl,gl=on", "-device", "virtio-gpu-gl-pci,id=gpu,xres=800,yres=600"]

    def picture(self, head, qmp):
        if not self._placed:
            find = ("search", "--sync", "--onlyvisible", "--name", "QEMU")
            subprocess.run(
                [need("xdotool"), *find, "windowmove", "0", "0"],
                env=os.environ | self._variables,
                check=True,
                timeout=60,
            )
            self._placed = True
        dump = (self.folder / "Xvfb_screen0").read_bytes()
        header = struct.unpack_from(">20I", dump)  # XWD: a header, a colour map, the pixels.
        pixels = dump[header[0] + 12 * header[19] :]
        return Image.frombytes("RGB", header[4:6], pixels, "raw", "BGRX", header[12])

    def close(self):
        if self._xvfb:
            with self._xvfb:
                self._xvfb.terminate()


class Logind(Plain):
    """The plain machine with systemd as its init, which runs the guest's command as a service."""

    init = ("sh", "tests/support/vm_systemd.sh")

    def start(self):
        for program in ("/usr/lib/polkit-1/polkitd", "/lib/systemd/systemd-logind", "agetty"):
            need(program)
        return {}


KINDS = {"plain": Plain, "virgl": Virgl, "logind": Logind}
