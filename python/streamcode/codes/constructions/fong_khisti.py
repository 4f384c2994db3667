"""The random code of Fong, Khisti et al.: a fixed shape, redrawn until it verifies."""

from collections.abc import Iterator

import numpy as np

from ... import _native
from .. import conditions
from ..bounds import Shape
from ..fields import Field, Matrix, dual, integers, native_field, random_nonzero
from .base import Construction, FieldNeed, SearchFailed

# Both limits decide which field, and so which matrix, a name stands for. Keep them.
DRAWS = 200
MOST_PATTERNS = 200_000


def broken_condition(a: int, b: int, tau: int) -> str | None:
    patterns = conditions.pattern_count(Shape.on_the_rate_bound(a, b, tau))
    if patterns <= MOST_PATTERNS:
        return None
    return (
        f"a search that verifies each draw, on at most {MOST_PATTERNS:,} patterns, "
        f"but a={a}, b={b} and tau={tau} have {patterns:.2g}"
    )


def support(a: int, b: int, tau: int) -> np.ndarray:
    """Return where P is not zero."""
    k, delta = tau - a + 1, b - a
    row, column = np.indices((k, b))
    shared = max(0, b - k)  # the columns that every row has
    band = (row < delta) & (shared + row <= column) & (column < row + a)
    corner = (row >= delta) & (column >= shared + delta)
    return (column < shared) | band | corner | (row >= b)


def draws(field: Field, a: int, b: int, tau: int) -> Iterator[np.ndarray]:
    generator, nonzero = _native.Random(0), support(a, b, tau)
    return (nonzero * random_nonzero(field.order, generator, nonzero.shape) for _ in range(DRAWS))


def parity_check(field: Field, a: int, b: int, tau: int) -> Matrix:
    for P in draws(field, a, b, tau):
        block = _native.BlockCode(native_field(field), P, tau)
        if not any(conditions.failures(block, Shape.on_the_rate_bound(a, b, tau))):
            return dual(field(P))
    raise SearchFailed


def may_give(P: Matrix, a: int, b: int, tau: int) -> bool:
    entries = integers(P)
    return any(np.array_equal(entries, drawn) for drawn in draws(type(P), a, b, tau))


CONSTRUCTION = Construction(
    "fong-khisti",
    "Fong-Khisti",
    broken_condition,
    lambda a, b, tau: FieldNeed(2),
    parity_check,
    may_give,
)
