"""The guest is what the other tests here take it for."""

from support import vm, vm_gpu
from support.vm import FIRST, RED


def test_the_render_node_is_virgl_and_a_window_reaches_the_screen(desktop, connect):
    assert vm_gpu.renderer_name().startswith("virgl")
    vm.show_window(desktop, connect(), FIRST, RED)
    picture = vm.picture(FIRST)
    assert picture.size == (800, 600)
    assert picture.getpixel((39, 29)) == picture.getpixel((200, 150)) == vm.BACKGROUND
