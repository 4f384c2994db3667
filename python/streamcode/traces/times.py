"""Columns of times: when each packet came, and which have no time."""

import functools
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from . import names
from .column import FAILURES, Column, number

TIME_OF_DAY = re.compile(r"(?<![\d:])(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
UNITS = {
    "ms|msec|millis|milliseconds": 1e-3,
    "us|\u00b5s|\u03bcs|usec|micros|microseconds": 1e-6,
    "ns|nsec|nanos|nanoseconds": 1e-9,
    "s|secs?|seconds": 1.0,
}
UNIT = f"(?:{'|'.join(UNITS)})"
WITH_UNIT = re.compile(rf"([-+]?\d{{1,20}}(?:[.,]\d{{1,20}})?)\s?({UNIT})")
BARE_NAME = re.compile(rf"(time|zeit|t)?[\W_]*{UNIT}?\W*")
EPOCH = (1.2e9, 2.2e9)
"""The seconds since 1970 of a date between 2008 and 2039."""
SPREADSHEET_DAYS = (39_500, 51_000)
"""The same dates as a spreadsheet counts them. As seconds, they are times of day about noon."""


def time_of_day(text: str) -> float:
    """Return the seconds since midnight, or NaN."""
    if not (found := TIME_OF_DAY.search(text)):
        return math.nan
    return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3].replace(",", "."))


def past_midnight(seconds: np.ndarray) -> np.ndarray:
    """Carry times of day over midnight, and over noon on a clock of 12 hours."""
    timed, seconds = np.isfinite(seconds), seconds.copy()
    seconds[timed] = np.unwrap(seconds[timed], period=12 * 3600)
    return seconds


def without_units(column: Column) -> Column:
    """Move a unit of time from the cells, as in "0.02 s", to the column."""
    if not any(map(WITH_UNIT.fullmatch, column.words)):
        return column
    cells = list(map(WITH_UNIT.fullmatch, column.words))
    common = min((cell[2] for cell in cells if cell), key=seconds_in)

    def plain(cell: re.Match[str]) -> str:
        digits, scale = cell[1].replace(",", "."), seconds_in(cell[2]) / seconds_in(common)
        return digits if scale == 1 or digits.startswith("-") else str(float(digits) * scale)

    words = [plain(cell) if cell else word for cell, word in zip(cells, column.words, strict=True)]
    return replace(column, words=words, unit=common)


@functools.cache
def seconds_in(unit: str) -> float:
    return next(seconds for words, seconds in UNITS.items() if re.fullmatch(words, unit))


def clock(columns: Sequence[Column]) -> np.ndarray | None:
    """Return each row's time in seconds, from the first column that is a clock of a known unit."""
    for column in columns:
        named = is_time(column) and not names.DELAY.search(column.name)
        if (named or not column.name) and not names.INTERVAL.search(column.name):
            found = seconds_of(column)
            if found and rises(seconds := np.where(absent(column), np.nan, found[0])):
                return seconds
    return None


def is_time(column: Column) -> bool:
    name = column.name
    if names.SEQUENCE.search(name) or names.LOST.search(name) or names.RATE.search(name):
        return False
    if names.CLOCK.search(name) or names.DELAY.search(name) or re.fullmatch(UNIT, column.unit):
        return True
    return bool(names.EVENT.search(name)) and (is_date(column) or not column.is_whole.all())


def is_date(column: Column) -> bool:
    return _unit_of_dates(column.values) is not None


def absent(column: Column, zero: bool = True) -> np.ndarray:
    """Return the rows that have no time. 0 is a time beside another mark, and beside 1, 2, 3."""
    marked = column.is_blank | (column.values == -1) | column.each(FAILURES.__contains__)
    if marked.any() or not zero or (column.is_whole.all() and (column.values == 1).any()):
        return marked
    zeros = column.values == 0
    later = column.values[~zeros]
    if rises(later) and later[0] <= later[-1] - later[0] and not names.DELAY.search(column.name):
        zeros[: zeros.argmin()] = False  # a clock that starts at 0
    return zeros


def seconds_of(column: Column) -> tuple[np.ndarray, str] | None:
    """Return its times in seconds and the unit that they had, or None if nothing tells that."""
    values = column.values
    if np.isnan(values).mean() > 0.5:
        if np.isfinite(of_day := column.each(time_of_day, float)).any():
            return past_midnight(of_day), "times of day"
        values = column.each(lambda cell: number(cell.replace(",", ".")), float)
    for label, words in itertools.product((column.unit, column.name), UNITS):
        if re.search(f"(?<![a-z])({words})(?![a-z])|(time|stamp)(?!s$)({words})$", label):
            return values * UNITS[words], words.rpartition("|")[2]
    if dated := _unit_of_dates(values):
        return values * UNITS[dated], dated.rpartition("|")[2]
    if not (values % 1 > 0).any() or names.OTHER_UNIT.search(f"{column.name} {column.unit}"):
        return None
    first, last = np.nanmin(values), np.nanmax(values)
    is_days = SPREADSHEET_DAYS[0] < first < SPREADSHEET_DAYS[1] and last < first + 1
    return (values * 86_400, "days") if is_days else (values, "seconds")


def _unit_of_dates(values: np.ndarray) -> str | None:
    first = values[values > 0][:1].sum()
    return next((words for words in UNITS if EPOCH[0] < first * UNITS[words] < EPOCH[1]), None)


def rises(values: np.ndarray) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).sum() > 4 * (steps < 0).sum())
