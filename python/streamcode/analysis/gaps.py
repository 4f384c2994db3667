"""Counts the runs of lost packets by their length."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ..codes.schedule import Schedule
from .outcomes import Outcomes, Scheme, window_of

LONGEST_GAP = 100_000
"""A longer one counts as this long, so that memory does not grow with the run."""


class GapCounter:
    def __init__(self) -> None:
        self._counts = Counter[int]()
        self._last, self._length = -2, 0  # of the run that may still go on

    def add(self, lost: np.ndarray) -> None:
        """Take the next lost packets, by their rising numbers."""
        if len(lost):
            starts = np.flatnonzero(np.diff(lost, prepend=self._last) > 1)
            lengths = np.diff(starts, prepend=-self._length, append=len(lost))
            self._counts.update(np.minimum(lengths[:-1], LONGEST_GAP).tolist())
            self._last, self._length = int(lost[-1]), int(lengths[-1])

    def watch(self, code: Scheme, found: Iterable[Outcomes]) -> Iterator[Outcomes]:
        """Pass the outcomes on. They are out of order by up to a window."""
        is_data = code.is_data if isinstance(code, Schedule) else np.ones(1, dtype=bool)
        before = np.cumsum(is_data)
        waiting: np.ndarray = np.zeros(0, dtype=np.int64)

        def add(slots: np.ndarray) -> None:
            self.add(slots // len(before) * before[-1] + before[slots % len(before)])

        for part in found:
            waiting = np.sort(np.append(waiting, part.slots[part.delays < 0]))
            settled = np.searchsorted(waiting, part.reached - window_of(code) - 2)
            add(waiting[:settled])
            waiting = waiting[settled:]
            yield part
        add(waiting)

    def histogram(self) -> tuple[int, ...]:
        counts = self._counts + Counter([min(self._length, LONGEST_GAP)])
        return (0, *(counts[length] for length in range(1, max(counts) + 1)))
