"""The lock's holder, the selections, the task bar and the seat, over a restart and over a crash."""

import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from plexyd.desktop.sharing.sharing import SELECTIONS
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Feature, Layer, ListEvent, LockAnswer, SelectionKind
from support.command_line import TIMEOUT, is_running, wait_for
from support.raw import RawClient
from support.tools import need

LOCKER = """
import sys, plexy
display = plexy.connect()
lock = display.lock(lambda surface: None)
print("locked", flush=True)
sys.stdin.readline()
lock.unlock()
"""


@pytest.fixture(params=["restart", "crash"])
def renew(request, plexy_desktop):
    def crash():
        plexy_desktop.kill()
        plexy_desktop.start()

    return plexy_desktop.restart if request.param == "restart" else crash


def ask_for_lock(desktop):
    with RawClient(desktop.socket_path, features=Feature.LOCK) as client:
        client.send(m.SessionLock(1))
        answer = client.expect(m.LockState).state
        client.send(m.SessionUnlock())
        client.sync()
    return answer


def start_locker(desktop):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    locker = desktop.launch([sys.executable, "-c", LOCKER], **pipes)
    assert locker.stdout.readline() == b"locked\n"
    return locker


def test_the_lock_is_kept_for_its_holder(plexy_desktop, renew):
    locker = start_locker(plexy_desktop)
    for _ in range(2):
        renew()
        assert ask_for_lock(plexy_desktop) == LockAnswer.REFUSED
        with RawClient(plexy_desktop.socket_path) as plain:
            plain.send(m.SessionLock(1), m.SessionLock(0))
            assert len(plain.take(m.ErrorMsg)) == 2
        assert plexy_desktop.stats()["locked"]
    locker.communicate(b"\n", TIMEOUT)
    assert (locker.returncode, plexy_desktop.stats()["locked"]) == (0, False)


def test_another_locker_takes_over_once_the_holder_is_dead(plexy_desktop, renew):
    locker = start_locker(plexy_desktop)
    renew()
    locker.kill()
    wait_for(lambda: not is_running(locker.pid))
    assert plexy_desktop.stats()["locked"]
    assert ask_for_lock(plexy_desktop) == LockAnswer.HELD
    assert not plexy_desktop.stats()["locked"]


@pytest.mark.slow
def test_the_lock_is_kept_for_swaylock(plexy_desktop, renew):
    desktop = plexy_desktop
    swaylock = desktop.launch([need("swaylock"), "--color", "0000ff"])
    desktop.wait_for_pixel(5, 5, (0, 0, 255))
    pid = int(os.readlink(f"{desktop.socket_path}.screen-locked").split()[1])
    os.kill(pid, signal.SIGSTOP)
    try:
        renew()
        assert ask_for_lock(desktop) == LockAnswer.REFUSED
    finally:
        os.kill(pid, signal.SIGCONT)
    desktop.wait_for_pixel(5, 5, (0, 0, 255))
    assert swaylock.poll() is None
    swaylock.kill()
    wait_for(lambda: ask_for_lock(desktop) == LockAnswer.HELD)


def keeper_of(desktop):
    return json.loads(Path(f"{desktop.socket_path}.state").read_text())["selections"][0]


def test_the_selections_return_and_are_in_no_file(plexy_desktop, renew):
    desktop, secret = plexy_desktop, b"a secret" + random.Random(1).randbytes(3 << 20)
    desktop.copy("older")
    desktop.copy(secret, "image/png")
    desktop.copy("selected", primary=True)
    keepers = []
    for _ in range(2):
        keepers.append(keeper_of(desktop))
        renew()
        assert desktop.control("clipboard-types") == ["image/png"]
        assert (desktop.paste_bytes(), desktop.paste(primary=True)) == (secret, "selected")
    files = [path for path in desktop.directory.rglob("*") if path.is_file()]
    assert not any(b"a secret" in path.read_bytes() for path in files)
    keepers.append(keeper_of(desktop))
    desktop.stop()
    wait_for(lambda: not any(map(is_running, keepers)))
    desktop.start()
    assert desktop.paste() == ""


@pytest.mark.parametrize(("kept", "other"), [SELECTIONS, SELECTIONS[::-1]])
def test_a_crash_just_after_one_selection_changed_spares_the_other(
    plexy_desktop, connect, kept, other
):
    desktop, data = plexy_desktop, random.Random(1).randbytes(48 << 20)
    client = connect(features=Feature.DATA)
    client.show_window((255, 0, 0))
    desktop.copy("older", primary=other == SelectionKind.PRIMARY)
    desktop.copy(data, "image/png", primary=kept == SelectionKind.PRIMARY)
    source = client.new_id()
    client.send(m.CreateSource(source, 0, ["text/plain"]), m.SetSelection(other, source))
    client.sync()
    assert not client.take(m.ErrorMsg, m.SourceCancelled)
    desktop.kill()
    desktop.start()
    assert desktop.paste_bytes(primary=kept == SelectionKind.PRIMARY) == data


@pytest.mark.slow
def test_what_a_program_copied_outlives_it_and_what_it_cleared_stays_away(plexy_desktop, renew):
    desktop = plexy_desktop
    source = desktop.launch([need("wl-copy"), "--foreground", "from a program"])
    wait_for(lambda: desktop.paste() == "from a program")
    source.kill()
    wait_for(lambda: not any("wl-copy" in client["name"] for client in desktop.clients()))
    assert desktop.paste() == "from a program"
    renew()
    assert desktop.paste() == "from a program"
    assert desktop.launch(["wl-copy", "--clear"]).wait(TIMEOUT) == 0
    wait_for(lambda: desktop.paste() == "")
    renew()
    assert desktop.paste() == ""


def show(client, keys):
    for key in keys:
        window = client.create_window(title=key)
        client.send(m.SetRestoreKey(window, key))
        client.paint(window, 100, 100, (255, 0, 0))


def task_bar(client):
    """Returns a function that gives its titles, in the order of a bar that can only append."""
    client.send(m.CreateLayerSurface(Layer.TOP, Anchor.TOP, 50, 10, 0, 0), m.GetWindowList())
    titles = {entry[0]: entry[2] for entry in client.expect(m.WindowListReply).windows}

    def current():
        for event in client.take(m.WindowEvent):
            if event.type == ListEvent.CREATED:
                titles[event.window_id] = event.title
            elif event.type == ListEvent.DESTROYED:
                del titles[event.window_id]
        return "".join(titles.values())

    return current


def test_the_task_bar_keeps_its_order_and_old_ids_name_no_window(plexy_desktop, connect, renew):
    show(connect(), "abcde")
    before = plexy_desktop.windows()
    plexy_desktop.focus(before[1])
    renew()
    show(connect(), "d")
    plexy_desktop.focus(plexy_desktop.windows()[0])
    renew()
    early = task_bar(connect())
    show(connect(), "enbdac")
    wait_for(lambda: early() == "abcden", "the old order")
    assert task_bar(connect())() == "abcden"
    assert not {each.id for each in before} & {each.id for each in plexy_desktop.windows()}


def test_the_keyboards_layout_and_locks_and_the_pointer_return(plexy_desktop, connect, renew):
    def state():
        for dx in (1, -1):
            plexy_desktop.control("pointer-by", dx=dx, dy=0)
        client = connect(features=Feature.KEYMAP)
        client.show_window((255, 0, 0), 200, 200, 100, 100)
        masks, entered = client.take(m.XkbModifiers)[-1], client.expect(m.PointerEnter)
        return masks.locked, masks.group, entered.x, entered.y

    plexy_desktop.reload('[keyboard]\nlayout = "us,de"\noptions = "grp:menu_toggle"')
    plexy_desktop.pointer(150, 160)
    plexy_desktop.key(58)
    plexy_desktop.key(127)
    before = state()
    assert before[:2] == (2, 1)
    plexy_desktop.stats()
    renew()
    assert state() == before
