"""Construction C: interleaved MDS codes, for a | b | tau - a + 1."""

import numpy as np

from ..fields import Field, Matrix
from .base import Construction, FieldNeed
from .matrices import cauchy, first_elements


def broken_condition(a: int, b: int, tau: int) -> str | None:
    if b % a:
        return f"a to divide b, but a={a} and b={b}"
    if (tau - a + 1) % b:
        return f"b to divide tau - a + 1, but a={a}, b={b} and tau={tau}"
    return None


def field_need(a: int, b: int, tau: int) -> FieldNeed:
    return FieldNeed(a * (tau - a + 1 + b) // b)


def parity_check(field: Field, a: int, b: int, tau: int) -> Matrix:
    n = tau - a + 1 + b
    alpha, beta = b // a, n // b

    # An [a * beta, a] MDS code, in beta groups of a columns. The last group is the identity.
    points = first_elements(field, a * beta)
    G = np.hstack([cauchy(points, a, a * (beta - 1)), field.Identity(a)])

    # Each of the alpha blocks of rows holds every group once, b columns apart.
    H = field.Zeros((b, n))
    for m in range(alpha):
        columns = [g * b + m * a + j for g in range(beta) for j in range(a)]
        H[m * a : (m + 1) * a, columns] = G
    return H


CONSTRUCTION = Construction("C", "Construction C", broken_condition, field_need, parity_check)
