"""Frames that the GPU paints, with their fences, run no Python either."""

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from support import vm
from support.raw import Pixels
from support.vm import FIRST, GREEN, RED


def test_a_fenced_flip_runs_no_python(faults, serve, connect):
    desktop = serve(renderer="auto", env=vm.FAULTY)
    assert f"{FIRST} shows 800x600 in GPU buffers" in desktop.log
    client = connect(features=Feature.BUFFER_RELEASE)
    window = vm.show_window(desktop, client, FIRST, RED)
    buffer_ids = [client.register(Pixels(160, 120, color)) for color in (RED, GREEN)]
    client.take()

    def animate():
        for buffer_id in buffer_ids * 5:
            client.send(m.AttachBufferId(window, buffer_id))
            client.commit(window)
            client.expect(m.FrameDone, window_id=window)

    assert vm.python_calls(desktop, faults, animate) == []
    vm.expect_color(FIRST, GREEN, vm.WINDOW_BOX)
    framebuffer_damage_and_fence = 3
    last_flip = (faults / "flips").read_text().splitlines()[-1]
    assert len(last_flip.split()) == framebuffer_damage_and_fence
