"""What a construction is."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..fields import Field, Matrix


class SearchFailed(Exception):
    """A construction that searches has found nothing in this field."""


@dataclass(frozen=True)
class FieldNeed:
    """GF(q), or GF(q^2) if `squared`, for any q of at least `least`."""

    least: int
    squared: bool = False

    def is_met_by(self, order: int) -> bool:
        if not self.squared:
            return order >= self.least
        return math.isqrt(order) ** 2 == order and order >= self.least**2

    def __str__(self) -> str:
        return f"GF({'q^2' if self.squared else 'q'}) with q >= {self.least}"


@dataclass(frozen=True)
class Construction:
    name: str
    title: str
    broken_condition: Callable[[int, int, int], str | None]
    """For (a, b, tau): what is needed and not met, with the values; None if all is met."""
    field_need: Callable[[int, int, int], FieldNeed]
    parity_check: Callable[[Field, int, int, int], Matrix]
    may_give: Callable[[Matrix, int, int, int], bool] | None = None
    """For a slow search: a quick test that P must pass to be its result."""
