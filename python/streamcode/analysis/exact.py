"""The exact probability that a packet is lost."""

from __future__ import annotations

import functools

import numpy as np

from ..channels import Fading, Model, Trace
from ..channels.markov import Chain, MarkovModel
from ..channels.model import check_model
from ..codes.block_schedules import LONGEST_REED_SOLOMON, reed_solomon
from ..codes.code import Code
from ..codes.schedule import Schedule
from .cyclic import is_cyclic, long_run
from .outcomes import Scheme, check_scheme, window_of
from .reed_solomon import reed_solomon_loss
from .simulation import run

LARGEST_WINDOW = 26
ROWS_AT_ONCE = 256


def loss_probability(code: Scheme, model: Model) -> float:
    """Return the probability that a packet is not recovered by its deadline.

    The fate of packet t depends only on the k + tau slots from t - k + 1 to t + tau. On any
    Markov model this sums over all their patterns, which is possible up to k + tau = 26. A tau
    past n - 1 counts as n - 1. On a trace it is the fraction of the trace's packets that is lost,
    and on a periodic channel or a repeating trace the fraction in the long run. A Reed-Solomon
    schedule is summed block by block. Other schedules, and the codes of `literature`, have no sum:
    their receivers remember more than any window.

    >>> from gnuradio.streamcode import channels, design
    >>> f"{loss_probability(design(4, 8, 11), channels.GilbertElliott(5e-4, 0.5, 0.005)):.3g}"
    '1.96e-05'
    """
    code = check_scheme(code)
    if is_cyclic(check_model(model)):
        return long_run(code, model).loss
    if isinstance(model, Trace):
        return run(code, model, len(model), 0).loss_rate
    if code.rate == 1 and isinstance(model, MarkovModel | Fading):
        return model.loss_rate
    if isinstance(model, MarkovModel) and isinstance(code, Schedule) and _is_reed_solomon(code):
        return reed_solomon_loss(model, code.rate, code.tau)
    if not isinstance(model, MarkovModel) or not isinstance(code, Code):
        raise ValueError(f"There is no exact sum for {code} on {model}. Use simulate.")
    window = window_of(code)
    if window > LARGEST_WINDOW:
        raise ValueError(
            f"The window of {code} has k + tau = {window} slots, too many to sum over: the "
            f"limit is {LARGEST_WINDOW}. Use simulate."
        )
    return _sum_over_patterns(_failing_patterns(code), window, model._chain())


def _is_reed_solomon(schedule: Schedule) -> bool:
    k, n = int(schedule.is_data.sum()), len(schedule.is_data)
    return n <= LONGEST_REED_SOLOMON and schedule == reed_solomon(k, n)


@functools.lru_cache(maxsize=16)
def _failing_patterns(code: Code) -> np.ndarray:
    """One packed bit for each pattern of the window, whose bit j is slot t - k + 1 + j."""
    fails = np.zeros(2 ** window_of(code), dtype=bool)
    for symbol in range(code.k):
        lost = code._block.tabulate_losses(symbol)
        before_diagonal = 2 ** (code.k - 1 - symbol)
        by_diagonal = fails.reshape(-1, len(lost), before_diagonal)
        by_diagonal |= lost[:, None]
    return np.packbits(fails)


def _sum_over_patterns(packed: np.ndarray, window: int, chain: Chain) -> float:
    """Split the window in two. Given the state in the middle, the halves are independent."""
    early: np.ndarray = chain.stationary[None, :]
    late: np.ndarray = np.ones_like(early)
    for _ in range(window // 2):  # each step adds a highest bit
        early = np.concatenate([early @ chain.passes, early @ chain.erases])
    for _ in range(window - window // 2):  # each step adds a lowest bit
        late = np.stack([late @ chain.passes.T, late @ chain.erases.T], axis=1)
        late = late.reshape(-1, late.shape[-1])

    fails = np.unpackbits(packed, count=2**window).reshape(len(late), len(early))
    stretches = (slice(at, at + ROWS_AT_ONCE) for at in range(0, len(late), ROWS_AT_ONCE))
    return float(sum(np.sum(fails[rows] @ early * late[rows]) for rows in stretches))
