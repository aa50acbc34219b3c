"""Which renderer is chosen, what is said about it, and what a GPU's failure costs."""

import os
from pathlib import Path

import pytest

from plexy.testing import ServerError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, Fourcc
from plexyd.system.drm import nodes
from support.raw import Pixels, RawClient

RED, GREEN = (200, 30, 40), (30, 200, 40)


def renderer_of(desktop):
    stats = desktop.stats()
    assert f"using the {stats['renderer']} renderer: {stats['renderer_reason']}" in desktop.log
    return stats["renderer"], stats["renderer_reason"]


def test_tests_get_the_cpu_and_load_no_graphics_library(plexy_desktop):
    assert renderer_of(plexy_desktop) == ("cpu", "it was asked for")
    mapped = Path(f"/proc/{plexy_desktop.pid}/maps").read_text()
    assert not any(name in mapped for name in ("libEGL", "libgbm", "/gles/"))


def test_auto_never_takes_a_software_egl(plexy_desktops):
    name, reason = renderer_of(plexy_desktops(renderer="auto"))
    assert name == "cpu" or reason.startswith("/dev/dri/renderD")
    assert nodes.render_nodes() or reason == "there is no GPU"


def test_the_variable_and_the_key_choose_too(plexy_desktops):
    for options in (
        {"env": {"PLEXYD_RENDERER": "gles"}},
        {"env": {"PLEXYD_RENDERER": ""}, "config": 'renderer = "gles"'},
    ):
        assert renderer_of(plexy_desktops(**options))[0] == "gles"
    with pytest.raises(ServerError, match=r"--renderer: .*auto.*cpu.*gles"):
        plexy_desktops(renderer="vulkan")


def test_gles_that_cannot_start_leaves_the_cpu_and_says_why(plexy_desktops, egl):
    (egl.folder / "no-display").touch()
    desktop = plexy_desktops(**egl.options)
    name, reason = renderer_of(desktop)
    assert name == "cpu" and "eglInitialize failed" in reason
    with RawClient(desktop.socket_path) as client:
        client.show_window(RED, 50, 50, 100, 100)
        assert desktop.presented().getpixel((110, 110)) == RED


@pytest.mark.parametrize("met_by", ["a frame", "a screenshot"])
@pytest.mark.parametrize(
    ("faults", "afterwards"),
    [(["reset-once"], "gles"), (["reset"], "cpu"), (["no-display", "reset-once"], "cpu")],
)
def test_a_reset_loses_no_client_and_no_picture(plexy_desktops, egl, faults, afterwards, met_by):
    desktop = plexy_desktops(**egl.options)
    with RawClient(desktop.socket_path, features=Feature.DMABUF) as client:
        client.expect(m.DmabufFormats)
        client.show_window(RED, 50, 50, 100, 100)
        changing = client.show_window(RED, 50, 50, 200, 100)
        desktop.presented()
        client.take(m.FrameDone)
        for fault in faults:
            (egl.folder / fault).touch()
        if met_by == "a screenshot":
            assert desktop.pixel(110, 110) == RED
        client.paint(changing, 50, 50, GREEN)
        client.expect(m.FrameDone, window_id=changing)
        picture = desktop.presented()
        assert [picture.getpixel((x, 110)) for x in (110, 210)] == [RED, GREEN]
        assert renderer_of(desktop)[0] == afterwards
        assert "the renderer is lost: the GPU was reset" in desktop.log
        client.expect(m.DmabufFormats)


def test_a_file_that_shrinks_under_an_upload_costs_only_its_picture(plexy_desktops):
    desktop = plexy_desktops(renderer="gles")
    with RawClient(desktop.socket_path) as client:
        window, pixels = client.create_window(200, 200), Pixels(200, 200, RED)
        client.attach(window, pixels)
        client.sync()
        os.ftruncate(pixels.file.fileno(), 0)
        client.commit(window)
        assert "shrank" in client.expect(m.ErrorMsg).message
        client.show_window(GREEN, 50, 50, 100, 100)
        assert desktop.pixel(110, 110) == GREEN


@pytest.mark.parametrize("renderer", ["cpu", "gles"])
def test_rows_stored_bottom_first_show_upright(plexy_desktops, renderer):
    desktop = plexy_desktops(renderer=renderer, decorations=False)
    with RawClient(desktop.socket_path) as client:
        window, buffer_id = client.create_window(20, 20, 50, 50), client.new_id()
        pixels = Pixels(20, 20, RED)
        client.send(m.AddPlane(0, pixels.stride, pixels.file))
        client.send(m.CreateDmabuf(buffer_id, 20, 20, Fourcc.XRGB8888, 1, 0))
        client.send(m.AttachBufferId(window, buffer_id))
        client.commit(window)
        client.expect(m.FrameDone)
        pixels.fill(GREEN, (0, 0, 20, 5))
        client.commit(window, (0, 15, 20, 5))
        client.sync()
        picture = desktop.presented()
        assert [picture.getpixel((55, y)) for y in (50, 64, 65, 69)] == [RED, RED, GREEN, GREEN]


def test_bad_planes_and_timelines_are_refused_and_the_client_lives(plexy_desktop, connect):
    client, pixels = connect(features=Feature.DMABUF), Pixels(10, 10)
    assert client.expect(m.DmabufFormats).capabilities == 0
    for planes, flags, cause in [
        (0, 0, "1 to 4 planes"),
        (9, 0, "1 to 4 planes"),
        (5, 0, "1 to 4 planes"),
        (4, 0, "must be a DMA-BUF"),
        (2, 0, "must be a DMA-BUF"),
        (1, 2, "unknown flags 0x2"),
    ]:
        client.send(*[m.AddPlane(0, 40, pixels.file)] * planes)
        client.send(m.CreateDmabuf(client.new_id(), 10, 10, Fourcc.XRGB8888, flags, 0))
        assert cause in client.expect(m.BufferFailed).reason
    timeline, window = client.new_id(), client.create_window()
    client.send(m.ImportTimeline(timeline, pixels.file))
    assert client.expect(m.TimelineFailed).reason == "this server takes no timelines"
    for request in (m.SetSyncPoints(window, timeline, timeline, 1, 2), m.DestroyTimeline(timeline)):
        client.send(request)
        assert client.expect(m.ErrorMsg).error_code == ErrorCode.INVALID_OBJECT


def test_the_gpu_with_the_monitors_is_preferred_unless_a_card_is_named(tmp_path, monkeypatch):
    """No guest has two GPUs, so this is a hybrid laptop's sysfs."""
    for number, name in enumerate(["discrete", "integrated", "vgem", "plain-virtio"]):
        (tmp_path / name / f"drm/card{number}/card{number}-DP-1").mkdir(parents=True)
        for node in (f"card{number}", f"renderD{128 + number}"):
            (tmp_path / node).mkdir()
            (tmp_path / node / "device").symlink_to(tmp_path / name)
    (tmp_path / "integrated/drm/card1/card1-DP-1/status").write_text("connected\n")
    (tmp_path / "plain-virtio/virtio0").mkdir()
    (tmp_path / "plain-virtio/virtio0/features").write_text("0100\n")
    for name in ("_DEVICES", "_SYSFS"):
        monkeypatch.setattr(nodes, name, str(tmp_path))
    discrete, integrated = (f"{tmp_path}/renderD{number}" for number in (128, 129))
    assert nodes.render_nodes() == [integrated, discrete]
    assert nodes.render_nodes(f"{tmp_path}/card0") == [discrete, integrated]
    assert nodes.software_device() is None
    monkeypatch.setenv("MESA_VK_WSI_DEBUG", "noshm")
    assert nodes.software_environment() == {"MESA_VK_WSI_DEBUG": "noshm,sw"}
