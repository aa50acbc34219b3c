"""Outputs that are disabled, dark or mirrors, and the settings that make them so."""

import json

import numpy as np
import pytest
from PIL import Image

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, HeadField, HeadFlag, HeadsResult
from support.desktop import BACKGROUND, BLACK, BLUE, GREEN, RED, rect

FIRST, SECOND, THIRD = "HEADLESS-1", "HEADLESS-2", "HEADLESS-3"


def names(desk):
    return [each["name"] for each in desk.outputs()]


def head(desk, name):
    return next(each for each in desk.outputs(all=True) if each["name"] == name)


def places(desk):
    return {each.id: (each["output"], *rect(each)) for each in desk.windows()}


def box_of(picture, color):
    return Image.fromarray((np.asarray(picture) == color).all(axis=2)).getbbox()


def trusted(desk):
    app = desk.app()
    desk.control("trust", client=max(each["id"] for each in desk.clients()))
    return app


def change(head_id, fields, flags=0, source=0, mode=(0, 0, 0), turn=0, at=(0, 0), scale=0):
    return head_id, fields, flags, source, *mode, turn, *at, scale


def configure(app, *changes, serial=0, test=False):
    app.send(m.ConfigureHeads(1, serial, test, changes))
    answer = app.expect(m.HeadsConfigured)
    return answer.result, answer.reason


def test_a_disabled_output_leaves_the_layout_and_all_returns_with_it(own_desk):
    desk = own_desk()
    desk.add_output(600, 400, scale=1.25)
    app = desk.app(features=Feature.OUTPUTS)
    left, right = app.show_window(RED, x=650, y=450), app.show_window(GREEN, x=900, y=50)
    desk.pointer(660, 460)
    before, old_id = places(desk), head(desk, FIRST)["id"]

    desk.set_output(FIRST, enabled=False)
    assert (names(desk), head(desk, FIRST)["enabled"]) == ([SECOND], False)
    assert app.take(m.OutputRemoved) == [m.OutputRemoved(old_id)]
    assert places(desk) == {left: (SECOND, 380, 220, 100, 100), right: (SECOND, 100, 50, 100, 100)}
    with pytest.raises(ControlError, match=f"{FIRST} is disabled"):
        desk.screenshot(output=FIRST)
    app.commit(left)
    app.expect(m.FrameDone, window_id=left)

    desk.set_output(FIRST, enabled=True)
    assert places(desk) == before
    assert desk.presented(FIRST).getpixel((700, 500)) == RED
    desk.button("left", True)
    desk.release()
    press = app.take(m.PointerButton)[0]
    assert (press.window_id, press.x, press.y) == (left, 10, 10)


def test_the_last_output_is_never_lost(own_desk):
    desk = own_desk(config=f"[outputs.{FIRST}]\nenabled = false")
    assert names(desk) == [FIRST]
    desk.add_output(400, 400)
    assert names(desk) == [SECOND]
    with pytest.raises(ControlError, match=f"{SECOND} is the last output"):
        desk.set_output(SECOND, enabled=False, scale=2)
    assert head(desk, SECOND)["scale"] == 1
    desk.remove_output(SECOND)
    assert names(desk) == [FIRST]


@pytest.mark.parametrize("renderer", ["cpu", "gles"])
@pytest.mark.parametrize(
    ("size", "transform", "picture", "window"),
    [
        ((800, 600), "normal", (0, 0, 800, 600), (700, 100, 800, 200)),
        ((800, 300), "normal", (200, 0, 600, 300), (550, 50, 600, 100)),
        ((1600, 1400), "normal", (0, 100, 1600, 1300), (1400, 300, 1600, 500)),
        ((400, 500), "180", (0, 100, 400, 400), (0, 300, 50, 350)),
    ],
)
def test_a_mirror_shows_all_of_its_source_between_black_bars(
    own_desk, renderer, size, transform, picture, window
):
    desk = own_desk(args=[f"--renderer={renderer}"])
    desk.add_output(*size)
    desk.add_output(200, 200)
    desk.set_output(SECOND, mirror=FIRST.lower(), transform=transform)
    assert (names(desk), head(desk, SECOND)["mirror"]) == ([FIRST, THIRD], FIRST)
    app = desk.app()
    # Half of it lies on the third output, which must not show in the bars.
    surface = app.show_window(RED, 200, 100, x=700, y=100)
    assert box_of(desk.presented(SECOND), RED) == window
    app.paint(surface, 200, 100, GREEN)
    shown = desk.presented(SECOND)
    assert (box_of(shown, GREEN), box_of(shown, BACKGROUND)) == (window, picture)
    assert {color for _, color in shown.getcolors()} <= {GREEN, BACKGROUND, BLACK}
    turned = shown.rotate(180) if transform == "180" else shown
    assert desk.screenshot(output=SECOND).tobytes() == turned.tobytes()


def test_a_mirror_follows_its_source_and_stands_in_for_it(own_desk):
    desk = own_desk(config=f'[outputs.{SECOND}]\nmirror = "{FIRST}"')
    desk.add_output(800, 600)
    desk.app().show_window(RED, x=100, y=100)
    desk.set_output(FIRST, scale=1.4, position=(-300, 50))
    assert desk.presented(SECOND).tobytes() == desk.presented(FIRST).tobytes()
    desk.set_output(FIRST, power=False)
    assert not head(desk, SECOND)["power"]
    desk.set_output(FIRST, power=True, enabled=False)
    assert (names(desk), head(desk, SECOND)["mirror"]) == ([SECOND], None)
    desk.set_output(FIRST, enabled=True)
    assert names(desk) == [FIRST]
    for source, cause in ((SECOND, "would mirror itself"), ("DP-9", "no output 'DP-9'")):
        with pytest.raises(ControlError, match=cause):
            desk.set_output(FIRST, mirror=source)
    desk.set_output(SECOND, mirror="none")
    assert names(desk) == [FIRST, SECOND]


def test_of_a_circle_of_mirrors_the_first_stays(own_desk):
    circle = {FIRST: SECOND, SECOND: THIRD, THIRD: FIRST}
    desk = own_desk(config="".join(f'[outputs.{a}]\nmirror = "{b}"\n' for a, b in circle.items()))
    desk.add_output(100, 100)
    desk.add_output(100, 100)
    assert [each["mirror"] for each in desk.outputs(all=True)] == [None, FIRST, FIRST]


def test_the_lock_covers_mirrors_and_outputs_that_are_enabled_under_it(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    desk.add_output(400, 400)
    app = desk.app()
    app.show_window(RED, x=0, y=0)
    app.show_window(RED, x=1250, y=0)
    desk.set_output(SECOND, mirror=FIRST)
    desk.set_output(THIRD, enabled=False)
    assert box_of(desk.presented(SECOND), RED)
    locker = desk.app(features=Feature.LOCK)
    locker.send(m.SessionLock(1))
    locker.expect(m.LockState)
    desk.set_output(THIRD, enabled=True)
    assert [box_of(desk.presented(name), RED) for name in (FIRST, SECOND, THIRD)] == [None] * 3


def test_new_windows_and_the_pointer_keep_off_a_dark_output(own_desk):
    desk = own_desk()
    desk.add_output(400, 600)
    desk.add_output(400, 600)
    app = desk.app()
    hidden = app.show_window(BLUE, x=850, y=50)
    desk.pointer(900, 100)
    desk.set_output(SECOND, power=False)
    assert names(desk) == [FIRST, SECOND, THIRD]
    for place in ({}, {"x": 900, "y": 300}):
        window = desk.window(app.show_window(RED, **place))
        assert window["output"] == FIRST
        assert window.x + window.width <= 800
    app.take()
    desk.click(900, 100)
    assert hidden not in [each.window_id for each in app.take(m.PointerButton)]

    beyond = app.show_window(GREEN, x=1200, y=500)
    desk.pointer(795, 550)
    desk.control("pointer-by", dx=10, dy=0)
    assert app.take(m.PointerEnter)[-1] == m.PointerEnter(beyond, 0, 50)


def test_an_output_that_comes_while_all_sleep_is_dark_until_input(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    desk.reload("[idle]\npower_off = 0.05")
    desk.wait_until(lambda: not head(desk, SECOND)["power"], "darkness")
    desk.remove_output(SECOND)
    desk.add_output(400, 400)
    assert not head(desk, SECOND)["power"]
    desk.reload("")
    assert head(desk, SECOND)["power"]


def test_sections_match_make_and_model_and_the_closer_one_wins(own_desk):
    desk = own_desk(
        config=f"""
        [outputs.{SECOND}]
        scale = 4
        [outputs."PLEXYD virtual output"]
        scale = 2
        [outputs.any]
        make = "plexyd"
        scale = 3
        transform = "180"
        [outputs.{FIRST}]
        serial = 1234
        transform = "90"
        """
    )
    desk.add_output(400, 400)
    assert [(each["scale"], each["transform"]) for each in desk.outputs()] == [
        (2, "180"),
        (4, "180"),
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('enabled = "perhaps"', "outputs.DP-1.enabled: expected true or false"),
        ("mirror = true", "outputs.DP-1.mirror: expected the name of an output"),
        ('mirror = "dp-1"', "outputs.DP-1.mirror: it cannot mirror itself"),
        ('make = ""', "outputs.DP-1.make: expected text"),
        ("serial = 1.5", "outputs.DP-1.serial: expected text"),
        ('miror = "DP-2"', "outputs.DP-1.miror: unknown key; did you mean mirror"),
    ],
)
def test_a_bad_value_names_file_key_and_cause(desk, line, cause):
    with pytest.raises(ControlError, match=rf"config\.toml: {cause}"):
        desk.reload(f"[outputs.DP-1]\n{line}")
    desk.reload("")


def test_plexyctl_reaches_the_settings_and_they_outlast_a_restart_and_a_crash(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    desk.add_output(300, 200)

    def ctl(*arguments):
        result = desk.plexyctl(*arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout.decode()

    def state():
        return [{**each, "id": 0} for each in desk.outputs(all=True)]

    ctl("output", "set", FIRST, "--enabled", "off", "--test")
    assert names(desk) == [FIRST, SECOND, THIRD]
    ctl("output", "set", FIRST, "--enabled", "off")
    ctl("output", "set", THIRD, "--mirror", SECOND, "--mode", "320x240@30")
    assert [each["name"] for each in json.loads(ctl("--json", "outputs"))] == [SECOND]
    assert all(name in ctl("outputs", "--all") for name in (FIRST, THIRD, "MIRROR"))
    before = state()
    desk.restart()
    assert state() == before
    desk.kill()
    desk.start()
    assert state() == before


def test_only_trusted_clients_manage_outputs(desk):
    app = desk.app()
    requests = [m.WatchHeads(), m.ConfigureHeads(1, 0, 0, []), m.TakeGamma(1)]
    for request in (*requests, m.SetGamma(1, []), m.ReleaseGamma(1)):
        assert app.refused(request) == ErrorCode.DENIED


def test_a_clients_configuration_is_applied_whole_or_not_at_all(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    app, bystander = trusted(desk), desk.app(features=Feature.OUTPUTS)
    app.send(m.WatchHeads())
    one, two = (each.head_id for each in app.take(m.Head))
    serial, before = app.expect(m.HeadsDone).serial, desk.outputs(all=True)
    bystander.take(), app.take()
    good = change(one, HeadField.SCALE | HeadField.MODE, mode=(700, 700, 0), scale=1.4)
    for bad, cause in [
        (change(two, HeadField.SCALE, scale=float("nan")), "scale: expected"),
        (change(two, HeadField.MODE, mode=(16385, 1, 0)), "mode: expected"),
        (change(two, HeadField.TRANSFORM, turn=8), "no transform 8"),
        (change(two, HeadField.POSITION, at=(1 << 30, 0)), "position: expected"),
        (change(two, HeadField.MIRROR, source=two), "mirror itself"),
        (change(two, HeadField.MIRROR, source=99), "no head 99"),
    ]:
        result, reason = configure(app, good, bad)
        assert result == HeadsResult.FAILED and cause in reason
    off = [change(each, HeadField.ENABLED) for each in (one, two)]
    assert configure(app, *off)[0] == HeadsResult.FAILED
    assert configure(app, good, serial=serial + 1)[0] == HeadsResult.OUTDATED
    assert configure(app, good, change(99, 0))[0] == HeadsResult.OUTDATED
    assert app.refused(m.ConfigureHeads(1, 0, 0, [good, good])) == ErrorCode.INVALID_ARGUMENT
    assert configure(app, good, off[1], test=True) == (HeadsResult.SUCCEEDED, "")
    assert (desk.outputs(all=True), bystander.take(), app.take()) == (before, [], [])

    assert configure(app, good, off[1], serial=serial) == (HeadsResult.SUCCEEDED, "")
    assert [(each["scale"], *rect(each)) for each in desk.outputs()] == [(1.4, 0, 0, 500, 500)]
    assert len(bystander.take(m.OutputDone)) == 1
    assert [each.flags for each in app.take(m.Head)] == [HeadFlag.ENABLED | HeadFlag.POWERED, 0]


def test_a_virtual_output_has_no_gamma_table_and_no_vblank_counter(own_desk):
    desk = own_desk()
    app = trusted(desk)
    app.send(m.Enable(Feature.GAMMA | Feature.PRESENTATION), m.TakeGamma(1))
    assert app.take(m.OutputGamma, m.GammaLost) == [m.GammaLost(1)]
    window = app.create_window()
    for color in (RED, GREEN):
        app.paint(window, 100, 100, color)
        assert app.expect(m.Presented).sequence == 0
