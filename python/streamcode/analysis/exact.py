"""The exact probability that a packet is lost."""

from __future__ import annotations

import functools

import numpy as np

from ..channels import Model, Periodic, Trace
from ..channels.markov import Chain, MarkovModel
from ..channels.model import check_model
from ..codes.code import Code, check_code
from .simulation import simulate

LARGEST_WINDOW = 26
ROWS_AT_ONCE = 256


def loss_probability(code: Code, model: Model) -> float:
    """Return the probability that a packet is not recovered by its deadline.

    The fate of packet t depends only on the k + tau slots from t - k + 1 to t + tau. On a
    Gilbert-Elliott, Fritchman or Bernoulli channel this sums over all their patterns, which
    is possible up to k + tau = 26. On a trace it is the fraction of the trace's packets that
    is lost, and on a periodic channel or a repeating trace the fraction in the long run.

    >>> from gnuradio.streamcode import channels, design
    >>> f"{loss_probability(design(4, 8, 11), channels.GilbertElliott(5e-4, 0.5, 0.005)):.3g}"
    '1.96e-05'
    """
    window = check_code(code).k + code.tau
    if isinstance(check_model(model), Periodic) or (isinstance(model, Trace) and model.repeat):
        return _cyclic_loss(code, model, window)
    if isinstance(model, Trace):
        return simulate(code, model, len(model)).loss_rate
    if not isinstance(model, MarkovModel):
        raise ValueError(f"There is no exact sum for {model}. Use simulate.")
    if window > LARGEST_WINDOW:
        raise ValueError(
            f"The window of {code} has k + tau = {window} slots, too many to sum over: the "
            f"limit is {LARGEST_WINDOW}. Use simulate."
        )
    return _sum_over_patterns(_failing_patterns(code), window, model._chain())


def _cyclic_loss(code: Code, model: Model, window: int) -> float:
    """The packets that one more period adds, once the start no longer matters."""
    period = len(model) if isinstance(model, Trace) else model.period  # type: ignore[attr-defined]
    before, after = (simulate(code, model, slots).lost for slots in (window, window + period))
    return (after - before) / period


@functools.lru_cache(maxsize=16)
def _failing_patterns(code: Code) -> np.ndarray:
    """One packed bit for each pattern of the window, whose bit j is slot t - k + 1 + j."""
    fails = np.zeros(2 ** (code.k + code.tau), dtype=bool)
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
