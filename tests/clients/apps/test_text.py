import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plexyd.text import fonts
from plexyd.text import line as text
from plexyd.text.line import render_line

WHITE = (255, 255, 255)


def ink(line, **options):
    return render_line(line, 20, WHITE, **options).getchannel("A")


@pytest.mark.parametrize("pair", ["ab", "жю", "日本", "אב", "😀🎉"])
def test_each_script_gets_real_glyphs_not_the_same_box(pair):
    assert ink(pair[0]).getbbox() and ink(pair[0]) != ink(pair[1])


def test_emoji_keep_their_colours():
    colors = [color for _, color in render_line("😀", 20, WHITE).getcolors(4096)]
    assert any(red > 200 and blue < 100 and alpha == 255 for red, _, blue, alpha in colors)


@pytest.mark.parametrize(
    ("line", "left_to_right"),
    [("a אב 12 ג b", ["a", "ג", "12", "אב", "b"]), ("אב - foot 2", ["foot", "2", "-", "אב"])],
)
def test_right_to_left_runs_are_ordered(line, left_to_right):
    runs = text._finish(text._runs(text._clusters(line), 20, "", False))
    words = [run.text.split()[:: -1 if run.direction == "rtl" else 1] for run in runs]
    assert [word for run in words for word in run] == left_to_right


def test_right_to_left_pieces_of_a_long_run_are_ordered():
    words = [letter * 9 for letter in "אבגדהוזח"]
    runs = text._finish(text._runs(text._clusters(" ".join(words)), 20, "", False))
    assert len(runs) > 1
    assert [word for run in runs[::-1] for word in run.text.split()] == words


def test_two_letters_make_one_flag():
    assert ink("🇸🇪🇯🇵").width < 3 * ink("😀").width


def test_long_text_ends_in_an_ellipsis():
    width = ink("Hello w…").width
    assert ink("Hello world, again", max_width=width) == ink("Hello w…")
    assert ink("Hello", max_width=ink("Hello").width) == ink("Hello")


def test_a_font_is_a_family_or_a_file():
    path = subprocess.check_output(["fc-match", "-f", "%{file}", "DejaVu Sans Mono"], text=True)
    assert ink("il", font="DejaVu Sans Mono") == ink("il", font=path) != ink("il")
    assert ink("il", bold=True) != ink("il")
    assert ink("il", font=__file__) == ink("il")


def test_without_fontconfig_there_is_still_text(monkeypatch):
    def missing():
        raise fonts.MissingLibraryError("no fontconfig")

    monkeypatch.setattr(fonts, "_library", missing)
    assert ink("text", font="not asked for before").getbbox()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text(st.characters(), max_size=12), st.integers(0, 200))
def test_any_text_fits_the_line(line, width):
    picture = render_line(line, 15, WHITE, width)
    assert picture.width <= max(width, 1) and picture.height == 24


def test_only_the_first_512_characters_are_drawn():
    assert ink("i" * 511).width < ink("i" * 512).width == ink("i" * 513).width
