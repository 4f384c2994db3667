"""The diagonally embedded [tau + 1, tau + 1 - a] MDS code, which is optimal for a = b."""

from ..fields import Field, Matrix, dual
from .base import Construction, FieldNeed
from .matrices import cauchy, first_elements


def broken_condition(a: int, b: int, tau: int) -> str | None:
    return None if a == b else f"a = b, but a={a} and b={b}"


def parity_check(field: Field, a: int, b: int, tau: int) -> Matrix:
    return dual(cauchy(first_elements(field, tau + 1), tau + 1 - a, a))


CONSTRUCTION = Construction(
    "mds", "The MDS code", broken_condition, lambda a, b, tau: FieldNeed(tau + 1), parity_check
)
