"""The latest frames that a decoder refused. Their encoder may have changed code first."""

from collections import Counter, deque
from dataclasses import replace
from typing import NamedTuple

from ..blocks.base import Pdu
from ..interface.records import DecoderStats
from .frames import Corrupt, Format, Mismatched

MOST_FRAMES, MOST_BYTES, LONGEST_WAIT_MS = 4096, 16 << 20, 5000


class Refused(NamedTuple):
    message: Pdu
    counted_as: str
    time_ms: float


class RefusedFrames:
    def __init__(self) -> None:
        self._frames: deque[Refused] = deque()
        self._taken: Counter[str] = Counter()
        self._bytes = 0

    def keep(self, message: Pdu, counted_as: str, now_ms: float) -> None:
        self._frames.append(Refused(message, counted_as, now_ms))
        self._bytes += len(message.data)
        self._forget_the_old(now_ms)

    def take(self, format: Format, now_ms: float) -> list[Pdu]:
        """Take out the frames of that code, which then no longer count as refused."""
        self._forget_the_old(now_ms)
        waiting, self._frames, taken = self._frames, deque(), []
        for each in waiting:
            try:
                format.read(each.message.data)
            except (Corrupt, Mismatched):
                self._frames.append(each)
            else:
                taken.append(each.message)
                self._taken[each.counted_as] += 1
                self._bytes -= len(each.message.data)
        return taken

    def less_the_taken(self, stats: DecoderStats) -> DecoderStats:
        """The decoder has seen a taken frame twice, and only the second time counts."""
        return replace(stats, **{key: getattr(stats, key) - n for key, n in self._taken.items()})

    def _forget_the_old(self, now_ms: float) -> None:
        while self._frames and (
            len(self._frames) > MOST_FRAMES
            or self._bytes > MOST_BYTES
            or self._frames[0].time_ms < now_ms - LONGEST_WAIT_MS
        ):
            self._bytes -= len(self._frames.popleft().message.data)
