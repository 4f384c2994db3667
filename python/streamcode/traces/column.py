"""One column of a table, whatever the format that held it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|0x[0-9a-f]+", re.ASCII)
BITS = re.compile(r"[01]+")
TRUTH = {"true": "1", "false": "0", "yes": "1", "no": "0"}
BLANKS = frozenset(["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "*", "?", "inf"])
FAILURES = frozenset(["lost", "loss", "timeout", "timed out", "dropped", "missing", "erased"])
OUTCOMES = FAILURES | {"ok", "received", "success", "delivered", "arrived", "reply"}
PLAINLY, PERHAPS = 0.5, 0.25
"""The least `Column.counting` of a column that is plainly a counter, and of one that may be."""


def number(cell: str) -> float:
    """Return NaN for what is no number."""
    if len(cell) > 40 or not (cell.isascii() and (cell.isdigit() or NUMBER.fullmatch(cell))):
        return math.nan
    value = float(int(cell, 16) if "x" in cell else cell)
    return value if math.isfinite(value) else math.nan


def whole_number(cell: str) -> int | None:
    if not (value := number(cell)).is_integer():
        return None
    if abs(value) > 2**52 and (cell.isdigit() or "x" in cell):
        return int(cell, 16 if "x" in cell else 10)
    return int(value)


def distinct(items: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """Return the different items, and each item's place among them."""
    places = {item: place for place, item in enumerate(dict.fromkeys(items))}
    return list(places), np.fromiter(map(places.__getitem__, items), np.int32, len(items))


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `words[codes[i]]`, in lower case. So a million flags are parsed as two words."""

    name: str
    words: Sequence[str]
    codes: np.ndarray
    lines: np.ndarray
    place: int | None = None
    """Counted from 0, or None for a list that is all of its file."""
    unit: str = ""

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def label(self) -> str:
        return self.name[:60] or ("" if self.place is None else str(self.place))

    def each(self, function: Callable[[str], Any], dtype: Any = bool) -> np.ndarray:
        return np.fromiter(map(function, self.words), dtype, len(self.words))[self.codes]

    @cached_property
    def values(self) -> np.ndarray:
        return self._numbers[self.codes]

    @cached_property
    def _numbers(self) -> np.ndarray:
        return np.fromiter(map(number, self.words), float, len(self.words))

    @cached_property
    def is_flag(self) -> np.ndarray:
        return np.isin(self._numbers, (0, 1))[self.codes]

    @property
    def is_one(self) -> np.ndarray:
        return (self._numbers == 1)[self.codes]

    @cached_property
    def is_whole(self) -> np.ndarray:
        return (self._numbers == self._numbers.round().clip(0, 2.0**64))[self.codes]

    @cached_property
    def is_blank(self) -> np.ndarray:
        return self.each(BLANKS.__contains__)

    @cached_property
    def counting(self) -> float:
        """The share of its rises that are by 1; or 0, unless it rises often and seldom falls."""
        steps = np.diff(self.values[self.is_whole])
        rises = (steps > 0).sum()
        steady = rises > 4 * (steps < 0).sum() and rises > len(steps) / 3
        return float((steps == 1).sum() / rises) if steady else 0.0

    def rows(self, wanted: np.ndarray) -> Column:
        return replace(self, codes=self.codes[wanted], lines=self.lines[wanted])

    def refuse(self, wrong: np.ndarray, expected: str, remedy: str = "") -> NoReturn:
        row = wrong.argmax()
        cell = self.words[self.codes[row]]
        raise ValueError(
            f"Line {self.lines[row]} holds {cell!r:.40} where {expected} belongs. {remedy}".strip()
        )
