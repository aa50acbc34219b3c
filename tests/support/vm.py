"""For tests in the guest: QEMU's screens and input, and the kernel's own view of the cards."""

import base64
import contextlib
import functools
import io
import json
import mmap
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

from plexy._dmabuf import DmaBuf
from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind, Fourcc, PresentFlag
from plexyd.system.drm import card as drm

from .raw import Pixels, opaque

# Long enough for a busy host. A short GUEST_TIMEOUT makes a failing test fail sooner.
TIMEOUT = int(os.environ.get("GUEST_TIMEOUT") or 240)
VIRTIO_CARD, BOCHS_CARD, VGEM_CARD = (f"/dev/dri/card{number}" for number in range(3))
FIRST, SECOND, BOCHS = "Virtual-1", "Virtual-2", "Virtual-3"
OUTPUTS = {"virtio-0": FIRST, "virtio-1": SECOND, "bochs": BOCHS}
HEADS = {name: head for head, name in OUTPUTS.items()}
CARDS = {FIRST: VIRTIO_CARD, SECOND: VIRTIO_CARD, BOCHS: BOCHS_CARD}
BACKGROUND = (0x1E, 0x24, 0x30)
RED, GREEN, BLUE, YELLOW = (200, 30, 40), (30, 200, 40), (30, 40, 200), (220, 210, 20)
FAULTY = {
    "PYTHONPATH": str(Path(__file__).with_name("vm_faults")),
    "LD_PRELOAD": "/faults.so",
    "FAULTS": "/run/faults",
}


@functools.cache
def _host():
    (port,) = Path("/dev").glob("vport*p1")
    fd = os.open(port, os.O_RDWR)
    return open(fd, "rb"), open(os.dup(fd), "wb")


def ask_host(*request):
    answers, requests = _host()
    requests.write(json.dumps(request, default=str).encode() + b"\n")
    requests.flush()
    return json.loads(answers.readline())


def wait_for(condition, what=""):
    __tracebackhide__ = True
    deadline, pause = time.monotonic() + TIMEOUT, 0.01
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what or 'the condition'}"
        time.sleep(pause)
        pause = min(pause * 1.5, 0.3)
    return value


# What QEMU shows.


def look(output, box=None):
    """The size of the output's head, and the colours in a box of it, the commonest first."""
    size, counts = ask_host("look", HEADS[output], box)
    return tuple(size), [tuple(color) for _, color in counts]


def picture(output):
    """All of the output's head. `look` is much quicker."""
    from PIL import Image

    return Image.open(io.BytesIO(base64.b64decode(ask_host("picture", HEADS[output]))))


def expect_color(output, color, box=None):
    """Waits until the box, or the whole head, is of this one colour."""
    __tracebackhide__ = True
    wait_for(lambda: look(output, box)[1] == [color], f"{color} in {box} of {output}")


def expect_desktop(output):
    __tracebackhide__ = True
    wait_for(lambda: look(output)[1][0] == BACKGROUND, f"the desktop on {output}")


def expect_dark(output):
    """QEMU shows a head that is off as black, with a notice."""
    __tracebackhide__ = True
    wait_for(lambda: look(output)[1][0] == (0, 0, 0), f"{output} to go dark")


# Input from outside the guest.


def _send_input(*events):
    answer = ask_host("qmp", "input-send-event", {"events": events})
    assert "return" in answer, answer


def keys(*strokes):
    """QEMU's key names: "+ctrl" presses, "-ctrl" releases, and "a" does both."""
    for stroke in strokes:
        key = {"type": "qcode", "data": stroke.lstrip("+-")}
        for down in {"+": [True], "-": [False]}.get(stroke[0], [True, False]):
            _send_input({"type": "key", "data": {"down": down, "key": key}})


def _axes(kind, x, y):
    axes = zip("xy", (x, y), strict=True)
    _send_input(*({"type": kind, "data": {"axis": axis, "value": value}} for axis, value in axes))


def move_mouse(dx, dy):
    _axes("rel", dx, dy)


def move_tablet(across, down):
    _axes("abs", int(across * 0x8000), int(down * 0x8000))


def click(button="left"):
    for down in (True, False):
        _send_input({"type": "btn", "data": {"down": down, "button": button}})


# The kernel's side.


def _debug_folder(card):
    return Path("/sys/kernel/debug/dri", card.removeprefix("/dev/dri/card"))


def force_connector(name, connected):
    card = os.path.basename(CARDS[name])
    Path(f"/sys/class/drm/{card}-{name}/status").write_text("on" if connected else "off")
    # Forcing a status sends no event of its own.
    Path(f"/sys/class/drm/{card}/uevent").write_text("change")


def plug_from_outside(size, edid=None):
    """Plugs a monitor into the second head, or with no size pulls it out, by the card's interrupt.

    Only then does the driver read an EDID, so only then does an override take effect.
    """
    status = Path(f"/sys/class/drm/card0-{SECOND}/status")
    (_debug_folder(VIRTIO_CARD) / SECOND / "edid_override").write_bytes(edid or b"reset")
    status.write_text("detect")
    ask_host("plug_viewer", *(size or (0, 0)))
    wanted = "connected" if size else "disconnected"
    wait_for(lambda: status.read_text().strip() == wanted, f"{SECOND} to be {wanted}")


def planes(card):
    """The planes that show something, in the kernel's order, as debugfs describes them."""
    state = (_debug_folder(card) / "state").read_text()
    found = re.findall(r"^plane\[\d+\].*\n((?:\t.*\n)+)", state, re.MULTILINE)
    described = [dict(re.findall(r"([\w-]+) ?= ?(.*)", plane)) for plane in found]
    return [plane for plane in described if plane["fb"] != "0"]


def framebuffer_count(card):
    return (_debug_folder(card) / "framebuffer").read_text().count("framebuffer[")


def open_files(card):
    """Each open file of the card as (process id, is master, is authenticated)."""
    rows = [row.split() for row in (_debug_folder(card) / "clients").read_text().splitlines()[1:]]
    return [(int(row[1]), row[3] == "y", row[4] == "y") for row in rows]


@contextlib.contextmanager
def open_card(path):
    with open(path, "rb+", buffering=0) as file:
        yield drm.Card(file.fileno())


def active_vt():
    return int(Path("/sys/class/tty/tty0/active").read_text().removeprefix("tty"))


def switch_vt(number):
    subprocess.run(["/busybox", "chvt", str(number)], check=True, timeout=TIMEOUT)


# The server's side.


def output_names(desktop):
    return [output["name"] for output in desktop.outputs()]


def output(desktop, name):
    """Waits for the output to be part of the desktop, and describes it."""
    __tracebackhide__ = True
    return wait_for(
        lambda: next((each for each in desktop.outputs() if each["name"] == name), None), name
    )


def expect_no_output(desktop, name):
    __tracebackhide__ = True
    wait_for(lambda: name not in output_names(desktop), f"{name} to leave the desktop")


WINDOW_BOX = (40, 30, 200, 150)


def show_window(desktop, client, name, color):
    """A window at WINDOW_BOX of an output, on the real screen when this returns."""
    place = output(desktop, name)
    park_pointer(desktop)
    left, top, right, bottom = WINDOW_BOX
    window = client.show_window(
        color, right - left, bottom - top, place["x"] + left, place["y"] + top
    )
    expect_color(name, color, WINDOW_BOX)
    client.expect(m.FrameDone, window_id=window)
    return window


def show_full_screen(desktop, client, name, color=BLUE):
    """A full-screen window on an output; returns its id and size."""
    place = output(desktop, name)
    size = place["pixel_width"], place["pixel_height"]
    window = client.create_window(*size, place["x"], place["y"])
    client.send(m.RequestFullscreen(window, 1))
    client.send(m.ConfigureAck(window, client.expect(m.Configure, window_id=window).serial))
    client.paint(window, *size, color)
    client.expect((m.FrameDone, m.Presented))
    return window, size


def repaint(client, window, color):
    left, top, right, bottom = WINDOW_BOX
    client.attach(window, Pixels(right - left, bottom - top, color))
    client.commit(window)


def park_pointer(desktop, away_from=None):
    """Puts the cursor where no test looks: in the corner of the last output but `away_from`."""
    place = [each for each in desktop.outputs() if each["name"] != away_from][-1]
    desktop.pointer(place["x"] + place["width"] - 40, place["y"] + place["height"] - 40)


def first_pixel(path, fb_id):
    """(r, g, b, a) of any framebuffer, which root may map."""
    get_fb, map_dumb = 0xC01C64AD, 0xC01064B3
    with open_card(path) as card:
        handle = card.ioctl(get_fb, "7I", fb_id, *[0] * 6)[6]
        offset = card.ioctl(map_dumb, "IIQ", handle, 0, 0)[2]
        with mmap.mmap(card.fd, mmap.PAGESIZE, offset=offset) as memory:
            blue, green, red, alpha = memory[:4]
    return red, green, blue, alpha


def plane_colors(path):
    """The first pixel of each plane, as the kernel has it now. QEMU may be a moment behind."""
    return [first_pixel(path, int(plane["fb"]))[:3] for plane in planes(path)]


def dmabuf(size, color, card=None):
    """A dumb buffer of `card`, or else a udmabuf, of one opaque colour."""
    buffer = DmaBuf(*size, "dumb" if card else "udmabuf", card)
    with buffer.access() as pixels:
        pixels[:] = opaque(color).to_bytes(4, "little") * (len(pixels) // 4)
    return buffer


def register(client, buffer, fourcc=Fourcc.XRGB8888):
    buffer_id, shape = client.new_id(), (buffer.width, buffer.height, buffer.stride, fourcc)
    fd = Descriptor.copy_of(buffer.fileno())
    client.send(m.CreateBuffer(buffer_id, BufferKind.DMABUF, *shape, 0, 0, fd))
    return buffer_id


def present(client, window, buffer_id):
    """Returns whether the frame was scanned out."""
    client.take(m.Presented)
    client.send(m.AttachBufferId(window, buffer_id))
    client.commit(window)
    return bool(client.expect(m.Presented, surface_id=window).flags & PresentFlag.ZERO_COPY)


def descriptor_targets(pid):
    """What a process has open. It may close some of it meanwhile."""
    targets = []
    for fd in Path(f"/proc/{pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            targets.append(os.readlink(fd))
    return targets


def expect_no_more_descriptors(desktop, before):
    """`before` may count some that an earlier test's clients were still giving back."""
    __tracebackhide__ = True
    wait_for(lambda: desktop.stats()["descriptors"] <= before, f"at most {before} descriptors")


def python_calls(desktop, faults, action):
    """The Python functions that a FAULTY server runs meanwhile."""
    action()  # Imports and first uses do not count.
    os.kill(desktop.pid, signal.SIGWINCH)
    wait_for((faults / "counting").exists)
    action()
    os.kill(desktop.pid, signal.SIGWINCH)
    wait_for((faults / "calls").exists)
    calls = (faults / "calls").read_text().splitlines()
    (faults / "calls").unlink()
    return calls


def start_plexyd(*arguments, env=()):
    command = [sys.executable, "-m", "plexyd", "--socket=/dev/shm/second.sock", *arguments]
    environment = {**os.environ, "HOME": "/nonexistent", "XDG_RUNTIME_DIR": "/dev/shm", **dict(env)}
    return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)


def run_plexyd(*arguments, env=()):
    with start_plexyd(*arguments, env=env) as server:
        try:
            _, log = server.communicate(timeout=TIMEOUT)
        finally:
            server.kill()
    return subprocess.CompletedProcess(server.args, server.returncode, stderr=log)
