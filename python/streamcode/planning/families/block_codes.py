"""Block codes as schedules: Reed-Solomon, and the paper's codes on whole packets."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from ...codes.block_schedules import (
    LONGEST_REED_SOLOMON,
    fits_one_lane,
    reed_solomon,
    whole_packets,
)
from ...codes.bounds import MAX_TAU, rate_bound
from ...codes.constructions import AUTOMATIC
from ...codes.design import design
from ...codes.schedule import Schedule
from . import diagonal
from .taps import SHORTER_DEADLINES, below

MOST_CODES = 16


def reed_solomon_codes(tau: int, shorter: bool, min_rate: Fraction) -> Iterator[list[Schedule]]:
    """The longest blocks, each with as few packets as the rate allows."""
    longest = min(tau + 1, LONGEST_REED_SOLOMON)
    for n in [*range(longest, max(1, longest - 8), -1), *(below(longest) if shorter else ())]:
        if (k := max(1, math.ceil(n * min_rate))) < n:
            yield [reed_solomon(k, n)]


def paper_codes(tau: int, shorter: bool, min_rate: Fraction) -> Iterator[list[Schedule]]:
    """For each construction and a, the largest b. If those are many, the lowest rates."""
    by_name = {each.name: each for each in AUTOMATIC if each.name != "mds"}  # that is Reed-Solomon

    def fitting(choices: Iterable[diagonal.Choice]) -> list[diagonal.Choice]:
        named = (each for each in choices if each.construction in by_name)
        return [it for it in named if fits_one_lane(by_name[it.construction], it.a, it.b, it.tau)]

    tried = []
    if tau <= MAX_TAU:
        tops = fitting(row[-1] for row in diagonal.by_rising_b(tau, min_rate))
        tried = sorted(tops, key=lambda top: (top.a == top.b, rate_bound(*top[:3])))[:MOST_CODES]
    if shorter:
        for row in diagonal.shorter(min(tau, MAX_TAU + 1), range(1, tau), min_rate):
            tried += fitting(row[:: -math.ceil(len(row) / SHORTER_DEADLINES)])
    return ([whole_packets(design(*each))] for each in tried)
