"""wlr-output-management and wlr-output-power. Gamma needs a card: see tests/vm/test_vkms.py."""

import subprocess

import pytest

from support.tools import need
from support.wayland import ServerError, sandboxed

FIRST, SECOND = "HEADLESS-1", "HEADLESS-2"
MANAGER, POWER = "zwlr_output_manager_v1", "zwlr_output_power_manager_v1"
CONFIGURATION, HEAD = "zwlr_output_configuration_v1", "zwlr_output_configuration_head_v1"


def layout(desktop):
    keys = "x", "y", "width", "height", "scale", "transform"
    return {each["name"]: tuple(each[key] for key in keys) for each in desktop.outputs()}


def begin(client):
    """A configuration, and the heads."""
    manager = client[MANAGER]
    client.roundtrip()
    heads = [head for (head,) in manager.received("head") if not head.received("finished")]
    return manager.create_configuration(*manager.last("done")), heads


def answer(configuration, request="apply"):
    getattr(configuration, request)()
    return configuration.client.wait(lambda: configuration.log, "an answer")[0][0]


def test_they_need_trust_and_gamma_needs_a_table(desktop, client, connect):
    wanted = {MANAGER, POWER, "zwlr_gamma_control_manager_v1"}
    assert wanted & {each[1] for each in client.globals()} == {MANAGER, POWER}
    assert not wanted & {each[1] for each in connect(desktop, *sandboxed(desktop)).globals()}


def test_a_configuration_is_tested_applied_refused_or_outdated(plexy_desktop, connect):
    desktop = plexy_desktop
    desktop.add_output(400, 300)
    client, before = connect(desktop), layout(desktop)

    def propose(scale):
        configuration, (first, second) = begin(client)
        configuration.enable_head(first).set_position(0, 300)
        settings = configuration.enable_head(second)
        settings.set_custom_mode(700, 280, 0)
        settings.set_position(0, 0)
        settings.set_scale(scale)
        return configuration

    assert (answer(propose(1.4), "test"), layout(desktop)) == ("succeeded", before)
    assert (answer(propose(9)), layout(desktop)) == ("failed", before)
    stale = propose(2)
    assert answer(propose(1.4)) == "succeeded"
    after = {FIRST: (0, 300, *before[FIRST][2:]), SECOND: (0, 0, 500, 200, 1.4, "normal")}
    assert (answer(stale), layout(desktop)) == ("cancelled", after)

    desktop.restart()
    configuration, (first, second) = begin(client)
    assert second.last("current_mode")[0].last("size") == (700, 280)
    configuration.disable_head(first)
    configuration.enable_head(second)
    assert (answer(configuration), list(layout(desktop))) == ("succeeded", [SECOND])
    assert first.last("enabled") == (0,)
    desktop.remove_output(SECOND)
    second.last("finished")


def test_a_configuration_that_a_crash_cuts_off_is_cancelled_and_invited_again(
    plexy_desktop, connect
):
    client = connect(plexy_desktop)
    configuration, (head,) = begin(client)
    configuration.enable_head(head).set_scale(2)
    client.roundtrip()
    plexy_desktop.kill()
    configuration.apply()
    client.channel.flush()
    plexy_desktop.start()
    (result,) = client.wait(lambda: configuration.log, "an answer")[0]
    client.wait(lambda: len(client[MANAGER].received("done")) == 2, "a new serial")
    assert plexy_desktop.outputs()[0]["scale"] == {"cancelled": 1, "succeeded": 2}[result]


def test_a_mirror_stays_one_until_it_is_moved(plexy_desktop, connect):
    desktop = plexy_desktop
    desktop.set_output(desktop.add_output(400, 300), mirror=FIRST)
    client = connect(desktop)
    for x, names in ((0, [FIRST]), (2000, [FIRST, SECOND])):
        configuration, (first, second) = begin(client)
        configuration.enable_head(first)
        configuration.enable_head(second).set_position(x, 0)
        assert (answer(configuration), list(layout(desktop))) == ("succeeded", names)


@pytest.mark.parametrize(
    ("misuse", "interface", "code"),
    [
        (lambda c, head: (c.disable_head(head), c.enable_head(head)), CONFIGURATION, 1),
        (lambda c, head: c.apply(), CONFIGURATION, 2),
        (lambda c, head: (c.enable_head(head), c.test(), c.apply()), CONFIGURATION, 3),
        (lambda c, head: [s.set_scale(1) for s in [c.enable_head(head)] * 2], HEAD, 1),
        (lambda c, head: c.enable_head(head).set_custom_mode(0, 1, 0), HEAD, 3),
        (lambda c, head: c.enable_head(head).set_transform(8), HEAD, 4),
        (lambda c, head: c.enable_head(head).set_scale(0), HEAD, 5),
        (lambda c, head: c.enable_head(head).set_adaptive_sync(2), HEAD, 6),
    ],
)
def test_misuse_draws_the_protocols_error(client, misuse, interface, code):
    configuration, (head,) = begin(client)
    misuse(configuration, head)
    with pytest.raises(ServerError) as error:
        client.roundtrip()
    assert (error.value.interface, error.value.code) == (interface, code)


def test_power_is_switched_and_reported_until_the_output_goes(plexy_desktop, connect):
    desktop = plexy_desktop
    desktop.add_output(400, 300)
    client = connect(desktop)
    power = client[POWER].get_output_power(client.bind("wl_output", index=1))
    power.set_mode(0)
    client.wait(lambda: power.received("mode") == [(1,), (0,)], "darkness")
    assert [each["power"] for each in desktop.outputs()] == [True, False]
    desktop.restart()
    client.wait(lambda: power.last("mode") == (1,), "light")
    desktop.set_output(SECOND, enabled=False)
    power.last("failed")
    power.set_mode(2)
    with pytest.raises(ServerError, match="there is no mode 2"):
        client.roundtrip()


@pytest.mark.slow
def test_wlr_randr(plexy_desktop):
    desktop = plexy_desktop
    desktop.add_output(400, 300)

    def randr(*arguments):
        command = [need("wlr-randr"), *arguments]
        return subprocess.run(
            command, env=desktop.environment, capture_output=True, text=True, timeout=60
        )

    assert f'{SECOND} "plexyd Virtual output ({SECOND})"' in randr().stdout
    turn = ("--output", SECOND, "--transform", "90", "--scale", "2", "--pos", "-150,0")
    before = layout(desktop)
    assert (randr("--dryrun", *turn).returncode, layout(desktop)) == (0, before)
    assert randr(*turn).returncode == 0
    assert layout(desktop) == {**before, SECOND: (-150, 0, 150, 200, 2, "90")}
    assert randr("--output", FIRST, "--off").returncode == 0
    assert "Enabled: no" in randr().stdout
    assert "failed" in randr("--output", SECOND, "--off").stderr
    assert list(layout(desktop)) == [SECOND]
    assert randr("--output", FIRST, "--on").returncode == 0
    assert layout(desktop)[FIRST] == before[FIRST]


@pytest.mark.slow
def test_kanshi_follows_docking_also_after_a_crash(plexy_desktop, tmp_path):
    desktop = plexy_desktop
    (tmp_path / "kanshi").write_text(
        f"profile alone {{\noutput {FIRST} enable scale 2\n}}\n"
        f"profile docked {{\noutput {FIRST} disable\noutput {SECOND} enable scale 1.5\n}}\n"
    )
    kanshi = desktop.launch([need("kanshi"), "-c", tmp_path / "kanshi"])

    def expect(profiles, name, scale):
        desktop.wait_until(lambda: desktop.program_output.count("' applied") == profiles, "kanshi")
        assert [(each["name"], each["scale"]) for each in desktop.outputs()] == [(name, scale)]

    expect(1, FIRST, 2)
    desktop.add_output(600, 300)
    expect(2, SECOND, 1.5)
    desktop.restart()
    desktop.kill()
    desktop.start()
    expect(2, SECOND, 1.5)
    desktop.remove_output(SECOND)
    expect(3, FIRST, 2)
    desktop.add_output(600, 300)
    expect(4, SECOND, 1.5)
    assert kanshi.poll() is None
