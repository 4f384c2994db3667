"""Monte Carlo: draws a channel, and finds what the decoder would recover, and when."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .. import _checks, _native
from ..channels.model import Model, check_model, start_process
from ..codes.code import Code, check_code
from .parallel import run_all
from .progress import Progress

SLOTS_AT_ONCE = 2**20
ERASURES_AT_ONCE = 2**14
MOST_BATCHES = 200
Z = 1.959964  # for 95%


@dataclass(frozen=True)
class Simulation:
    """What happened to `slots` packets."""

    slots: int
    erased: int
    lost: int
    interval: tuple[float, float]
    """A 95% confidence interval for the loss probability, which allows for clusters."""
    delays: tuple[int, ...]
    """Entry d, from 0 to tau: how many erased packets were recovered after d slots."""

    @property
    def recovered(self) -> int:
        return self.erased - self.lost

    @property
    def loss_rate(self) -> float:
        return self.lost / self.slots


def simulate(
    code: Code, model: Model, slots: int, seed: int = 0, *, progress: bool = True
) -> Simulation:
    """Send `slots` packets over `model.sample(slots, seed)`, with nothing erased after them.

    The result is that of the real decoder, packet for packet, for a code of any size over
    any field. Memory does not grow with the run. Past two seconds it shows its progress on
    stderr, unless `progress` is false. Ctrl-C stops it.

    >>> from gnuradio.streamcode import channels, design
    >>> result = simulate(design(4, 8, 11), channels.Periodic(burst=8, period=16), 1600)
    >>> result.erased, result.lost
    (800, 0)
    """
    slots = _checks.integer("slots", slots, 1)
    with Progress("simulating", slots, progress) as shown:
        return run(check_code(code), model, slots, seed, shown.advance)


def sweep(
    codes: Sequence[Code],
    models: Sequence[Model],
    slots: int,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: bool = True,
) -> list[list[Simulation]]:
    """Simulate every code on every model: `result[i][j]` is for `codes[i]` on `models[j]`.

    It uses all cores, or else the `concurrent.futures` executor that is given.
    """
    slots, seed = _checks.integer("slots", slots, 1), _checks.seed(seed)
    codes, models = list(map(check_code, codes)), list(map(check_model, models))
    jobs = [(code, model, slots, seed) for code in codes for model in models]
    with Progress("simulating", slots * len(jobs), progress) as shown:
        if executor is None:
            results = run_all(run, ((*job, shown.advance) for job in jobs))
        else:  # which may be in other processes, out of reach of a callback
            results = run_all(run, jobs, executor, lambda: shown.advance(slots))
    return [results[i * len(models) : (i + 1) * len(models)] for i in range(len(codes))]


def run(
    code: Code, model: Model, slots: int, seed: int, advance: Callable[[int], None] | None = None
) -> Simulation:
    """`simulate` without its checks, telling `advance` of the slots that it has finished."""
    batches = max(1, min(MOST_BATCHES, slots // (20 * (code.k + code.tau))))
    losses, delays = np.zeros(batches, dtype=np.int64), np.zeros(code.tau + 1, dtype=np.int64)
    finished = 0
    for erased, delay, reached in outcomes(code, model, slots, seed):
        losses += np.bincount(erased[delay < 0] * batches // slots, minlength=batches)
        delays += np.bincount(delay[delay >= 0], minlength=len(delays))
        if advance:
            advance(reached - finished)
        finished = reached
    lost = int(losses.sum())
    interval = _interval(losses, slots, typical_cluster=code.b)
    return Simulation(slots, lost + int(delays.sum()), lost, interval, tuple(delays.tolist()))


def outcomes(
    code: Code, model: Model, slots: int, seed: int
) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
    """Yield stretches of (erased slots, their delays or -1 if lost, the slot reached)."""
    process, finder = start_process(model, seed), _native.DelayFinder(code._block)
    erased: np.ndarray = np.zeros(0, dtype=np.int64)
    drawn = settled = 0
    while drawn < slots:
        fresh = process.draw(min(SLOTS_AT_ONCE, slots - drawn))
        still_needed = erased[erased > settled - code.k]
        erased = np.concatenate([still_needed, drawn + np.flatnonzero(fresh)])
        drawn += len(fresh)
        horizon = slots if drawn == slots else drawn - code.tau
        first, end = map(int, np.searchsorted(erased, [settled, horizon]))
        while settled < horizon:
            last = min(end, first + ERASURES_AT_ONCE)
            settled = horizon if last == end else int(erased[last])
            yield erased[first:last], finder.find(erased, first, last), settled
            first = last


def _interval(losses: np.ndarray, slots: int, typical_cluster: int) -> tuple[float, float]:
    """Wilson's interval, on as many independent trials as the batches' variance implies.

    Losses come in clusters, so their variance is some multiple of the binomial one. One
    imagined cluster joins the estimate of that multiple. It keeps the interval honest when
    few losses or none were seen, and has no weight when many were.
    """
    lost, batches = int(losses.sum()), len(losses)
    rate = lost / slots
    spread = batches * float(losses.var(ddof=1)) if batches > 1 else float(lost) ** 2
    multiple = (spread + typical_cluster**2) / (lost * (1 - rate) + typical_cluster)
    z2 = Z**2 * max(1.0, multiple) / slots
    centre, half_width = rate + z2 / 2, math.sqrt(z2 * rate * (1 - rate) + z2**2 / 4)
    low = (centre - half_width) / (1 + z2) if lost else 0.0
    return low, 1.0 if lost == slots else (centre + half_width) / (1 + z2)
