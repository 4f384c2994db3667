"""The MDS building blocks of the paper's Section II."""

from collections.abc import Iterable

import numpy as np

from ..fields import Field, Matrix


def first_elements(field: Field, count: int) -> Matrix:
    return field(np.arange(count))


def cauchy(points: Matrix, rows: int, columns: int) -> Matrix:
    """Return a matrix whose every square submatrix is invertible, from distinct points.

    It is 1 / (x_i - y_j), scaled so that its first row and column are ones: a kernel adds
    those without multiplying.
    """
    matrix = np.reciprocal(points[:rows, None] - points[None, rows : rows + columns])
    matrix = matrix * np.reciprocal(matrix[:1])
    return matrix * np.reciprocal(matrix[:, :1])


def codeword_with_zeros(points: Matrix, zeros: Iterable[int]) -> Matrix:
    """Return the Reed-Solomon codeword that vanishes at exactly these coordinates.

    With k - 1 zeros it lies in the MDS code of dimension k on these points.
    """
    ones = type(points).Ones((1, len(points)))
    factors = points[None, :] - points[list(zeros)][:, None]
    return np.multiply.reduce(np.vstack([ones, factors]), axis=0)
