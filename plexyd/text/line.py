"""Draws one line of text in any script, for title bars and for the shipped apps.

Pillow shapes a run of one font and one direction. Cutting a line into such runs is done here.
"""

from __future__ import annotations

import functools
import itertools
import math
import unicodedata
from collections.abc import Generator, Iterator
from typing import Literal, NamedTuple, TypeVar

from PIL import Image, ImageDraw, ImageFont

from .fonts import Face, covers, faces

_LINE_HEIGHT = 1.6
_CAP_HEIGHT = 0.72
_SMALL_SIZE, _OVERSAMPLING = 18, 3
_LONGEST_TEXT, _LONGEST_CLUSTER = 512, 16
_PIECE_EMS = 12
_FIRST_EMOJI = 0x1F300
_EMOJI_STYLE, _JOINER = "\ufe0f", "\u200d"
_SKIN_TONES = range(0x1F3FB, 0x1F400)
_FLAG_LETTERS = range(0x1F1E6, 0x1F200)

_T = TypeVar("_T")
# Pauses often, so that a server can go on with its frames, and returns its result at the end.
_Steps = Generator[None, None, _T]
_Color = tuple[int, int, int] | tuple[int, int, int, int]


class _Run(NamedTuple):
    text: str
    font: ImageFont.FreeTypeFont
    direction: Literal["ltr", "rtl"] | None
    zoom: float
    """From the font's size to the wanted one: colour emoji come in one size only."""
    width: float


@functools.lru_cache(maxsize=64)
def _open(face: Face | None, size: float) -> tuple[ImageFont.FreeTypeFont, float]:
    if face is not None:
        try:
            real_size = face.only_size or size
            return ImageFont.truetype(face.path, real_size, face.face_index), size / real_size
        except OSError:
            pass
    builtin = ImageFont.load_default(size)
    assert isinstance(builtin, ImageFont.FreeTypeFont)
    return builtin, 1.0


@functools.lru_cache(maxsize=2048)
def _face_for(cluster: str, font: str, bold: bool) -> Face | None:
    known, first = faces(font, bold), cluster[0]
    emoji = ord(first) >= _FIRST_EMOJI or ord(first) in _FLAG_LETTERS or _EMOJI_STYLE in cluster
    preferred = sorted(known, key=lambda face: face.colored != emoji)
    return next((face for face in preferred if covers(face, first)), known[0] if known else None)


def _clusters(text: str) -> list[str]:
    """Characters with their marks and joiners, which a change of font must not tear apart."""
    clusters: list[str] = []
    for char in unicodedata.normalize("NFC", text[:_LONGEST_TEXT]):
        category = unicodedata.category(char)
        if category == "Cf" and char not in "\u200c\u200d":
            continue
        if category in ("Cc", "Cs", "Zl", "Zp"):
            char = " "
        attaches = category in ("Mn", "Mc", "Me", "Cf") or ord(char) in _SKIN_TONES
        last = clusters[-1] if clusters else ""
        ends_flag = len(last) == 1 and ord(last) in _FLAG_LETTERS and ord(char) in _FLAG_LETTERS
        if last and (attaches or ends_flag or last.endswith(_JOINER)):
            clusters[-1] = (last + char)[:_LONGEST_CLUSTER]
        else:
            clusters.append(char)
    return clusters


def _levels(clusters: list[str]) -> list[int]:
    """Unicode's embedding levels (odd is right to left), without brackets or explicit marks."""
    kinds = [unicodedata.bidirectional(cluster[0]).replace("AL", "R") for cluster in clusters]
    base = next((kind for kind in kinds if kind in ("L", "R")), "L")
    last_strong = base
    for index, kind in enumerate(kinds):
        in_number = kinds[index - 1 : index] == ["number"] and kinds[index + 1 : index + 2] in (
            ["EN"],
            ["AN"],
        )
        if kind in ("L", "R"):
            last_strong = kind
        elif kind in ("EN", "AN") or (kind in ("CS", "ES") and in_number):
            kinds[index] = "number" if last_strong == "R" else "L"
    sides = [{"L": "L", "R": "R", "number": "R"}.get(kind) for kind in kinds]
    before = list(itertools.accumulate(sides, lambda kept, side: side or kept, initial=base))
    after = list(itertools.accumulate(sides[::-1], lambda kept, side: side or kept, initial=base))
    levels = []
    for index, kind in enumerate(kinds):
        side = before[index + 1] if before[index + 1] == after[-1 - index] else base
        levels.append(2 if kind == "number" else 1 if side == "R" else 2 if base == "R" else 0)
    return levels


def _pieces(clusters: list[str], font: ImageFont.FreeTypeFont) -> Iterator[list[str]]:
    """Cuts a run into what can be drawn within a few milliseconds, after a space if it can."""
    piece: list[str] = []
    ems = 0.0
    for cluster in clusters:
        piece.append(cluster)
        ems += max(_length(cluster, font, None) / font.size, len(cluster) / 2)
        if ems >= (_PIECE_EMS / 3 if cluster == " " else _PIECE_EMS):
            yield piece
            piece, ems = [], 0
    if piece:
        yield piece


def _runs(clusters: list[str], size: float, font: str, bold: bool) -> _Steps[list[_Run]]:
    """From left to right."""
    keyed = zip(clusters, _levels(clusters), strict=True)
    runs: list[tuple[int, _Run]] = []
    for (level, face), group in itertools.groupby(
        keyed, lambda pair: (pair[1], _face_for(pair[0], font, bold))
    ):
        opened, zoom = _open(face, size)
        direction: Literal["ltr", "rtl"] | None = None
        if opened.layout_engine == ImageFont.Layout.RAQM:
            direction = "rtl" if level % 2 else "ltr"
        run = [cluster for cluster, _ in group]
        # Each colour glyph is a picture to decode and shrink.
        for piece in ([each] for each in run) if face and face.colored else _pieces(run, opened):
            yield
            text = "".join(piece[::-1] if level % 2 and direction is None else piece)
            width = _length(text, opened, direction) * zoom
            runs.append((level, _Run(text, opened, direction, zoom, width)))
    for floor in (2, 1):
        groups = itertools.groupby(runs, lambda run: run[0] >= floor)  # noqa: B023
        runs = [run for flips, group in groups for run in list(group)[:: -1 if flips else 1]]
    return [run for _, run in runs]


@functools.lru_cache(maxsize=1024)
def _length(text: str, font: ImageFont.FreeTypeFont, direction: str | None) -> float:
    return font.getlength(text, direction=direction)


def _fitting_runs(text: str, room: int, size: float, font: str, bold: bool) -> _Steps[list[_Run]]:
    clusters = _clusters(text)
    runs = yield from _runs(clusters, size, font, bold)
    if sum(run.width for run in runs) <= room:
        return runs
    runs, fewest, too_many = [], 0, len(clusters)
    while fewest < too_many:
        count = (fewest + too_many) // 2
        kept = _clusters("".join(clusters[:count]).rstrip())
        cut = yield from _runs([*kept, "…"], size, font, bold)
        if sum(run.width for run in cut) <= room:
            runs, fewest = cut, count + 1
        else:
            too_many = count
    return runs


def render_line(
    text: str,
    size: float,
    color: _Color,
    max_width: int = 8192,
    *,
    bold: bool = False,
    font: str = "",
) -> Image.Image:
    """An RGBA picture with straight alpha, as wide as the text, its capitals centred in height.

    The height depends on `size` (in pixels) alone. Text wider than `max_width` ends in an
    ellipsis. `font` is a family name or a file; empty is the system's sans-serif.
    """
    return _finish(render_line_in_steps(text, size, color, max_width, bold=bold, font=font))


def render_line_in_steps(
    text: str, size: float, color: _Color, max_width: int, *, bold: bool, font: str
) -> _Steps[Image.Image]:
    height = math.ceil(max(size, 1) * _LINE_HEIGHT)
    baseline = round((height + size * _CAP_HEIGHT) / 2)
    # Pillow puts each glyph on a whole pixel, which spaces small text unevenly.
    factor = _OVERSAMPLING if size < _SMALL_SIZE else 1
    runs = yield from _fitting_runs(text, max_width * factor, max(size, 1) * factor, font, bold)
    width, x = max(1, math.ceil(sum(run.width for run in runs) / factor)), 0.0
    picture = Image.new("RGBA", (width * factor, height * factor), (*color[:3], 0))
    for run in runs:
        yield
        _draw(picture, run, x, baseline * factor, color[:3])
        x += run.width
    yield
    picture = picture.reduce(factor)
    if (opacity := (*color, 255)[3]) < 255:
        picture.putalpha(picture.getchannel("A").point(lambda alpha: alpha * opacity / 255))
    return picture


def _finish(steps: _Steps[_T]) -> _T:
    try:
        while True:
            next(steps)
    except StopIteration as end:
        result: _T = end.value
        return result


def _draw(picture: Image.Image, run: _Run, x: float, baseline: int, color: tuple[int, ...]) -> None:
    target, origin = picture, (x, float(baseline))
    if run.zoom != 1:
        size = (math.ceil(run.width / run.zoom) + 1, math.ceil(picture.height / run.zoom))
        target, origin = Image.new("RGBA", size), (0, baseline / run.zoom)
    ImageDraw.Draw(target).text(
        origin, run.text, color, run.font, "ls", direction=run.direction, embedded_color=True
    )
    if run.zoom != 1:
        shrunk = target.resize((max(1, round(run.width)), picture.height), Image.Resampling.LANCZOS)
        picture.alpha_composite(shrunk, (min(round(x), picture.width - 1), 0))
