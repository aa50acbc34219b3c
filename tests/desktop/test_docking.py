"""The lid and monitors' identities, which virtual outputs lack. tests/vm has them for real."""

import asyncio

import pytest

from plexyd._wire import Reactor
from plexyd.backends.headless import VirtualMonitor
from plexyd.config import Config, OutputConfig
from plexyd.desktop.desktop import Desktop
from plexyd.desktop.outputs import configuration, settings
from plexyd.render.choice import RendererChoice
from plexyd.render.screen import Screen


class Laptop:
    def __init__(self, loop):
        self.desktop = Desktop(Reactor(loop), Config())
        self.outputs = self.desktop.outputs
        self.scene = self.desktop.context.scene
        RendererChoice(self.scene, "cpu", None)
        self.panel = self.plug("eDP-1", built_in=True)

    def plug(self, name, **traits):
        monitor = VirtualMonitor(name, self.scene, Screen(self.scene, 80, 60, 60000))
        vars(monitor).update(traits)
        return self.outputs.add(monitor)

    def unplug(self, output):
        self.outputs.remove(output.monitor)
        output.screen.close()

    def set(self, output, **values):
        configuration.apply(self.outputs, {output: OutputConfig(**values)})

    @property
    def layout(self):
        return [output.name for output in self.outputs]


@pytest.fixture
def laptop():
    loop = asyncio.new_event_loop()
    laptop = Laptop(loop)
    yield laptop
    for output in list(laptop.outputs.connected):
        laptop.unplug(output)
    laptop.scene.close()
    loop.close()


def test_the_lid_disables_the_panel_only_while_another_monitor_is_on(laptop):
    laptop.outputs.set_lid_closed(True)
    assert laptop.layout == ["eDP-1"]
    monitor = laptop.plug("DP-1")
    assert (laptop.layout, laptop.panel.screen.active) == (["DP-1"], False)
    laptop.outputs.set_asleep(True)
    assert laptop.layout == ["DP-1"]
    laptop.outputs.set_asleep(False)
    assert (laptop.layout, laptop.panel.screen.active) == (["DP-1"], False)
    laptop.unplug(monitor)
    assert (laptop.layout, laptop.panel.screen.active) == (["eDP-1"], True)

    monitor = laptop.plug("DP-1")
    laptop.outputs.set_lid_closed(False)
    assert laptop.layout == ["eDP-1", "DP-1"]
    laptop.set(monitor, power=False)
    laptop.outputs.set_lid_closed(True)
    assert laptop.layout == ["eDP-1", "DP-1"]
    laptop.set(monitor, power=True)
    assert laptop.layout == ["DP-1"]


def test_a_monitor_of_unknown_status_lights_only_as_the_last(laptop):
    laptop.plug("VGA-1", doubtful=True)
    laptop.outputs.set_lid_closed(True)
    assert laptop.layout == ["eDP-1"]
    laptop.unplug(laptop.panel)
    assert laptop.layout == ["VGA-1"]


def test_a_projector_that_mirrors_the_panel_carries_on_when_the_lid_shuts(laptop):
    laptop.set(laptop.plug("HDMI-A-1"), mirror="eDP-1")
    laptop.outputs.set_lid_closed(True)
    assert laptop.layout == ["HDMI-A-1"]
    laptop.outputs.set_lid_closed(False)
    assert laptop.layout == ["eDP-1"]


def test_the_pointer_keeps_its_place_on_the_monitor_as_the_panel_goes(laptop):
    laptop.plug("DP-1")
    pointer = laptop.desktop.seat.pointer
    pointer.move_to(90, 20)
    laptop.outputs.set_lid_closed(True)
    assert (pointer.x, pointer.y) == (10, 20)
    laptop.outputs.set_lid_closed(False)
    assert (pointer.x, pointer.y) == (90, 20)


def test_choices_follow_the_monitor_to_another_connector_and_twins_stay_apart(laptop):
    monitor = laptop.plug("DP-5", serial="A")
    laptop.set(monitor, scale=2)
    laptop.unplug(monitor)
    assert laptop.plug("DP-6", serial="B").scale == 1
    monitor = laptop.plug("DP-7", serial="A")
    assert (monitor.scale, laptop.outputs.named("dp-5")) == (2, monitor)
    assert laptop.layout == ["eDP-1", "DP-7", "DP-6"]
    laptop.set(laptop.plug("DP-8", serial="A"), scale=3)
    laptop.outputs.reconsider()
    assert [output.scale for output in laptop.outputs] == [1, 2, 1, 3]


def test_a_monitor_that_is_switched_off_stays_off_only_through_a_short_absence(laptop, monkeypatch):
    def replugged(meanwhile=lambda: None):
        monitor = laptop.outputs.named("DP-1") or laptop.plug("DP-1")
        laptop.set(monitor, power=False)
        laptop.unplug(monitor)
        meanwhile()
        return laptop.plug("DP-1")

    monkeypatch.setattr(settings, "_STANDBY_SECONDS", 1000)
    assert not replugged().powered
    assert replugged(lambda: laptop.set(laptop.panel, power=True)).powered
    monkeypatch.setattr(settings, "_STANDBY_SECONDS", -1)
    assert replugged().powered


@pytest.mark.parametrize(("others", "scale"), [(63, 2), (64, 1)])
def test_the_choices_of_64_monitors_are_remembered(laptop, others, scale):
    for number in range(1 + others):
        monitor = laptop.plug("DP-1", serial=str(number))
        laptop.set(monitor, scale=2)
        laptop.unplug(monitor)
    assert laptop.plug("DP-1", serial="0").scale == scale
