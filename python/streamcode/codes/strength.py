"""The erasures that a block code always repairs in time, found from its matrix.

Erasures defeat a message symbol if they cover a codeword that starts there, up to the symbol's
deadline. `block` is a `_native.BlockCode`, and of its `shape` only tau, k and n count.
"""

import math
from typing import Any

from . import conditions, fields
from .bounds import Shape
from .fields import Matrix

MOST_BINARY_SUMS = 5e8
"""The codewords that a search may weigh: a few seconds."""


def longest_burst(block: Any, shape: Shape) -> int:
    return min(
        len(block.defeating_prefix(symbol, list(range(symbol + 1, block.horizon(symbol) + 1))))
        for symbol in range(shape.k)
    )


def most_scattered(block: Any, shape: Shape, parity: Matrix) -> tuple[int, int]:
    """Return a lower and an upper bound. They differ only where the search is too large."""
    most = longest_burst(block, shape)
    if fields.integers(parity).max() <= 1 and type(parity).characteristic == 2:
        return _by_binary_codewords(block, shape.k, most)
    most_work = conditions.EXHAUSTIVE_WORK / fields.cost_of_product(type(parity))
    for least in range(most):
        if conditions.search_work(shape, least + 1) > most_work:
            return least, most
        if any(block.search_patterns(symbol, least) is not None for symbol in range(shape.k)):
            return least, least
    return most, most


def _by_binary_codewords(block: Any, k: int, most: int) -> tuple[int, int]:
    """Weigh the sums of ever more rows. A sum of m rows has at least the weight m."""
    work = 0
    for others in range(k):
        work += math.comb(k, others + 1)
        if others >= most or work > MOST_BINARY_SUMS:
            return min(others, most), most
        most = min(most, *(block.lightest_sum(first, others) - 1 for first in range(k - others)))
    return most, most
