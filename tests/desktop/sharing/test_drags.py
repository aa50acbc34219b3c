import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button, DragAction, ErrorCode, Feature
from support.seat import BLUE, GREEN, buttons, error_of, keys, picture, trust, window
from support.sharing import TEXT, answer, ask, read_all, source
from support.timing import lasts, sleep_until

COPY, MOVE = DragAction.COPY, DragAction.MOVE
TARGET_EVENTS = (m.DragEnter, m.DragMotion, m.DragLeave, m.DragDrop, m.OfferAction)
SOURCE_EVENTS = (
    m.SourceTarget,
    m.SourceAction,
    m.SourceDropped,
    m.SourceFinished,
    m.SourceCancelled,
)


class Stage:
    """A giver's window at 100,100 and a taker's at 500,100."""

    def __init__(self, desktop, connect):
        self.desktop = desktop
        self.giver, self.taker = connect(features=Feature.DATA), connect(features=Feature.DATA)
        self.origin, self.target = window(self.giver), window(self.taker, 500, color=BLUE)
        self.icon = picture(self.giver, GREEN)

    def start(self, press=True):
        if press:
            self.desktop.pointer(150, 150)
            self.desktop.button("left", True)
        self.source = source(self.giver, actions=COPY | MOVE)
        assert error_of(self.giver, m.StartDrag(self.origin, self.source, self.icon, 5, 5)) is None

    def hover(self, mime_type=TEXT, actions=COPY | MOVE, preferred=MOVE):
        self.desktop.pointer(550, 150)
        self.offer = self.taker.expect(m.DragEnter).offer_id
        self.taker.send(m.AcceptOffer(self.offer, actions, preferred, mime_type))
        self.taker.sync()

    def icon_box(self):
        image = self.desktop.screenshot()
        return (
            image.getchannel("G").point(lambda g: g == GREEN[1]).crop((0, 100, 1280, 800)).getbbox()
        )

    def assert_nothing_dropped_and_the_next_click_works(self):
        assert self.icon_box() is None
        assert self.taker.take(m.DragDrop, m.PointerButton) == []
        self.desktop.click(560, 160)
        assert buttons(self.taker) == [(Button.LEFT, 1), (Button.LEFT, 0)]


@pytest.fixture
def stage(plexy_desktop, connect):
    return Stage(plexy_desktop, connect)


def test_a_drag_from_start_to_finish(plexy_desktop, stage):
    giver, taker = stage.giver, stage.taker
    stage.start()
    giver.expect(m.PointerLeave), giver.expect(m.DragEnter, x=50, y=50)
    stage.hover()
    giver.expect(m.DragLeave, surface_id=stage.origin)
    assert taker.expect(m.DataOffer, offer_id=stage.offer).actions == COPY | MOVE
    assert error_of(taker, m.FinishOffer(stage.offer)) == ErrorCode.INVALID_ARGUMENT
    plexy_desktop.pointer(560, 170)
    assert stage.icon_box() == (555, 65, 575, 85)
    assert error_of(giver, m.SetDragHotspot(0, 0)) is None
    assert stage.icon_box() == (560, 70, 580, 90)
    plexy_desktop.key_down("ctrl")
    plexy_desktop.key_up("ctrl")
    assert taker.take(m.PointerEnter, m.PointerMotion) == []

    plexy_desktop.button("left", False)
    assert taker.take(*TARGET_EVENTS) == [
        m.OfferAction(stage.offer, MOVE),
        m.DragMotion(stage.target, 60, 70),
        m.OfferAction(stage.offer, COPY),
        m.OfferAction(stage.offer, MOVE),
        m.DragDrop(stage.target, stage.offer),
    ]
    assert stage.icon_box() is None
    pipe = ask(taker, stage.offer)
    answer(giver, b"dragged")
    assert read_all(pipe) == b"dragged"
    assert error_of(taker, m.FinishOffer(stage.offer), m.DestroyOffer(stage.offer)) is None
    assert giver.take(*SOURCE_EVENTS) == [
        m.SourceTarget(stage.source, TEXT),
        *(m.SourceAction(stage.source, action) for action in (MOVE, COPY, MOVE)),
        m.SourceDropped(stage.source),
        m.SourceFinished(stage.source),
    ]
    stage.start()
    assert stage.icon_box() == (145, 45, 165, 65)


def test_a_drag_by_finger(plexy_desktop, stage):
    plexy_desktop.pointer(900, 700)
    plexy_desktop.touch("down", 0, 150, 150)
    stage.start(press=False)
    stage.giver.expect(m.TouchCancel)
    plexy_desktop.touch("motion", 0, 550, 160)
    assert stage.icon_box() == (545, 55, 565, 75)
    offer = stage.taker.expect(m.DragEnter, x=50, y=60).offer_id
    assert error_of(stage.taker, m.AcceptOffer(offer, COPY, 0, TEXT)) is None
    plexy_desktop.touch("up", 0, 550, 160)
    stage.taker.expect(m.DragDrop, offer_id=offer)
    stage.giver.expect(m.SourceAction, action=COPY)


@pytest.mark.parametrize("ending", ["escape", "source destroyed", "source dead", "over nothing"])
def test_a_drag_that_comes_to_nothing(plexy_desktop, stage, ending):
    stage.start()
    stage.hover()
    if ending == "escape":
        plexy_desktop.key("Escape")
        assert keys(stage.giver) == []
    elif ending == "source destroyed":
        stage.giver.send(m.DestroySource(stage.source))
    elif ending == "source dead":
        stage.giver.close()
    else:
        plexy_desktop.pointer(900, 600)
    stage.taker.expect(m.DragLeave)
    plexy_desktop.button("left", False)
    if "source" not in ending:
        stage.giver.expect(m.SourceCancelled, source_id=stage.source)
    assert read_all(ask(stage.taker, stage.offer)) == b""
    stage.assert_nothing_dropped_and_the_next_click_works()


def test_a_target_that_declines_gets_no_drop(plexy_desktop, stage):
    for refusal in (
        {"mime_type": ""},
        {"mime_type": "not/offered"},
        {"actions": 0, "preferred": 0},
    ):
        stage.start()
        stage.hover(**refusal)
        plexy_desktop.button("left", False)
        stage.giver.expect(m.SourceCancelled, source_id=stage.source)
        stage.taker.expect(m.DragLeave)
        stage.assert_nothing_dropped_and_the_next_click_works()


def test_a_device_that_vanishes_drops_nothing(plexy_desktop, connect, stage):
    mouse = trust(plexy_desktop, connect())
    assert error_of(mouse, m.InjectPosition(1, 150, 150), m.InjectButton(1, Button.LEFT, 1)) is None
    stage.start(press=False)
    stage.hover()
    mouse.close()
    stage.giver.expect(m.SourceCancelled)
    stage.assert_nothing_dropped_and_the_next_click_works()


def test_a_quick_drop_waits_for_the_targets_answer_but_not_for_ever(plexy_desktop, connect, stage):
    stage.start()
    plexy_desktop.pointer(550, 150)
    offer = stage.taker.expect(m.DragEnter).offer_id
    trust(plexy_desktop, stage.taker)
    # One write, so that the answer comes right after the release however busy the machine is.
    stage.taker.send(m.InjectButton(1, Button.LEFT, 1))
    stage.taker.sync()
    plexy_desktop.button("left", False)
    stage.taker.send(m.InjectButton(1, Button.LEFT, 0), m.AcceptOffer(offer, COPY, COPY, TEXT))
    stage.taker.expect(m.DragDrop)
    stage.taker.send(m.DestroyOffer(offer))
    stage.giver.expect(m.SourceCancelled, source_id=stage.source)

    stage.start()
    plexy_desktop.pointer(550, 150)
    with lasts(1):
        plexy_desktop.button("left", False)
        stage.giver.expect(m.SourceCancelled, source_id=stage.source)
    assert stage.taker.take(m.DragDrop) == []


@pytest.mark.slow
def test_a_patient_drag_command_waits_for_a_slow_target(plexy_desktop, stage):
    with ThreadPoolExecutor() as threads:
        threads.submit(plexy_desktop.drag, 150, 150, 550, 150, patience=30)
        stage.giver.expect(m.PointerButton)
        stage.start(press=False)
        offer = stage.taker.expect(m.DragEnter).offer_id
        # Past the second that a target has once the button is up.
        sleep_until(time.monotonic() + 1.5)
        stage.taker.send(m.AcceptOffer(offer, COPY, COPY, TEXT))
        stage.taker.expect(m.DragDrop)


def test_the_targets_death_ends_only_a_drag_that_was_dropped(plexy_desktop, connect, stage):
    stage.start()
    stage.hover()
    stage.taker.close()
    stage.giver.expect(m.SourceTarget, mime_type="")
    assert stage.giver.take(m.SourceCancelled) == []
    stage.taker = connect(features=Feature.DATA)
    window(stage.taker, 500)
    stage.hover()
    plexy_desktop.button("left", False)
    stage.giver.expect(m.SourceDropped)
    stage.taker.close()
    stage.giver.expect(m.SourceCancelled)


def test_a_drag_without_a_source_stays_in_its_client(plexy_desktop, stage):
    plexy_desktop.pointer(150, 150)
    plexy_desktop.button("left", True)
    assert error_of(stage.giver, m.StartDrag(stage.origin, 0, 0, 0, 0)) is None
    plexy_desktop.pointer(550, 150)
    plexy_desktop.pointer(160, 150)
    plexy_desktop.button("left", False)
    assert stage.taker.take(*TARGET_EVENTS) == []
    assert stage.giver.take(*TARGET_EVENTS) == [
        m.DragEnter(stage.origin, 0, 50, 50),
        m.DragLeave(stage.origin),
        m.DragEnter(stage.origin, 0, 60, 50),
        m.DragDrop(stage.origin, 0),
    ]


def test_a_drag_needs_a_button_held_on_the_clients_own_surface(plexy_desktop, stage):
    def attempt(icon=0):
        return error_of(stage.giver, m.StartDrag(stage.origin, source(stage.giver), icon, 0, 0))

    assert attempt() == ErrorCode.DENIED
    plexy_desktop.pointer(550, 150)
    plexy_desktop.button("left", True)
    assert attempt() == ErrorCode.DENIED
    assert len(stage.giver.take(m.SourceCancelled)) == 2
    plexy_desktop.button("left", False)
    plexy_desktop.pointer(150, 150)
    plexy_desktop.button("left", True)
    assert attempt(icon=stage.origin) == ErrorCode.INVALID_ARGUMENT
    assert (attempt(), attempt()) == (None, ErrorCode.DENIED)
