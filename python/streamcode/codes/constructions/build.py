"""Runs a construction in a field, and finds the constructions that give a matrix."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import fields
from .._galois import galois_lock
from ..fields import Field, Matrix
from . import CONSTRUCTIONS
from .base import Construction, SearchFailed

DEGREES = {"wire": (8, 16), "smallest": tuple(fields.BINARY_POLYNOMIALS)}
LARGEST_UNCOMPILED_TAU = 20

Parameters = tuple[int, int, int]


class Built(NamedTuple):
    checks: Matrix
    parity: Matrix
    is_standard: bool
    """Whether this is the matrix that the construction's name stands for on the wire."""


@functools.lru_cache(maxsize=256)
def build(construction: Construction, parameters: Parameters, choice: str | Field) -> Built | None:
    """Return None if the construction searches, and finds nothing in any field of the choice."""
    for field in _fields_to_try(construction, parameters, choice):
        try:
            with galois_lock:
                is_small = parameters[2] <= LARGEST_UNCOMPILED_TAU
                used = fields.uncompiled_twin(field) if is_small else field
                checks = field(fields.integers(construction.parity_check(used, *parameters)))
        except SearchFailed:
            continue
        is_standard = choice == "wire" or field is fields.binary_field(
            _wire_degree(construction, parameters)
        )
        return Built(checks, fields.parity_from_checks(checks), is_standard)
    return None


def standard_names(parameters: Parameters, parity: Matrix, besides: str | None) -> list[str]:
    """Return the constructions whose name stands for this P on the wire. Several may."""
    others = (each for each in CONSTRUCTIONS if each.name != besides)
    return [each.name for each in others if _gives(each, parameters, parity)]


def _gives(construction: Construction, parameters: Parameters, parity: Matrix) -> bool:
    field = type(parity)
    is_wire = field.characteristic == 2 and field.degree in DEGREES["wire"]
    if not is_wire or fields.polynomial_of(field) != fields.BINARY_POLYNOMIALS[field.degree]:
        return False
    if construction.broken_condition(*parameters):
        return False
    if construction.may_give:
        is_possible = construction.may_give(parity, *parameters)
    else:
        is_possible = field.degree == _wire_degree(construction, parameters)
    built = build(construction, parameters, "wire") if is_possible else None
    return (
        built is not None
        and type(built.parity).order == field.order
        and np.array_equal(fields.integers(built.parity), fields.integers(parity))
    )


def _wire_degree(construction: Construction, parameters: Parameters) -> int:
    return 8 if construction.field_need(*parameters).is_met_by(2**8) else 16


def _fields_to_try(
    construction: Construction, parameters: Parameters, choice: str | Field
) -> Iterator[Field]:
    need = construction.field_need(*parameters)
    if isinstance(choice, str):
        yield from (fields.binary_field(m) for m in DEGREES[choice] if need.is_met_by(2**m))
    elif need.is_met_by(choice.order):
        yield choice
    else:
        raise ValueError(
            f"{construction.title} needs {need} for (a, b, tau) = {parameters}, "
            f"but the field is {choice.name}."
        )
