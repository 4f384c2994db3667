"""Repair by a deadline in milliseconds, within a budget of bytes.

The *window* is the symbols whose deadline has not passed, and each standing sum covers all of
it. A datagram pays for sums twice. Half goes at once, which repairs a scattered loss soon. Half
goes at its deadline, when a fade that took it has most likely ended.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

from .clock import NEVER, NOMINAL_HEADER_BYTES
from .fields import MAX_TERMS
from .path import Path
from .recipe import SEEDS, Recipe
from .transmitter import Transmitter

RECIPE_BYTES = 6
"""A seed and one run."""
SAFE_OVERHEAD, LEAST_OVERHEAD = 0.5, 0.05


@dataclass
class Entry:
    index: int
    symbol: bytes
    due: float
    needs_a_sum: bool
    deferred: float = 0
    """The bytes of repair that it pays for at its deadline."""
    answered: float = -NEVER


class ByClock:
    def __init__(self, out: Transmitter, path: Path) -> None:
        self.out, self.path = out, path
        self.window: deque[Entry] = deque()
        self.credit = 0.0  # bytes that standing sums should take now
        self.savings = 0.0  # bytes that the ceiling still allows for any repair
        self.seed = 0

    def send(self, datagram: bytes) -> None:
        out, before = self.out, self.out.stats.frame_bytes
        for index, symbol in out.send_data(datagram, RECIPE_BYTES):
            self.window.append(Entry(index, symbol, out.due(), self._ceiling() > 0))
        cost = out.stats.frame_bytes - before
        nominal = cost if out.pad else len(datagram) + NOMINAL_HEADER_BYTES
        headers = max(0, cost - nominal)  # beyond what the budget allows for
        self.savings += self._ceiling() * nominal - headers
        self.window[-1].deferred = half = max(0, self._standing() * nominal - headers) / 2
        self.credit += half
        if len(self.window) > MAX_TERMS:
            self._retire(len(self.window) - MAX_TERMS)
        self._spend()

    def next_ms(self) -> float:
        return self.window[0].due if self.window else NEVER

    def send_due(self, until: float) -> None:
        if self.window and self.window[0].due <= until:
            self._retire(sum(entry.due <= until for entry in self.window))

    def hurry(self) -> None:
        """The deadline has shrunk."""
        for entry in self.window:
            entry.due = min(entry.due, self.out.due())

    def answer(self, wanted: list[range]) -> None:
        """Send each symbol as a sum of one term, unless the last answer is still on its way."""
        out, before = self.out, self.out.stats.repair_frames
        for entry in self.window:
            is_wanted = any(entry.index in run for run in wanted)
            is_fresh = out.clock.now - entry.answered > 1.2 * self.path.rtt_ms
            if is_wanted and is_fresh and self.savings >= self._price([entry]):
                entry.answered = out.clock.now
                self._send_sum([entry])
        out.stats.answers += out.stats.repair_frames - before

    def _ceiling(self) -> float:
        settings = self.out.settings
        return settings.max_overhead if settings.overhead == "auto" else settings.overhead

    def _standing(self) -> float:
        """The overhead that is spent unasked."""
        settings, known = self.out.settings, self.path.is_known()
        can_ask = known and 2 * self.path.rtt_ms < settings.deadline_ms
        if settings.overhead != "auto":
            return settings.overhead / 2 if can_ask else settings.overhead
        wish = LEAST_OVERHEAD + (0 if can_ask else 5 * self.path.erased.value())
        return min(self._ceiling(), wish if known else SAFE_OVERHEAD)

    def _retire(self, count: int) -> None:
        """The oldest symbols have their last sums, and at least one whatever it costs."""
        leaving = list(self.window)[:count]
        self.credit += sum(entry.deferred for entry in leaving)
        self._spend()
        if any(entry.needs_a_sum for entry in leaving):
            self.credit -= self._send_sum(self._terms())
        for _ in leaving:
            self.window.popleft()

        # Neither a debt nor a surplus is carried far. A sparse source's debt is not at all.
        slack = 4 * self.out.settings.mtu
        least = -slack if self.window else 0
        most = slack + self._ceiling() * len(self.window) * self.out.settings.mtu
        self.credit = min(max(self.credit, least), slack)
        self.savings = min(max(self.savings, least), most)

    def _spend(self) -> None:
        terms = self._terms()
        while min(self.credit, self.savings) >= self._price(terms):
            self.credit -= self._send_sum(terms)

    def _terms(self) -> list[Entry]:
        return list(self.window)[:MAX_TERMS]

    def _price(self, terms: list[Entry]) -> int:
        size = self.out.repair_header_bytes(RECIPE_BYTES) + max(len(e.symbol) for e in terms)
        return self.out.settings.mtu if self.out.pad else size

    def _send_sum(self, terms: list[Entry]) -> int:
        """Return what it has cost."""
        self.seed, before = (self.seed + 1) % SEEDS, self.out.stats.frame_bytes
        recipe = Recipe([range(terms[0].index, terms[-1].index + 1)], seed=self.seed)
        self.out.send_repair(recipe, [entry.symbol for entry in terms])
        for entry in terms:
            entry.needs_a_sum = False
        cost = self.out.stats.frame_bytes - before
        self.savings -= cost
        return cost
