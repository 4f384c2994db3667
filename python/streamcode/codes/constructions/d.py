"""Construction D: for delta = a - 1 and b | tau + 1 - delta, over GF(q) with q > tau + 1."""

from ..fields import Field, Matrix
from .base import Construction, FieldNeed
from .matrices import cauchy, codeword_with_zeros, first_elements


def broken_condition(a: int, b: int, tau: int) -> str | None:
    if b != 2 * a - 1:
        return f"b = 2a - 1, but a={a} and b={b}"
    if (tau + 2 - a) % b:
        return f"b to divide tau + 2 - a, but a={a}, b={b} and tau={tau}"
    return None


def parity_check(field: Field, a: int, b: int, tau: int) -> Matrix:
    delta = b - a
    points = first_elements(field, tau + 2)
    H = field.Zeros((b, tau + 1 + delta))

    # Step a: codewords of a [b + delta, b] MDS code.
    for i in range(delta):
        H[i, : b + delta] = codeword_with_zeros(points[: b + delta], range(i + 1, i + b))
    H[delta, : b + delta] = codeword_with_zeros(points[: b + delta], range(b - 1))

    # Step b.
    for start in range(b + delta, tau + 1, b):
        H[: delta + 1, start : start + b] = H[: delta + 1, delta : b + delta]

    # Step c.
    row = H[delta, delta : tau + 1].copy()
    row[row == 0] = 1

    # Step d: the first row of cauchy() is ones, so scaling its columns gives that row.
    H[delta:, delta : tau + 1] = cauchy(points, a, tau + 1 - delta) * row
    for i in range(1, delta + 1):
        H[delta + i, tau + i] = 1
    return H


CONSTRUCTION = Construction(
    "D", "Construction D", broken_condition, lambda a, b, tau: FieldNeed(tau + 2), parity_check
)
