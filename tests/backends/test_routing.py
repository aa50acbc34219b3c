"""QEMU gives each connector a CRTC of its own, so sharing them is tested here."""

import itertools

from hypothesis import given
from hypothesis import strategies as st

from plexyd.system.drm.routing import route

CHOICES = st.dictionaries(
    st.integers(1, 5), st.lists(st.integers(10, 14), unique=True, max_size=3), max_size=5
)


def test_a_lit_monitor_moves_only_to_make_room():
    assert route({1: [10, 11], 2: [10, 11]}, {1: 10}) == {1: 10, 2: 11}
    assert route({1: [10, 11], 2: [10]}, {1: 10}) == {1: 11, 2: 10}


def test_a_freed_crtc_goes_to_the_next_monitor():
    assert route({1: [10], 2: [10]}, {1: 10}) is None
    assert route({2: [10]}, {}) == {2: 10}


@given(CHOICES, st.integers(0, 5))
def test_a_way_is_found_whenever_there_is_one(choices, already_lit):
    held = route(dict(list(choices.items())[:already_lit]), {}) or {}
    routes = route(choices, held)
    is_possible = any(len(set(way)) == len(way) for way in itertools.product(*choices.values()))
    assert (routes is not None) == is_possible
    if routes is not None:
        assert routes.keys() == choices.keys()
        assert len(set(routes.values())) == len(routes)
        assert all(crtc in choices[connector] for connector, crtc in routes.items())
