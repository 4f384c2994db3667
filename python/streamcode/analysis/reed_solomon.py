"""The baseline: block Reed-Solomon over whole packets, at the same rate and deadline.

A block is K packets, in K slots. Its parity rides, evenly spread, in the next M slots, with
K + M = tau + 1 so that its first packet meets the deadline. K / (tau + 1) is as near to the
rate as it can be; where it is equal, this is the [tau + 1, K] code. The block is recovered
if the parity that arrives is at least as much as the packets that do not.
"""

import functools
from fractions import Fraction

import numpy as np

from ..channels import Model, Periodic, Trace
from ..channels.markov import Chain, MarkovModel
from .cyclic import shortened
from .simulation import histogram

SAMPLED_SLOTS = 1_000_000


def reed_solomon_loss(model: Model, rate: Fraction, tau: int) -> float:
    """Return the packet loss: exact, except on SlidingWindow, where it is sampled."""
    data = min(tau, max(1, round(rate * (tau + 1))))
    riders = tau + 1 - data
    erased_data, erased_riders = np.indices((data + 1, riders + 1))
    parity_per_packet = 1 / rate - 1
    arrived = (riders - erased_riders) * data * parity_per_packet.numerator
    fails = erased_data * riders * parity_per_packet.denominator > arrived
    return float(np.sum(_erasure_counts(model, data, riders) * erased_data * fails) / data)


@functools.lru_cache(maxsize=128)
def _erasure_counts(model: Model, data: int, riders: int) -> np.ndarray:
    """Entry (i, j): the probability of i erased packets in a block, and j erased riders."""
    if isinstance(model, MarkovModel):
        chain = model._chain()
        backward = Chain(chain.stationary, chain.passes.T, chain.erases.T)
        ones = np.ones_like(chain.stationary)
        return _by_count(chain.stationary, chain, data) @ _by_count(ones, backward, riders).T

    # Average over every slot at which a block could start.
    block = data + riders
    if isinstance(model, Periodic):
        short = shortened(model, block)
        counts = _count_blocks(short.sample(short.period + block - 1), data, riders)
        counts[-1, -1] += model.burst - short.burst
        counts[0, 0] += model.period - model.burst - (short.period - short.burst)
        return counts / model.period
    slots = len(model) if isinstance(model, Trace) else SAMPLED_SLOTS
    if isinstance(model, Trace) and not model.repeat:
        return _count_blocks(np.pad(model.erased, (data - 1, block - 1)), data, riders) / slots
    return _count_blocks(model.sample(slots + block - 1), data, riders) / slots


def _count_blocks(pattern: np.ndarray, data: int, riders: int) -> np.ndarray:
    total = np.cumsum(np.append(False, pattern), dtype=np.uint16)  # it may wrap: differences hold
    start, middle, end = total[: -data - riders], total[data:-riders], total[data + riders :]
    cells = (middle - start) * (riders + 1) + (end - middle)
    counts = histogram(cells[cells > 0], (data + 1) * (riders + 1))
    counts[0] = len(cells) - counts.sum()
    return counts.reshape(data + 1, -1).astype(float)


def _by_count(start: np.ndarray, chain: Chain, slots: int) -> np.ndarray:
    """Row e: the weight of each state after that many slots, of which e were erased."""
    weights, nothing = start[None, :], np.zeros((1, len(start)))
    for _ in range(slots):
        passed, erased = weights @ chain.passes, weights @ chain.erases
        weights = np.vstack([passed, nothing]) + np.vstack([nothing, erased])
    return weights
