"""Construction B: for delta >= a and tau + 1 >= b + delta, over GF(q) with q > tau."""

from ..fields import Field, Matrix
from .base import Construction, FieldNeed
from .matrices import cauchy, codeword_with_zeros, first_elements


def broken_condition(a: int, b: int, tau: int) -> str | None:
    if b < 2 * a:
        return f"b >= 2a, but a={a} and b={b}"
    if tau + 1 < 2 * b - a:
        return f"tau + 1 >= 2b - a, but a={a}, b={b} and tau={tau}"
    return None


def parity_check(field: Field, a: int, b: int, tau: int) -> Matrix:
    delta = b - a
    points = first_elements(field, tau + 1)
    H = field.Zeros((b, tau + 1 + delta))

    # Step a: the zero-band generator matrix of a [tau + 1, b] MDS code.
    for i in range(b):
        band = (j % (tau + 1) for j in range(i + 1, i + b))
        H[i, : tau + 1] = codeword_with_zeros(points, band)

    # Step b.
    H[a : delta + 1, tau + a :] = H[a : delta + 1, a : delta + 1]

    # Step c.
    for j in range(1, a):
        H[b - j, tau + j] = 1

    # Step d.
    H[delta:, :b] = cauchy(points, a, b)
    return H


CONSTRUCTION = Construction(
    "B", "Construction B", broken_condition, lambda a, b, tau: FieldNeed(tau + 1), parity_check
)
