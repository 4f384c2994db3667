"""The loss that no code can beat at a deadline, whatever its rate."""

import functools

import numpy as np

from ..channels import Model, Periodic, Trace
from ..channels.markov import MarkovModel
from ..channels.model import burst_lengths

SAMPLED_SLOTS = 10_000_000


def loss_floor(model: Model, tau: int) -> float:
    """Return the share of slots that are erased together with the tau after them.

    >>> loss_floor(Periodic(burst=15, period=100), tau=11)
    0.04
    """
    if model.loss_rate == 1 and not isinstance(model, Trace):
        return 1.0
    if isinstance(model, MarkovModel):
        start, _, erases = model._chain()
        return float((start @ np.linalg.matrix_power(erases, tau + 1)).sum())
    if isinstance(model, Periodic):
        return max(0, model.burst - tau) / model.period
    bursts, slots = _bursts(model)
    return float(np.maximum(bursts - tau, 0).sum() / slots)


@functools.lru_cache(maxsize=1)
def _bursts(model: Model) -> tuple[np.ndarray, int]:
    erased = model.erased if isinstance(model, Trace) else model.sample(SAMPLED_SLOTS)
    return burst_lengths(erased), len(erased)
