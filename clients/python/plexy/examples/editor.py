"""A small text editor, which docs/python-tutorial.md builds step by step.

python -m plexy.examples.editor FILE
"""

import bisect
import functools
import re
import shutil
import sys
from collections import deque
from collections.abc import Callable
from pathlib import Path

from PIL import ImageDraw, ImageFont

import plexy


class Document:
    """The selection runs from `anchor` to `cursor`, which are indices into `text`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        stored = path.read_bytes().decode() if path.exists() else ""
        self.newline = "\r\n" if stored.count("\r\n") == stored.count("\n") > 0 else "\n"
        self.text = self.saved = stored.replace(self.newline, "\n")
        self.anchor = self.cursor = 0
        self.history: deque[tuple[str, int, int]] = deque(maxlen=200)
        self._word_end = -1

    @property
    def span(self) -> tuple[int, int]:
        return min(self.anchor, self.cursor), max(self.anchor, self.cursor)

    @property
    def selection(self) -> str:
        return self.text[slice(*self.span)]

    def line_around(self, index: int) -> tuple[int, int]:
        end = self.text.find("\n", index)
        return self.text.rfind("\n", 0, index) + 1, len(self.text) if end < 0 else end

    def move(self, index: int, select: bool = False) -> None:
        self.cursor = max(0, min(index, len(self.text)))
        if not select:
            self.anchor = self.cursor

    def select(self, start: int, end: int) -> None:
        self.move(start)
        self.move(end, select=True)

    def insert(self, text: str) -> None:
        start, end = self.span
        if not text and start == end:
            return
        # A typed word is undone as a whole.
        is_letter = len(text) == 1 and text.isalnum()
        if not (is_letter and start == end == self._word_end):
            self.history.append((self.text, self.anchor, self.cursor))
        self.text = self.text[:start] + text + self.text[end:]
        self.move(start + len(text))
        self._word_end = self.cursor if is_letter else -1

    def undo(self) -> None:
        if self.history:
            self.text, self.anchor, self.cursor = self.history.pop()
            self._word_end = -1


LINE, MARGIN, FOOTER = 22, 10, 26
LIGHT = {"paper": "#ffffff", "ink": "#1f2328", "selected": "#b6d7ff", "footer": "#eaeef2"}
DARK = {"paper": "#1c2128", "ink": "#e6edf3", "selected": "#264f78", "footer": "#2d333b"}


@functools.cache
def font(scale: float) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    try:
        return ImageFont.truetype("DejaVuSansMono.ttf", 15 * scale)
    except OSError:
        return ImageFont.load_default(15 * scale)


class View:
    """Shows a document. All its measures are logical pixels, until `draw` scales them."""

    def __init__(self, display: plexy.Display, document: Document) -> None:
        self.display, self.document = display, document
        self.window = display.window(document.path.name, 640, 420, min_size=(240, 120))
        self.window.cursor = "text"
        self.window.on_draw = self.draw
        self.window.on_focus = lambda focused: self.window.redraw()
        self.left = self.top = 0.0
        self.message = self.preedit = ""
        self.shortcuts: dict[str, Callable[[], object]] = {}
        self.observers: list[Callable[[], object]] = []

    def width_of(self, text: str) -> float:
        return font(self.window.scale).getlength(text.expandtabs(4)) / self.window.scale

    def place_of(self, index: int) -> tuple[float, float]:
        text, (start, _) = self.document.text, self.document.line_around(index)
        x, y = self.width_of(text[start:index]), LINE * text.count("\n", 0, index)
        return MARGIN + x - self.left, MARGIN + y - self.top

    def index_at(self, x: float, y: float) -> int:
        lines = self.document.text.split("\n")
        row = max(0, min(int((y + self.top - MARGIN) // LINE), len(lines) - 1))
        line, x = lines[row], x + self.left - MARGIN + self.width_of(" ") / 2
        column = bisect.bisect(range(1, len(line) + 1), x, key=lambda n: self.width_of(line[:n]))
        return sum(map(len, lines[:row])) + row + column

    def changed(self) -> None:
        """Scrolls to the cursor, and asks for a frame."""
        x, y = self.place_of(self.document.cursor)
        right, bottom = self.window.width - MARGIN, self.window.height - FOOTER - LINE
        self.left += min(x - MARGIN, 0) + max(x - right, 0)
        self.top += min(y - MARGIN, 0) + max(y - bottom, 0)
        self.window.redraw()
        for observer in self.observers:
            observer()

    def draw(self, frame: plexy.Frame) -> None:
        colors, pen = DARK if self.display.dark else LIGHT, ImageDraw.Draw(frame.image)
        document, scale = self.document, frame.scale

        def box(x: float, y: float, width: float, height: float, color: str) -> None:
            pen.rectangle([v * scale for v in (x, y, x + width, y + height)], colors[color])

        def write(x: float, y: float, text: str) -> None:
            pen.text((x * scale, (y + 2) * scale), text.expandtabs(4), colors["ink"], font(scale))

        frame.fill(colors["paper"])
        start, _ = document.line_around(self.index_at(0, 0))
        (x, y), (first, last) = self.place_of(start), document.span
        while y < self.window.height and start <= len(document.text):
            line = document.text[start : document.line_around(start)[1]]
            if first < last and first <= start + len(line) and last > start:
                left = self.width_of(line[: max(first - start, 0)])
                right = self.width_of(f"{line} "[: last - start])
                box(x + left, y, right - left, LINE, "selected")
            write(x, y, line)
            start, y = start + len(line) + 1, y + LINE
        x, y = self.place_of(document.cursor)
        if self.preedit:
            box(x, y, self.width_of(self.preedit), LINE, "footer")
            write(x, y, self.preedit)
        elif self.window.focused:
            box(x, y, 1, LINE, "ink")
        y, row = self.window.height - FOOTER, document.text.count("\n", 0, document.cursor) + 1
        box(0, y, self.window.width, FOOTER, "footer")
        write(MARGIN, y + 2, self.message or f"Line {row}")


def add_keyboard(view: View) -> None:
    document = view.document

    def destination(key: str) -> int | None:
        x, y = view.place_of(document.cursor)
        page = (view.window.height - FOOTER) // LINE - 1
        if rows := {"Up": -1, "Down": 1, "Prior": -page, "Next": page}.get(key):
            return view.index_at(x, y + (rows + 0.5) * LINE)
        start, end = document.line_around(document.cursor)
        left, right = document.cursor - 1, document.cursor + 1
        return {"Left": left, "Right": right, "Home": start, "End": end}.get(key)

    def key(event: plexy.KeyEvent) -> None:
        view.message = ""
        if actions := [do for keys, do in view.shortcuts.items() if event.shortcut == keys]:
            actions[0]()
        elif (index := destination(event.name)) is not None:
            document.move(index, select="shift" in event.modifiers)
        elif step := {"BackSpace": -1, "Delete": 1}.get(event.name):
            if not document.selection:
                document.move(document.cursor + step, select=True)
            document.insert("")
        elif text := event.text or {"Return": "\n", "KP_Enter": "\n", "Tab": "\t"}.get(event.name):
            document.insert(text)
        else:
            return
        view.changed()

    view.window.on_key = key
    view.shortcuts["Ctrl+Home"] = lambda: document.move(0)
    view.shortcuts["Ctrl+End"] = lambda: document.move(len(document.text))


def add_pointer(view: View) -> None:
    document, window, primary = view.document, view.window, view.display.primary

    def word_around(index: int) -> tuple[int, int]:
        words = re.compile(r"\w+").finditer(document.text, *document.line_around(index))
        return next((w.span() for w in words if w.start() <= index <= w.end()), (index, index))

    def press(event: plexy.ButtonEvent) -> None:
        index = view.index_at(event.x, event.y)
        if event.button == "middle":
            document.move(index)
            document.insert(primary.paste() or "")
        elif event.button == "left" and event.clicks > 1:
            document.select(*(word_around if event.clicks == 2 else document.line_around)(index))
        elif event.button == "left":
            document.move(index, select="shift" in event.modifiers)
            window.on_motion = drag
        view.changed()

    def drag(event: plexy.MotionEvent) -> None:
        document.move(view.index_at(event.x, event.y), select=True)
        view.changed()

    def release(event: plexy.ButtonEvent | None = None) -> None:
        window.on_motion = None
        if event and document.selection and window.focused:
            primary.copy(document.selection)

    def scroll(event: plexy.ScrollEvent) -> None:
        pixels = event.steps * 3 * LINE if event.steps and event.dy else event.dy
        view.top = max(0, min(view.top + pixels, LINE * document.text.count("\n")))
        window.redraw()

    def drop(event: plexy.DropEvent) -> None:
        document.move(view.index_at(event.x, event.y))
        document.insert(event.text)
        view.changed()

    window.on_button, window.on_button_release, window.on_leave = press, release, release
    window.on_scroll, window.on_drop = scroll, drop


def add_menu(view: View, title: str, *items: tuple[str, str, Callable[[], object]]) -> None:
    """Each item is a label, a shortcut and what both do."""

    def choose(action: Callable[[], object]) -> None:
        action()
        view.changed()

    view.shortcuts |= {keys: action for _, keys, action in items}
    entries = [plexy.MenuItem(label, functools.partial(choose, do)) for label, _, do in items]
    view.window.menus = [plexy.Menu(title, entries), *view.window.menus]


def add_editing(view: View) -> None:
    document, clipboard = view.document, view.display.clipboard

    def copy() -> None:
        if document.selection:
            clipboard.copy(document.selection)

    def cut() -> None:
        copy()
        document.insert("")

    def paste() -> None:
        if text := clipboard.paste():
            document.insert(text.replace("\r\n", "\n"))

    add_menu(
        view,
        "Edit",
        ("Undo", "Ctrl+Z", document.undo),
        ("Cut", "Ctrl+X", cut),
        ("Copy", "Ctrl+C", copy),
        ("Paste", "Ctrl+V", paste),
        ("Select All", "Ctrl+A", lambda: document.select(0, len(document.text))),
    )


def add_saving(view: View) -> None:
    document, window = view.document, view.window
    warned_of = None

    def save() -> None:
        # A full disk must not cost the old text, so the new one is written beside it first.
        path = document.path.resolve()
        draft = path.with_name(f".{path.name}.saving")
        try:
            with draft.open("w", encoding="utf-8", newline=document.newline) as file:
                if path.exists():
                    shutil.copymode(path, draft)
                file.write(document.text)
            draft.replace(path)
            document.saved, view.message = document.text, "Saved"
        except OSError as error:
            view.message = f"Not saved: {error.strerror}"

    def close() -> None:
        nonlocal warned_of
        if document.text in (document.saved, warned_of):
            view.display.quit()
        else:
            warned_of, view.message = document.text, "Not saved. Close again to discard."
            window.redraw()

    def show_title() -> None:
        title = "• " * (document.text != document.saved) + document.path.name
        if title != window.title:
            window.title = title

    window.on_close = close
    view.observers.append(show_title)
    add_menu(view, "File", ("Save", "Ctrl+S", save), ("Quit", "Ctrl+Q", close))


def add_input_method(view: View) -> None:
    document = view.document

    def describe() -> None:
        x, y = map(round, view.place_of(document.cursor))
        view.window.text_field = plexy.TextField(
            caret=(x, y, 1, LINE),
            text=document.text,
            cursor=document.cursor,
            anchor=document.anchor,
        )

    def edit(event: plexy.TextEvent) -> None:
        if event.text or event.delete_before or event.delete_after:
            start, end = document.span
            document.select(start - event.delete_before, end + event.delete_after)
            document.insert(event.text)
        view.preedit = event.preedit
        view.changed()

    view.window.on_text = edit
    view.observers.append(describe)
    describe()


def main(path: Path) -> None:
    document = Document(path)
    with plexy.connect(name="editor") as display:
        view = View(display, document)
        add_keyboard(view)
        add_pointer(view)
        add_editing(view)
        add_saving(view)
        add_input_method(view)
        while not view.window.closed:
            try:
                display.run()
                break
            except (plexy.RefusedError, plexy.TransferError) as error:
                view.message = str(error)
                view.changed()


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1] if sys.argv[1:] else "untitled.txt"))
    except (plexy.Error, OSError, UnicodeError) as error:
        sys.exit(f"editor: {error}")
