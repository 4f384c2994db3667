"""Settings of the link's sender."""

import math
from fractions import Fraction
from typing import NamedTuple

from ...codes.schedule import MAX_TAU, Schedule
from ...codes.tap_schedules import taps
from ...interface.link_settings import Overhead
from .taps import LARGEST_NEAR

OVERHEADS, MOST_OVERHEAD = (0.1, 0.25, 0.5, 1.0), 10.0
TAP_OVERHEADS = (0.25, 0.5, 1.0)


class Setting(NamedTuple):
    deadline_ms: float
    overhead: Overhead
    schedule: Schedule | None = None
    """It stands in for the overhead, at the same rate."""


def overheads(min_rate: Fraction) -> list[float]:
    """The usual ones that the rate allows, and the most that it does."""
    if not min_rate:
        return list(OVERHEADS)
    most = min(MOST_OVERHEAD, math.floor(1000 * (1 / min_rate - 1)) / 1000)
    return [*(each for each in OVERHEADS if each < most), most]


def by_the_clock(
    deadline_ms: float, named: list[Overhead], min_rate: Fraction
) -> list[list[Setting]]:
    """`named` has "auto" if there is a way back, and "fill" if there is a radio."""
    return [[Setting(deadline_ms, each) for each in [*overheads(min_rate), *named]]]


def by_taps(deadline_ms: float, per_second: float, min_rate: Fraction) -> list[list[Setting]]:
    """Tap codes whose far taps reach as far as the deadline allows."""
    rows = []
    for overhead in (each for each in overheads(min_rate) if each in TAP_OVERHEADS):
        rate = 1 / (1 + Fraction(overhead))
        tau = min(MAX_TAU, int(int(deadline_ms * per_second / 1000) / rate))
        nears = (0, min(tau // 4 + 1, LARGEST_NEAR)) if tau >= rate.denominator else ()
        rows.append([Setting(deadline_ms, overhead, taps(tau, rate, near)) for near in nears])
    return rows
