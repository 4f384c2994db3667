"""The column distance and column span of the convolutional code, from its matrix.

A lightest or shortest codeword can be taken to lie on one diagonal. It starts at some
message symbol, and its support is a set of erasures that defeats that symbol.
"""

from __future__ import annotations

from . import conditions
from .code import Code, check_code


def column_span(code: Code) -> int:
    """Return c_tau: one more than the longest burst that the code always repairs."""
    block = check_code(code)._block
    return 1 + min(
        len(block.defeating_prefix(symbol, list(range(symbol + 1, block.horizon(symbol) + 1))))
        for symbol in range(code.k)
    )


def column_distance(code: Code) -> int:
    """Return d_tau: one more than the most scattered erasures that the code always repairs.

    The search is exact, and raises ValueError where it would take more than some seconds.
    """
    span = column_span(code)
    for weight in range(1, span):
        if conditions.search_work(code.a, code.b, code.tau, weight) > conditions.EXHAUSTIVE_WORK:
            raise ValueError(
                f"The column distance of {code} is from {weight} to {span}, and the search for "
                "it is too large. verify() can sample the patterns."
            )
        searches = (code._block.search_patterns(symbol, weight - 1) for symbol in range(code.k))
        if any(found is not None for found in searches):
            return weight
    return span
