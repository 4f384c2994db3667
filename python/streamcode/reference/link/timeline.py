"""When a session first heard of each symbol, and what that says of its deadline.

A frame that did not arrive leaves no time, so its deadline is only known to lie between two
bounds. The later one is a deadline after the first frame that tells of it. The earlier one is
the deadline of the data frame or probe before it, or just after the last repair frame that
reached back to it, because a sender sums only what it can still save.
"""

from bisect import bisect_right
from collections import deque
from dataclasses import dataclass

from .clock import NEVER
from .fields import MAX_SPAN
from .frames import Data, Repair
from .recipe import DRAWN

DEADLINES_KEPT = 3
SENDERS_MARGIN, RECOVERY_ALLOWANCE = 0.02, 0.1
"""Shares of the deadline: what a sender leaves of it, and what a recovery may take beyond it."""


@dataclass
class News:
    """A frame showed that the symbols below `head`, and `ended` whole datagrams, were sent."""

    head: int
    ended: int
    seen: float
    expires: float
    data_before: float
    """The deadline of the last data frame or probe before this one."""
    forgotten: float


class Timeline:
    def __init__(self, symbol: int, number: int, now: float) -> None:
        self.news = deque([News(symbol, number, now, -NEVER, NEVER, -NEVER)])  # never empty
        self._start = self.news[0]
        self.deadline_ms = 0  # the sender's; a frame's own may be only the time that is left
        self._deadline_seen, self._data_expires = now, NEVER
        self._reaches: dict[int, float] = {}  # when a repair frame last began at each symbol
        self._sums_by_clock, self._summable = False, symbol

    def note_news(self, frame: Data | Repair, now: float) -> None:
        named_ms, last = frame.at.deadline_ms, self.news[-1]
        is_stale = now > self._deadline_seen + DEADLINES_KEPT * self.deadline_ms
        if named_ms >= self.deadline_ms or is_stale:
            self.deadline_ms, self._deadline_seen = named_ms, now

        expires, forgotten = now + named_ms, now + DEADLINES_KEPT * self.deadline_ms
        for older in reversed(self.news):  # the new symbols must not wait for an older gap
            if older.expires <= expires:
                break
            older.expires = expires
        ended, seen = max(frame.ended, last.ended), max(now, last.seen)
        self.news.append(News(frame.head, ended, seen, expires, self._data_expires, forgotten))
        if isinstance(frame, Data):
            self._data_expires = expires

    def note_probe(self, now: float) -> None:
        """Call it for a probe that names the head: later symbols were sent after it."""
        self._data_expires = max(self._data_expires, now + self.deadline_ms)

    def note_sums(self, frame: Repair, now: float) -> None:
        """Call it for a frame that covers a gap."""
        oldest = frame.recipe.runs[0]
        self._sums_by_clock = frame.recipe.form >= DRAWN and oldest.stop == frame.head
        self._reaches = {y: seen for y, seen in self._reaches.items() if y < oldest.start}
        self._reaches[oldest.start] = now

    def of_symbol(self, index: int) -> News:
        place = bisect_right(self.news, index, key=lambda news: news.head)
        return self.news[min(place, len(self.news) - 1)]

    def of_datagram(self, number: int) -> News:
        """The first that showed all of this datagram to be sent, or else the last."""
        place = bisect_right(self.news, number, key=lambda news: news.ended)
        return self.news[min(place, len(self.news) - 1)]

    def unheard(self, now: float) -> int:
        """The datagrams since the last news, if they came at up to twice the mean pace."""
        start, last = self._start, self.news[-1]
        pace = (last.ended - start.ended) / (last.seen - start.seen + self.deadline_ms + 1)
        return int(min(2 * pace * (now - last.seen), MAX_SPAN))

    def hold_until(self, block: range) -> float:
        """Until when a recovered block may wait for the gap before it, and still be in time."""
        return max(self._data_before(block), self._summed_until(block.start - 1))

    def may_be_overdue(self, block: range, now: float) -> bool:
        earliest = max(self._data_before(block), self._summed_until(block[-1]))
        return now > earliest + RECOVERY_ALLOWANCE * self.deadline_ms

    def forget(self, oldest: int, now: float) -> int:
        """Drop what is old, and return the first symbol that can still be summed."""
        while self.news[0].forgotten < now or self.news[0].head <= oldest:
            self._summable = self.news[0].head
            if len(self.news) == 1:
                break
            self.news.popleft()
        for symbol in [y for y in self._reaches if y <= self._summable][:-1]:
            del self._reaches[symbol]
        return self._summable

    def _data_before(self, block: range) -> float:
        """At a session's start there is none, and only sums by the clock are a bound."""
        expires = self.of_symbol(block[-1]).data_before
        return -NEVER if expires == NEVER and self._sums_by_clock else expires

    def _summed_until(self, index: int) -> float:
        times = [-NEVER, *(seen for y, seen in self._reaches.items() if y <= index)]
        return times[-1] + SENDERS_MARGIN * self.deadline_ms
