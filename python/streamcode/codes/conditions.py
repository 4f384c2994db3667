"""The paper's four conditions, one message symbol at a time.

Symbol l of a diagonal is due at coordinate l + tau, when all symbols before it are known.
B1 and R1 ask that it survives a burst, or any a erasures, where that deadline comes before the
end of the diagonal: on the rate bound, for l < b - a. B2 and R2 ask the same of the later symbols.

`block` is a `_native.BlockCode` throughout.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from .bounds import Shape

EXHAUSTIVE_WORK = 2e9
"""The field operations that a search may take: a few seconds."""


class Failure(NamedTuple):
    condition: str
    erased: tuple[int, ...]
    """Coordinates, of which the first is not recovered in time."""


def pattern_count(shape: Shape) -> int:
    """The patterns that an exhaustive check tries: for each symbol a burst, and all choices."""
    return sum(1 + math.comb(later, shape.a - 1) for later in _later_counts(shape))


def search_work(shape: Shape, erasures: int) -> int:
    """Estimate the field operations to try all patterns of that many erasures."""
    return sum(
        math.comb(later + 1, erasures - 1) * (symbol + later + 1 - shape.k)
        for symbol, later in enumerate(_later_counts(shape))
    )


def failures(block: Any, shape: Shape, samples: int | None = None) -> Iterator[Failure]:
    """Yield a failure for each symbol that has one, in the order B1, B2, R1, R2.

    With `samples`, R1 and R2 try only that many random patterns for each symbol.
    """
    a, b, tau, k, n = shape

    def failure(kind: str, symbol: int, others: list[int]) -> Failure:
        return Failure(kind + ("1" if symbol + tau < n - 1 else "2"), (symbol, *sorted(others)))

    for symbol in range(k):
        others = block.defeating_prefix(symbol, list(range(symbol + 1, symbol + b)))
        if others is not None:
            yield failure("B", symbol, others)
    for symbol in range(k):
        if samples is None:
            others = block.search_patterns(symbol, a - 1)
        else:
            others = block.sample_patterns(symbol, a - 1, samples)
        if others is not None:
            yield failure("R", symbol, others)


def _later_counts(shape: Shape) -> list[int]:
    """For each message symbol, the coordinates after it that arrive by its deadline."""
    return [min(shape.tau, shape.n - 1 - symbol) for symbol in range(shape.k)]
