"""The errors of the protocols for scaling, DMA-BUFs, layers, capture and input."""

from plexy_bridge.wayland.tables import WlShm
from plexyd.protocol.constants import Fourcc
from support.wayland import Toplevel, shared_memory
from support.wayland_rules import draws, surface, viewported


def layer(c, shown=None):
    shown = shown or surface(c)
    return shown, c["zwlr_layer_shell_v1"].get_layer_surface(shown, None, 2, "test")


def params(c, *planes):
    made = c["zwp_linux_dmabuf_v1"].create_params()
    for plane in planes:
        with shared_memory(bytes(400)) as file:
            made.add(file.fileno(), plane, 0, 40, 0, 0)
    return made


def frame(c):
    return c["zwlr_screencopy_manager_v1"].capture_output_region(0, c["wl_output"], 0, 0, 8, 8)


@draws("wp_viewporter", 0)
def test_two_viewports(c):
    c["wp_viewporter"].get_viewport(viewported(c)[0])


@draws("wp_viewport", 0)
def test_negative_source(c):
    viewported(c)[1].set_source(-1, 0, 5, 5)


@draws("wp_viewport", 1)
def test_fractional_size(c):
    shown, viewport = viewported(c)
    viewport.set_source(0, 0, 4.5, 4)
    shown.commit()


@draws("wp_viewport", 2)
def test_source_outside_buffer(c):
    shown, viewport = viewported(c)
    viewport.set_source(6, 0, 5, 5)
    shown.commit()


@draws("wp_viewport", 3)
def test_viewport_without_surface(c):
    shown, viewport = viewported(c)
    shown.release_object()
    viewport.set_destination(5, 5)


@draws("wp_fractional_scale_manager_v1", 0)
def test_two_fractional_scales(c):
    shown = surface(c)
    for _ in range(2):
        c["wp_fractional_scale_manager_v1"].get_fractional_scale(shown)


@draws("zwp_pointer_constraints_v1", 1)
def test_two_constraints(c):
    shown = surface(c)
    c["zwp_pointer_constraints_v1"].lock_pointer(shown, c.pointer, None, 1)
    c["zwp_pointer_constraints_v1"].confine_pointer(shown, c.pointer, None, 1)


@draws("zwp_linux_buffer_params_v1", 0)
def test_params_used_twice(c):
    made = params(c, 0)
    for _ in range(2):
        made.create(10, 10, Fourcc.ARGB8888, 1)


@draws("zwp_linux_buffer_params_v1", 1)
def test_fifth_plane(c):
    params(c, 4)


@draws("zwp_linux_buffer_params_v1", 2)
def test_plane_set_twice(c):
    params(c, 0, 0)


@draws("zwp_linux_buffer_params_v1", 3)
def test_no_planes(c):
    params(c).create(10, 10, Fourcc.ARGB8888, 0)


@draws("zwp_linux_buffer_params_v1", 4)
def test_dmabuf_format_not_on_offer(c):
    params(c, 0).create(10, 10, WlShm.FORMAT_NV12, 0)


@draws("zwp_linux_buffer_params_v1", 5)
def test_dmabuf_of_no_size(c):
    params(c, 0).create(0, 10, Fourcc.ARGB8888, 0)


@draws("zwp_linux_buffer_params_v1", 6)
def test_plane_past_its_end(c):
    params(c, 0).create(10, 11, Fourcc.ARGB8888, 0)


@draws("zwlr_layer_shell_v1", 0)
def test_window_as_layer(c):
    layer(c, Toplevel(c).surface)


@draws("zwlr_layer_shell_v1", 1)
def test_unknown_layer(c):
    layer(c)[1].set_layer(4)


@draws("zwlr_layer_shell_v1", 2)
def test_layer_with_a_buffer(c):
    layer(c, viewported(c)[0])


@draws("zwlr_layer_surface_v1", 0)
def test_layer_serial_never_sent(c):
    layer(c)[1].ack_configure(777)


@draws("zwlr_layer_surface_v1", 1)
def test_no_size_and_no_anchors(c):
    layer(c)[0].commit()


@draws("zwlr_layer_surface_v1", 2)
def test_unknown_anchor(c):
    layer(c)[1].set_anchor(16)


@draws("zwlr_layer_surface_v1", 3)
def test_unknown_interactivity(c):
    layer(c)[1].set_keyboard_interactivity(3)


@draws("zwlr_screencopy_frame_v1", 0)
def test_frame_copied_twice(c):
    made, target = frame(c), c.buffer(8, 8)
    made.copy(target)
    made.copy(target)


@draws("zwlr_screencopy_frame_v1", 1)
def test_frame_into_the_wrong_size(c):
    frame(c).copy(c.buffer(8, 9))


@draws("zwlr_data_control_device_v1", 1)
def test_control_source_used_twice(c):
    manager = c["zwlr_data_control_manager_v1"]
    source, device = manager.create_data_source(), manager.get_data_device(c["wl_seat"])
    device.set_selection(source)
    device.set_primary_selection(source)


@draws("zwp_virtual_keyboard_v1", 0)
def test_key_before_keymap(c):
    c["zwp_virtual_keyboard_manager_v1"].create_virtual_keyboard(c["wl_seat"]).key(0, 30, 1)


@draws("zwlr_virtual_pointer_v1", 0)
def test_unknown_axis(c):
    c["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None).axis(0, 2, 1)


@draws("zwlr_virtual_pointer_v1", 1)
def test_unknown_axis_source(c):
    c["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None).axis_source(4)
