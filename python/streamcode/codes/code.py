"""A block code, and the streaming code that its diagonal embedding gives."""

from __future__ import annotations

import functools
import warnings
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .. import _checks, _native
from .._printable import printable
from .._text import FilePath
from . import code_file, fields, strength
from .bounds import MAX_TAU, Shape, ShapedCode, check_block_size, check_parameters
from .constructions.build import standard_names
from .fields import Field, Matrix

CUSTOM = "custom"


class Code(ShapedCode):
    """An [n, k] code that is laid along the diagonals of a packet stream. It is immutable.

    It promises that if every window of tau + 1 slots holds at most `a` erasures, or one
    burst of at most `b`, each packet is recovered within `tau` slots. Get one from `design`,
    `Code.load`, `Code.from_block_code`, `Code.from_generator` or `Code.from_parity_check`.
    """

    def __init__(
        self,
        *,
        _shape: Shape,
        _parity: Matrix,
        _parity_check: Matrix | None = None,
        _construction: str = CUSTOM,
        _standard: bool = False,
    ) -> None:
        self._shape = _shape
        self._parity = _parity
        self._parity_check = _parity_check
        self._construction = _construction
        self._standard = _standard  # design() gives this very matrix for the wire
        field = self.field
        self._identity = (
            *_shape,
            field.order,
            fields.polynomial_of(field) if field.degree > 1 else 0,
            fields.integers(_parity).tobytes(),
        )
        self._block = _native_block(_parity, self.tau)

    @classmethod
    def from_block_code(cls, G: Any, tau: int) -> Code:
        """Embed any [n, k] code diagonally. Its `a` and `b` are what it really keeps.

        Packets travel in the clear, so the first k independent columns of G are moved to the
        front. Where the search for `a` would take more than some seconds, `a` is the most that
        was proved. A UserWarning tells of either, and of columns of zeros.

        Args:
            G: A k x n galois array of full rank. Plain integers count as GF(2^8). Both k and
                n - k are from 1 to 128.
            tau: The deadline in slots, from k to 128. From n - 1 on, all parity is in time.

        >>> hamming = [[1, 1, 0, 1, 0, 0, 0], [0, 1, 1, 0, 1, 0, 0],
        ...            [0, 0, 1, 1, 0, 1, 0], [0, 0, 0, 1, 1, 0, 1]]
        >>> Code.from_block_code(hamming, tau=6)
        <Code custom [7, 4] (a=2, b=3, tau=6), rate 4/7, over GF(2^8)>
        """
        generator, tau = as_matrix("generator", G), _checks.integer("tau", tau, 1, MAX_TAU)
        k, n = generator.shape
        check_block_size(n, k, tau)
        message, parity = systematic(generator)
        if not (is_used := fields.integers(generator).any(axis=0)).all():
            warnings.warn(
                f"The generator's columns of zeros are sent like any other, so the rate is "
                f"{Fraction(k, n)}. To leave their slots out, give the other columns to "
                f"literature.staggered, with slots={np.flatnonzero(is_used).tolist()}.",
                stacklevel=2,
            )
        if message[-1] >= k:
            warnings.warn(
                f"The generator's first {k} columns are dependent, so the columns "
                f"{message.tolist()} are moved to the front, which changes what the code repairs. "
                "literature.staggered leaves each symbol in its slot.",
                stacklevel=2,
            )
        return cls(_shape=_measure(parity, tau), _parity=parity)

    @classmethod
    def from_generator(cls, G: Any, a: int, b: int, tau: int) -> Code:
        """Make a code on the rate bound from a k x n galois array, or integers of GF(2^8).

        Only the shape and the field are checked. `verify` says whether it keeps the promise.
        """
        return cls._from_generator(G, Shape.on_the_rate_bound(*check_parameters(a, b, tau)))

    @classmethod
    def _from_generator(cls, G: Any, shape: Shape) -> Code:
        k = shape.k
        reduced, _ = fields.row_reduce(as_matrix("generator", G, (k, shape.n)))
        if not np.array_equal(reduced[:, :k], np.eye(k)):
            raise ValueError(
                f"The first k={k} columns of the generator must be independent, since packets "
                "travel in the clear."
            )
        return cls(_shape=shape, _parity=reduced[:, k:])

    @classmethod
    def from_parity_check(cls, H: Any, a: int, b: int, tau: int) -> Code:
        """Make a code from a b x n galois array, as `from_generator` does."""
        shape = Shape.on_the_rate_bound(*check_parameters(a, b, tau))
        checks = as_matrix("parity-check matrix", H, (shape.b, shape.n))
        return cls(_shape=shape, _parity=fields.parity_from_checks(checks), _parity_check=checks)

    @classmethod
    def load(cls, path: FilePath) -> Code:
        """Read a code file. A damaged one raises ValueError with the cause."""
        with code_file.loading(path) as content:
            return cls._from_record(code_file.record_in(content))

    def save(self, path: FilePath) -> None:
        """Write a code file, which Python and C++ can load."""
        code_file.write(path, replace(self._record(), aliases=self._aliases))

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
        size = "" if self._shape.is_on_the_rate_bound else f" [{self.n}, {self.k}]"
        return f"{printable(self.construction)}{size} (a={self.a}, b={self.b}, tau={self.tau})"

    def __repr__(self) -> str:
        return f"<Code {self}, rate {self.rate}, over {self.field.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        checks = None if self._parity_check is None else fields.integers(self._parity_check)
        return Code._from_record, (self._record(), checks)

    @functools.cached_property
    def _aliases(self) -> tuple[str, ...]:
        """The constructions, other than its own, whose standard code equals this one."""
        if not self._shape.is_on_the_rate_bound:
            return ()
        own = self.construction if self._standard else None
        return tuple(standard_names((self.a, self.b, self.tau), self._parity, besides=own))

    @functools.cached_property
    def _wire(self) -> Any:
        return self._to_native()

    def _to_native(self) -> Any:
        order, polynomial = self.field.order, fields.polynomial_of(self.field)
        parity = fields.integers(self._parity).ravel().tolist()
        name = self.construction if self._standard else ""
        return _native.Code(self._shape, order, polynomial, parity, name)

    def _record(self) -> code_file.Record:
        return code_file.Record(
            self._shape,
            self.field.order,
            fields.polynomial_of(self.field),
            fields.integers(self.generator).tolist(),
            None if self.construction == CUSTOM else self.construction,
            self._standard,
        )

    @staticmethod
    def _from_record(record: code_file.Record, checks: np.ndarray | None = None) -> Code:
        field = fields.field_from(record.field_order, record.polynomial)
        code = Code._from_generator(field(record.generator), record.shape)
        code._construction, code._standard = record.construction or CUSTOM, record.standard
        code._parity_check = None if checks is None else field(checks)
        return code


def check_code(code: Any) -> Code:
    return _checks.instance("code", code, Code, "design(4, 8, 11)")


def wire_code(code: Any) -> Any:
    """Return the C++ code, or raise ValueError with the reason why it cannot carry bytes."""
    return check_code(code)._wire


def decoder_code(code: Any) -> Any:
    """Likewise, with the names of all equal codes. Finding them is too slow for every use."""
    native = check_code(code)._to_native()
    for name in code._aliases:
        native.add_alias(name)
    return native


def systematic(generator: Matrix) -> tuple[np.ndarray, Matrix]:
    """Return the first k independent columns' places, and the others as sums of those."""
    reduced, rank = fields.row_reduce(generator)
    if rank < (k := len(generator)):
        raise ValueError(f"The generator must have full rank, {k}, but has the rank {rank}.")
    message = (fields.integers(reduced) != 0).argmax(axis=1)
    return message, reduced[:, np.setdiff1d(np.arange(reduced.shape[1]), message)]


def _native_block(parity: Matrix, tau: int) -> Any:
    field: Field = type(parity)
    return _native.BlockCode(fields.native_field(field), fields.integers(parity), tau)


def _measure(parity: Matrix, tau: int) -> Shape:
    """Find the a and b that the code [I | P] keeps."""
    block, (k, parities) = _native_block(parity, tau), parity.shape
    shape = Shape(0, 0, tau, k, k + parities)
    if (b := strength.longest_burst(block, shape)) == 0:
        symbol = next(i for i in range(k) if block.defeating_prefix(i, []) is not None)
        raise ValueError(
            f"No parity sums message symbol {symbol} within tau={tau} slots, so this code would "
            "recover no packet."
        )
    a, most = (b, b) if block.is_cauchy() else strength.most_scattered(block, shape, parity)
    if a < most:
        warnings.warn(
            f"This [{shape.n}, {k}] code repairs from {a} to {most} scattered erasures, and the "
            f"search for the number is too large. Its a is {a}, which is proved. Decoding and "
            "losses do not depend on it.",
            stacklevel=3,
        )
    return shape._replace(a=a, b=b)


def as_matrix(name: str, value: Any, shape: tuple[int, int] | None = None) -> Matrix:
    if not fields.is_field(type(value)):
        try:
            value = fields.binary_field(8)(value)
        except (TypeError, ValueError, OverflowError):
            raise ValueError(
                f"The {name} must be a galois array, or a table of integers from 0 to 255 for "
                "GF(2^8)."
            ) from None
    if shape and value.shape != shape:
        raise ValueError(
            f"The {name} must have the shape {shape} for these a, b and tau, but has "
            f"{value.shape}. Code.from_block_code takes a generator of any shape."
        )
    if value.ndim != 2:
        raise ValueError(f"The {name} must have rows and columns, but has the shape {value.shape}.")
    return value.copy()
