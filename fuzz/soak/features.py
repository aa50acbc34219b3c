"""Churns what portals, input methods and output tools use. No client tidies up before it leaves."""

import contextlib
import subprocess

from plexy.testing import Desktop
from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, Feature, Fourcc, GrantedDevice, HeadField

from ..choices import memory_file
from .peers import PATIENCE_SECONDS, DisplayPeer, EiPeer, trusted_peer

_SIDE = 64
_BUFFER, _PICTURE, _CANDIDATES = range(FIRST_CLIENT_ID, FIRST_CLIENT_ID + 3)
_SENDER, _RECEIVER = 1, 2


def churn_features(desktop: Desktop, number: int) -> None:
    with trusted_peer(desktop, "plexy-client") as library, trusted_peer(desktop, "tool") as tool:
        _window(library)
        library.ask(m.LibplexyWatchPointer(7))
        tool.ask(m.Enable(Feature.KEYMAP | Feature.TEXT_INPUT | Feature.GAMMA | Feature.CLICKS))
        window = _window(tool)
        desktop.click(*desktop.window(window).center)
        _pictures_and_handles(tool, window, number)
        _input_method(desktop, tool, window, number)
        _heads(tool, number)
        _grants(desktop, tool, number)
        for command in (["wayland-info"], ["wlr-randr"], ["grim", "-t", "ppm", "-"]):
            subprocess.run(
                command,
                env=desktop.environment,
                stdout=subprocess.DEVNULL,
                timeout=PATIENCE_SECONDS,
                check=True,
            )


def _buffer(buffer_id: int) -> list[m.AddPlane | m.CreateDmabuf]:
    plane = m.AddPlane(0, 4 * _SIDE, Descriptor(memory_file(b"")))
    return [plane, m.CreateDmabuf(buffer_id, _SIDE, _SIDE, Fourcc.XRGB8888, 0, 0)]


def _window(peer: DisplayPeer) -> int:
    request = m.CreateWindow(-1, -1, _SIDE, _SIDE, 1, "bare")
    window: int = peer.ask(request, answer=m.WindowCreated).window_id
    peer.ask(*_buffer(_BUFFER), m.AttachBufferId(window, _BUFFER), m.Commit(window, *[0] * 8))
    return window


def _pictures_and_handles(peer: DisplayPeer, window: int, number: int) -> None:
    capture = m.CapturePicture(1, window, _PICTURE, 0)
    peer.ask(*_buffer(_PICTURE), m.WatchPicture(0), m.WatchPicture(window))
    peer.ask(capture, answer=m.Captured)
    peer.ask(m.ExportWindow(window, f"handle {number}"), m.ImportWindow(1, f"awaited {number}"))
    unused_plane = _buffer(0)[0]
    peer.ask(m.InhibitShortcuts(window, 1), m.WatchWorkspaces(), unused_plane)


def _input_method(desktop: Desktop, peer: DisplayPeer, window: int, number: int) -> None:
    with trusted_peer(desktop, "method") as method:
        peer.ask(m.SetTextField(window, 7, 0, 0, 1, 10, 0, 0, 0, 0, 0, f"text {number}"))
        field = method.ask(m.StartInputMethod(), answer=m.FocusedField).field_id
        method.ask(m.GrabKeys(1), m.CreateSurface(_CANDIDATES), m.MakeCandidatePopup(_CANDIDATES))
        desktop.key("a")
        method.ask(m.EditField(field, 0, 0, 0, 0, [f"commit {number}", "preedit"]))
        peer.ask(answer=m.TextEdit)


def _heads(peer: DisplayPeer, number: int) -> None:
    head = peer.ask(m.WatchHeads(), answer=m.Head)
    for scale in (1 + number % 4 / 4, head.scale):
        change = (head.head_id, HeadField.SCALE, 0, 0, 0, 0, 0, 0, 0, 0, scale)
        peer.ask(m.ConfigureHeads(1, 0, 0, [change]), answer=m.HeadsConfigured)


def _grants(desktop: Desktop, portal: DisplayPeer, number: int) -> None:
    def grant(grant_id: int, devices: int) -> contextlib.closing[EiPeer]:
        request = m.GrantEis(grant_id, devices, grant_id == _RECEIVER, [])
        socket = portal.ask(request, answer=m.EisGranted).fd
        return contextlib.closing(EiPeer(socket.detach(), is_sender=grant_id == _SENDER))

    portal.ask(m.ObeyLock())
    with grant(_SENDER, GrantedDevice.KEYBOARD) as sender:
        device, text = sender.objects["ei_device"], sender.objects["ei_text"]
        device.send("ready")
        device.send("start_emulating", 0, 1)
        text.send("utf8", f"a{chr(0x4E00 + number % 2000)}")
        text.send("keysym", ord("b"), 1)
        device.send("frame", 0, 0)
        sender.objects["ei_seat"].send("request_device", 1 << 2)
        sender.sync()
    with grant(_RECEIVER, GrantedDevice.POINTER | GrantedDevice.KEYBOARD):
        portal.ask(m.SetBarriers(_RECEIVER, [(1, 0, 0, 0, 599)]), m.InjectPosition(1, 5, 300))
        portal.ask(m.InjectMotion(1, -50, 0), answer=m.BarrierCrossed)
    portal.ask(answer=m.InputReleased)
