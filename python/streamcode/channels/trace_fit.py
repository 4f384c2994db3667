"""The maximum-likelihood Gilbert-Elliott model of a pattern.

A slot that arrives shows that the channel was in its good state. So the runs of erasures
between arrivals are independent, and their histogram holds all that the pattern can tell.
"""

import itertools

import numpy as np

from .markov import GilbertElliott
from .model import burst_lengths

NEIGHBOURS = np.array(list(itertools.product([0, -1, 1, -2, 2], repeat=3)), dtype=float)
LOGIT_LIMIT = 20


def fit_gilbert_elliott(erased: np.ndarray) -> GilbertElliott:
    if erased.all() or not erased.any():
        return GilbertElliott(0, 1, float(erased[0]))
    bursts = burst_lengths(erased)
    lengths, counts = np.unique(bursts, return_counts=True)
    runs = {0: max(0, int((~erased).sum()) - len(bursts))}
    runs |= dict(zip(lengths.tolist(), counts.tolist(), strict=True))

    # A pattern search on the logits of (alpha, beta, epsilon), from the best of a coarse grid.
    grid = np.array(list(itertools.product(np.arange(-16.0, 5.0), repeat=3)))
    best, step = grid[np.argmax(_log_likelihood(grid, runs))], 0.5
    for _ in range(500):
        points = np.clip(best + step * NEIGHBOURS, -LOGIT_LIMIT, LOGIT_LIMIT)
        winner = int(np.argmax(_log_likelihood(points, runs)))
        best, step = points[winner], step / 2 if winner == 0 else step
        if step < 1e-4:
            break
    return GilbertElliott(*(float(f"{p:.4g}") for p in 1 / (1 + np.exp(-best))))


def _log_likelihood(logits: np.ndarray, runs: dict[int, int]) -> np.ndarray:
    alpha, beta, epsilon = (1 / (1 + np.exp(-logits))).T
    into_erasure = np.array([[(1 - alpha) * epsilon, alpha], [beta * epsilon, 1 - beta]])
    into_erasure = np.moveaxis(into_erasure, -1, 0)
    into_arrival = np.array([1 - alpha, beta]).T * (1 - epsilon)[:, None]
    total = np.zeros(len(logits))
    for length, count in runs.items():
        from_good = np.linalg.matrix_power(into_erasure, length)[:, 0]
        total += count * np.log((from_good * into_arrival).sum(axis=1) + 1e-300)
    return total
