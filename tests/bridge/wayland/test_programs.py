"""Programs that others wrote, judged by pixels, typed text and clipboard bytes."""

import io
import os
import random
import re
import signal
import socket
import struct
import subprocess

import pytest
from PIL import Image

from support.docs import examples
from support.tools import need
from support.wayland import BLUE, BRIDGE, GREEN, RED, WHITE, Toplevel, sandboxed

TEXT = "Grüße, мир ✓"
SDL_TESTS = "/usr/libexec/installed-tests/SDL2"
# No settings of the user's, no session bus, no GPU and no falling back to X11.
QUIET = {
    "LANG": "C.UTF-8",
    "LC_ALL": "C.UTF-8",
    "DBUS_SESSION_BUS_ADDRESS": "disabled:",
    "NO_AT_BRIDGE": "1",
    "GTK_A11Y": "none",
    "GDK_BACKEND": "wayland",
    "GSK_RENDERER": "cairo",
    "QT_QPA_PLATFORM": "wayland",
    "SDL_VIDEODRIVER": "wayland",
}
BARE_BUS = """<busconfig>
  <listen>unix:dir={}</listen>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""
slow = pytest.mark.slow


@pytest.fixture
def desktop(plexy_desktop):
    return plexy_desktop


def start(desktop, program, *arguments, flags=(), **options):
    bridge = [*BRIDGE, *flags] if flags else []
    environment = {
        **QUIET,
        "HOME": str(desktop.directory),
        "XDG_CONFIG_HOME": str(desktop.directory),
    }
    return desktop.launch([*bridge, need(program), *arguments], env=environment, **options)


def output_of(desktop, *command, given=b"", **options):
    program = start(desktop, *command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
    output = program.communicate(given, timeout=desktop.timeout)[0]
    assert program.returncode == 0, desktop.program_output
    return output


def count(image, color):
    return {found[:3]: n for n, found in image.getcolors(1 << 24)}.get(color, 0)


def start_foot(desktop, **options):
    """Its background is #102030, and the lines typed into it go to the returned file."""
    typed = desktop.directory / "typed"
    typed.touch()
    shell = ("sh", "-c", 'cat > "$0"', typed)
    start(desktop, "foot", "-o", "colors.background=102030", *shell, **options)
    return desktop.wait_for_window(app_id="foot"), typed


def wait_for_text(desktop, path, text):
    desktop.wait_until(lambda: path.read_text() == text, f"{text!r} in {path.name}")


def copy_back(desktop, text):
    """Types over the focused text field, and reads it back through the clipboard."""

    def attempt():
        # A toolkit may show its window before its fields take keys.
        desktop.key("ctrl+a")
        desktop.type(text)
        desktop.key("ctrl+a")
        desktop.key("ctrl+c")
        try:
            return desktop.wait_until(lambda: desktop.paste() == text, timeout=3)
        except TimeoutError:
            return False

    desktop.copy("before")
    desktop.wait_until(attempt, f"{text!r} on the clipboard")


def test_wayland_info(desktop):
    report = output_of(desktop, "wayland-info").decode()
    assert set(re.findall(r"interface: '(\w+)'", report)) == {
        *("wl_compositor", "wl_subcompositor", "wl_shm", "wl_seat", "wl_output"),
        *("wl_data_device_manager", "zwp_primary_selection_device_manager_v1"),
        *("xdg_wm_base", "zxdg_output_manager_v1", "zxdg_decoration_manager_v1"),
        *("xdg_activation_v1", "wp_viewporter", "wp_fractional_scale_manager_v1"),
        *("wp_presentation", "wp_single_pixel_buffer_manager_v1", "zwp_linux_dmabuf_v1"),
        *("zwp_relative_pointer_manager_v1", "zwp_pointer_constraints_v1"),
        *("zwp_idle_inhibit_manager_v1", "ext_idle_notifier_v1", "ext_session_lock_manager_v1"),
        *("zwlr_layer_shell_v1", "zwlr_foreign_toplevel_manager_v1", "zwlr_screencopy_manager_v1"),
        *("zwlr_data_control_manager_v1", "zwlr_virtual_pointer_manager_v1"),
        *("zwp_pointer_gestures_v1", "zwp_tablet_manager_v2"),
        *("zwp_virtual_keyboard_manager_v1", "zwp_keyboard_shortcuts_inhibit_manager_v1"),
        *("zwp_text_input_manager_v3", "zwp_input_method_manager_v2"),
        *("zwlr_output_manager_v1", "zwlr_output_power_manager_v1"),
        *("zxdg_exporter_v1", "zxdg_exporter_v2", "zxdg_importer_v1", "zxdg_importer_v2"),
        *("xdg_wm_dialog_v1", "org_kde_kwin_server_decoration_manager"),
        *("wp_cursor_shape_manager_v1", "wp_security_context_manager_v1"),
        *("ext_data_control_manager_v1", "ext_foreign_toplevel_list_v1"),
        *("ext_workspace_manager_v1", "ext_image_copy_capture_manager_v1"),
        "ext_output_image_capture_source_manager_v1",
        "ext_foreign_toplevel_image_capture_source_manager_v1",
    }
    assert "width: 1280 px, height: 800 px, refresh: 60.000 Hz" in report


@slow
def test_weston_simple_shm_animates(desktop):
    start(desktop, "weston-simple-shm")
    window = desktop.wait_for_window("simple-shm")
    first = desktop.screenshot(window)
    assert (first.size, first.getpixel((10, 10))[:3]) == ((250, 250), WHITE)
    desktop.wait_until(lambda: desktop.screenshot(window) != first, "another frame")


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        (("--shm-driver", "copy"), ()),
        pytest.param((), (), marks=slow),
        pytest.param((), ("--use-damage-buffer", "--transform=90", "--scale=2"), marks=slow),
        pytest.param((), ("--use-viewport",), marks=slow),
        pytest.param(("--shm-driver", "copy"), ("--rotating-transform",), marks=slow),
    ],
)
def test_weston_simple_damage_leaves_no_trail(desktop, flags, arguments):
    start(desktop, "weston-simple-damage", *arguments, flags=flags)
    desktop.wait_for_window("simple-damage")
    frames = desktop.stats()["frames_composed"]
    desktop.wait_until(lambda: desktop.stats()["frames_composed"] > frames + 20, "20 frames")
    # Its ball has a radius of 10.
    assert 200 < count(desktop.presented(), GREEN) < 400


@slow
def test_weston_subsurfaces(desktop):
    start(desktop, "weston-subsurfaces")
    window = desktop.wait_for_window("Sub-surface")

    def shows_all_three():
        # The main surface is green; beside it lie a red subsurface and a darker one that EGL draws.
        main, red, dark = (
            desktop.pixel(window.x + x, window.y + y)
            for x, y in ((15, 40), (window.width - 95, 40), (window.width - 15, 140))
        )
        return main[1] > 150 > main[0] and red[0] > 150 > red[1] and 50 < dark[1] < 120

    desktop.wait_until(shows_all_three, "the subsurfaces")


@slow
def test_weston_dnd_moves_a_flower(desktop):
    start(desktop, "weston-dnd")
    window = desktop.wait_for_window("Drag and Drop")

    def cell(column):
        """The middle of a cell in the top row, where flowers and gaps take turns."""
        return window.x + 54 + 80 * column, window.y + 75

    def has_flower(column):
        x, y = cell(column)
        area = desktop.screenshot().crop((x - 24, y - 24, x + 24, y + 24))
        return len(area.getcolors(1 << 16)) > 1

    assert [has_flower(0), has_flower(1)] == [False, True]
    desktop.drag(*cell(1), *cell(0), patience=desktop.timeout)
    desktop.wait_until(lambda: has_flower(0) and not has_flower(1), "the flower to move")


def test_foot_shows_types_and_pastes(desktop):
    window, typed = start_foot(desktop)
    desktop.wait_for_pixel(*window.center, "#102030")
    desktop.type(TEXT + "\n")
    wait_for_text(desktop, typed, TEXT + "\n")
    desktop.copy("pasted\n")
    desktop.key("ctrl+shift+v")
    wait_for_text(desktop, typed, TEXT + "\npasted\n")
    desktop.click(window.x + 10, window.y + 8, count=3)
    desktop.key("ctrl+shift+c")
    desktop.wait_until(lambda: desktop.paste().strip() == TEXT, "the selected line")
    assert desktop.paste_bytes(primary=True).decode().strip() == TEXT
    desktop.maximize(window)
    desktop.wait_for_pixel(1270, 790, "#102030")


@slow
def test_foot_is_sharp_on_a_scaled_output(plexy_desktops):
    desktop = plexy_desktops(size=(1600, 1200), scale=2)
    window, typed = start_foot(desktop)
    desktop.type("│││\n")
    wait_for_text(desktop, typed, "│││\n")

    def has_crisp_lines():
        # foot draws these without smoothing, so any third colour comes from scaling.
        line = desktop.screenshot(window).convert("RGB").crop((0, 8, 80, 20))
        return len(line.getcolors()) == 2

    desktop.wait_until(has_crisp_lines, "lines of one colour")


@slow
def test_gtk3_widget_factory(desktop):
    start(desktop, "gtk3-widget-factory")
    window = desktop.wait_for_window(app_id="gtk3-widget-factory")
    desktop.move(window, 0, 0)
    desktop.click(200, 85)
    copy_back(desktop, TEXT)
    desktop.copy("from the menu")
    under_menu = (210, 150, 260, 250)
    before = desktop.screenshot().crop(under_menu)
    desktop.click(200, 85, button="right")
    desktop.wait_until(lambda: desktop.screenshot().crop(under_menu) != before, "the context menu")
    # "Cut", by its mnemonic: the popup has the keyboard.
    desktop.key("t")
    desktop.wait_until(lambda: desktop.paste() == TEXT, "the cut text")


@slow
def test_gtk4_demo(desktop):
    start(desktop, "gtk4-demo", "--run=entry_undo")
    window = desktop.wait_for_window("Undo and Redo")
    desktop.focus(window)
    copy_back(desktop, TEXT)
    assert count(desktop.screenshot(window), WHITE) > 1000


@slow
def test_a_qt6_program(desktop):
    start(desktop, "qt6ct")
    window = desktop.wait_for_window("Qt6")
    assert count(desktop.screenshot(window), (239, 239, 239)) > 10_000
    # The tab "Style Sheets", then its button "Create", which asks for a name.
    desktop.click(window.x + 365, window.y + 70)
    desktop.click(window.x + 55, window.y + window.height - 60)
    desktop.wait_for_window("Enter Style Sheet Name")
    copy_back(desktop, TEXT)


@slow
def test_an_sdl_program(desktop):
    start(desktop, f"{SDL_TESTS}/checkkeys")
    window = desktop.wait_for_window("CheckKeys")
    desktop.type("é")
    desktop.wait_until(lambda: '"é"' in desktop.program_output, "the typed text")
    assert desktop.pixel(*window.center) == (0, 0, 0)


@slow
def test_mpv_plays_and_goes_fullscreen(desktop):
    video = "av://lavfi:color=c=0x0000ff:size=320x200:rate=30"
    player = start(desktop, "mpv", "--no-config", "--vo=wlshm", "--ao=null", "--no-osc", video)
    window = desktop.wait_for_window(app_id="mpv")
    desktop.wait_for_pixel(*window.center, BLUE, tolerance=8)
    desktop.key("f")
    desktop.wait_for_pixel(3, 3, BLUE, tolerance=8)
    desktop.key("q")
    assert player.wait(desktop.timeout) == 0


@pytest.mark.parametrize("control", [True, pytest.param(False, marks=slow)])
def test_wl_copy_and_wl_paste(desktop, control):
    # Without data-control they open a window to get the focus.
    flags = () if control else sandboxed(desktop)
    data = random.Random(2).randbytes(1 << 20)
    desktop.copy(data, "image/png")
    assert output_of(desktop, "wl-paste", "--type", "image/png", flags=flags) == data
    for primary in (False, True):
        selection = ["--primary"] * primary
        desktop.copy("before", primary=primary)
        start(desktop, "wl-copy", "--foreground", *selection, TEXT, flags=flags)
        desktop.wait_until(lambda p=primary: desktop.paste_bytes(primary=p) == TEXT.encode())
        assert output_of(desktop, "wl-paste", "-n", *selection, flags=flags) == TEXT.encode()


@pytest.mark.parametrize("transform", ["normal", pytest.param("90", marks=slow)])
def test_grim_sees_what_the_desktop_shows(desktop, connect, transform):
    desktop.set_output(desktop.outputs()[0]["name"], transform=transform)
    Toplevel(connect(desktop)).map(100, 50).place(desktop)
    # This one waits for the title to be drawn.
    shown = desktop.screenshot()
    shot = Image.open(io.BytesIO(output_of(desktop, "grim", "-t", "ppm", "-")))
    assert shot.getpixel((199, 149)) == RED
    assert shot.tobytes() == shown.tobytes()


def test_wtype_types_into_foot(desktop):
    _, typed = start_foot(desktop)
    output_of(desktop, "wtype", TEXT, "-k", "Return")
    desktop.type("and the keyboard\n")
    wait_for_text(desktop, typed, f"{TEXT}\nand the keyboard\n")


@slow
def test_swaybg_covers_each_output(desktop):
    start(desktop, "swaybg", "--color", "#336699")
    desktop.wait_for_pixel(1279, 799, "#336699")
    name = desktop.add_output(400, 300, scale=2)
    desktop.wait_for_pixel(399, 299, "#336699", output=name)


@slow
def test_waybar_reserves_space_and_lists_windows(desktop, connect):
    config, style = desktop.directory / "waybar.json", desktop.directory / "waybar.css"
    config.write_text(
        '{"height": 40, "modules-left": ["wlr/taskbar"],'
        ' "wlr/taskbar": {"format": "{title}", "on-click": "close"}}'
    )
    style.write_text(
        "window#waybar { background: #0000ff; }"
        "#taskbar button { background: #00ff00; border: none; border-radius: 0; min-width: 200px; }"
    )
    # waybar 0.12 ends without a session bus. This one starts no services.
    bus = desktop.directory / "bus.conf"
    bus.write_text(BARE_BUS.format(desktop.directory))
    waybar = [need("waybar"), "--config", config, "--style", style]
    start(desktop, "dbus-run-session", "--config-file", bus, "--", *waybar)
    desktop.wait_for_pixel(8, 20, BLUE)
    window = Toplevel(connect(desktop), "task").map(50, 50)
    desktop.wait_for_pixel(8, 20, GREEN)
    window.role.set_maximized()
    assert window.configured()[:2] == (1280, 760)
    desktop.click(8, 20)
    assert window.role.last("close") == ()


@slow
def test_waybar_runs_with_the_manuals_config(desktop):
    config, bus = desktop.directory / "waybar.json", desktop.directory / "bus.conf"
    config.write_text(examples("windows.md", "json")[0])
    bus.write_text(BARE_BUS.format(desktop.directory))
    (style := desktop.directory / "waybar.css").write_text("#waybar { background: #0000ff; }")
    waybar = [need("waybar"), "--config", config, "--style", style]
    # Its modules find no system bus or sound server of this machine.
    isolated = ["env", "DBUS_SYSTEM_BUS_ADDRESS=disabled:", f"PULSE_SERVER={desktop.directory}/no"]
    start(desktop, *isolated, "dbus-run-session", "--config-file", bus, "--", *waybar)
    desktop.wait_for_pixel(640, 799, BLUE)


@slow
def test_swaylock_hides_windows_and_takes_the_keys(desktop):
    window, typed = start_foot(desktop)
    locker = start(desktop, "swaylock", "--config", os.devnull, "--color", "0000ff")
    desktop.wait_for_pixel(window.x + 50, window.y + 50, BLUE)
    desktop.type("secret")
    desktop.wait_until(lambda: desktop.pixel(640, 400) != BLUE, "swaylock's ring")
    locker.send_signal(signal.SIGUSR1)
    assert locker.wait(desktop.timeout) == 0
    desktop.wait_for_pixel(window.x + 50, window.y + 50, "#102030")
    desktop.type("free\n")
    wait_for_text(desktop, typed, "free\n")


class Viewer:
    """As much of a VNC viewer as it takes to see raw pixels, point and type."""

    def __init__(self, connection):
        self.file = connection.makefile("rwb")
        self.send(self.file.read(12))
        self.file.read(self.file.read(1)[0])
        self.send(b"\1")
        assert self.file.read(4) == bytes(4)
        self.send(b"\1")
        *size, _, name_length = struct.unpack(">HH16sI", self.file.read(24))
        self.file.read(name_length)
        self.picture = Image.new("RGB", size)
        self.send(struct.pack(">B3xBBBBHHHBBB3x", 0, 32, 24, 0, 1, 255, 255, 255, 0, 8, 16))
        self.send(struct.pack(">BxHi", 2, 1, 0))

    def send(self, data):
        self.file.write(data)
        self.file.flush()

    def pixel(self, place):
        self.send(struct.pack(">BBHHHH", 3, 0, 0, 0, *self.picture.size))
        kind, rectangles = struct.unpack(">BxH", self.file.read(4))
        assert kind == 0
        for _ in range(rectangles):
            x, y, width, height, _ = struct.unpack(">HHHHi", self.file.read(12))
            raw = self.file.read(width * height * 4)
            self.picture.paste(Image.frombytes("RGB", (width, height), raw, "raw", "RGBX"), (x, y))
        return self.picture.getpixel(place)


@slow
def test_wayvnc_shows_and_drives_a_headless_desktop(desktop, connect):
    window, typed = start_foot(desktop)
    other = Toplevel(connect(desktop), "other").map(20, 20).place(desktop, 10, 10)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    start(desktop, "wayvnc", "127.0.0.1", str(port))

    def connection():
        try:
            return socket.create_connection(("127.0.0.1", port), desktop.timeout)
        except ConnectionRefusedError:
            return None

    with desktop.wait_until(connection, "wayvnc to listen") as link:
        viewer = Viewer(link)
        desktop.wait_until(lambda: viewer.pixel((15, 15)) == RED, "the first picture")
        other.draw(20, 20, GREEN)
        desktop.wait_until(lambda: viewer.pixel((15, 15)) == GREEN, "the changed picture")
        for buttons in (0, 1, 0):
            viewer.send(struct.pack(">BBHH", 5, buttons, *window.center))
        for keysym in (*b"Vnc", 0xFF0D):
            for down in (1, 0):
                viewer.send(struct.pack(">BBxxI", 4, down, keysym))
        wait_for_text(desktop, typed, "Vnc\n")
