"""Outputs, scales, screen copies and the window list."""

import pytest

from plexy_bridge.wayland.tables import XdgPositioner as P
from support.wayland import BLUE, GREEN, RED, Popup, Toplevel, numbers, pixel_bytes, sandboxed


def described(client, index=0):
    output = client.bind("wl_output", index=index)
    logical = client["zxdg_output_manager_v1"].get_xdg_output(output)
    client.roundtrip()
    assert output.log[-1] == ("done",)
    return output, logical


def test_outputs_come_change_and_go(plexy_desktop, connect):
    desktop, client = plexy_desktop, connect(plexy_desktop)
    window = Toplevel(client).map(50, 50).place(desktop)
    scale = client["wp_fractional_scale_manager_v1"].get_fractional_scale(window.surface)
    first, _ = described(client)
    name = desktop.add_output(900, 600, scale=1.5)
    client.roundtrip()
    stale_global = client.globals("wl_output")[1][0]
    second, logical = described(client, 1)
    assert (second.last("name"), second.last("scale")) == ((name,), (2,))
    assert second.last("mode")[1:] == (900, 600, 60000)
    assert logical.last("logical_position") + logical.last("logical_size") == (1280, 0, 600, 400)

    window.place(desktop, 1400, 100)
    assert window.surface.log == [("enter", first), ("leave", first), ("enter", second)] or (
        window.surface.log == [("enter", first), ("enter", second), ("leave", first)]
    )
    assert scale.last("preferred_scale") == (180,)

    desktop.set_output(name, transform="90")
    client.roundtrip()
    assert (second.last("mode")[1:3], logical.last("logical_size")) == ((600, 900), (400, 600))

    desktop.remove_output(name)
    client.registry.send("bind", stale_global, "wl_output", 4, type(second)(client, None, 4))
    window.role.set_fullscreen(second)
    assert window.configured()[:2] == (1280, 800)
    assert len(client.globals("wl_output")) == 1


def test_a_layer_surface_closes_with_its_output(plexy_desktop, connect):
    name = plexy_desktop.add_output(300, 200)
    client = connect(plexy_desktop)
    surface, output = client.compositor.create_surface(), client.bind("wl_output", index=1)
    wallpaper = client["zwlr_layer_shell_v1"].get_layer_surface(surface, output, 0, "wallpaper")
    wallpaper.set_anchor(15)
    surface.commit()
    assert wallpaper.last("configure")[1:] == (300, 200)
    plexy_desktop.remove_output(name)
    assert wallpaper.last("closed") == ()


@pytest.mark.parametrize(("scale", "factor"), [(0.5, 2), (2, 1)])
def test_the_contents_scale_maps_sizes_and_input(desktop, connect, scale, factor):
    def scaled(*values):
        return tuple(round(value * scale) for value in values)

    client = connect(desktop, "--scale", str(scale))
    output, logical = described(client)
    assert (output.last("scale"), logical.last("logical_size")) == ((factor,), scaled(800, 600))
    assert output.last("mode")[1:3] == scaled(800 * factor, 600 * factor)

    window, pointer = Toplevel(client).map(*scaled(200, 100)).place(desktop), client.pointer
    fractional = client["wp_fractional_scale_manager_v1"].get_fractional_scale(window.surface)
    assert fractional.last("preferred_scale") == (120 / scale,)
    (listed,) = desktop.windows()
    assert (listed.width, listed.height) == (200, 100)
    assert desktop.pixel(298, 198) == RED
    desktop.pointer(140, 120)
    assert pointer.last("enter")[2:] == scaled(40, 20)

    corner = client.positioner(
        scaled(40, 40), scaled(100, 50, 0, 0), gravity=P.GRAVITY_BOTTOM_RIGHT
    )
    Popup(client, window, corner).map(*scaled(40, 40), GREEN)
    assert [desktop.pixel(x, 160) for x in (199, 200, 239, 240)] == [RED, GREEN, GREEN, RED]
    window.role.set_maximized()
    assert window.configured()[:2] == scaled(800, 600)


@pytest.mark.parametrize(("buckets", "told"), [("72,96,160,240", 160), ("", 192)])
def test_the_physical_size_gives_the_chosen_dpi(desktop, connect, buckets, told):
    output, _ = described(connect(desktop, "--scale", "2", "--dpi", buckets))
    pixels, millimetres = output.last("mode")[1], output.last("geometry")[2]
    assert pixels * 25.4 / millimetres == pytest.approx(told, rel=0.01)


def test_a_screen_copy_waits_for_damage(desktop, client):
    window = Toplevel(client).map(100, 100).place(desktop)
    target = client.buffer(20, 10, BLUE)

    def start_copy():
        manager = client["zwlr_screencopy_manager_v1"]
        frame = manager.capture_output_region(0, client["wl_output"], 110, 120, 20, 10)
        assert frame.last("buffer") == (1, 20, 10, 80)
        frame.copy_with_damage(target)
        return frame

    desktop.presented()
    start_copy().last("ready")
    assert target.pixels[:] == pixel_bytes(RED) * 200
    frame = start_copy()
    client.roundtrip()
    assert not frame.received("ready")
    window.buffer.fill(GREEN, (10, 20, 5, 1))
    client.show(window.surface, window.buffer, damage=(10, 20, 5, 1))
    frame.last("ready")
    assert frame.received("damage") == [(0, 0, 5, 1)]
    assert target.pixels[:24] == pixel_bytes(GREEN) * 5 + pixel_bytes(RED)


def test_a_task_bar_lists_and_commands_other_programs_windows(desktop, connect):
    app, bar = connect(desktop), connect(desktop)
    window = Toplevel(app, "listed").map(50, 50)
    manager, output = bar["zwlr_foreign_toplevel_manager_v1"], bar["wl_output"]
    (handle,) = manager.last("toplevel")
    bar.roundtrip()
    assert (handle.last("title"), handle.last("output_enter")) == (("listed",), (output,))
    assert numbers(*handle.last("state")) == [handle.STATE_ACTIVATED]
    handle.set_minimized()
    bar.roundtrip()
    assert numbers(*handle.last("state")) == [handle.STATE_MINIMIZED]
    handle.activate(bar["wl_seat"])
    handle.set_maximized()
    handle.close()
    bar.roundtrip()
    assert window.configured()[:2] == (800, 600)
    window.role.last("close")
    app.close()
    handle.last("closed")
    manager.stop()
    manager.last("finished")


def test_in_a_sandbox_only_a_panel_sees_windows_and_cannot_close_them(desktop, connect):
    window, bar = Toplevel(connect(desktop)).map(50, 50), connect(desktop, *sandboxed(desktop))
    manager = bar["zwlr_foreign_toplevel_manager_v1"]
    bar.roundtrip()
    assert manager.log == []
    surface = bar.compositor.create_surface()
    bar["zwlr_layer_shell_v1"].get_layer_surface(surface, None, 2, "bar").set_size(10, 10)
    surface.commit()
    (handle,) = manager.last("toplevel")
    handle.close()
    handle.set_minimized()
    bar.roundtrip()
    window.client.roundtrip()
    assert numbers(*handle.last("state")) == [handle.STATE_MINIMIZED]
    assert not window.role.received("close")
