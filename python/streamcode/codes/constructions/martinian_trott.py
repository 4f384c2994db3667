"""The burst code of Martinian and Trott, which is optimal for a = 1."""

import numpy as np

from ..fields import Field, Matrix, dual
from .base import Construction, FieldNeed
from .matrices import cauchy, first_elements


def broken_condition(a: int, b: int, tau: int) -> str | None:
    return None if a == 1 else f"a = 1, but a={a}"


def field_need(a: int, b: int, tau: int) -> FieldNeed:
    # At b = tau there is no Cauchy matrix, and the code merely repeats each symbol.
    return FieldNeed(2 if b == tau else tau)


def parity_check(field: Field, a: int, b: int, tau: int) -> Matrix:
    P = field.Identity(b)
    if tau > b:
        P = np.vstack([P, cauchy(first_elements(field, tau), tau - b, b)])
    return dual(P)


CONSTRUCTION = Construction(
    "martinian-trott", "Martinian-Trott", broken_condition, field_need, parity_check
)
