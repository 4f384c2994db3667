"""Monte Carlo: draws a channel, and finds what the decoder would recover, and when."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _checks
from ..channels import Model
from ..channels.model import burst_lengths
from ..channels.trace import warn_past_the_end
from ..codes.code import Code
from ..codes.schedule import Schedule
from ..interface.delays import is_in_time, microseconds
from .gaps import GapCounter
from .outcomes import Outcomes, Scheme, check_scheme, draw, outcomes, packets_in, window_of
from .progress import Progress
from .replay import Replay

MOST_BATCHES = 200
Z = 1.959964  # for 95%


@dataclass(frozen=True)
class Simulation:
    """What happened to the packets of `slots` slots."""

    slots: int
    erased: int
    """Erased packets. A schedule's repair frames do not count."""
    lost: int
    interval: tuple[float, float]
    """A 95% confidence interval for the loss probability, which allows for clusters."""
    delays: tuple[int, ...]
    """Entry d, from 0 to tau: how many erased packets were recovered after d slots."""
    repair_slots: int = 0
    """The slots that a schedule gave to repair frames."""
    gaps: tuple[int, ...] = (0,)
    """Entry g: how many runs of g lost packets there were. One past 100,000 counts as that."""

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"<Simulation: loss_rate {self.loss_rate:.3g} (95%: {low:.3g} to {high:.3g}), "
            f"{self.lost:,} of {self.packets:,} packets lost, {self.recovered:,} recovered>"
        )

    @property
    def packets(self) -> int:
        return self.slots - self.repair_slots

    @property
    def recovered(self) -> int:
        return self.erased - self.lost

    @property
    def loss_rate(self) -> float:
        return self.lost / max(1, self.packets)

    @property
    def mean_delay(self) -> float | None:
        """The mean delay of a recovery in slots, or None if there was none."""
        total = sum(delay * count for delay, count in enumerate(self.delays))
        return total / sum(self.delays) if any(self.delays) else None


class Tally(NamedTuple):
    losses: np.ndarray
    """The lost packets in each of several batches of equal length."""
    delays: np.ndarray


def simulate(
    code: Scheme, model: Model, slots: int, seed: int = 0, *, progress: bool = True
) -> Simulation:
    """Send `slots` frames over `model.sample(slots, seed)`, with nothing erased after them.

    The result is that of the real decoder, packet for packet, for a code of any size over
    any field. For a schedule it is that of the real receiver, and only the data slots count
    as packets. Memory does not grow with the run. Past two seconds it shows its progress on
    stderr, unless `progress` is false. Ctrl-C stops it. A run past the end of a `Trace` that
    does not repeat gives a UserWarning.

    >>> from gnuradio.streamcode import channels, design
    >>> result = simulate(design(4, 8, 11), channels.Periodic(burst=8, period=16), 1600)
    >>> result.erased, result.lost
    (800, 0)
    """
    slots = _checks.integer("slots", slots, 1)
    warn_past_the_end(model, slots)
    with Progress("simulating", slots, progress) as shown:
        return run(check_scheme(code), model, slots, seed, shown.advance)


def run(
    code: Scheme, model: Model, slots: int, seed: int, advance: Callable[[int], None] | None = None
) -> Simulation:
    """`simulate` without its checks, telling `advance` of the slots that it has finished."""
    gaps = GapCounter()
    found = gaps.watch(code, outcomes(code, draw(model, slots, seed), slots))
    counts = tally(code, found, slots, batches_for(code, slots), advance)
    return replace(summarize(code, counts, slots), gaps=gaps.histogram())


def batches_for(code: Scheme, slots: int) -> int:
    """Batches must be long enough to be nearly independent."""
    span = window_of(code) if isinstance(code, Code) else 2 * code.tau
    return max(1, min(MOST_BATCHES, slots // (20 * span)))


def tally(
    code: Scheme,
    found: Iterable[Outcomes],
    slots: int,
    batches: int,
    advance: Callable[[int], None] | None = None,
) -> Tally:
    losses, delays = np.zeros(batches, dtype=np.int64), np.zeros(code.tau + 1, dtype=np.int64)
    finished = 0
    for erased, delay, reached in found:
        losses += histogram(erased[delay < 0] * batches // slots, batches)
        delays += histogram(delay[delay >= 0], len(delays))
        if advance:
            advance(reached - finished)
        finished = reached
    return Tally(losses, delays)


def summarize(code: Scheme, counts: Tally, slots: int) -> Simulation:
    lost, delays = round(counts.losses.sum()), tuple(counts.delays.tolist())
    packets = packets_in(code, slots)
    if isinstance(code, Schedule):  # the packets among one erasure more than a window's repair
        cluster = math.ceil(((code.tau + 1) * (1 - code.rate) + 1) * code.rate)
    else:
        cluster = code.b
    interval = loss_interval(counts.losses, packets, cluster) if packets else (0.0, 1.0)
    return Simulation(slots, lost + sum(delays), lost, interval, delays, slots - packets)


def summarize_replay(replay: Replay, deadline_ms: float) -> Simulation:
    """Each datagram is a slot, a late one is lost, and the delays are in whole milliseconds."""
    in_time = is_in_time(microseconds(replay.delays_ms), deadline_ms)
    is_lost, is_erased = np.ones((2, replay.sent), dtype=bool)
    is_lost[replay.numbers[in_time]] = False
    is_erased[replay.numbers[in_time & ~replay.recovered]] = False
    cluster = int(burst_lengths(is_erased).max(initial=1))
    batches = max(1, min(MOST_BATCHES, replay.sent // (20 * cluster)))
    losses = histogram(np.flatnonzero(is_lost) * batches // replay.sent, batches)
    delays = histogram(replay.delays_ms[in_time & replay.recovered].round(), 1)
    interval = loss_interval(losses, replay.sent, cluster)
    (gaps := GapCounter()).add(np.flatnonzero(is_lost))
    erased, lost = int(is_erased.sum()), int(is_lost.sum())
    return Simulation(replay.sent, erased, lost, interval, (*delays.tolist(),), 0, gaps.histogram())


def histogram(values: np.ndarray, bins: int) -> np.ndarray:
    """On a 32-bit system, `np.bincount` refuses 64-bit integers however small they are."""
    return np.bincount(values.astype(np.intp), minlength=bins)


def loss_interval(losses: np.ndarray, packets: int, typical_cluster: int) -> tuple[float, float]:
    """Wilson's interval, on as many independent trials as the batches' variance implies.

    Losses come in clusters, so their variance is some multiple of the binomial one. One
    imagined cluster joins the estimate of that multiple. It keeps the interval honest when
    few losses or none were seen, and has no weight when many were.
    """
    lost, batches = min(packets, round(losses.sum())), len(losses)
    rate = lost / packets
    spread = batches * float(losses.var(ddof=1)) if batches > 1 else float(lost) ** 2
    multiple = (spread + typical_cluster**2) / (lost * (1 - rate) + typical_cluster)
    z2 = Z**2 * max(1.0, multiple) / packets
    centre, half_width = rate + z2 / 2, math.sqrt(z2 * rate * (1 - rate) + z2**2 / 4)
    low = (centre - half_width) / (1 + z2) if lost else 0.0
    return low, 1.0 if lost == packets else (centre + half_width) / (1 + z2)
