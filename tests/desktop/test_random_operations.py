"""Whatever clients and the user do, the desktop's rules hold and its picture is right."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plexyd.desktop.shell.shell_surface import shell_surface_of
from plexyd.desktop.windows import closing
from plexyd.protocol.constants import Feature, State, Transform
from support.desktop_world import OPERATIONS, World

numbers = st.integers(0, 999)
steps = st.tuples(st.sampled_from(OPERATIONS), numbers, numbers, numbers)


def painting_order(surface):
    for child in surface.children:
        yield child
        yield from painting_order(child)


def check_stacking(world):
    windows = world.desktop.windows
    order = list(windows)
    assert sorted(each.id for each in order) == sorted(
        each.id for each in windows.by_id.values() if each.mapped
    )
    height = {
        surface: n for n, surface in enumerate(painting_order(world.desktop.context.scene.root))
    }
    for lower, upper in itertools.pairwise(order):
        if lower.frame.parent is upper.frame.parent:
            assert height[lower.frame] < height[upper.frame]
    for window in order:
        assert window.shown == (not window.is_away and world.desktop.groups.shows(window.client))
        assert window.output in world.desktop.outputs or not len(world.desktop.outputs)
        if window.parent is not None and window.parent.shown and window.shown:
            assert height[window.frame] > height[window.parent.frame]


def check_focus(world):
    desktop = world.desktop
    surface = desktop.seat.keyboard.focus
    believed = [(peer.id, peer.focus) for peer in world.peers if peer.focus]
    assert believed == ([(surface.client.id, surface.id)] if surface else [])
    if surface is None:
        assert not any(each.shown and each.takes_focus for each in desktop.windows)
    else:
        assert surface.shown
        assert shell_surface_of(surface).mapped
    assert set(desktop.focus_order) == set(desktop.windows)
    active = [each for each in desktop.windows.by_id.values() if each.state & State.ACTIVATED]
    assert all(each.shown for each in active)


def check_lock(world):
    lock = world.desktop.lock
    if lock.locked:
        shown = (each for each in painting_order(world.desktop.context.scene.root) if each.shown)
        assert {each.client for each in shown} <= {None, lock.holder}


def check_grabs(world):
    seat, grab = world.desktop.seat, world.desktop.grabs.running
    assert world.button_down or world.finger_down or not seat.holds.grabbed
    assert grab is None or (seat.holds.grabbed and grab.window.shown)
    for window in world.desktop.windows.by_id.values():
        assert not window.state & State.RESIZING or grab.window is window


def check_offers(world):
    assert not any(peer.selection_without_focus for peer in world.peers)
    drags = len(world.desktop.sharing.drags)
    if sum(bool(peer.dragged_over) for peer in world.peers) > drags:
        # An unanswered drop may have timed out just now.
        world.settle()
        assert sum(bool(peer.dragged_over) for peer in world.peers) <= drags


def presented(world, screen):
    shown = []
    screen.after_next_frame(lambda: shown.append(True))
    while not shown:
        world.turn()
    return screen.presented_pixels()


def check_picture(world):
    # A timer or a task could change the scene between the two pictures.
    with world.timers_held():
        compare_pictures(world)


def compare_pictures(world):
    for output in world.desktop.outputs:
        picture = presented(world, output.screen)
        if output.transform == Transform.NORMAL:
            is_right = picture == output.screen.capture(cursor=True)
        else:
            # A capture is upright, so a turned screen is compared with its own full repaint.
            output.screen.damage_all()
            is_right = picture == presented(world, output.screen)
        assert is_right, output.describe()


def check_everyone_arrives(world):
    """Once every client has obeyed, each window is in the sizing that it was asked for."""
    world.device.release_all()
    world.button_down = world.finger_down = False
    for _ in range(4):
        world.settle()
        for number in range(len(world.peers)):
            world.obey(number, 0, 0)
    world.settle()
    for window in world.desktop.windows:
        assert window.shown_sizing == window.sizing
        if window.fullscreen and window.output and not window.client.wants(Feature.FREE_SIZE):
            assert window.rect == window.output.rect


def check_nothing_is_left(world, empty_scene):
    desktop = world.desktop
    while world.peers:
        world.peers.pop().connection.close()
    while desktop.context.clients.by_id:
        world.turn()
    assert not (desktop.windows.by_id or desktop.sharing.drags or desktop.seat.keyboard.focus)
    assert list(painting_order(desktop.context.scene.root)) == empty_scene


@pytest.fixture(autouse=True, scope="module")
def endless_patience():
    """A title that changes by the clock would make runs differ."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(closing, "PATIENCE_SECONDS", 3600)
        yield


def run(operations):
    world = World()
    try:
        empty_scene = list(painting_order(world.desktop.context.scene.root))
        for name, *steering in operations:
            getattr(world, name)(*steering)
            world.settle()
            assert not world.failures
            assert not any(peer.complaints for peer in world.peers)
            for check in (check_stacking, check_focus, check_lock, check_grabs, check_offers):
                check(world)
            check_picture(world)
        check_everyone_arrives(world)
        check_picture(world)
        check_nothing_is_left(world, empty_scene)
        assert not world.failures
    finally:
        world.shut_down()


@settings(max_examples=12)
@given(st.lists(steps, min_size=60, max_size=150))
def test_short_sequences(operations):
    run(operations)


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 60))]
)
def test_long_sequences(seed):
    """Hypothesis favours small numbers; these are spread evenly."""
    source = random.Random(seed)
    run([(source.choice(OPERATIONS), *source.choices(range(1000), k=3)) for _ in range(400)])
