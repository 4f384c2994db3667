"""The JSON of a code file. docs/formats.md is its specification."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, replace
from typing import Any

from .. import _json_file
from .._text import FilePath
from .bounds import check_parameters

LIMIT_MIB = 4
NUMBERS = ("a", "b", "tau", "field_order", "polynomial")


@dataclass(frozen=True)
class Record:
    a: int
    b: int
    tau: int
    field_order: int
    polynomial: int
    generator: list[list[int]]
    construction: str | None = None
    standard: bool = False

    def seal(self) -> int:
        """A checksum that ties the construction's name to the matrix."""
        parity = [entry for row in self.generator for entry in row[-self.b :]]
        kind = "standard" if self.standard else "variant"
        parts = [self.construction, kind, *(getattr(self, key) for key in NUMBERS), *parity]
        return zlib.crc32(",".join(map(str, parts)).encode(errors="replace"))


def write(path: FilePath, record: Record) -> None:
    head = {key: getattr(record, key) for key in NUMBERS}
    if record.construction:
        head |= {key: getattr(record, key) for key in ("construction", "standard")}
        head["seal"] = record.seal()
    _json_file.write(path, head, "generator", record.generator)


def read(path: FilePath) -> Record:
    content = _json_file.read(path, LIMIT_MIB, (*NUMBERS, "generator"))
    a, b, tau, order, polynomial = (_json_file.whole(f'"{key}"', content[key]) for key in NUMBERS)
    check_parameters(a, b, tau)
    k = tau - a + 1
    plain = Record(a, b, tau, order, polynomial, _table(content["generator"], k, k + b, order))

    # An edited matrix is the user's own, whatever name the file still gives it.
    name = content.get("construction")
    named = replace(plain, construction=name, standard=content.get("standard") is True)
    systematic = all(row[:k] == [i == j for j in range(k)] for i, row in enumerate(plain.generator))
    intact = isinstance(name, str) and systematic and content.get("seal") == named.seal()
    return named if intact else plain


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
