"""A block code, and the streaming code that its diagonal embedding gives."""

from __future__ import annotations

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from .. import _checks, _native
from .._printable import printable
from .._text import FilePath
from . import code_file, fields
from .bounds import check_parameters
from .fields import Field, Matrix

CUSTOM = "custom"


class Code:
    """An [n, k] code that is laid along the diagonals of a packet stream. It is immutable.

    It promises that if every window of tau + 1 slots holds at most `a` erasures, or one
    burst of at most `b`, each packet is recovered within `tau` slots. Get one from `design`,
    `Code.load`, `Code.from_generator` or `Code.from_parity_check`.
    """

    def __init__(
        self,
        *,
        _parameters: tuple[int, int, int],
        _parity: Matrix,
        _parity_check: Matrix | None = None,
        _construction: str = CUSTOM,
        _standard: bool = False,
    ) -> None:
        self._parameters = _parameters
        self._parity = _parity
        self._parity_check = _parity_check
        self._construction = _construction
        self._standard = _standard  # design() gives this very matrix for the wire
        field = self.field
        self._identity = (
            *_parameters,
            field.order,
            fields.polynomial_of(field) if field.degree > 1 else 0,
            fields.integers(_parity).tobytes(),
        )
        self._block = _native.BlockCode(
            fields.native_field(field), fields.integers(_parity), self.tau
        )

    @classmethod
    def from_generator(cls, G: Any, a: int, b: int, tau: int) -> Code:
        """Make a code from a k x n galois array. Plain integers count as GF(2^8).

        Only the shape and the field are checked. `verify` says whether it keeps the promise.
        """
        a, b, tau = check_parameters(a, b, tau)
        k = tau - a + 1
        reduced, _ = fields.row_reduce(_as_matrix("generator", G, (k, k + b)))
        if not np.array_equal(reduced[:, :k], np.eye(k)):
            raise ValueError(
                f"The first k={k} columns of the generator must be independent, since packets "
                "travel in the clear."
            )
        return cls(_parameters=(a, b, tau), _parity=reduced[:, k:])

    @classmethod
    def from_parity_check(cls, H: Any, a: int, b: int, tau: int) -> Code:
        """Make a code from a b x n galois array, as `from_generator` does."""
        a, b, tau = check_parameters(a, b, tau)
        checks = _as_matrix("parity-check matrix", H, (b, tau - a + 1 + b))
        return cls(
            _parameters=(a, b, tau), _parity=parity_from_checks(checks), _parity_check=checks
        )

    @classmethod
    def load(cls, path: FilePath) -> Code:
        """Read a code file. A damaged one raises ValueError with the cause."""
        try:
            return cls._from_record(code_file.read(path))
        except ValueError as error:
            raise ValueError(f"Cannot load the code file {path}. {error}") from None

    def save(self, path: FilePath) -> None:
        """Write a code file, which Python and C++ can load."""
        code_file.write(path, self._record())

    @property
    def a(self) -> int:
        """The scattered erasures that a window may hold."""
        return self._parameters[0]

    @property
    def b(self) -> int:
        """The longest burst, and the number of parity symbols."""
        return self._parameters[1]

    @property
    def tau(self) -> int:
        """The deadline in slots."""
        return self._parameters[2]

    @property
    def k(self) -> int:
        return self.tau - self.a + 1

    @property
    def n(self) -> int:
        return self.k + self.b

    @property
    def rate(self) -> Fraction:
        return Fraction(self.k, self.n)

    @property
    def construction(self) -> str:
        """The name that `design` takes, or "custom" for a user's own matrix."""
        return self._construction

    @property
    def field(self) -> Field:
        """The galois field class of the matrices."""
        return type(self._parity)

    @property
    def generator(self) -> Matrix:
        """A copy of [I | P]."""
        return np.hstack([self.field.Identity(self.k), self._parity])

    @property
    def parity_check(self) -> Matrix:
        """A copy of H: as the construction or the user wrote it, or else [-P^T | I]."""
        return (
            fields.dual(self._parity) if self._parity_check is None else self._parity_check.copy()
        )

    @property
    def convolutional_generators(self) -> Matrix:
        """G_0 to G_(n-1), each k x n: frame t is the sum over i of packet t - i times G_i."""
        generators = self.field.Zeros((self.n, self.k, self.n))
        rows, columns = np.triu_indices(self.k, m=self.n)
        generators[columns - rows, rows, columns] = self.generator[rows, columns]
        return generators

    def coded_size(self, packet_bytes: int) -> int:
        """Return the size of a frame of the stream blocks, which has no header."""
        return self._wire.coded_size(_checks.packet_bytes(packet_bytes))

    def frame_size(self, payload_bytes: int, checksum: bool = True) -> int:
        """Return the largest frame that `Encoder` makes of payloads up to that size."""
        size = _checks.integer("payload_bytes", payload_bytes, 0, _checks.MAX_PAYLOAD_BYTES)
        return self._wire.frame_size(size, _checks.flag("checksum", checksum))

    def max_payload(self, mtu: int, checksum: bool = True) -> int:
        """Return the largest payload whose frames fit in `mtu` bytes."""
        return self._wire.max_payload(
            _checks.integer("mtu", mtu, 0), _checks.flag("checksum", checksum)
        )

    def __eq__(self, other: object) -> bool:
        """Codes are equal if their parameters, fields and generators are."""
        return isinstance(other, Code) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __str__(self) -> str:
        return f"{printable(self.construction)} (a={self.a}, b={self.b}, tau={self.tau})"

    def __repr__(self) -> str:
        return f"<Code {self}, rate {self.rate}, over {self.field.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        checks = None if self._parity_check is None else fields.integers(self._parity_check)
        return Code._from_record, (self._record(), checks)

    @functools.cached_property
    def _wire(self) -> Any:
        return _native.Code(
            *self._parameters,
            self.field.order,
            fields.polynomial_of(self.field),
            fields.integers(self._parity).ravel().tolist(),
            self.construction if self._standard else "",
        )

    def _record(self) -> code_file.Record:
        return code_file.Record(
            *self._parameters,
            self.field.order,
            fields.polynomial_of(self.field),
            fields.integers(self.generator).tolist(),
            None if self.construction == CUSTOM else self.construction,
            self._standard,
        )

    @staticmethod
    def _from_record(record: code_file.Record, checks: np.ndarray | None = None) -> Code:
        field = fields.field_from(record.field_order, record.polynomial)
        code = Code.from_generator(field(record.generator), record.a, record.b, record.tau)
        code._construction, code._standard = record.construction or CUSTOM, record.standard
        code._parity_check = None if checks is None else field(checks)
        return code


def check_code(code: Any) -> Code:
    return _checks.instance("code", code, Code, "design(4, 8, 11)")


def wire_code(code: Any) -> Any:
    """Return the C++ code, or raise ValueError with the reason why it cannot carry bytes."""
    return check_code(code)._wire


def parity_from_checks(checks: Matrix) -> Matrix:
    """Return P, where [I | P] generates the code that has these parity checks."""
    b = checks.shape[0]
    reduced, _ = fields.row_reduce(np.hstack([checks[:, -b:], checks[:, :-b]]))
    if not np.array_equal(reduced[:, :b], np.eye(b)):
        raise ValueError(
            f"The last b={b} columns of the parity-check matrix must be independent (condition "
            "B2), since packets travel in the clear."
        )
    return -reduced[:, b:].T


def _as_matrix(name: str, value: Any, shape: tuple[int, int]) -> Matrix:
    if not fields.is_field(type(value)):
        try:
            value = fields.binary_field(8)(value)
        except (TypeError, ValueError):
            raise ValueError(
                f"The {name} must be a galois array, or a table of integers from 0 to 255 for "
                "GF(2^8)."
            ) from None
    if value.shape != shape:
        raise ValueError(
            f"The {name} must have the shape {shape} for these a, b and tau, but has {value.shape}."
        )
    return value.copy()
