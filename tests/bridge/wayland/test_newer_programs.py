"""Debian 13's programs, for the protocols that nothing in Debian 12 speaks."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support import debian13
from support.raw import RawClient
from support.tools import need
from support.vnc import Viewer, send, stream_to
from support.wayland import GREEN, RED

# The first run downloads the programs.
pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


@pytest.fixture
def desk(plexy_desktops):
    return plexy_desktops(size=(600, 450), scale=1.5)


def start(desk, program, *arguments):
    """Its requests are traced in the desktop's `program_output`."""
    root = debian13.unpacked("wayvnc", "mpv")
    command = debian13.command(root, root / "usr/bin" / program, *arguments)
    return desk.launch(command, env={"WAYLAND_DEBUG": "1", "HOME": str(desk.directory)})


def test_wayvnc_follows_the_screen_through_ext_image_copy_capture(desk):
    path = desk.directory / "vnc"
    start(desk, "wayvnc", "--disable-resizing", "--unix-socket", path)
    with stream_to(desk, path) as stream, RawClient(desk.socket_path) as native:
        viewer = Viewer(stream)
        for colour, place in ((RED, 50), (GREEN, 150)):
            native.show_window(colour, 100, 60, place, place)
            desk.wait_until(lambda: viewer.picture() == desk.screenshot().convert("RGB"), "a copy")
    assert "ext_image_copy_capture_frame_v1" in desk.program_output


def test_mpv_reads_the_clipboard_through_ext_data_control(desk):
    path = desk.directory / "mpv"
    start(desk, "mpv", "--idle", "--clipboard-monitor", f"--input-ipc-server={path}")

    def clipboard():
        send(stream, b'{"command": ["get_property", "clipboard/text"]}\n')
        return next(reply for reply in map(json.loads, stream) if "error" in reply).get("data")

    with stream_to(desk, path) as stream:
        desk.copy("Grüße, 日本語")
        desk.wait_until(lambda: clipboard() == "Grüße, 日本語", "the text")
    assert "ext_data_control_offer_v1" in desk.program_output


def lay_out_flatpak(folder, program, arch):
    """A runtime with the program and its libraries, and an app that may use Wayland."""
    for name in ("runtime/files", "runtime/usr/bin", "app/files", "app/export"):
        (folder / name).mkdir(parents=True)
    for library in re.findall(r"(/\S+) \(", subprocess.check_output(["ldd", program], text=True)):
        (libraries := folder / "runtime/usr" / Path(library).parts[1]).mkdir(exist_ok=True)
        shutil.copy(library, libraries)
    for tool in (program, need("/sbin/ldconfig")):
        shutil.copy(tool, folder / "runtime/usr/bin")
    (folder / "runtime/metadata").write_text("[Runtime]\nname=org.example.Base\n")
    (folder / "app/metadata").write_text(
        f"[Application]\nname=org.example.App\nruntime=org.example.Base/{arch}/master\n"
        f"command={Path(program).name}\n[Context]\nsockets=wayland;\n"
    )


def test_flatpak_confines_a_program_through_security_context(desk, tmp_path):
    root = debian13.unpacked("flatpak")
    env = {f"FLATPAK_{kind}_DIR": str(tmp_path / kind) for kind in ("USER", "SYSTEM")}
    env |= {"HOME": str(tmp_path), "FLATPAK_BWRAP": need("bwrap")}

    def flatpak(*arguments):
        command = debian13.command(root, root / "usr/bin/flatpak", *arguments)
        program = desk.launch(command, env=env, stdout=subprocess.PIPE, cwd=tmp_path)
        output = program.communicate(timeout=desk.timeout)[0].decode()
        assert program.returncode == 0, desk.program_output
        return output

    lay_out_flatpak(tmp_path, need("wayland-info"), flatpak("--default-arch").strip())
    flatpak("build-export", "--runtime", "repo", "runtime")
    flatpak("build-export", "repo", "app")
    flatpak("remote-add", "--user", "--no-gpg-verify", "here", tmp_path / "repo")
    flatpak("install", "--user", "--noninteractive", "here", "org.example.App")
    no_buses = ("--no-session-bus", "--no-a11y-bus", "--no-documents-portal")
    offered = re.findall(r"interface: '(\w+)'", flatpak("run", *no_buses, "org.example.App"))
    assert "xdg_wm_base" in offered
    assert [name for name in offered if re.search("zwlr_|capture|virtual|security", name)] == []
