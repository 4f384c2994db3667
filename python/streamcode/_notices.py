"""Tells the user what a counter alone would not explain. A flood gives few lines."""

import logging
from collections.abc import Callable

Sink = Callable[[str], object]
LOG = logging.getLogger("gnuradio.streamcode")


class Notices:
    def __init__(self, sink: Sink | None = LOG.warning) -> None:
        self.sink = sink
        self._said: set[str] = set()

    def once(self, text: str) -> None:
        if self.sink and text not in self._said:
            self._said.add(text)
            self.sink(text)

    def sparingly(self, count: int, text: str, anyway: bool = False) -> bool:
        """Say it if the count is 1, 10, 100... or `anyway`, and return whether that was so."""
        is_due = anyway or str(count).rstrip("0") == "1"
        if is_due and self.sink:
            self.sink(f"{text} ({count} so far)")
        return is_due
