"""Writes a code over GF(2^16), or a subfield, as a matrix over GF(2^8).

GF(2^16) is the plane GF(2^8)[y] / (y^2 + y + 0x20). A symbol is then two lanes of bytes,
and multiplying by an element is a 2 x 2 matrix. Smaller fields need one lane.
"""

from __future__ import annotations

import functools

import numpy as np

from ..codes.code import Code
from ..codes.fields import Field, Matrix, binary_field, integers, polynomial_of

Plane = tuple[Matrix, Matrix]
"""Arrays of u0 and u1, for the elements u0 + u1 y."""


@functools.lru_cache(maxsize=32)
def wire_matrix(code: Code) -> Matrix:
    """Return P with a row for each lane of the message, and a column for each of the parity."""
    if code.field.order not in (2, 4, 16, 2**8, 2**16):
        raise ValueError(
            f"A code over a field of {code.field.order} elements cannot carry bytes: the codec "
            "needs GF(2^8), GF(2^16) or a subfield of them."
        )
    GF = binary_field(8)
    P = integers(code.generator[:, code.k :])
    u0, u1 = GF.Zeros(P.shape), GF.Zeros(P.shape)
    for bit, (power0, power1) in enumerate(_powers_of_x(code.field)):
        digit = GF(P >> bit & 1)
        u0, u1 = u0 + digit * power0, u1 + digit * power1
    if code.field.order <= 2**8:
        return u0
    wire = GF.Zeros((2 * code.k, 2 * code.b))
    wire[0::2, 0::2], wire[0::2, 1::2] = u0, u1
    wire[1::2, 0::2], wire[1::2, 1::2] = _times((u0, u1), (GF(0), GF(1)))
    return wire


def _times(u: Plane, v: Plane) -> Plane:
    squares = u[1] * v[1]
    return u[0] * v[0] + squares * type(squares)(0x20), u[0] * v[1] + u[1] * v[0] + squares


@functools.cache
def _powers_of_x(field: Field) -> list[Plane]:
    """Where 1, x, x^2... of the field lie: x is the first root of its polynomial."""
    GF = binary_field(8)
    everything = GF(np.arange(2**16) % 256), GF(np.arange(2**16) // 256)
    powers = [(GF.Ones(2**16), GF.Zeros(2**16))]
    for _ in range(field.degree):
        powers.append(_times(powers[-1], everything))
    terms = [np.vstack(power) for i, power in enumerate(powers) if polynomial_of(field) >> i & 1]
    root = np.flatnonzero(~integers(functools.reduce(np.add, terms)).any(axis=0))[0]
    return [(u0[root], u1[root]) for u0, u1 in powers[:-1]]
