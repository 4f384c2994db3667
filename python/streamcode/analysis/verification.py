"""Whether a code or a schedule keeps a promise."""

from __future__ import annotations

import bisect
import itertools
import math

import numpy as np

from .. import _checks
from .._native import schedule_theory
from ..codes.code import Code
from ..codes.conditions import EXHAUSTIVE_WORK
from ..codes.convolutional import ConvolutionalCode
from ..codes.schedule import Schedule
from ..codes.verification import Verdict, verify_code
from .outcomes import Scheme, check_scheme, sum_table


class ScheduleVerdict(Verdict):
    def __str__(self) -> str:
        if self.counterexample is not None:
            first, last = self.counterexample[0], self.counterexample[-1]
            is_run = self.condition == "burst" and last > first
            erased = f"{first} to {last}" if is_run else list(self.counterexample)
            return (
                f"Fails: with slots {erased} erased, the packet of slot {first} is not recovered "
                "by its deadline."
            )
        if self.exhaustive:
            return f"Proved: every packet is recovered in time, in all {self.patterns:,} patterns."
        return (
            "Sampled, not proved: every burst is repaired, but there are too many scattered "
            f"patterns to try. None of {self.patterns:,} patterns failed."
        )


def verify(code: Scheme, a: int | None = None, b: int | None = None) -> Verdict:
    """Check that every packet is recovered in time, whatever erasures the promise covers.

    The promise is that each window of tau + 1 slots may hold `a` erasures, or one burst of `b`.
    They default to what the code or schedule promises, if it does. A `Code` is checked by the
    paper's conditions B1, B2, R1 and R2.

    The check is exhaustive where that takes seconds, which includes every tau <= 20 on the
    wire's fields. Elsewhere it samples the scattered patterns, and the verdict says so.

    >>> from gnuradio.streamcode import design, link
    >>> print(verify(design(2, 3, 4)))
    Proved: B1, B2, R1 and R2 hold for all 14 patterns.
    >>> verify(link.taps(11, "1/2", near=0), a=2, b=11).counterexample
    (0, 11)
    """
    code = check_scheme(code)
    if isinstance(code, Code):
        return verify_code(code, *promise_of(code, a, b))
    search = PromiseSearch(code, *promise_of(code, a, b))
    verdict = search.exhaust(EXHAUSTIVE_WORK)
    return search.sample(EXHAUSTIVE_WORK / 4) if verdict is None else verdict


def promise_of(code: Scheme, a: int | None, b: int | None) -> tuple[int, int]:
    own = code._origin.promise if isinstance(code, Schedule) else (code.a, code.b)
    own_a, own_b = own or (None, None)
    a, b = own_a if a is None else a, own_b if b is None else b
    if a is None or b is None:
        raise ValueError(
            f"{code} makes no promise of its own. Give a and b: the scattered erasures and "
            "the burst that it should repair."
        )
    a, b = _checks.integer("a", a), _checks.integer("b", b)
    if not 1 <= a <= b <= code.tau:
        raise ValueError(
            f"A promise needs 1 <= a <= b <= tau, but a={a}, b={b} and tau={code.tau}."
        )
    return a, b


class PromiseSearch:
    """Looks for erasures that a promise covers, and that the solver does not repair in time."""

    def __init__(self, code: Schedule | ConvolutionalCode, a: int, b: int) -> None:
        self._a, self._b, self._tau = a, b, code.tau
        if isinstance(code, Schedule):
            self._search = schedule_theory.PromiseSearch(sum_table(code), 1)
            self._packets = [slot for slot, is_data in enumerate(code.is_data) if is_data]
        else:
            self._search = schedule_theory.PromiseSearch(sum_table(code), code._period)
            self._packets = [0]

    @property
    def work(self) -> int:
        return self._search.work()

    def is_beyond(self, work: float) -> bool:
        """Guess quickly whether `exhaust` needs more, if erasures cost alike wherever they lie."""
        by_last_slot, needed = np.eye(1, self._tau + 1)[0], 0.0  # the patterns of one size
        for count in range(1, self._a + 1):
            before, wait = self.work, self._search.delay(range(count))
            if (needed := needed + by_last_slot.sum() * (self.work - before)) > work:
                return True
            by_last_slot = np.cumsum(by_last_slot) - by_last_slot
            by_last_slot[wait + 1 :] = 0
        return False

    def exhaust(self, work: float) -> Verdict | None:
        """Try every burst, and then every scattered pattern. None if those take more work."""
        patterns = len(self._packets) * (1 + math.comb(self._tau, self._a - 1))
        for slot in self._packets:
            if self._search.defeats(range(slot, slot + self._b)):
                return ScheduleVerdict("burst", self._shortest_burst(slot), True, patterns)
        most_work = self.work + int(work)
        for slot in self._packets:
            if found := self._search.search([slot], self._a, most_work):
                return ScheduleVerdict("scattered", tuple(found), True, patterns)
        return ScheduleVerdict(None, None, True, patterns) if self.work <= most_work else None

    def sample(self, work: float) -> Verdict:
        """Try random scattered patterns for that much work. The bursts count as tried."""
        most_work, patterns = self.work + work, len(self._packets)
        for slot in itertools.cycle(self._packets):
            patterns += 1
            if found := self._search.sample([slot], self._a):
                return ScheduleVerdict("scattered", tuple(found), False, patterns)
            if self.work > most_work:
                break
        return ScheduleVerdict(None, None, False, patterns)

    def _shortest_burst(self, slot: int) -> tuple[int, ...]:
        bursts = [range(slot, slot + length) for length in range(1, self._b + 1)]
        return tuple(bursts[bisect.bisect_left(bursts, True, key=self._search.defeats)])
