"""Foreign parents, modal dialogs, frames, cursors, shortcuts, workspaces and sandboxes."""

import os
import re
import socket
import sys

import pytest

from support.seat import Q
from support.wayland import BLUE, Client, Toplevel, socket_of
from support.x11_programs import PROGRAMS, SYSTEM_PYTHON, Program

# All that a sandboxed program may see. A new global must be put here on purpose.
HARMLESS = {
    *("wl_compositor", "wl_subcompositor", "wl_shm", "wl_seat", "wl_output"),
    *("wl_data_device_manager", "zwp_primary_selection_device_manager_v1"),
    *("xdg_wm_base", "xdg_wm_dialog_v1", "xdg_activation_v1", "zxdg_output_manager_v1"),
    *("zxdg_decoration_manager_v1", "org_kde_kwin_server_decoration_manager"),
    *("zxdg_exporter_v1", "zxdg_exporter_v2", "zxdg_importer_v1", "zxdg_importer_v2"),
    *("wp_viewporter", "wp_presentation", "wp_fractional_scale_manager_v1"),
    *("wp_single_pixel_buffer_manager_v1", "zwp_linux_dmabuf_v1", "wp_cursor_shape_manager_v1"),
    *("zwp_relative_pointer_manager_v1", "zwp_pointer_constraints_v1", "zwp_pointer_gestures_v1"),
    *("zwp_tablet_manager_v2", "zwp_text_input_manager_v3", "zwp_idle_inhibit_manager_v1"),
}


@pytest.fixture
def desk(plexy_desktops):
    return plexy_desktops(size=(800, 600))


@pytest.fixture
def program(desk, request):
    def program(path=None):
        client = Client(path or socket_of(desk.environment))
        request.addfinalizer(client.close)
        return client

    return program


def crash(desk, *clients):
    desk.kill()
    desk.start()
    for client in clients:
        client.roundtrip()


def parent_of(desk, title):
    windows = {window.id: window for window in desk.windows()}
    parent = next(window["parent"] for window in windows.values() if window.title == title)
    return parent and windows[parent].title


@pytest.mark.parametrize(
    ("version", "export", "import_"),
    [(1, "export", "import"), (2, "export_toplevel", "import_toplevel")],
)
def test_another_programs_modal_dialog_stays_above_and_keeps_the_keyboard(
    desk, program, version, export, import_
):
    browser, chooser = program(), program()
    main = Toplevel(browser, "main").map(400, 300)
    exported = getattr(browser[f"zxdg_exporter_v{version}"], export)(main.surface)
    dialog, take = (
        Toplevel(chooser, "dialog"),
        getattr(chooser[f"zxdg_importer_v{version}"], import_),
    )
    imported = take(*exported.last("handle"))
    imported.set_parent_of(dialog.surface)
    modal = chooser["xdg_wm_dialog_v1"].get_xdg_dialog(dialog.role)
    modal.set_modal()
    dialog.map(100, 100, BLUE)
    for _ in range(2):
        desk.wait_until(lambda: len(desk.windows()) == 2 and parent_of(desk, "dialog") == "main")
        desk.click(*desk.wait_for_window("main").at(5, 5))
        assert [(each.title, each.focused) for each in desk.windows()][-1] == ("dialog", True)
        crash(desk, chooser, browser)
    modal.unset_modal()
    chooser.roundtrip()
    desk.click(*desk.wait_for_window("main").at(5, 5))
    assert [each.focused for each in desk.windows()] == [True, False]
    exported.release_object()
    browser.roundtrip()
    imported.last("destroyed")
    assert parent_of(desk, "dialog") is None
    take("a guess").last("destroyed")
    chooser["xdg_wm_dialog_v1"].get_xdg_dialog(dialog.role)
    chooser.expect_error("xdg_wm_dialog_v1", 0)


def test_only_a_toplevel_can_be_exported(client):
    client["zxdg_exporter_v2"].export_toplevel(client.compositor.create_surface())
    client.expect_error("zxdg_exporter_v2", 0)


@pytest.mark.slow
def test_gtk_gets_our_frame_and_its_dialog_a_foreign_parent(desk, tmp_path):
    def start(*arguments):
        command = [SYSTEM_PYTHON, PROGRAMS / "gtk_foreign.py", *arguments]
        return Program(desk, command, tmp_path / arguments[0], {"GDK_BACKEND": "wayland"})

    start("chooser", start("browser").wait_for("handle").split()[1])
    assert desk.wait_for_window("browser")["decorated"]
    desk.wait_for_window("chooser")
    desk.wait_until(lambda: parent_of(desk, "chooser") == "browser")


@pytest.mark.slow
def test_gtk_gets_the_shortcuts_with_a_keyboard_grab(desk, tmp_path):
    command = [SYSTEM_PYTHON, PROGRAMS / "gtk_foreign.py", "viewer"]
    viewer = Program(desk, command, tmp_path / "lines", {"GDK_BACKEND": "wayland"})
    desk.click(*desk.wait_for_window("viewer").center)
    viewer.wait_for("grabbed")
    desk.wait_until(lambda: desk.key("super+1") or f"key {ord('1')}" in viewer.lines)


@pytest.mark.slow
def test_qts_modal_dialog_keeps_the_keyboard_and_names_its_cursor(desk, tmp_path):
    env = {"QT_QPA_PLATFORM": "wayland", "WAYLAND_DEBUG": "client"}
    Program(desk, [sys.executable, PROGRAMS / "qt_modal.py"], tmp_path / "lines", env)
    main, dialog = desk.wait_for_window("main"), desk.wait_for_window("dialog")
    desk.click(*main.at(5, 5))
    assert desk.window(dialog).focused
    desk.pointer(*dialog.center)
    desk.wait_until(lambda: re.search(r"set_shape\(\d+, 9\)", desk.program_output))


def test_kdes_decoration_follows_its_mode_also_after_a_crash(desk, program):
    client = program()
    window = Toplevel(client)
    decoration = client["org_kde_kwin_server_decoration_manager"].create(window.surface)
    window.map(100, 100)
    crash(desk, client)
    assert decoration.received("mode") == [(2,)] and desk.wait_for_window("window")["decorated"]
    decoration.request_mode(1)
    client.roundtrip()
    assert decoration.last("mode") == (1,) and not desk.windows()[0]["decorated"]


def test_a_cursor_shape_is_the_hosts_own(desktop, client):
    Toplevel(client).map(200, 200).place(desktop)
    device = client["wp_cursor_shape_manager_v1"].get_pointer(client.pointer)
    client.roundtrip()
    desktop.pointer(200, 200)
    pictures = set()
    for shape in (device.SHAPE_DEFAULT, device.SHAPE_TEXT, device.SHAPE_DEFAULT):
        device.set_shape(client.pointer.last("enter")[0], shape)
        client.roundtrip()
        pictures.add(desktop.screenshot(cursor=True).tobytes())
    assert len(pictures) == 2
    device.set_shape(0, 35)
    client.expect_error("wp_cursor_shape_device_v1", 1)


def test_a_program_gets_the_shortcuts_until_the_user_takes_them_back(desk, program):
    client = program()
    window, keyboard = Toplevel(client).map(100, 100), client.keyboard
    manager = client["zwp_keyboard_shortcuts_inhibit_manager_v1"]
    inhibitor = manager.inhibit_shortcuts(window.surface, client["wl_seat"])
    inhibitor.last("active")
    crash(desk, client)
    desk.focus(desk.wait_for_window("window"))
    desk.key("super+q")
    client.wait(lambda: Q in [key for _, _, key, _ in keyboard.received("key")])
    assert not window.role.received("close")
    desk.key("super+escape")
    inhibitor.last("inactive")
    inhibitor.release_object()
    manager.inhibit_shortcuts(window.surface, client["wl_seat"]).last("inactive")
    desk.key("super+q")
    window.role.last("close")
    manager.inhibit_shortcuts(window.surface, client["wl_seat"])
    client.expect_error(manager.interface, 0)


def test_a_panel_sees_and_switches_workspaces(desk, program):
    client = program()
    output, manager = client["wl_output"], client["ext_workspace_manager_v1"]
    manager.last("done")
    (group,), handles = manager.last("workspace_group"), manager.received("workspace")
    assert group.received("output_enter") == [(output,)]
    assert [handle.last("name")[0] for (handle,) in handles] == ["1", "2", "3", "4"]

    def expect_active(number):
        wanted = [(int(each == number),) for each in range(1, 5)]
        client.wait(lambda: [handle.last("state") for (handle,) in handles] == wanted)

    handles[2][0].activate()
    manager.commit()
    expect_active(3)
    crash(desk, client)
    desk.key("super+2")
    expect_active(2)
    desk.reload("workspaces = 3")
    handles[3][0].last("removed")


def test_ext_data_control_reads_and_sets_both_selections(desktop, client):
    manager = client["ext_data_control_manager_v1"]
    device = manager.get_data_device(client["wl_seat"])
    desktop.copy("for the manager", primary=True)
    (offer,) = client.wait(
        lambda: device.last("primary_selection")[0] and device.last("primary_selection")
    )
    reader, writer = os.pipe()
    offer.receive("text/plain;charset=utf-8", writer)
    client.roundtrip()
    os.close(writer)
    with open(reader) as pipe:
        assert pipe.read() == "for the manager"
    source = manager.create_data_source()
    source.offer("text/plain;charset=utf-8")
    device.set_selection(source)
    _, file = source.last("send")
    os.write(file.fileno(), b"from it")
    file.close()
    assert desktop.paste() == "from it"
    device.set_selection(source)
    client.expect_error("ext_data_control_device_v1", 1)


def test_a_sandbox_outlives_its_launcher_and_sees_nothing_that_gives_power(desk, program):
    launcher, path = program(), desk.directory / "sandbox"
    reader, writer = os.pipe()
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
        listener.listen()
        context = launcher["wp_security_context_manager_v1"].create_listener(
            listener.fileno(), reader
        )
        context.set_sandbox_engine("org.flatpak")
        context.commit()
        launcher.roundtrip()
    os.close(reader)
    context.set_app_id("late")
    launcher.expect_error("wp_security_context_v1", 1)

    inside = program(path)
    Toplevel(inside, "inside").map(100, 100)
    crash(desk, inside)
    for client in (inside, program(path)):
        assert {interface for _, interface, _ in client.globals()} <= HARMLESS
    desk.wait_for_window("inside")
    os.close(writer)

    def is_closed():
        with socket.socket(socket.AF_UNIX) as peer:
            return peer.connect_ex(str(path)) != 0

    desk.wait_until(is_closed, "the sandbox's socket to close")
    inside.roundtrip()


def test_a_sandboxs_socket_must_listen(client):
    with socket.socket(socket.AF_UNIX) as silent:
        client["wp_security_context_manager_v1"].create_listener(silent.fileno(), silent.fileno())
        client.expect_error("wp_security_context_manager_v1", 1)
