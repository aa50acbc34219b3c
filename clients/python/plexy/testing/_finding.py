"""The part of `Desktop` that knows widgets. D-Bus is loaded only when it is used."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from ._input import Input
from ._window import Window, id_of

if TYPE_CHECKING:
    from .._widgets.query import Words
    from .._widgets.reader import Reader
    from .._widgets.widget import Widget
    from ._locator import Locator


class Finding(Input):
    def find(
        self,
        *,
        role: str | None = None,
        name: Words | None = None,
        text: Words | None = None,
        window: Window | int | None = None,
    ) -> Locator:
        """`name` is the whole name, and `text` any part of the text; an exact text wins."""
        from .._widgets.query import Query
        from ._locator import Locator

        return Locator(self, self._reader, Query(role, name, text), id_of(window))

    def widgets(self, window: Window | int | None = None) -> list[Widget]:
        """As they are now, with those that are scrolled away, in the order of their trees."""
        from .._widgets.reader import check_window
        from .._widgets.widget import Widget

        if (id := id_of(window)) is not None:
            check_window(self.control, id)
        reading = self._reader.read(id)
        for text in reading.faults + reading.cuts:
            self._warn(text)
        return [Widget._from(each) for each in reading.placed]

    @cached_property
    def _reader(self) -> Reader:
        from .._widgets.reader import Reader

        return Reader(self.control, self.environment)
