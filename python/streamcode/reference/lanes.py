"""Writes a code over GF(2^16), or a subfield, as a matrix over GF(2^8).

GF(2^16) is the plane GF(2^8)[y] / (y^2 + y + 0x20). A symbol is then two lanes of bytes,
and multiplying by an element is a 2 x 2 matrix. Smaller fields need one lane.

Adding is XOR, and multiplying is a look-up in a table. galois is not used: a block runs in a
thread of its own, and galois is not safe in two threads at once.
"""

import functools

import numpy as np

from ..codes.code import Code
from ..codes.fields import integers, polynomial_of
from .link.algebra import multiples

PRODUCTS = np.array([list(multiples(factor)) for factor in range(256)], dtype=np.uint8)
"""Entry (x, y) is x times y in GF(2^8)."""


@functools.lru_cache(maxsize=32)
def wire_matrix(code: Code) -> np.ndarray:
    """Return P with a row for each lane of the message, and a column for each of the parity."""
    if code.field.order not in (2, 4, 16, 2**8, 2**16):
        raise ValueError(
            f"A code over a field of {code.field.order} elements cannot carry bytes: the codec "
            "needs GF(2^8), GF(2^16) or a subfield of them."
        )
    P = integers(code.generator)[:, code.k :]
    u = np.zeros((2, *P.shape), dtype=np.uint8)
    for bit, power in enumerate(_powers_of_x(polynomial_of(code.field))):
        u ^= power[:, None, None] * (P >> bit & 1).astype(np.uint8)
    if code.field.order <= 2**8:
        return u[0]
    wire = np.zeros((2 * len(P), 2 * P.shape[1]), dtype=np.uint8)
    wire[0::2, 0::2], wire[0::2, 1::2] = u
    wire[1::2, 0::2], wire[1::2, 1::2] = _times(u, np.array([0, 1]))
    return wire


def _times(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Here and below, u[0] and u[1] stand for the elements u0 + u1 y."""
    squares = PRODUCTS[u[1], v[1]]
    constant = PRODUCTS[u[0], v[0]] ^ PRODUCTS[squares, 0x20]
    return np.array([constant, PRODUCTS[u[0], v[1]] ^ PRODUCTS[u[1], v[0]] ^ squares])


@functools.cache
def _powers_of_x(polynomial: int) -> list[np.ndarray]:
    """Where 1, x, x^2... of a field lie: x is the first root of its polynomial."""
    everything = np.array([np.arange(2**16) % 256, np.arange(2**16) // 256])
    powers = [np.array([[1], [0]], dtype=np.uint8).repeat(2**16, axis=1)]
    for _ in range(polynomial.bit_length() - 1):
        powers.append(_times(powers[-1], everything))
    value = np.bitwise_xor.reduce([power for i, power in enumerate(powers) if polynomial >> i & 1])
    root = np.flatnonzero(~value.any(axis=0))[0]
    return [power[:, root].copy() for power in powers[:-1]]
