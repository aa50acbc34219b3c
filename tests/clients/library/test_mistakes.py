import math

import pytest
from PIL import Image

import plexy
from support.clients import RED, settle, show, shows

# What a program does wrong with the display `d` or the window `w`, and what it is told.
MISTAKES = [
    ("w.on_click = print", AttributeError, "no callback on_click, only on_button, "),
    ("d.on_key = print", AttributeError, "Display has no callback on_key"),
    ("d.clipboard = 'text'", AttributeError, "clipboard"),
    ("w.on_key = 3", TypeError, "on_key must be a function, not 3"),
    ("w.on_draw = 'red'", TypeError, "on_draw must be a function"),
    ("d.window(400, 300)", TypeError, "title must be of type str, not 400"),
    ("d.window('x', 0, 10)", ValueError, "from 1 to 16384, not 0 by 10"),
    ("d.window('x', 10.5, 10)", ValueError, "whole numbers"),
    ("d.window('x', min_size=5)", TypeError, r"min_size must be \(width, height\)"),
    ("d.window('x', parent='x')", TypeError, "parent must be of type Window"),
    ("d.window('x', format='RGB')", ValueError, "one of RGBX, RGBA, BGRX, BGRA, not 'RGB'"),
    ("d.window('x', dmabuf='yes')", ValueError, "a card's path, not 'yes'"),
    ("d.layer_surface('up')", ValueError, "one of background, bottom, top, overlay"),
    ("d.layer_surface('top', anchor=['north'])", ValueError, "not 'north'"),
    ("d.layer_surface('top', margin=5)", TypeError, "top, right, bottom, left"),
    ("d.layer_surface('top', output='HEADLESS-1')", TypeError, "of type Output"),
    ("d.lock(None)", TypeError, "setup must be a function"),
    ("d.watch_idle(0, print)", ValueError, "above 0"),
    ("d.call_later(print, 1)", TypeError, "a number of seconds"),
    ("d.call_later(math.nan, print)", ValueError, "NaN"),
    ("d.call_soon(None)", TypeError, "callback must be a function"),
    ("d.run(until=w.closed)", TypeError, "until must be a function, not False"),
    ("d.clipboard.copy(b'bytes')", TypeError, "text or a mapping"),
    ("d.clipboard.copy({'text/plain': 'text'})", TypeError, "must be bytes"),
    ("d.clipboard.copy({})", ValueError, "at least one MIME type"),
    ("d.clipboard.paste_bytes(None)", TypeError, "a MIME type"),
    ("w.title = 3", TypeError, "title must be of type str"),
    ("w.cursor = 'hand'", ValueError, "not 'hand'"),
    ("w.cursor = Image.new('RGB', (4, 4))", ValueError, "not an Icon"),
    ("w.cursor = plexy.Icon('a.png')", TypeError, "Image.open"),
    ("w.menus = ['File']", TypeError, "of type Menu"),
    ("plexy.Menu('File', ['Open'])", TypeError, "of type MenuItem"),
    ("w.input_region = (0, 0, 5, 5)", TypeError, "each rectangle"),
    ("w.redraw((1, 2))", TypeError, "x, y, width, height"),
    ("w.drop_actions = ['link']", ValueError, "one of copy, move"),
    ("w.start_drag('x', actions=[])", ValueError, "at least one action"),
    ("w.start_resize('left', 'right')", ValueError, "the two of a corner"),
    ("plexy.connect(path, reconnect_timeout=None)", TypeError, "a number of seconds"),
]


@pytest.mark.parametrize(("code", "error", "text"), MISTAKES, ids=[each[0] for each in MISTAKES])
def test_a_mistake_is_named_at_the_call_and_does_no_harm(desktop, display, code, error, text):
    window, _ = show(desktop, display)
    names = {"d": display, "w": window, "path": desktop.socket_path}
    with pytest.raises(error, match=text):
        exec(code, {"Image": Image, "math": math, "plexy": plexy}, names)
    display.call_later(0, window.redraw)
    settle(display)
    assert shows(desktop, window, RED) and len(desktop.windows()) == 1


@pytest.mark.parametrize(
    ("draw", "error", "text"),
    [
        (lambda frame: frame.image, ValueError, "RGBX or RGBA, not in BGRA"),
        (lambda frame: frame.fill((300, 0, 0)), ValueError, "from 0 to 255"),
        (lambda frame: frame.fill((1.0, 0.5, 0.0)), ValueError, "whole numbers"),
        (lambda frame: frame.fill(3), ValueError, "a colour is"),
        (lambda frame: frame.fill("blurple"), ValueError, "blurple"),
        (lambda frame: frame.paste("a.png"), TypeError, "a Pillow image"),
    ],
)
def test_a_mistake_in_drawing_comes_out_of_run(display, draw, error, text):
    display.window("wrong", 8, 8, format="BGRA").on_draw = draw
    with pytest.raises(error, match=text):
        display.run(timeout=30)
