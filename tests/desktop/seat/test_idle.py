from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode
from support.docs import examples
from support.seat import error_of, window
from support.timing import lasts


def power(desktop):
    return [output["power"] for output in desktop.outputs()]


def test_a_watch_hears_of_idleness_and_of_each_kind_of_input(plexy_desktop, connect):
    client = connect()
    client.send(m.WatchIdle(7, 20), m.WatchIdle(8, 3_600_000))
    for act in (
        lambda: plexy_desktop.pointer(5, 5),
        lambda: plexy_desktop.key("a"),
        lambda: plexy_desktop.scroll(0, 1),
        lambda: plexy_desktop.touch("down", 0, 5, 5),
    ):
        client.expect(m.IdleChanged, watch_id=7, idle=1)
        act()
        client.expect(m.IdleChanged, watch_id=7, idle=0)
    client.send(m.UnwatchIdle(7))
    assert {event.watch_id for event in client.take(m.IdleChanged)} <= {7}
    client.send(m.WatchIdle(9, 60))
    assert client.expect(m.IdleChanged).watch_id == 9


def test_a_watch_counts_from_the_last_input(plexy_desktop, connect):
    client = connect()
    with lasts(0.3):
        client.send(m.WatchIdle(1, 300))
        client.expect(m.IdleChanged, idle=1)
    with lasts(0.3):
        plexy_desktop.pointer(5, 5)
        client.expect(m.IdleChanged, idle=1)


def test_time_outs_run_the_command_and_switch_the_outputs(plexy_desktop, tmp_path):
    plexy_desktop.set_output(plexy_desktop.add_output(100, 100), power=False)
    (example,) = [each for each in examples("configuration.md", "toml") if "[idle]" in each]
    quick = example.replace("300", "0.05").replace("330", "0.1")
    plexy_desktop.reload(quick.replace("swaylock", f"echo ran >> {tmp_path}/log"))
    plexy_desktop.wait_until(lambda: power(plexy_desktop) == [False, False], "darkness")
    plexy_desktop.wait_until((tmp_path / "log").exists, "the command")
    plexy_desktop.reload(example)
    assert power(plexy_desktop) == [True, False]


def test_input_wakes_and_an_inhibitor_counts_only_while_it_shows(plexy_desktop, connect):
    player, clock = connect(), connect()
    surface = window(player)
    plexy_desktop.reload("[idle]\npower_off = 0.05")
    plexy_desktop.wait_until(lambda: power(plexy_desktop) == [False], "darkness")
    assert error_of(player, m.InhibitIdle(surface, 1)) is None
    plexy_desktop.pointer(5, 5)
    assert error_of(clock, m.WatchIdle(1, 0)) is None
    for _ in range(10):
        player.commit(surface)
        player.expect(m.FrameDone)
    assert power(plexy_desktop) == [True] and clock.take(m.IdleChanged) == []
    plexy_desktop.minimize(surface)
    clock.expect(m.IdleChanged, idle=1)
    plexy_desktop.wait_until(lambda: power(plexy_desktop) == [False], "darkness")


def test_the_limit_on_watches(connect):
    client = connect()
    assert error_of(client, *(m.WatchIdle(n, 3_600_000) for n in [*range(64), 0])) is None
    assert error_of(client, m.WatchIdle(64, 1)) == ErrorCode.LIMIT
