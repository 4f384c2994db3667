"""The paper's codes, whose frames hold a packet and parity."""

import itertools
import math
from collections.abc import Container, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from ...codes.bounds import rate_bound
from ...codes.constructions import AUTOMATIC, CONSTRUCTIONS
from ...codes.design import fitting_constructions
from ..goal import Score

LARGEST_COMPLETE_TAU = 20


class Choice(NamedTuple):
    """The arguments of `design`. Only a code that is measured has to be built."""

    a: int
    b: int
    tau: int
    construction: str


def at_deadline(tau: int, min_rate: Fraction) -> list[list[Choice]]:
    """Every code; or above tau = 20, for each construction and a, the largest b."""
    if tau <= LARGEST_COMPLETE_TAU:
        return list(by_rising_b(tau, min_rate))
    tops = [row[-1] for row in by_rising_b(tau, min_rate)]
    return [[top for top in tops if top.construction == each.name] for each in AUTOMATIC]


def by_rising_b(tau: int, min_rate: Fraction) -> Iterator[list[Choice]]:
    """For each a and construction, the codes that the rate allows."""
    usable = CONSTRUCTIONS if tau <= LARGEST_COMPLETE_TAU else AUTOMATIC
    for a in range(1, tau + 1):
        allowed = (b for b in range(a, tau + 1) if rate_bound(a, b, tau) >= min_rate)
        fits = {b: fitting_constructions(a, b, tau) for b in allowed}
        for each in usable:
            if row := [Choice(a, b, tau, each.name) for b in fits if each.name in fits[b]]:
                yield row


def shorter(tau: int, deadlines: Container[int], min_rate: Fraction) -> list[list[Choice]]:
    """Each a and b at the shortest deadline that the rate allows, if that is among those given.

    Above tau = 20 they are only the MDS codes and C, which win or lose by how their period fits
    the channel.
    """
    few = tau > LARGEST_COMPLETE_TAU
    rows: dict[tuple[str, int], list[Choice]] = {}
    for a, b in itertools.combinations_with_replacement(range(1, tau), 2):
        if few and b % a:
            continue
        least = max(b, a - 1 + math.ceil(b * min_rate / (1 - min_rate)))
        for each in AUTOMATIC:
            if (a == b) != (each.name == "mds") or (few and each.name not in ("mds", "C")):
                continue
            fitting = (t for t in range(least, tau) if each.broken_condition(a, b, t) is None)
            if (shortest := next(fitting, 0)) in deadlines:
                row = rows.setdefault((each.name, a == 1 < b if few else a), [])
                row.append(Choice(a, b, shortest, each.name))
    return [sorted(row, key=lambda choice: choice.tau) for row in rows.values()]


def rates(tau: int) -> set[Fraction]:
    return {Fraction(k, k + b) for k, b in itertools.product(range(1, tau + 1), repeat=2)}


def preference(score: Score) -> Any:
    """Equal losses go to the code with more parity, and then to what "auto" prefers."""
    code = score.candidate
    return code.rate, [each.name for each in CONSTRUCTIONS].index(code.construction), code.a
