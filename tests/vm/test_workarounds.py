"""The legacy calls, and the other choices that a user can make for a driver."""

import os

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, Fourcc
from plexyd.system.drm import card as drm
from support import vm
from support.leases import Lessee
from support.vm import BOCHS, FIRST, GREEN, RED, SECOND

LEGACY = {"PLEXYD_KMS_DISABLE": "atomic"}


@pytest.mark.parametrize("name", [FIRST, BOCHS], ids=["virtio", "bochs"])
def test_legacy_calls_flip_set_modes_and_switch_power(serve, connect, name):
    desktop, client = serve(env=LEGACY), connect()
    assert f"{vm.CARDS[name]} (legacy modesetting)" in desktop.log
    window = vm.show_window(desktop, client, name, RED)
    desktop.reload(f'[outputs.{name}]\nmode = "1024x768"')
    vm.wait_for(lambda: vm.look(name)[0] == (1024, 768))
    desktop.set_output(name, power=False)
    assert not vm.planes(vm.CARDS[name])
    desktop.set_output(name, power=True)
    for color in (GREEN, RED, GREEN):
        vm.repaint(client, window, color)
        vm.expect_color(name, color, vm.WINDOW_BOX)


def test_legacy_calls_scan_out_fall_back_and_lease(serve, connect, plug):
    desktop = serve(env=LEGACY, config=f'lease = ["{SECOND}"]')
    vm.park_pointer(desktop, away_from=FIRST)
    client = connect(features=Feature.PRESENTATION | Feature.LEASES)
    window, size = vm.show_full_screen(desktop, client, FIRST)
    for color, card in ((RED, vm.VIRTIO_CARD), (GREEN, None)):
        buffer_id = vm.register(client, vm.dmabuf(size, color, card))
        assert vm.present(client, window, buffer_id) == bool(card)
        vm.expect_color(FIRST, color)

    plug(SECOND)
    vm.expect_desktop(SECOND)
    lessee = Lessee(client, vm.VIRTIO_CARD)
    lease_id, _fd = lessee.lease(lessee.next_offer())
    vm.expect_dark(SECOND)
    client.send(m.DestroyLease(lease_id))
    vm.expect_desktop(SECOND)


def leave_a_cursor_behind(card):
    connector = card.connector(card.connector_ids()[0], probe=True)
    timing, crtc_id = connector.timings[0], card.crtcs()[0]
    picture, cursor = drm.DumbBuffer(card, *timing[:2]), drm.DumbBuffer(card, 64, 64)
    fb_id = card.add_framebuffer(picture.handle, timing[:2], picture.stride, Fourcc.XRGB8888)
    card.set_crtc(crtc_id, fb_id, connector.id, timing)
    card.set_cursor(crtc_id, cursor)
    picture.close()
    cursor.close()
    card.set_master(False)


def test_one_card_can_be_chosen_and_its_planes_left_unused(no_server, serve, connect, undo):
    leave_a_cursor_behind(undo.enter_context(vm.open_card(vm.VIRTIO_CARD)))
    assert len(vm.planes(vm.VIRTIO_CARD)) == 2
    desktop = serve(
        args=["--drm-device", vm.VIRTIO_CARD],
        env={"PLEXYD_KMS_DISABLE": "cursor,scanout", "XKB_DEFAULT_LAYOUT": "fr"},
        fresh=True,
    )
    assert vm.output_names(desktop) == [FIRST]
    assert desktop.pid not in [pid for pid, _, _ in vm.open_files(vm.BOCHS_CARD)]
    client = connect(features=Feature.PRESENTATION | Feature.KEYMAP)
    window, size = vm.show_full_screen(desktop, client, FIRST)
    assert not vm.present(client, window, vm.register(client, vm.dmabuf(size, RED, vm.VIRTIO_CARD)))
    desktop.pointer(300, 200)
    vm.wait_for(lambda: len(vm.look(FIRST, (295, 195, 320, 220))[1]) > 1, "a painted cursor")
    assert len(vm.planes(vm.VIRTIO_CARD)) == 1
    keymap = client.expect(m.Keymap)
    assert b"French" in os.pread(keymap.fd.fileno(), keymap.size, 0)


@pytest.mark.parametrize(
    ("arguments", "variables", "message"),
    [
        (["--drm-device=/dev/null"], {}, "'/dev/null' is not a graphics card"),
        ([f"--drm-device={vm.VGEM_CARD}"], {}, "/dev/dri/card2 cannot drive a screen"),
        ([], {"PLEXYD_KMS_DISABLE": "atom"}, "takes only atomic, cursor, scanout"),
    ],
    ids=["no card", "no screen", "no such feature"],
)
def test_a_bad_choice_is_refused_in_one_line(arguments, variables, message):
    result = vm.run_plexyd("--backend=kms", *arguments, env=variables)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert message in line
