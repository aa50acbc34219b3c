"""What `plexyctl events` reports about windows, layers, workspaces and outputs."""

import json
import subprocess

from support.desktop import BLUE, RED


def test_changes_are_reported_in_order(own_desk):
    desk = own_desk()
    follower = desk.launch(["plexyctl", "--json", "events"], stdout=subprocess.PIPE)
    events = map(json.loads, follower.stdout)

    def until(name):
        return next(event for event in events if event["event"] == name)

    next(events)
    app = desk.app()
    window = app.show_window(RED, title="news")
    assert until("window-opened")["window"]["title"] == "news"
    assert until("focus-changed")["id"] == window
    desk.move(window, 5, 6)
    assert until("window-changed")["window"]["x"] == 5
    app.show_layer(BLUE)
    assert until("layer-opened")["layer"]["anchor"] == ["top", "left", "right"]
    app.show_layer(BLUE, zone=30)
    assert until("layer-changed")["layer"]["y"] == 30
    desk.key("super+2")
    assert until("workspace-changed")["workspace"] == 2
    name = desk.add_output(100, 100)
    assert until("output-added")["output"]["name"] == name
    desk.set_output(name, power=False)
    assert until("output-changed")["output"]["power"] is False
    desk.remove_output(name)
    assert until("output-removed")["output"]["name"] == name
    app.close()
    until("layer-closed")
    assert until("window-closed")["window"]["id"] == window
