"""Finite fields: the galois classes, and fast linear algebra over them.

galois is imported only when a function needs it, since that takes half a second.
"""

import functools
import math
from typing import Any, TypeAlias

import numpy as np

from .. import _native
from ._galois import galois_lock, import_galois

Field: TypeAlias = Any
"""A galois field class."""
Matrix: TypeAlias = Any
"""An array over such a field."""

ORDER_LIMIT = 2**63

# The Conway polynomials by degree, written out so that no library's default can move them.
BINARY_POLYNOMIALS = {
    1: 0x3, 2: 0x7, 3: 0xB, 4: 0x13, 5: 0x25, 6: 0x5B, 7: 0x83, 8: 0x11D, 9: 0x211,
    10: 0x46F, 11: 0x805, 12: 0x10EB, 13: 0x201B, 14: 0x40A9, 15: 0x8035, 16: 0x1002D,
}  # fmt: skip


@functools.cache
def binary_field(degree: int) -> Field:
    """Return GF(2^degree) on its Conway polynomial."""
    galois = import_galois()
    # Making a field in a compiled mode costs most of a second of JIT, so it is made in the
    # slow mode and switched back. The classes are shared: a user's own keep their modes.
    with galois_lock:
        modes = {known: known.ufunc_mode for known in galois.FieldArray.__subclasses__()}
        prime = galois.GF(2, compile="python-calculate")
        field = prime if degree == 1 else _uncompiled_field(degree, primitive_element=2)
        for made in (prime, field):
            made.compile(modes.get(made, "auto"))
    return field


def uncompiled_twin(field: Field) -> Field:
    """Return a class for the same field that is slow, but starts without a second of JIT.

    Its primitive element is x^2, so galois keeps it apart from the class that users have. The
    caller holds the lock.
    """
    is_wire = field.order in (2**8, 2**16) and field is binary_field(field.degree)
    return _uncompiled_field(field.degree, primitive_element=4) if is_wire else field


@functools.cache
def _uncompiled_field(degree: int, primitive_element: int) -> Field:
    galois = import_galois()
    return galois.GF(
        2**degree,
        irreducible_poly=BINARY_POLYNOMIALS[degree],
        primitive_element=primitive_element,
        verify=False,
        compile="python-calculate",
    )


def polynomial_of(field: Field) -> int:
    with galois_lock:
        return int(field.irreducible_poly)


def field_from(order: int, polynomial: int) -> Field:
    """Return the field that a code file names. A prime field ignores the polynomial."""
    galois = import_galois()
    if not 2 <= order < ORDER_LIMIT or not galois.is_prime_power(order):
        raise ValueError(f"The field order must be a prime power below 2^63, but is {order}.")
    degree = order.bit_length() - 1
    if order == 2**degree and BINARY_POLYNOMIALS.get(degree) == polynomial:
        return binary_field(degree)
    if galois.is_prime(order):
        return _field_without_tables(order)
    try:
        if not order <= polynomial < 2 * order:
            raise ValueError("not monic, or of another degree")
        return _field_without_tables(order, irreducible_poly=polynomial)
    except ValueError:
        raise ValueError(
            f"The polynomial {polynomial} does not define a field of {order} elements: it must "
            "be monic, irreducible and of the field's degree."
        ) from None


def _field_without_tables(order: int, **options: int) -> Field:
    """galois would spend seconds on JIT and on tables of logarithms, which the C++ never uses."""
    galois = import_galois()
    with galois_lock:
        modes = {known: known.ufunc_mode for known in galois.FieldArray.__subclasses__()}
        prime = galois.GF(galois.factors(order)[0][0], compile="python-calculate")
        try:
            field = galois.GF(order, compile="python-calculate", **options)
            field.compile(modes.get(field, _mode_without_tables(field)))
            return field
        finally:
            prime.compile(modes.get(prime, _mode_without_tables(prime)))


def _mode_without_tables(field: Field) -> str:
    return "jit-calculate" if field.order > 2**10 and "jit-lookup" in field.ufunc_modes else "auto"


def cost_of_product(field: Field) -> int:
    """About how much longer the C++ takes for a product and a sum than in GF(2^8)."""
    if field.characteristic == 2:
        return 1 if field.order <= 2**16 else field.degree
    if field.order <= 2**16:
        return 4 * field.degree
    return 8 * field.degree**2 if field.characteristic < 2**32 else 200


def is_field(value: Any) -> bool:
    galois = import_galois()
    base = galois.FieldArray
    return isinstance(value, type) and issubclass(value, base) and value is not base


@functools.lru_cache(maxsize=32)
def native_field(field: Field) -> Any:
    if field.order >= ORDER_LIMIT:
        raise ValueError(f"The field must have fewer than 2^63 elements, but is {field.name}.")
    with galois_lock:
        modulus = [int(each) for each in integers(field.irreducible_poly.coeffs)[::-1]]
    return _native.Field(field.characteristic, modulus, int(field.primitive_element))


def integers(matrix: Matrix) -> np.ndarray:
    """Return the entries as plain integers."""
    return np.asarray(matrix).astype(np.int64)


def row_reduce(matrix: Matrix) -> tuple[Matrix, int]:
    """Return the reduced echelon form and the rank, far faster than galois does."""
    field: Field = type(matrix)
    reduced, rank = native_field(field).row_reduce(integers(matrix))
    return field(integers(reduced)), rank


def dual(parity: Matrix) -> Matrix:
    """Return the parity-check matrix [-P^T | I] of the code [I | P]."""
    with galois_lock:
        return np.hstack([-parity.T, type(parity).Identity(parity.shape[1])])


def parity_from_checks(checks: Matrix) -> Matrix:
    """Return P, where [I | P] generates the code that has these parity checks."""
    b = checks.shape[0]
    reduced, _ = row_reduce(np.hstack([checks[:, -b:], checks[:, :-b]]))
    if not np.array_equal(reduced[:, :b], np.eye(b)):
        raise ValueError(
            f"The last b={b} columns of the parity-check matrix must be independent (condition "
            "B2), since packets travel in the clear."
        )
    with galois_lock:
        return -reduced[:, b:].T


def random_nonzero(bound: int, generator: Any, shape: tuple[int, ...]) -> np.ndarray:
    """Draw from 1 to bound - 1 with a `_native.Random`, which is the same in every release."""
    return 1 + generator.below(bound - 1, math.prod(shape)).reshape(shape)
