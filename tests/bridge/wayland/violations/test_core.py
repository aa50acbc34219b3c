"""A broken rule of the core protocol draws the error that it names, and ends that client alone."""

import os

import pytest

from plexy_bridge.wayland.tables import WlShm
from support.wayland import GREEN, Toplevel, proxy_class, shared_memory
from support.wayland_rules import child_of, draws, pool, surface


def data_device(c):
    return c["wl_data_device_manager"].get_data_device(c["wl_seat"])


@draws("wl_registry", 0)
def test_unknown_global(c):
    c.registry.send("bind", 999, "wl_shm", 1, proxy_class("wl_shm")(c))


@draws("wl_registry", 0)
def test_version_too_new(c):
    c.bind("wl_compositor", 99)


@draws("wl_display", 0)
def test_request_to_a_missing_object(c):
    proxy_class("wl_surface")(c).commit()


@draws("wl_display", 1)
def test_object_of_the_wrong_kind(c):
    surface(c).attach(c.compositor, 0, 0)


@draws("wl_display", 1)
def test_frame_callback_with_an_id_in_use(c):
    surface(c).send("frame", c.compositor)


@draws("wl_display", 1)
def test_request_of_a_later_version(c):
    old = proxy_class("wl_surface")(c, None, 5)
    c.bind("wl_compositor", 3).send("create_surface", old)
    old.damage_buffer(0, 0, 1, 1)


@draws("wl_shm", 1)
def test_empty_pool(c):
    pool(c, 0)


@draws("wl_shm", 2)
def test_pool_on_a_pipe(c):
    ends = os.pipe()
    c["wl_shm"].create_pool(ends[0], 4096)
    for end in ends:
        os.close(end)


@draws("wl_shm_pool", 2)
def test_shrinking_pool(c):
    pool(c).resize(8)


@draws("wl_shm_pool", 0)
def test_format_not_on_offer(c):
    pool(c).create_buffer(0, 4, 4, 16, WlShm.FORMAT_NV12)


@draws("wl_shm_pool", 1)
def test_short_stride(c):
    pool(c).create_buffer(0, 4, 4, 15, 0)


@draws("wl_shm_pool", 1)
def test_buffer_past_the_pool(c):
    pool(c).create_buffer(4, 32, 32, 128, 0)


@draws("wl_buffer", 2)
def test_pool_larger_than_its_file(c):
    with shared_memory(bytes(8)) as file:
        lying = c["wl_shm"].create_pool(file.fileno(), 1 << 20)
    shown = surface(c)
    shown.attach(lying.create_buffer(0, 256, 256, 1024, 0), 0, 0)
    shown.commit()


@draws("wl_surface", 0)
def test_scale_zero(c):
    surface(c).set_buffer_scale(0)


@draws("wl_surface", 1)
def test_unknown_transform(c):
    surface(c).set_buffer_transform(8)


@draws("wl_surface", 2)
def test_size_no_multiple_of_scale(c):
    window = Toplevel(c)
    window.surface.set_buffer_scale(2)
    window.surface.attach(c.buffer(5, 4), 0, 0)
    window.surface.commit()


@draws("wl_surface", 3)
def test_attach_with_offset(c):
    surface(c).attach(None, 1, 0)


@draws("wl_subcompositor", 0)
def test_subsurface_of_its_own_child(c):
    parent = surface(c)
    c["wl_subcompositor"].get_subsurface(parent, child_of(c, parent)[0])


@draws("wl_subcompositor", 0)
def test_window_as_subsurface(c):
    c["wl_subcompositor"].get_subsurface(Toplevel(c).surface, surface(c))


@draws("wl_subsurface", 0)
def test_stacked_above_a_stranger(c):
    child_of(c, surface(c))[1].place_above(surface(c))


@draws("wl_pointer", 0)
def test_window_as_cursor(c):
    c.pointer.set_cursor(0, Toplevel(c).surface, 0, 0)


@draws("wl_data_device", 0)
def test_window_as_drag_icon(c):
    data_device(c).start_drag(None, surface(c), Toplevel(c).surface, 0)


@draws("wl_data_source", 0)
def test_unknown_drag_action(c):
    c["wl_data_device_manager"].create_data_source().set_actions(8)


@draws("wl_data_source", 1)
def test_drag_source_as_selection(c):
    source = c["wl_data_device_manager"].create_data_source()
    source.set_actions(1)
    data_device(c).set_selection(source, 0)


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
