"""The JSON of a code file. docs/formats.md is its specification."""

import contextlib
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from .. import _json_file
from .._text import FilePath
from .bounds import MAX_PARITY_SYMBOLS, MAX_TAU, Shape, check_block_size, check_parameters

LIMIT_MIB = 4
NUMBERS = ("a", "b", "tau", "field_order", "polynomial")
TO_ENTER_A_MATRIX = (
    "To enter a generator matrix, make a code file in Python: sc.Code.from_block_code("
    'numpy.loadtxt("G.csv", int, delimiter=","), tau).save("code.json"). The codes of '
    "sc.literature.staggered and ConvolutionalCode.from_generators are saved likewise."
)


@dataclass(frozen=True)
class Record:
    shape: Shape
    field_order: int
    polynomial: int
    generator: list[list[int]]
    construction: str | None = None
    standard: bool = False
    aliases: tuple[str, ...] = ()
    """Other constructions whose standard matrix this is. C++ cannot find them by itself."""

    def numbers(self) -> dict[str, int]:
        values = (*self.shape[:3], self.field_order, self.polynomial)
        return dict(zip(NUMBERS, values, strict=True))

    def seal(self) -> int:
        """A checksum that ties the construction's name to the matrix."""
        parity = [entry for row in self.generator for entry in row[self.shape.k :]]
        kind = "standard" if self.standard else "variant"
        parts = [self.construction, kind, *self.numbers().values(), *parity]
        return zlib.crc32(",".join(map(str, parts)).encode(errors="replace"))


def write(path: FilePath, record: Record) -> None:
    head: dict[str, Any] = record.numbers()
    if not record.shape.is_on_the_rate_bound:
        head |= {"k": record.shape.k, "n": record.shape.n}
    if record.construction:
        head |= {key: getattr(record, key) for key in ("construction", "standard")}
        head["seal"] = record.seal()
    if record.aliases:
        head["aliases"] = {
            name: replace(record, construction=name, standard=True).seal()
            for name in record.aliases
        }
    _json_file.write(path, head, "generator", record.generator)


@contextlib.contextmanager
def loading(path: FilePath) -> Iterator[dict[str, Any]]:
    """Give the file's object, and put the file's name into each ValueError about it."""
    advice = f" {TO_ENTER_A_MATRIX}"
    try:
        content, advice = _json_file.read(path, LIMIT_MIB), ""
        yield content
    except ValueError as error:
        raise ValueError(f"Cannot load the code file {path}. {error}{advice}") from None


def numbers_in(content: dict[str, Any], table: str) -> list[int]:
    """Return the values of NUMBERS, from a file that must also have this table."""
    _json_file.require(content, (*NUMBERS, table))
    numbers = [_json_file.whole(f'"{key}"', content[key]) for key in NUMBERS]
    check_parameters(*numbers[:3])
    return numbers


def record_in(content: dict[str, Any]) -> Record:
    if is_convolutional(content):
        raise ValueError(
            "It holds a convolutional code, which carries no bytes. To analyse it, use "
            "literature.ConvolutionalCode.load."
        )
    a, b, tau, order, polynomial = numbers_in(content, "generator")
    k = _json_file.whole('"k"', content.get("k", tau - a + 1), MAX_TAU)
    n = _json_file.whole('"n"', content.get("n", k + b), MAX_TAU + MAX_PARITY_SYMBOLS)
    check_block_size(n, k, tau)
    if b > n - k:
        raise ValueError(f"A code needs b <= n - k, but b={b}, n={n} and k={k}.")
    generator = _table(content["generator"], k, n, order)
    plain = Record(Shape(a, b, tau, k, n), order, polynomial, generator)

    # An edited matrix is the user's own, whatever name the file still gives it.
    name = content.get("construction")
    named = replace(plain, construction=name, standard=content.get("standard") is True)
    systematic = all(row[:k] == [i == j for j in range(k)] for i, row in enumerate(plain.generator))
    intact = isinstance(name, str) and systematic and content.get("seal") == named.seal()
    return named if intact else plain


def is_convolutional(content: dict[str, Any]) -> bool:
    return "generators" in content and "generator" not in content


def _table(rows: Any, k: int, n: int, order: int) -> list[list[int]]:
    shape = f"The generator must be {k} x {n}"
    if not isinstance(rows, list) or len(rows) != k:
        raise ValueError(f"{shape}, but has another number of rows.")
    for i, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != n:
            raise ValueError(f"{shape}, but row {i} has another length.")
        for entry in row:
            if _json_file.whole(f"Each entry in row {i} of the generator", entry) >= order:
                raise ValueError(
                    f"Row {i} of the generator holds {entry}, which is outside a field of "
                    f"{order} elements."
                )
    return rows
