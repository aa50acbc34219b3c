"""A failed test's page: one HTML file with no script, which loads nothing."""

import base64
import html
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from PIL import Image

from ._trace import Picture, Step, Trace

MAX_PICTURE_BYTES = 16 << 20
_LARGEST_PNG_BYTES = 400_000
_TEXT_CHARACTERS = 20_000
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
body { max-width: 76rem; margin: 0 auto; padding: 1rem 1.5rem 3rem }
h1 { font-size: 1.35rem }
h2 { font-size: 1.1rem; margin-top: 2rem }
h1, code, pre { overflow-wrap: anywhere; unicode-bidi: isolate }
pre { white-space: pre-wrap; font-size: 13px; background: #8882;
  padding: .6rem .8rem; margin: .5rem 0 }
section { display: grid; grid-template-columns: 2fr 3fr; gap: 1.2rem; padding: .8rem 0;
  border-top: 1px solid #8885 }
section > :only-child { grid-column: 1 / -1 }
small { display: block; opacity: .7 }
.failed { color: #e0342c }
figure { position: relative; margin: 0; width: fit-content; height: fit-content }
img { display: block; max-width: 100%; outline: 1px solid #8887 }
mark { position: absolute; width: 18px; height: 18px; margin: -12px; border: 3px solid #f0f;
  border-radius: 50%; background: none; box-shadow: 0 0 0 1px #fff }
@media (max-width: 50rem) { section { grid-template-columns: 1fr } }
"""


class Evidence(NamedTuple):
    """Of one desktop. `screens` has a picture for each output's name, and `texts` has headings."""

    trace: Trace | None
    screens: Mapping[str, Image.Image]
    texts: Mapping[str, str]


def page(test: str, failure: str, desktops: Sequence[Evidence]) -> str:
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>{_text(test)}</title><style>{_STYLE}</style>",
        f'<h1><span class="failed">Failed:</span> {_text(test)}</h1><pre>{_text(failure)}</pre>',
    ]
    for number, evidence in enumerate(desktops, 1):
        label = f"Desktop {number}: " if len(desktops) > 1 else ""
        parts += _desktop(label, evidence, MAX_PICTURE_BYTES // len(desktops))
    return "\n".join(parts) + "\n"


def _desktop(label: str, evidence: Evidence, room: int) -> Iterator[str]:
    if evidence.trace is not None:
        yield f"<h2>{label}Steps</h2>"
        yield from _steps(evidence.trace, room)
    for name, image in evidence.screens.items():
        yield f"<h2>{label}{_text(name)} at the failure</h2><figure>{_image(image)}</figure>"
    for heading, text in evidence.texts.items():
        if text:
            yield f"<h2>{label}{heading}</h2><pre>{_text(text)}</pre>"


def _steps(trace: Trace, room: int) -> Iterator[str]:
    left_out = trace.count - len(trace.steps)
    yield "<p>An action's picture is what it met, and a wait's is what it ended on."
    if left_out:
        yield f"The first {left_out} steps are left out."
    sections: list[str] = []
    encoded: dict[tuple[int, ...], str] = {}
    # The newest come first to the room that there is.
    for number, step in reversed(list(enumerate(trace.steps, left_out + 1))):
        figure = ""
        if step.picture is not None and room > 0:
            key = tuple(map(id, step.picture.strips))
            if key not in encoded:
                encoded[key] = _image(_decoded(step.picture))
            room -= len(encoded[key])
            figure = f"<figure>{encoded[key]}{_marks(step, step.picture)}</figure>"
        sections.append(f"<section>{_caption(number, step, trace.started)}{figure}</section>")
    yield from reversed(sections)


def _caption(number: int, step: Step, since: float) -> str:
    about = f"step {number}, at {step.started - since:.2f} s, took {step.seconds:.2f} s"
    error = f'<pre class="failed">{_text(step.error)}</pre>' if step.error else ""
    return f"<div><small>{about}</small><code>{_text(step.call)}</code>{error}</div>"


def _marks(step: Step, picture: Picture) -> str:
    left, top, width, height = picture.area
    shares = (((x - left) / width, (y - top) / height) for x, y in step.points)
    return "".join(
        f'<mark style="left: {x:.2%}; top: {y:.2%}"></mark>'
        for x, y in shares
        if 0 <= x <= 1 and 0 <= y <= 1
    )


def _decoded(picture: Picture) -> Image.Image:
    return Image.frombytes("RGB", picture.size, b"".join(picture.strips), "raw", "BGRX")


def _image(image: Image.Image) -> str:
    kind, file = "png", io.BytesIO()
    image.save(file, kind, compress_level=3)
    if file.tell() > _LARGEST_PNG_BYTES:
        kind, file = "jpeg", io.BytesIO()
        image.save(file, kind, quality=75)
    data = base64.b64encode(file.getbuffer()).decode()
    return f'<img alt="the screen" src="data:image/{kind};base64,{data}">'


def _text(text: str) -> str:
    """Its end, without colour codes, and with escapes for what HTML cannot hold."""
    if len(text) > _TEXT_CHARACTERS:
        text = "…" + text[-_TEXT_CHARACTERS:]
    text = re.sub(r"\x1b\[[0-9;]*m", "", text)
    unfit = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
    return html.escape(re.sub(unfit, lambda found: ascii(found[0])[1:-1], text))
