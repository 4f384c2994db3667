"""The schedules that are worth trying at a rate and a deadline, kind by kind."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from ..analysis.planner import ladders
from ..codes.bounds import MAX_TAU as LARGEST_CODE_TAU
from ..codes.constructions import AUTOMATIC
from ..codes.design import design
from .block_schedules import LONGEST_REED_SOLOMON, fits_one_lane, reed_solomon, whole_packets
from .schedule import Schedule
from .tap_schedules import LONGEST_PERIOD, default_step, taps

LARGEST_NEAR = 256
"""Each near packet costs the sender a product in every repair frame."""
LONGEST_ROUND_PERIOD = 12
MOST_CODES = 16


def tap_codes(tau: int, min_rate: Fraction) -> Iterator[Schedule]:
    """The lowest rate may have a long period, which suits a short deadline badly: try others."""
    allowed = [rate for rate in _fractions(LONGEST_PERIOD, tau) if rate >= min_rate]
    short = [rate for rate in allowed if rate.denominator <= tau + 1]
    one_repair = [rate for rate in allowed if rate.denominator - rate.numerator == 1]
    for rate in sorted({*allowed[:1], *short[:1], *one_repair[:1]}):
        for near in [0, *_spread(min(tau, LARGEST_NEAR), 14)]:
            yield taps(tau, rate, near)
            if rate != Fraction(1, 2):  # which has one far packet, and so no step
                usual = default_step(tau, rate, near)
                steps = {usual - 1, usual + 1, usual + 2, usual // 4, usual // 2, usual * 3 // 4}
                yield from (taps(tau, rate, near, s) for s in sorted(steps) if 0 <= s <= tau)


def reed_solomon_codes(tau: int, min_rate: Fraction) -> Iterator[Schedule]:
    """The longest blocks, each with as few packets as the rate allows."""
    longest = min(tau + 1, LONGEST_REED_SOLOMON)
    for n in range(longest, max(1, longest - 8), -1):
        if (k := max(1, math.ceil(n * min_rate))) < n:
            yield reed_solomon(k, n)


def paper_codes(tau: int, min_rate: Fraction) -> Iterator[Schedule]:
    """For each construction and a, the largest b. If those are many, the lowest rates."""
    if tau > LARGEST_CODE_TAU:
        return
    by_name = {each.name: each for each in AUTOMATIC if each.name != "mds"}  # that is Reed-Solomon
    tops = [
        top
        for *_, top in ladders(tau, min_rate)
        if top.construction in by_name and fits_one_lane(by_name[top.construction], *top[:2], tau)
    ]
    tops.sort(key=lambda top: (top.a == top.b, Fraction(tau - top.a + 1, top.b)))
    for a, b, construction in tops[:MOST_CODES]:
        yield whole_packets(design(a, b, tau, construction))


KINDS: tuple[Callable[[int, Fraction], Iterator[Schedule]], ...] = (
    tap_codes,
    reed_solomon_codes,
    paper_codes,
)


def rates_to_try(tau: int, min_rate: Fraction) -> list[Fraction]:
    """The rising rates among which a target's is sought."""
    round_rates = _fractions(min(tau + 1, LONGEST_ROUND_PERIOD), tau)
    one_repair = (Fraction(k, k + 1) for k in range(1, min(tau + 1, LONGEST_REED_SOLOMON)))
    lowest = max(min_rate, round_rates[0])
    return sorted(rate for rate in {lowest, *round_rates, *one_repair} if rate >= lowest)


def _fractions(longest: int, tau: int) -> list[Fraction]:
    rates = {Fraction(k, n) for n in range(2, longest + 1) for k in range(1, n)}
    return sorted(rate for rate in rates if rate <= Fraction(tau, tau + 1))


def _spread(most: int, count: int) -> list[int]:
    """Every number from 1 to `most`, or about `count` of them in equal ratios."""
    values = range(1, most + 1) if most <= count else np.geomspace(1, most, count)
    return sorted({round(value) for value in values})
