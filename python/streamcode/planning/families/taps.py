"""Tap codes."""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...codes.schedule import Schedule
from ...codes.tap_schedules import LONGEST_PERIOD, default_step, taps

LARGEST_NEAR = 256
"""Each near packet costs the sender a product in every repair frame."""
SHORTER_DEADLINES = 32


def tap_codes(tau: int, shorter: bool, min_rate: Fraction) -> Iterator[list[Schedule]]:
    for rate in _rates(tau, min_rate):
        for near in _nears(tau, 14):
            yield [taps(tau, rate, near)]
            if rate != Fraction(1, 2):  # which has one far packet, and so no step
                usual = default_step(tau, rate, near)
                steps = {usual - 1, usual + 1, usual + 2, usual // 4, usual // 2, usual * 3 // 4}
                yield [taps(tau, rate, near, step) for step in sorted(steps) if 0 <= step <= tau]
    for deadline in below(tau) if shorter else ():
        for rate in _rates(deadline, min_rate)[:1]:
            yield [taps(deadline, rate, near) for near in _nears(deadline, 3)]


def usual_tap_codes(tau: int, min_rate: Fraction) -> list[Schedule]:
    return [taps(tau, rate, near) for rate in _rates(tau, min_rate) for near in _nears(tau, 5)]


def below(tau: int) -> range:
    stride = math.ceil(tau / SHORTER_DEADLINES)
    return range(tau - stride, 0, -stride)


@functools.cache
def fractions(longest_period: int, tau: int) -> list[Fraction]:
    """The rising rates that a deadline allows."""
    periods = range(2, longest_period + 1)
    return sorted({Fraction(k, n) for n in periods for k in range(1, n) if k <= tau * (n - k)})


def _rates(tau: int, min_rate: Fraction) -> list[Fraction]:
    """The lowest rate may have a long period, which suits a short deadline badly: try others."""
    allowed = [it for it in fractions(LONGEST_PERIOD, min(tau, LONGEST_PERIOD)) if it >= min_rate]
    short = [rate for rate in allowed if rate.denominator <= tau + 1]
    one_repair = [rate for rate in allowed if rate.denominator - rate.numerator == 1]
    return sorted({*allowed[:1], *short[:1], *one_repair[:1]})


def _nears(tau: int, count: int) -> list[int]:
    """0, and then every value of `near`, or about `count` of them in equal ratios."""
    most = min(tau, LARGEST_NEAR)
    values = range(1, most + 1) if most <= count else np.geomspace(1, most, count)
    return sorted({0, *map(round, values)})
