"""The choice of scanout buffers. No card or driver in QEMU has modifiers, so these are fakes."""

import errno
import os
import struct
import subprocess
import sys
from types import SimpleNamespace

import pytest

from plexyd.backends.kms import swapchain
from plexyd.protocol.constants import Fourcc
from plexyd.system.drm.formats import IMPLICIT, LINEAR, parse_in_formats
from support import vm_image

X_TILED, Y_TILED, COMPRESSED = (1 << 56 | number for number in (1, 2, 4))
XRGB, ARGB, NV12 = Fourcc.XRGB8888, Fourcc.ARGB8888, 0x3231564E
PLANE = {(XRGB, modifier) for modifier in (IMPLICIT, LINEAR, X_TILED, Y_TILED)}


def test_in_formats_is_read_past_its_first_64_formats():
    formats = range(100, 170)
    entries = [(0b101, 0, LINEAR), (0b10, 64, Y_TILED)]
    blob = struct.pack("6I70I", 1, 0, 70, 24, 2, 24 + 280, *formats)
    blob += b"".join(struct.pack("QI4xQ", *entry) for entry in entries)
    assert parse_in_formats(blob) == {(100, LINEAR), (102, LINEAR), (165, Y_TILED)}


@pytest.mark.parametrize(
    ("plane", "refusals", "tried"),
    [
        (PLANE, 0, [(LINEAR, Y_TILED)]),
        (PLANE, 1, [(LINEAR, Y_TILED), ()]),
        (PLANE, 2, [(LINEAR, Y_TILED), (), "dumb"]),
        ({(XRGB, IMPLICIT)}, 0, [()]),
        ((), 0, ["dumb"]),
    ],
)
def test_shared_modifiers_come_first_then_the_implicit_one_then_a_copy(
    monkeypatch, plane, refusals, tried
):
    alive, shown = [], []

    def target(kind, undo):
        alive.append(kind)
        undo.callback(alive.remove, kind)
        return swapchain.Target(None, kind)

    def show(kind):
        shown.append(kind)
        if len(shown) <= refusals:
            raise OSError(errno.EINVAL, "too much for the card")

    monkeypatch.setattr(swapchain, "_gpu_target", lambda *a: target(tuple(a[2]), a[-1]))
    monkeypatch.setattr(swapchain, "dumb_target", lambda *a: target("dumb", a[-1]))
    renderer = SimpleNamespace(target_modifiers=lambda: [LINEAR, Y_TILED, COMPRESSED])
    chain = swapchain.Swapchain(None, renderer, plane, (64, 64), show)
    assert (shown, alive) == (tried, tried[-1:] * 2)
    chain.close()
    assert alive == []


def test_scanout_formats_suit_both_the_plane_and_the_renderer():
    imported = [(ARGB, Y_TILED), (ARGB, COMPRESSED), (XRGB, IMPLICIT), (NV12, LINEAR)]
    proposed = swapchain.scanout_formats(SimpleNamespace(formats=imported), PLANE)
    assert proposed == [(ARGB, Y_TILED), (XRGB, IMPLICIT)]


@pytest.mark.parametrize("takes_fences", [True, False])
def test_a_flip_carries_its_fence_unless_the_driver_refuses_fences(takes_fences, tmp_path):
    vm_image.build_faults(tmp_path / "faults.so")
    (tmp_path / "no-card").touch()
    if not takes_fences:
        (tmp_path / "refuse-property-2").touch()
    program = """if True:
        from plexyd.system.drm.scanout import Scanout
        scanout = Scanout(-1, 20, 30, {"FB_ID": 1, "IN_FENCE_FD": 2})
        for fb_id in (7, 8):
            scanout.flip(fb_id, [], 1, 99)
    """
    variables = {"LD_PRELOAD": f"{os.getenv('LD_PRELOAD', '')} {tmp_path}/faults.so"}
    variables["FAULTS"] = str(tmp_path)
    subprocess.run([sys.executable, "-c", program], env=os.environ | variables, check=True)
    commits = [line.strip() for line in (tmp_path / "flips").read_text().splitlines()]
    fenced = ["1=7 2=99", "1=8 2=99"]
    assert commits == (fenced if takes_fences else [fenced[0], "1=7", "1=8"])
