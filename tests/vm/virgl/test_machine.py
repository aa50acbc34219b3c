"""The guest is what the other tests here take it for."""

import subprocess

from support import vm
from support.vm import FIRST, RED


def test_the_render_node_is_virgl_and_a_window_reaches_the_screen(desktop, connect):
    # Its status counts the platforms that do not work, and there is no X server here.
    report = subprocess.run(["eglinfo"], capture_output=True, text=True, timeout=vm.TIMEOUT).stdout
    assert "EGL driver name: virtio_gpu" in report
    vm.show_window(desktop, connect(), FIRST, RED)
    picture = vm.picture(FIRST)
    assert picture.size == (800, 600)
    assert picture.getpixel((39, 29)) == picture.getpixel((200, 150)) == vm.BACKGROUND
