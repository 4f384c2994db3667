"""What to replay of a trace: its fades, and a sample that stands for all of it."""

import math
from typing import NamedTuple

import numpy as np

from .. import _native
from ..channels import Trace

PIECE_DEADLINES = 8


class Part(NamedTuple):
    trace: Trace
    """It repeats."""
    laps: int
    weight: float
    """The slots of the whole trace that each replayed slot stands for."""


def sample(trace: Trace, slots: int, deadline: int, seed: int) -> list[Part]:
    """Return parts of about so many slots in all. The deadline is in slots too.

    Most of what a link loses comes from a few bad moments, which an even sample would miss. So the
    trace is cut into pieces, those are sorted into classes by how bad they are, and each class
    gets an equal share of the sample. A rare class is then replayed whole.
    """
    if slots >= len(trace):
        laps = slots // len(trace)
        return [Part(Trace(trace.erased, repeat=True), laps, 1 / laps)]
    pieces, badness = _cut(trace.erased, deadline)
    by_badness, levels = np.argsort(badness, kind="stable"), (np.frexp(badness)[1] + 1) // 2
    classes = sorted((by_badness[levels[by_badness] == it] for it in set(levels)), key=len)
    parts, left = [], slots * len(pieces) / len(trace)
    for done, members in enumerate(classes):
        count = min(len(members), max(1, round(left / (len(classes) - done))))
        left -= count
        offset = int(_native.Random(seed).below(len(members), 1)[0])
        picked = members[(np.arange(count) * len(members) + offset) // count]
        erased = np.concatenate([pieces[index] for index in sorted(picked)])
        weight = sum(len(pieces[index]) for index in members) / len(erased)
        parts.append(Part(Trace(erased, repeat=True), 1, weight))
    return parts


def _cut(erased: np.ndarray, deadline: int) -> tuple[list[np.ndarray], np.ndarray]:
    """Cut at quiet places. A piece's badness counts its pairs of erasures within a deadline."""
    total = np.cumsum(np.pad(erased, (deadline + 1, deadline)), dtype=np.int32)
    near = total[2 * deadline + 1 :] - total[: len(erased)]
    length = PIECE_DEADLINES * max(deadline, 4)
    stretches = near[: len(near) // length * length].reshape(-1, length)
    starts = np.union1d(0, stretches.argmin(axis=1) + length * np.arange(len(stretches)))
    return np.split(erased, starts[1:]), np.add.reduceat(near * erased, starts, dtype=np.int64)


def split_fades(trace: Trace) -> tuple[Trace, float]:
    """Return the runs that are too long for chance, and the loss rate between them.

    A slot may last as long as many frames. If each lone loss took all of them, it would pass for
    a fade, and call for the wrong code.

    >>> fades, scattered = split_fades(Trace([0] * 50 + [1] + [0] * 49 + [1] * 5))
    >>> fades.bursts.tolist(), scattered
    ([5], 0.01)
    """
    runs = trace.bursts
    is_fade = runs >= _shortest_fade(runs, came=len(trace) - runs.sum())
    faded = trace.erased.copy()
    faded[trace.erased] = np.repeat(is_fade, runs)
    return Trace(faded), float(runs[~is_fade].sum() / max(1, len(trace) - faded.sum()))


def _shortest_fade(runs: np.ndarray, came: int) -> float:
    """The least length that is reached far more often than independent losses would reach it."""
    if not came:
        return 1
    reached = np.cumsum(np.bincount(runs, minlength=2)[::-1])[::-1][1:]  # from the length 1
    expected = len(runs) * (len(runs) / (came + 1)) ** np.arange(len(reached))
    is_too_often = reached > 2 * expected + 4 * np.sqrt(expected)
    return 1 + is_too_often.argmax() if is_too_often.any() else math.inf
