"""The selection and scrolling of a list that shows only some of its rows."""


class Rows:
    def __init__(self, count: int, visible: int) -> None:
        self.count = count
        self.visible = min(count, visible)
        self.first = 0
        self.selected: int | None = None
        self._unspent_scroll = 0.0

    @property
    def shown(self) -> range:
        return range(self.first, self.first + self.visible)

    def select(self, index: int) -> None:
        """Selects the nearest row that exists, and scrolls it into view."""
        if self.count:
            self.selected = min(max(index, 0), self.count - 1)
            self.first = min(max(self.first, self.selected - self.visible + 1), self.selected)

    def scroll(self, pixels: float) -> None:
        # One notch of a wheel is 15 pixels.
        rows = int((self._unspent_scroll + pixels) / 15)
        self._unspent_scroll += pixels - rows * 15
        self.first = min(max(self.first + rows, 0), self.count - self.visible)
        if self.selected is not None:
            self.selected = min(max(self.selected, self.first), self.shown[-1])
