"""Tap codes: each repair frame sums the packets just before it, and a few far back."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .. import _checks, _native
from .schedule import MAX_TAU, Origin, Schedule

LONGEST_PERIOD = 32


def taps(tau: int, rate: str | float | Fraction, near: int, step: int | None = None) -> Schedule:
    """Return a tap code, whose repair frames are spread evenly among its data frames.

    At rate k / (k + 1), a repair frame sums every packet of the last `near` slots, which
    repairs a scattered loss at once. It adds one far packet for each of the k places, about
    tau, tau - step, tau - 2 step ... slots back, which repairs a burst just in time. At other
    rates the repair frames of a period share the far packets.

    Args:
        tau: The deadline in slots, up to 4,096.
        rate: k / n with n up to 32, such as "2/3".
        near: From 0, which is best for bursts, to tau, which is a dense sliding window.
        step: By default, the far packets are spread evenly from `near` to tau.

    >>> taps(11, "1/2", near=3).coefficients[1].nonzero()[0] + 1
    array([ 1,  3, 11])
    """
    tau = _checks.integer("tau", tau, 1, MAX_TAU)
    share, near = _check_rate(rate, tau), _checks.integer("near", near, 0, tau)
    k, n = share.numerator, share.denominator
    usual = default_step(tau, share, near)
    step = usual if step is None else _checks.integer("step", step, 0, tau)

    is_data = np.diff(np.arange(n + 1) * (n - k) // n) == 0
    repairs = np.flatnonzero(~is_data)
    places = (repairs[:, None] - np.arange(1, tau + 1)) % n  # of the slots 1 to tau back
    summed = _far_packets(is_data, places, step)
    summed[:, :near] = is_data[places[:, :near]]

    table = np.zeros((n, tau), dtype=np.uint8)
    for slot, row, drawn in zip(repairs, summed, _drawn_rows(n - k), strict=True):
        oldest_first = np.flatnonzero(row)[::-1]
        table[slot, oldest_first] = drawn[: len(oldest_first)]
    words, number = ("", "") if step == usual else (f", step={step}", f",{step}")
    origin = Origin(
        f"taps (tau={tau}, rate {share}, near={near}{words})",
        f'link.taps({tau}, "{share}", near={near}{words})',
        f"taps:{tau},{share},{near}{number}",
    )
    return Schedule(is_data, table, tau, _origin=origin)


def default_step(tau: int, rate: Fraction, near: int) -> int:
    k, repairs = rate.numerator, rate.denominator - rate.numerator
    return (tau - near) // (k if k >= repairs else -(-repairs // k))


def _check_rate(rate: str | float | Fraction, tau: int) -> Fraction:
    try:
        given = Fraction(rate if isinstance(rate, Fraction) else _quotient(rate))
    except (ValueError, ArithmeticError):
        given = Fraction(0)
    share = given.limit_denominator(LONGEST_PERIOD)
    if not 0 < share < 1 or abs(share - given) > 1e-9:
        raise ValueError(
            f'rate must be k/n with 1 <= k < n <= {LONGEST_PERIOD}, such as "2/3", not {rate!r}.'
        )
    if share > Fraction(tau, tau + 1):
        raise ValueError(
            f"At rate {share}, some packets would have no repair frame within tau={tau} slots. "
            f"The highest rate at this deadline is {tau}/{tau + 1}."
        )
    return share


def _quotient(rate: str | float) -> float:
    if not isinstance(rate, str):
        return _checks.real("rate", rate)
    k, slash, n = rate.partition("/")
    return float(k) / float(n if slash else 1)


def _far_taps(k: int, repairs: int) -> Iterator[tuple[int, int, int]]:
    """Yield (repair frame, stream of packets, how many steps short of tau), for each far tap.

    From rate 1/2 up, these are the diagonals of the squares that Euclid's algorithm cuts
    from a rectangle of repairs x k. That repairs a burst of `repairs` steps within k steps,
    which is the bound. Below rate 1/2, each repair frame holds one more copy of a stream.
    """
    if repairs > k:
        yield from ((i, i % k, i // k) for i in range(repairs))
        return
    i = j = 0
    while side := min(repairs - i, k - j):
        yield from ((i + d, j + d, j - i) for d in range(side))
        i, j = (i + side, j) if repairs - i > side else (i, j + side)


def _far_packets(is_data: np.ndarray, places: np.ndarray, step: int) -> np.ndarray:
    """Mark the far packets in `places`. A stream takes the free place nearest to its first tap."""
    repairs, tau = places.shape
    far, free = np.zeros(places.shape, dtype=bool), is_data.copy()
    place_of: dict[int, int] = {}
    for repair, stream, steps in _far_taps(int(is_data.sum()), repairs):
        row = places[repair]
        fitting = np.flatnonzero(row == place_of[stream] if stream in place_of else free[row])
        if len(fitting):
            column = fitting[np.argmin(abs(tau - 1 - steps * step - fitting))]
            far[repair, column], free[row[column]] = True, False
            place_of[stream] = row[column]
    for place in np.flatnonzero(free):  # only if tau is shorter than the period
        column, repair = np.argwhere(place == places.T)[-1]
        far[repair, column] = True
    return far


@functools.cache
def _drawn_rows(count: int) -> list[np.ndarray]:
    """Sequences that a frame can name by one byte.

    All 256 are stretches of one ring. These lie evenly round it, so that no row in use
    overlaps another: it would be a shifted copy, and could repeat that row's equation.
    """
    ring = (1 + _native.Random(0).below(255, 2**16)).astype(np.uint8)
    starts = sorted(40503 * s % 2**16 for s in range(256))
    return [np.roll(ring, -starts[256 * i // count])[:MAX_TAU].copy() for i in range(count)]
