"""Each limit of the bridge's Wayland side, at it and just over it."""

import os

import pytest

from support.timing import lasts
from support.wayland import GREEN, RED, Toplevel, proxy_class
from support.wayland_rules import child_of, pool, popup, surface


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


@pytest.mark.parametrize(("rectangles", "elsewhere"), [(256, RED), (257, GREEN)])
def test_past_256_rectangles_all_is_damaged(desktop, client, rectangles, elsewhere):
    window = Toplevel(client).map(100, 100).place(desktop)
    desktop.presented()
    window.buffer.fill(GREEN)
    window.surface.attach(window.buffer, 0, 0)
    places = [(2 * (index % 50), 2 * (index // 50)) for index in range(rectangles)]
    for x, y in places:
        window.surface.damage_buffer(x, y, 1, 1)
    window.surface.commit()
    client.roundtrip()
    shown = desktop.presented()
    assert {shown.getpixel((100 + x, 100 + y)) for x, y in places} == {GREEN}
    assert shown.getpixel((190, 190)) == elsewhere


def test_a_virtual_pointers_frame_ends_by_itself_at_256_events(desktop, client):
    Toplevel(client).map(400, 100).place(desktop)
    desktop.pointer(110, 110)
    pointer = client.pointer
    mouse = client["zwlr_virtual_pointer_manager_v1"].create_virtual_pointer(None)
    for _ in range(255):
        mouse.motion(0, 1, 0)
    client.roundtrip()
    assert not pointer.received("motion")
    mouse.motion(0, 1, 0)
    client.roundtrip()
    assert pointer.last("motion")[1:] == (266, 10)


@pytest.mark.slow
def test_the_last_256_globals_that_are_gone_can_still_be_bound(plexy_desktops, connect):
    desktop = plexy_desktops(size=(200, 200))
    client = connect(desktop)

    def bind_the_first_after(replugs):
        for _ in range(replugs):
            desktop.remove_output(desktop.add_output(64, 64))
        client.roundtrip()
        (name,) = client.registry.received("global_remove")[0]
        client.registry.send("bind", name, "wl_output", 1, proxy_class("wl_output")(client))

    bind_the_first_after(256)
    client.roundtrip()
    bind_the_first_after(1)
    client.expect_error("wl_registry", 0)


def offer_that_nobody_writes(giver, taker):
    """The giver's source keeps each descriptor, in its log."""
    manager = giver["zwlr_data_control_manager_v1"]
    source = manager.create_data_source()
    source.offer("text/plain")
    manager.get_data_device(giver["wl_seat"]).set_primary_selection(source)
    giver.roundtrip()
    device = taker["zwlr_data_control_manager_v1"].get_data_device(taker["wl_seat"])
    return source, *device.last("primary_selection")


@pytest.mark.slow
def test_the_copy_driver_runs_256_transfers(desktop, connect):
    giver, client = connect(desktop), connect(desktop, "--data-driver", "copy")
    _, offer = offer_that_nobody_writes(giver, client)
    with open(os.devnull, "wb") as sink:
        for _ in range(256):
            offer.receive("text/plain", sink.fileno())
            client.roundtrip()
            giver.roundtrip()
        offer.receive("text/plain", sink.fileno())
    assert "256 transfers" in client.expect_error("wl_display", 2)


@pytest.mark.slow
@pytest.mark.timeout(240)
def test_the_copy_driver_goes_on_for_60_seconds_after_its_program_has_left(desktop, connect):
    giver, client = connect(desktop), connect(desktop, "--data-driver", "copy")
    source, offer = offer_that_nobody_writes(giver, client)
    readable, writable = os.pipe()
    offer.receive("text/plain", writable)
    os.close(writable)
    client.roundtrip()
    _, pipe = source.last("send")
    with open(readable, "rb") as reader, lasts(60):
        client.close()
        os.write(pipe.fileno(), b"a start")
        assert reader.read() == b"a start"
