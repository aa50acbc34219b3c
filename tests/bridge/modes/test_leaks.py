"""What has ended is freed at once: a bridge that runs for months holds only what is in use."""

import contextlib
import json
import os
import signal
from collections import Counter
from pathlib import Path

import pytest
import xcffib

from plexy_bridge.wayland.registry import WITHDRAWN_KEPT
from plexyd.protocol.messages import DestroyWindow
from support.raw import RawClient
from support.tools import need
from support.wayland import Client, Popup, Toplevel, socket_of
from support.x11 import GREEN, TIMEOUT, XClient, find_window

ROUNDS = 12


@pytest.fixture
def desktop(plexy_desktops, tmp_path):
    census = {"PYTHONPATH": str(Path(__file__).with_name("census")), "CENSUS_DIR": str(tmp_path)}
    return plexy_desktops(size=(400, 300), timeout=TIMEOUT, env=census)


@pytest.fixture
def x(desktop):
    need("Xwayland")
    with contextlib.closing(XClient(desktop.environment["DISPLAY"])) as x:
        yield x


def census(desktop, pid):
    path = Path(desktop.environment["CENSUS_DIR"], str(pid))
    os.kill(pid, signal.SIGUSR2)
    desktop.wait_until(lambda: path.exists() or os.kill(pid, signal.SIGURG), "the census")
    counts = Counter(json.loads(path.read_text()))
    path.unlink()
    return counts


def assert_leaves_nothing(desktop, use, warm_up=2):
    """Of the bridge process behind the window "lasting"."""
    client = desktop.wait_for_window("lasting")["client"]
    pid = next(each["pid"] for each in desktop.clients() if each["id"] == client)
    for number in range(warm_up):
        use(number)
    # The first census fills some caches itself.
    census(desktop, pid)
    before = census(desktop, pid)
    for number in range(warm_up, warm_up + ROUNDS):
        use(number)
    piles = {}

    def has_settled():
        # The last round may still be under way. Plain containers are too noisy to count.
        piles.clear()
        for name, count in (census(desktop, pid) - before).items():
            if count >= ROUNDS * 2 // 3 and not name.islower():
                piles[name] = count
        return not piles

    with contextlib.suppress(TimeoutError):
        desktop.wait_until(has_settled, timeout=10)
    assert piles == {}


def test_x11_windows_menus_errors_and_pastes(desktop, x):
    lasting = x.map(x.create("lasting"))

    def use(number):
        x.core.DestroyWindow(x.map(x.create("gone at once")))
        window = x.create(f"window {number}")
        x.set(window, "WM_TRANSIENT_FOR", "WINDOW", [lasting])
        x.set(window, "_NET_WM_WINDOW_TYPE", "ATOM", [0x7FFFFF])
        x.map(window)
        desktop.click(*find_window(desktop, f"window {number}", visible=True).center)
        menu = x.map(x.create("", (0, 0, 20, 20), GREEN, override_redirect=True))
        desktop.wait_for_pixel(5, 5, GREEN)
        desktop.copy("text", f"text/x-{number}")
        for target in (f"text/x-{number}", "text/x-absent"):
            x.convert(window, "PASTED", target)
        x.core.SetSelectionOwner(window, x.atom("PRIMARY"), xcffib.CurrentTime)
        x.expect("SelectionRequest")
        for each in (menu, window):
            x.core.DestroyWindow(each)
        x.sync()
        desktop.wait_for_no_window(f"window {number}")
        desktop.wait_until(lambda: desktop.pixel(5, 5) != GREEN)

    assert_leaves_nothing(desktop, use)


@pytest.mark.slow
def test_outputs_that_xwayland_never_releases(desktop, x):
    x.map(x.create("lasting"))

    def has_width(width):
        return lambda: x.rect(x.root)[2] == width

    def use(_):
        output = desktop.add_output(64, 64)
        desktop.wait_until(has_width(464), "Xwayland to bind the output")
        desktop.remove_output(output)
        desktop.wait_until(has_width(400), "Xwayland to drop the output")

    assert_leaves_nothing(desktop, use, warm_up=WITHDRAWN_KEPT)


def test_wayland_windows_popups_subsurfaces_and_layers(desktop):
    def use(number):
        window = Toplevel(client, f"window {number}")
        window.role.set_parent(lasting.role)
        decoration = client["zxdg_decoration_manager_v1"].get_toplevel_decoration(window.role)
        child, bar = client.compositor.create_surface(), client.compositor.create_surface()
        subsurface = client["wl_subcompositor"].get_subsurface(child, window.surface)
        viewport = client["wp_viewporter"].get_viewport(child)
        client["wp_presentation"].feedback(window.surface)
        window.map(50, 50)
        menu = Popup(client, window, positioner).map(10, 10)
        layer = client["zwlr_layer_shell_v1"].get_layer_surface(bar, None, 2, "bar")
        # State that no commit has taken yet.
        window.role.set_min_size(5, 5)
        subsurface.set_position(1, 1)
        for each in (
            *(layer, bar, menu.role, menu.xdg, menu.surface, menu.buffer, decoration, window.role),
            *(window.xdg, window.surface, window.buffer, viewport, subsurface, child),
        ):
            each.release_object()
        client.roundtrip()

    with contextlib.closing(Client(socket_of(desktop.environment))) as client:
        lasting = Toplevel(client, "lasting").map(20, 20)
        positioner = client.positioner((10, 10), (0, 0, 1, 1))
        assert_leaves_nothing(desktop, use)


def test_the_server_frees_a_title_bar_with_its_window(desktop):
    with RawClient(desktop.socket_path) as client:
        window = client.show_window(GREEN, title="drawn")
        desktop.screenshot()
        assert census(desktop, desktop.pid)["Title"] == 1
        client.send(DestroyWindow(window))
        client.sync()
        left = census(desktop, desktop.pid)
    assert (left["Decoration"], left["Title"]) == (0, 0)
