"""Each broken rule draws the error that its protocol names, and ends that client alone."""

import os

import pytest

from plexy_bridge.wayland.tables import WlShm
from plexyd.protocol.constants import Fourcc
from support.wayland import GREEN, Popup, ShellSurface, Toplevel, proxy_class, shared_memory

CASES = []


def draws(interface, code):
    def register(function):
        CASES.append(pytest.param(function, interface, code, id=function.__name__))
        return function

    return register


def surface(c):
    return c.compositor.create_surface()


def pool(c, size=4096):
    with shared_memory(bytes(size)) as file:
        return c["wl_shm"].create_pool(file.fileno(), size)


def child_of(c, parent):
    child = surface(c)
    return child, c["wl_subcompositor"].get_subsurface(child, parent)


def viewported(c):
    shown = surface(c)
    shown.attach(c.buffer(10, 10), 0, 0)
    return shown, c["wp_viewporter"].get_viewport(shown)


def layer(c, shown=None):
    shown = shown or surface(c)
    return shown, c["zwlr_layer_shell_v1"].get_layer_surface(shown, None, 2, "test")


def popup(c, parent):
    return Popup(c, parent, c.positioner((10, 10), (0, 0, 1, 1)))


def params(c, *planes):
    made = c["zwp_linux_dmabuf_v1"].create_params()
    for plane in planes:
        with shared_memory(bytes(400)) as file:
            made.add(file.fileno(), plane, 0, 40, 0, 0)
    return made


def data_device(c):
    return c["wl_data_device_manager"].get_data_device(c["wl_seat"])


def frame(c):
    return c["zwlr_screencopy_manager_v1"].capture_output_region(0, c["wl_output"], 0, 0, 8, 8)


@draws("wl_registry", 0)
def unknown_global(c):
    c.registry.send("bind", 999, "wl_shm", 1, proxy_class("wl_shm")(c))


@draws("wl_registry", 0)
def version_too_new(c):
    c.bind("wl_compositor", 99)


@draws("wl_display", 0)
def request_to_a_missing_object(c):
    proxy_class("wl_surface")(c).commit()


@draws("wl_display", 1)
def object_of_the_wrong_kind(c):
    surface(c).attach(c.compositor, 0, 0)


@draws("wl_shm", 1)
def empty_pool(c):
    pool(c, 0)


@draws("wl_shm", 2)
def pool_on_a_pipe(c):
    ends = os.pipe()
    c["wl_shm"].create_pool(ends[0], 4096)
    for end in ends:
        os.close(end)


@draws("wl_shm_pool", 2)
def shrinking_pool(c):
    pool(c).resize(8)


@draws("wl_shm_pool", 0)
def format_not_on_offer(c):
    pool(c).create_buffer(0, 4, 4, 16, WlShm.FORMAT_NV12)


@draws("wl_shm_pool", 1)
def short_stride(c):
    pool(c).create_buffer(0, 4, 4, 15, 0)


@draws("wl_shm_pool", 1)
def buffer_past_the_pool(c):
    pool(c).create_buffer(4, 32, 32, 128, 0)


@draws("wl_buffer", 2)
def pool_larger_than_its_file(c):
    with shared_memory(bytes(8)) as file:
        lying = c["wl_shm"].create_pool(file.fileno(), 1 << 20)
    shown = surface(c)
    shown.attach(lying.create_buffer(0, 256, 256, 1024, 0), 0, 0)
    shown.commit()


@draws("wl_surface", 0)
def scale_zero(c):
    surface(c).set_buffer_scale(0)


@draws("wl_surface", 1)
def unknown_transform(c):
    surface(c).set_buffer_transform(8)


@draws("wl_surface", 2)
def size_no_multiple_of_scale(c):
    window = Toplevel(c)
    window.surface.set_buffer_scale(2)
    window.surface.attach(c.buffer(5, 4), 0, 0)
    window.surface.commit()


@draws("wl_surface", 3)
def attach_with_offset(c):
    surface(c).attach(None, 1, 0)


@draws("wl_subcompositor", 0)
def subsurface_of_its_own_child(c):
    parent = surface(c)
    c["wl_subcompositor"].get_subsurface(parent, child_of(c, parent)[0])


@draws("wl_subcompositor", 0)
def window_as_subsurface(c):
    c["wl_subcompositor"].get_subsurface(Toplevel(c).surface, surface(c))


@draws("wl_subsurface", 0)
def stacked_above_a_stranger(c):
    child_of(c, surface(c))[1].place_above(surface(c))


@draws("wl_pointer", 0)
def window_as_cursor(c):
    c.pointer.set_cursor(0, Toplevel(c).surface, 0, 0)


@draws("wl_data_device", 0)
def window_as_drag_icon(c):
    data_device(c).start_drag(None, surface(c), Toplevel(c).surface, 0)


@draws("wl_data_source", 0)
def unknown_drag_action(c):
    c["wl_data_device_manager"].create_data_source().set_actions(8)


@draws("wl_data_source", 1)
def drag_source_as_selection(c):
    source = c["wl_data_device_manager"].create_data_source()
    source.set_actions(1)
    data_device(c).set_selection(source, 0)


@draws("xdg_wm_base", 0)
def subsurface_as_window(c):
    c.shell.get_xdg_surface(child_of(c, surface(c))[0])


@draws("xdg_wm_base", 1)
def shell_destroyed_first(c):
    Toplevel(c)
    c.shell.release_object()


@draws("xdg_wm_base", 2)
def lower_popup_destroyed_first(c):
    lower = popup(c, Toplevel(c))
    popup(c, lower).role.grab(c["wl_seat"], 0)
    lower.role.release_object()


@draws("xdg_wm_base", 3)
def popup_without_parent(c):
    popup(c, None).surface.commit()


@draws("xdg_wm_base", 4)
def window_from_a_surface_with_a_buffer(c):
    c.shell.get_xdg_surface(viewported(c)[0])


@draws("xdg_wm_base", 5)
def incomplete_positioner(c):
    Popup(c, Toplevel(c), c.shell.create_positioner())


@draws("xdg_positioner", 0)
def positioner_of_no_size(c):
    c.shell.create_positioner().set_size(0, 1)


@draws("xdg_positioner", 0)
def unknown_gravity(c):
    c.shell.create_positioner().set_gravity(9)


@draws("xdg_surface", 1)
def geometry_before_role(c):
    ShellSurface(c).xdg.set_window_geometry(0, 0, 1, 1)


@draws("xdg_surface", 2)
def two_roles(c):
    Toplevel(c).xdg.get_toplevel()


@draws("xdg_surface", 3)
def buffer_before_role(c):
    shown = ShellSurface(c).surface
    shown.attach(c.buffer(4, 4), 0, 0)
    shown.commit()


@draws("xdg_surface", 4)
def serial_never_sent(c):
    Toplevel(c).xdg.ack_configure(12345)


@draws("xdg_surface", 5)
def empty_geometry(c):
    Toplevel(c).xdg.set_window_geometry(0, 0, 0, 1)


@draws("xdg_surface", 6)
def xdg_surface_destroyed_first(c):
    Toplevel(c).xdg.release_object()


@draws("xdg_toplevel", 0)
def unknown_resize_edge(c):
    Toplevel(c).role.resize(c["wl_seat"], 0, 3)


@draws("xdg_toplevel", 1)
def circle_of_parents(c):
    first, second = Toplevel(c).role, Toplevel(c).role
    first.set_parent(second)
    second.set_parent(first)


@draws("xdg_toplevel", 2)
def least_size_above_greatest(c):
    window = Toplevel(c)
    window.role.set_min_size(20, 20)
    window.role.set_max_size(10, 10)
    window.surface.commit()


@draws("xdg_popup", 0)
def grab_after_mapping(c):
    popup(c, Toplevel(c).map(50, 50)).map(10, 10).role.grab(c["wl_seat"], 0)


@draws("zxdg_toplevel_decoration_v1", 0)
def decoration_after_buffer(c):
    c["zxdg_decoration_manager_v1"].get_toplevel_decoration(Toplevel(c).map(8, 8).role)


@draws("zxdg_toplevel_decoration_v1", 1)
def two_decorations(c):
    window = Toplevel(c)
    for _ in range(2):
        c["zxdg_decoration_manager_v1"].get_toplevel_decoration(window.role)


@draws("zxdg_toplevel_decoration_v1", 2)
def orphaned_decoration(c):
    window = Toplevel(c)
    c["zxdg_decoration_manager_v1"].get_toplevel_decoration(window.role)
    window.role.release_object()


@draws("xdg_activation_token_v1", 0)
def token_committed_twice(c):
    token = c["xdg_activation_v1"].get_activation_token()
    token.commit()
    token.set_app_id("late")


@draws("wp_viewporter", 0)
def two_viewports(c):
    c["wp_viewporter"].get_viewport(viewported(c)[0])


@draws("wp_viewport", 0)
def negative_source(c):
    viewported(c)[1].set_source(-1, 0, 5, 5)


@draws("wp_viewport", 1)
def fractional_size(c):
    shown, viewport = viewported(c)
    viewport.set_source(0, 0, 4.5, 4)
    shown.commit()


@draws("wp_viewport", 2)
def source_outside_buffer(c):
    shown, viewport = viewported(c)
    viewport.set_source(6, 0, 5, 5)
    shown.commit()


@draws("wp_viewport", 3)
def viewport_without_surface(c):
    shown, viewport = viewported(c)
    shown.release_object()
    viewport.set_destination(5, 5)


@draws("wp_fractional_scale_manager_v1", 0)
def two_fractional_scales(c):
    shown = surface(c)
    for _ in range(2):
        c["wp_fractional_scale_manager_v1"].get_fractional_scale(shown)


@draws("zwp_pointer_constraints_v1", 1)
def two_constraints(c):
    shown = surface(c)
    c["zwp_pointer_constraints_v1"].lock_pointer(shown, c.pointer, None, 1)
    c["zwp_pointer_constraints_v1"].confine_pointer(shown, c.pointer, None, 1)


@draws("zwp_linux_buffer_params_v1", 0)
def params_used_twice(c):
    made = params(c, 0)
    for _ in range(2):
        made.create(10, 10, Fourcc.ARGB8888, 1)


@draws("zwp_linux_buffer_params_v1", 1)
def fifth_plane(c):
    params(c, 4)


@draws("zwp_linux_buffer_params_v1", 2)
def plane_set_twice(c):
    params(c, 0, 0)


@draws("zwp_linux_buffer_params_v1", 3)
def no_planes(c):
    params(c).create(10, 10, Fourcc.ARGB8888, 0)


@draws("zwp_linux_buffer_params_v1", 4)
def dmabuf_format_not_on_offer(c):
    params(c, 0).create(10, 10, WlShm.FORMAT_NV12, 0)


@draws("zwp_linux_buffer_params_v1", 5)
def dmabuf_of_no_size(c):
    params(c, 0).create(0, 10, Fourcc.ARGB8888, 0)


@draws("zwp_linux_buffer_params_v1", 6)
def plane_past_its_end(c):
    params(c, 0).create(10, 11, Fourcc.ARGB8888, 0)


@draws("zwp_linux_buffer_params_v1", 7)
def upside_down_dmabuf(c):
    params(c, 0).create_immed(10, 10, Fourcc.ARGB8888, 1)


@draws("zwlr_layer_shell_v1", 0)
def window_as_layer(c):
    layer(c, Toplevel(c).surface)


@draws("zwlr_layer_shell_v1", 1)
def unknown_layer(c):
    layer(c)[1].set_layer(4)


@draws("zwlr_layer_shell_v1", 2)
def layer_with_a_buffer(c):
    layer(c, viewported(c)[0])


@draws("zwlr_layer_surface_v1", 0)
def layer_serial_never_sent(c):
    layer(c)[1].ack_configure(777)


@draws("zwlr_layer_surface_v1", 1)
def no_size_and_no_anchors(c):
    layer(c)[0].commit()


@draws("zwlr_layer_surface_v1", 2)
def unknown_anchor(c):
    layer(c)[1].set_anchor(16)


@draws("zwlr_layer_surface_v1", 3)
def unknown_interactivity(c):
    layer(c)[1].set_keyboard_interactivity(3)


@draws("zwlr_screencopy_frame_v1", 0)
def frame_copied_twice(c):
    made, target = frame(c), c.buffer(8, 8)
    made.copy(target)
    made.copy(target)


@draws("zwlr_screencopy_frame_v1", 1)
def frame_into_the_wrong_size(c):
    frame(c).copy(c.buffer(8, 9))


@draws("zwlr_data_control_device_v1", 1)
def control_source_used_twice(c):
    manager = c["zwlr_data_control_manager_v1"]
    source, device = manager.create_data_source(), manager.get_data_device(c["wl_seat"])
    device.set_selection(source)
    device.set_primary_selection(source)


@draws("zwp_virtual_keyboard_v1", 0)
def key_before_keymap(c):
    c["zwp_virtual_keyboard_manager_v1"].create_virtual_keyboard(c["wl_seat"]).key(0, 30, 1)


@draws("zwlr_virtual_pointer_v1", 0)
def unknown_axis(c):
    c["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None).axis(0, 2, 1)


@draws("zwlr_virtual_pointer_v1", 1)
def unknown_axis_source(c):
    c["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None).axis_source(4)


@pytest.mark.parametrize(("violate", "interface", "code"), CASES)
def test_violation(client, violate, interface, code):
    violate(client)
    client.expect_error(interface, code)


def test_other_programs_carry_on(desktop, connect):
    bystander, offender = connect(desktop), connect(desktop)
    window = Toplevel(bystander, "bystander").map(50, 50).place(desktop)
    Toplevel(offender, "offender").map(50, 50).surface.set_buffer_scale(0)
    offender.expect_error("wl_surface", 0)
    desktop.wait_for_no_window("offender")
    window.draw(50, 50, GREEN)
    assert desktop.pixel(110, 110) == GREEN


@pytest.mark.parametrize("flags", [(), ("--shm-driver", "copy")], ids=["noop", "copy"])
def test_a_truncated_buffer_ends_its_owner(desktop, connect, flags):
    client = connect(desktop, *flags)
    window = Toplevel(client).map(200, 200)
    buffer = client.buffer(200, 200)
    client.roundtrip()
    buffer.file.truncate(24)
    window.surface.attach(buffer, 0, 0)
    window.surface.damage(0, 0, 200, 200)
    window.surface.commit()
    client.expect_error("wl_buffer", WlShm.ERROR_INVALID_FD)


def fill_region(c, count):
    c.region(*((2 * index, 0, 1, 1) for index in range(count)))


def nest(c, count):
    parent = surface(c)
    for _ in range(count - 1):
        parent, _ = child_of(c, parent)


def offer_types(c, count):
    source = c["wl_data_device_manager"].create_data_source()
    for index in range(count):
        source.offer(f"text/{index}")


def offer_long_type(c, length):
    c["wl_data_device_manager"].create_data_source().offer("x" * length)


def make_objects(c, count):
    compositor = c.compositor
    # The display, the registry, the compositor and the round trip's callback count too.
    for _ in range(count - 4):
        compositor.create_region()


@pytest.mark.parametrize(
    ("use", "limit"),
    [
        (fill_region, 4000),
        (nest, 32),
        (offer_types, 128),
        (offer_long_type, 255),
        pytest.param(make_objects, 65536, marks=pytest.mark.slow),
    ],
)
def test_limits(desktop, connect, use, limit):
    under, over = connect(desktop), connect(desktop)
    use(under, limit)
    under.roundtrip()
    use(over, limit + 1)
    assert str(limit) in over.expect_error("wl_display", 2)


@pytest.mark.parametrize("configures", [4096, 4097])
def test_only_the_last_4096_configures_can_be_acknowledged(client, configures):
    menu = popup(client, Toplevel(client))
    menu.xdg.handlers.clear()
    positioner = client.positioner((10, 10), (0, 0, 1, 1))
    for token in range(configures):
        menu.role.send("reposition", positioner, token)
    client.roundtrip()
    menu.xdg.ack_configure(*menu.xdg.received("configure")[0])
    if configures > 4096:
        client.expect_error("xdg_surface", 4)
    else:
        client.roundtrip()


def test_the_longest_side_of_a_buffer(client):
    wide = pool(client, 16385 * 4)
    wide.create_buffer(0, 16384, 1, 16384 * 4, 0)
    client.roundtrip()
    wide.create_buffer(0, 16385, 1, 16385 * 4, 0)
    assert "16384" in client.expect_error("wl_shm_pool", 1)


def test_the_hosts_limit_on_surfaces_is_passed_on(client):
    for _ in range(1024):
        surface(client)
    client.roundtrip()
    surface(client)
    assert "1024 surfaces" in client.expect_error("wl_display", 3)
