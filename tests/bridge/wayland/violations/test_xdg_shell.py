"""The errors of xdg-shell, xdg-decoration and xdg-activation."""

from support.wayland import Popup, ShellSurface, Toplevel
from support.wayland_rules import child_of, draws, popup, surface, viewported


@draws("xdg_wm_base", 0)
def test_subsurface_as_window(c):
    c.shell.get_xdg_surface(child_of(c, surface(c))[0])


@draws("xdg_wm_base", 1)
def test_shell_destroyed_first(c):
    Toplevel(c)
    c.shell.release_object()


@draws("xdg_wm_base", 2)
def test_lower_popup_destroyed_first(c):
    lower = popup(c, Toplevel(c))
    popup(c, lower).role.grab(c["wl_seat"], 0)
    lower.role.release_object()


@draws("xdg_wm_base", 3)
def test_popup_without_parent(c):
    popup(c, None).surface.commit()


@draws("xdg_wm_base", 4)
def test_window_from_a_surface_with_a_buffer(c):
    c.shell.get_xdg_surface(viewported(c)[0])


@draws("xdg_wm_base", 5)
def test_incomplete_positioner(c):
    Popup(c, Toplevel(c), c.shell.create_positioner())


@draws("xdg_positioner", 0)
def test_positioner_of_no_size(c):
    c.shell.create_positioner().set_size(0, 1)


@draws("xdg_positioner", 0)
def test_unknown_gravity(c):
    c.shell.create_positioner().set_gravity(9)


@draws("xdg_surface", 1)
def test_geometry_before_role(c):
    ShellSurface(c).xdg.set_window_geometry(0, 0, 1, 1)


@draws("xdg_surface", 2)
def test_two_roles(c):
    Toplevel(c).xdg.get_toplevel()


@draws("xdg_surface", 3)
def test_buffer_before_role(c):
    shown = ShellSurface(c).surface
    shown.attach(c.buffer(4, 4), 0, 0)
    shown.commit()


@draws("xdg_surface", 4)
def test_serial_never_sent(c):
    Toplevel(c).xdg.ack_configure(12345)


@draws("xdg_surface", 5)
def test_empty_geometry(c):
    Toplevel(c).xdg.set_window_geometry(0, 0, 0, 1)


@draws("xdg_surface", 6)
def test_xdg_surface_destroyed_first(c):
    Toplevel(c).xdg.release_object()


@draws("xdg_toplevel", 0)
def test_unknown_resize_edge(c):
    Toplevel(c).role.resize(c["wl_seat"], 0, 3)


@draws("xdg_toplevel", 1)
def test_circle_of_parents(c):
    first, second = Toplevel(c).role, Toplevel(c).role
    first.set_parent(second)
    second.set_parent(first)


@draws("xdg_toplevel", 2)
def test_least_size_above_greatest(c):
    window = Toplevel(c)
    window.role.set_min_size(20, 20)
    window.role.set_max_size(10, 10)
    window.surface.commit()


@draws("xdg_popup", 0)
def test_grab_after_mapping(c):
    popup(c, Toplevel(c).map(50, 50)).map(10, 10).role.grab(c["wl_seat"], 0)


@draws("zxdg_toplevel_decoration_v1", 0)
def test_decoration_after_buffer(c):
    c["zxdg_decoration_manager_v1"].get_toplevel_decoration(Toplevel(c).map(8, 8).role)


@draws("zxdg_toplevel_decoration_v1", 1)
def test_two_decorations(c):
    window = Toplevel(c)
    for _ in range(2):
        c["zxdg_decoration_manager_v1"].get_toplevel_decoration(window.role)


@draws("zxdg_toplevel_decoration_v1", 2)
def test_orphaned_decoration(c):
    window = Toplevel(c)
    c["zxdg_decoration_manager_v1"].get_toplevel_decoration(window.role)
    window.role.release_object()


@draws("xdg_activation_token_v1", 0)
def test_token_committed_twice(c):
    token = c["xdg_activation_v1"].get_activation_token()
    token.commit()
    token.set_app_id("late")
