"""A convolutional code that is a table of sums, for analysis."""

from __future__ import annotations

import bisect
import warnings
from typing import Any

import numpy as np

from .. import _checks, _json_file
from .._native import schedule_theory
from .._printable import printable
from .._text import FilePath
from . import code_file, fields
from .bounds import MAX_TAU, Shape, ShapedCode
from .code import CUSTOM, as_matrix
from .conditions import EXHAUSTIVE_WORK

MOST_SYMBOLS_IN_WINDOW = 2**15
MOST_SYMBOLS_IN_SLOT = 1024
BYTES = 2**8, fields.BINARY_POLYNOMIALS[8]
"""The order and the polynomial of the solver's field."""


class ConvolutionalCode(ShapedCode):
    """A slot is a packet of k symbols, and n - k parities of that packet and earlier ones.

    It promises what a `Code` does, but has no frames and no blocks: it is for analysis only. It
    is immutable. Get one from `from_generators`, `load`, or the functions of `sc.literature`.
    """

    def __init__(
        self,
        *,
        _name: str,
        _a: int,
        _b: int,
        _factors: np.ndarray,
        _tau: int | None = None,
        _field: tuple[int, int] = BYTES,
    ) -> None:
        self._name, self._field = _name, _field
        self._factors = _factors.astype(np.uint8 if _field == BYTES else np.int64)
        parities, _, k = _factors.shape
        self._shape = Shape(_a, _b, _tau or self._memory, k, k + parities)

    @classmethod
    def from_generators(cls, generators: Any, tau: int) -> ConvolutionalCode:
        """Take any systematic code, and find the `a` and `b` that it really keeps.

        Where the search for `a` would take more than some seconds, `a` is the most that was
        proved, and a UserWarning says so.

        Args:
            generators: G_0 to G_m, each k x n, where frame t is the sum over i of packet t - i
                times G_i. G_0 is [I | P_0], and each other is [0 | P_i]. They are galois arrays
                over one field GF(2^s). Plain integers count as GF(2^8).
            tau: The deadline in slots. Both it and m may be up to 128.

        >>> ConvolutionalCode.from_generators([[[1, 0]], [[0, 0]], [[0, 1]]], tau=2)
        <ConvolutionalCode custom (a=1, b=2, tau=2), rate 1/2>
        """
        return cls._unmeasured(generators, tau, CUSTOM)._measured()

    @classmethod
    def load(cls, path: FilePath) -> ConvolutionalCode:
        """Read what `save` wrote. A damaged file raises ValueError with the cause."""
        with code_file.loading(path) as content:
            return cls._from_content(content)

    def save(self, path: FilePath) -> None:
        """Write a code file, which `load` and the commands' --code take."""
        numbers = self.a, self.b, self.tau, *self._field
        head = {"name": self._name, **dict(zip(code_file.NUMBERS, numbers, strict=True))}
        table = fields.integers(self.convolutional_generators).tolist()
        if len(str(table)) > (code_file.LIMIT_MIB << 20) - 2000:
            raise ValueError(f"{self} is too large for a file of {code_file.LIMIT_MIB} MiB.")
        _json_file.write(path, head, "generators", table)

    @property
    def field(self) -> fields.Field:
        """The galois field class of the matrices."""
        return fields.field_from(*self._field)

    @property
    def convolutional_generators(self) -> fields.Matrix:
        """G_0 to G_m, each k x n: frame t is the sum over i of packet t - i times G_i."""
        generators = np.zeros((self._memory + 1, self.k, self.n), dtype=np.int64)
        generators[0, :, : self.k] = np.eye(self.k)
        generators[:, :, self.k :] = self._factors.transpose(1, 2, 0)
        return self.field(generators)

    def __eq__(self, other: object) -> bool:
        """Codes are equal if their promises and tables are."""
        return isinstance(other, ConvolutionalCode) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __str__(self) -> str:
        return f"{printable(self._name)} (a={self.a}, b={self.b}, tau={self.tau})"

    def __repr__(self) -> str:
        return f"<ConvolutionalCode {self}, rate {self.rate}>"

    def _identity(self) -> tuple[Any, ...]:
        return self.a, self.b, self.tau, self._field, self._factors.shape, self._factors.tobytes()

    @property
    def _memory(self) -> int:
        """The longest lag, or tau if that is more."""
        return self._factors.shape[1] - 1

    @property
    def _period(self) -> int:
        """The solver's symbols in a slot."""
        return self.n * _lanes(self._field)

    def _sum_table(self) -> schedule_theory.SumTable:
        """The table of a schedule whose frames are symbols, and whose period is a slot."""
        factors = self._factors if self._field == BYTES else _as_bits(self._factors, *self._field)
        k, n = factors.shape[2], self._period
        table = np.zeros((n, n * (self._memory + 1) - 1), dtype=np.uint8)
        j, lag, i = np.nonzero(factors)
        table[k + j, lag * n + k + j - i - 1] = factors[j, lag, i]
        is_data = (np.arange(n) < k).tolist()
        return schedule_theory.SumTable(is_data, table.tobytes(), n * (self.tau + 1) - 1)

    def _longest_burst(self) -> int:
        search = schedule_theory.PromiseSearch(self._sum_table(), self._period)
        bursts = [range(length) for length in range(1, self.tau + 1)]
        return bisect.bisect_left(bursts, True, key=search.defeats)

    def _most_scattered(self, longest_burst: int) -> tuple[int, int]:
        """Return a lower and an upper bound. They differ only where the search is too large."""
        search = schedule_theory.PromiseSearch(self._sum_table(), self._period)
        for least in range(1, longest_burst):
            if search.search([0], least + 1, int(EXHAUSTIVE_WORK)):
                return least, least
            if search.work() > EXHAUSTIVE_WORK:
                return least, longest_burst
        return longest_burst, longest_burst

    def _measured(self) -> ConvolutionalCode:
        if not (b := self._longest_burst()):
            raise ValueError(
                f"This code does not repair even a lone erasure within tau={self.tau} slots, so "
                "it would recover no packet."
            )
        a, most = self._most_scattered(b)
        self._shape = self._shape._replace(a=a, b=b)
        if self.a < most:
            warnings.warn(
                f"This code repairs from {self.a} to {most} scattered erasures, and the search "
                f"for the number is too large. Its a is {self.a}, which is proved.",
                stacklevel=3,
            )
        return self

    @classmethod
    def _unmeasured(cls, generators: Any, tau: int, name: str) -> ConvolutionalCode:
        tau = _checks.integer("tau", tau, 1, MAX_TAU)
        if not isinstance(generators, list | tuple | np.ndarray):
            raise TypeError(f"generators must be a list of matrices, not {generators!r:.60}.")
        if not 1 <= len(generators) <= MAX_TAU + 1:
            raise ValueError(f"A code has 1 to {MAX_TAU + 1} generators, not {len(generators)}.")
        matrices = [as_matrix(f"generator G_{lag}", it) for lag, it in enumerate(generators)]
        (k, n), field = matrices[0].shape, type(matrices[0])
        key = check_size(field, k, n, max(tau, len(matrices) - 1))
        factors = np.zeros((n - k, max(tau + 1, len(matrices)), k), dtype=np.int64)
        for lag, matrix in enumerate(matrices):
            if matrix.shape != (k, n) or type(matrix) is not field:
                raise ValueError(
                    f"G_{lag} has the shape {matrix.shape} over {type(matrix).name}, but must be "
                    f"as G_0 is: {(k, n)} over {field.name}."
                )
            if not np.array_equal(fields.integers(matrix[:, :k]), np.eye(k) * (lag == 0)):
                raise ValueError(
                    f"The code must be systematic, so the first k={k} columns of G_{lag} must be "
                    f"{'zeros' if lag else 'the identity'}."
                )
            factors[:, lag] = fields.integers(matrix[:, k:]).T
        factors = factors[:, : 1 + np.flatnonzero(factors.any(axis=(0, 2))).max(initial=tau)]
        return cls(_name=name, _a=0, _b=0, _factors=factors, _tau=tau, _field=key)

    @classmethod
    def _from_content(cls, content: dict[str, Any]) -> ConvolutionalCode:
        """The a and b of a file are its claim, as for a `Code`."""
        if "generator" in content:
            raise ValueError("It holds a block code, which Code.load reads.")
        a, b, tau, order, polynomial = code_file.numbers_in(content, "generators")
        field, name = fields.field_from(order, polynomial), str(content.get("name", CUSTOM))
        try:
            generators = field(content["generators"])
        except (TypeError, ValueError, OverflowError):
            raise ValueError(
                f"The generators must be matrices of one shape, with entries from 0 to {order - 1}."
            ) from None
        code = cls._unmeasured(list(np.atleast_1d(generators)), tau, name)
        code._shape = code._shape._replace(a=a, b=b)
        return code


def check_size(field: fields.Field, k: int, n: int, memory: int) -> tuple[int, int]:
    """Refuse what the solver does not take. Return the field's order and polynomial."""
    if field.characteristic != 2 or field.order >= fields.ORDER_LIMIT:
        raise ValueError(f"The field must be GF(2^s) with s up to 62, but is {field.name}.")
    if not 1 <= k < n:
        raise ValueError(f"A generator is k x n with 1 <= k < n, but this is {k} x {n}.")
    key = field.order, fields.polynomial_of(field)
    if n > (most := _most_symbols(memory) // _lanes(key)):
        raise ValueError(
            f"With {memory} slots of memory or deadline, n may be up to {most} over {field.name}, "
            f"but is {n}."
        )
    return key


def _most_symbols(memory: int) -> int:
    return min(MOST_SYMBOLS_IN_SLOT, MOST_SYMBOLS_IN_WINDOW // (memory + 1))


def _lanes(field: tuple[int, int]) -> int:
    """A symbol of another field than the solver's is taken bit by bit."""
    return 1 if field == BYTES else field[0].bit_length() - 1


def _as_bits(factors: np.ndarray, order: int, polynomial: int) -> np.ndarray:
    """Replace each factor by the binary matrix that multiplies by it."""
    bits, (parities, lags, k) = order.bit_length() - 1, factors.shape
    matrices = np.zeros((parities, bits, lags, k, bits), dtype=np.uint8)
    for column in range(bits):
        for row in range(bits):
            matrices[:, row, :, :, column] = factors >> row & 1
        factors = factors << 1 ^ polynomial * (factors >> bits - 1)
    return matrices.reshape(parities * bits, lags, k * bits)


def no_factors(k: int, parities: int, tau: int) -> np.ndarray:
    """Return zeros. Entry (j, lag, i) is the factor in parity j of symbol i, `lag` slots back."""
    n = k + parities
    if n > (most := _most_symbols(tau)):
        raise ValueError(
            f"These parameters give {n} symbols a slot, and at tau={tau} the solver takes up to "
            f"{most}. Any a and b give few enough up to tau=20."
        )
    return np.zeros((parities, tau + 1, k), dtype=np.uint8)
