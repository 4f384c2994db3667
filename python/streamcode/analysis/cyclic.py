"""The long run on a channel that repeats, at a cost that does not follow its period."""

import math
from typing import NamedTuple

import numpy as np

from ..channels import Model, Periodic, Trace
from ..codes.code import Code
from ..codes.schedule import Schedule
from .outcomes import Scheme, draw, outcomes, packets_in, window_of

SETTLING_WINDOWS = 16
"""A schedule's equations link each packet to the next, so they take a while to settle."""


class LongRun(NamedTuple):
    loss: float
    mean_delay: float | None


def is_cyclic(model: Model) -> bool:
    return isinstance(model, Periodic) or (isinstance(model, Trace) and model.repeat)


def shortened(model: Periodic, enough: int, unit: int = 1) -> Periodic:
    """Cut whole units out of the burst and out of the gap, while each keeps enough slots."""
    burst, gap = (
        length - max(0, length - enough) // unit * unit
        for length in (model.burst, model.period - model.burst)
    )
    return Periodic(burst, burst + gap)


def long_run(code: Scheme, model: Model) -> LongRun:
    """Count one cycle of the channel and the code together, once the start no longer matters.

    In the middle of a long gap nothing happens, and in that of a long burst all is lost.
    """
    window, unit = window_of(code), len(code.is_data) if isinstance(code, Schedule) else 1
    if isinstance(model, Periodic):
        short = shortened(model, 2 * window, unit)
        period, short_period, cut = model.period, short.period, model.burst - short.burst
        model = short
    else:
        assert isinstance(model, Trace)
        period, short_period, cut = len(model), len(model), 0

    start = window * (1 if isinstance(code, Code) else SETTLING_WINDOWS)
    cycle = math.lcm(short_period, unit)
    slots = start + cycle + window
    found = outcomes(code, draw(model, slots, 0), slots)
    delays = np.concatenate([delay[(start <= at) & (at < start + cycle)] for at, delay, _ in found])
    periods, recovered = cycle // short_period, delays[delays >= 0]
    lost = len(delays) - len(recovered) + packets_in(code, periods * cut)
    mean_delay = float(recovered.mean()) if len(recovered) else None
    return LongRun(lost / packets_in(code, periods * period), mean_delay)
