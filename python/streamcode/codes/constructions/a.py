"""Construction A: every parameter set, over GF(q^2) with q > tau."""

import math

import numpy as np

from ... import _native
from ..fields import Field, Matrix, integers, random_nonzero, row_reduce
from .base import Construction, FieldNeed, SearchFailed
from .matrices import cauchy, first_elements

DRAWS = 1000
SUBFIELD_ELEMENTS = 256
"""As many as are ever used, however large the subfield is."""


def field_need(a: int, b: int, tau: int) -> FieldNeed:
    # Only the proof for delta > 1 uses that alpha lies outside GF(q).
    return FieldNeed(tau + 1, squared=b - a > 1)


def parity_check(field: Field, a: int, b: int, tau: int) -> Matrix:
    delta = b - a
    if delta > 1:
        subfield, alpha = _subfield_and_outsider(field)
    else:
        subfield, alpha = first_elements(field, min(field.order, SUBFIELD_ELEMENTS)), field(1)
    H = field.Zeros((b, tau + 1 + delta))

    # Step a: an MDS code over GF(q).
    H[delta:, : tau + 1] = np.hstack([field.Identity(a), cauchy(subfield, a, tau + 1 - a)])
    if delta == 0:
        return H

    # Step b.
    H[range(delta), range(delta)] = alpha

    # Step d, which comes first because the search of Step c depends on it.
    H[delta, tau + delta] = 1

    # Step c: free entries from GF(q), drawn until condition B2 holds. About one draw in
    # three succeeds, or more.
    generator = _native.Random(0)
    i, j = np.indices((delta, tau + 1 - b))
    for _ in range(DRAWS):
        H[i, b + i + j] = subfield[random_nonzero(len(subfield), generator, i.shape)]
        bursts = (H[:, start : start + b] for start in range(delta, tau - a + 2))
        if all(row_reduce(burst)[1] == b for burst in bursts):
            return H
    raise SearchFailed


def _subfield_and_outsider(field: Field) -> tuple[Matrix, Matrix]:
    """Return GF(q) = {x : x^q = x} in rising order, and the least element outside it."""
    q = math.isqrt(field.order)
    exponents = np.arange(min(q, SUBFIELD_ELEMENTS) - 1)
    units = (field.primitive_element ** (q + 1)) ** exponents
    subfield = field(np.sort(np.append(integers(units), 0)))
    # The prime field is inside GF(q). The next integer is x, which generates all of GF(q^2).
    return subfield, field(field.characteristic)


CONSTRUCTION = Construction("A", "Construction A", lambda a, b, tau: None, field_need, parity_check)
