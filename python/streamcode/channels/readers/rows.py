"""Splits text into rows of cells, and sets titles, headers, comments and totals aside."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import names
from .column import BLANKS, NUMBER, OUTCOMES, TRUTH, distinct, number

COMMENT = re.compile(r"(^|[\s\d])(#(?!N/A|[A-Z/0]+[!?])|//).*|^\s*%.*")  # not a spreadsheet's #N/A
THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+")
TOTAL = re.compile(r"(grand |sub)?(totals?|sum(me)?|gesamt|mean|average|avg|count|min|max)\b")
DIGIT = re.compile(r"\d")
SAMPLE = 1000
"""The rows that tell a file's delimiter and its usual shape."""

Cells = tuple[str, ...]


class Rows(NamedTuple):
    """Row i of the data is `cells[codes[i]]`, so a line that repeats is split once."""

    cells: list[Cells]
    codes: np.ndarray
    lines: np.ndarray
    widths: np.ndarray
    width: int
    header: Cells
    names: Cells
    units: Cells
    empty_lines: np.ndarray


def split_rows(text: str, thousands: bool = False) -> Rows:
    """With `thousands`, a line such as 1,000 is one cell."""
    top = list(itertools.islice(itertools.chain.from_iterable(_batches(text)), SAMPLE))
    delimiters = Counter(_delimiter(content) for content in map(_content, top) if content)
    delimiter = max(delimiters, key=lambda each: delimiters[each], default=" ")

    cells: list[Cells] = []
    is_empty: list[bool] = []
    parts = [np.zeros(0, np.int32)]
    for batch in _batches(text):
        different, codes = distinct(batch)
        parts.append(codes + np.int32(len(cells)))
        cells += (_split(line, delimiter, thousands) for line in different)
        is_empty += (not line.strip(' "') for line in different)
    codes = np.concatenate(parts)
    sizes = np.array(list(map(len, cells)), dtype=np.int32)
    empty_lines = np.flatnonzero(np.array(is_empty, dtype=bool)[codes]) + 1
    has_cells = (sizes > 0)[codes]
    codes, lines = codes[has_cells], np.arange(1, len(codes) + 1, dtype=np.int32)[has_cells]

    start = _first_data_row(cells, codes)
    above = [cells[code] for code in codes[:start][-2:]]
    end = start + _rows_before_totals(cells, codes[start:])
    codes, lines = codes[start:end], lines[start:end]
    widths = sizes[codes]
    if not above and widths[0] > 1 and 1 < lines[0] <= len(top):
        above = _commented_header(top[lines[0] - 2], delimiter, widths[0])
    width = _width(widths, above, delimiter)

    # A column's name comes before a row of units, and after any title.
    fitting = [row for row in above if len(row) == width]
    if not fitting and width > 1 and delimiter != " ":  # the last columns may be blank throughout
        fitting = [row[:width] for row in above[-1:] if len(row) > width]
    found, units, *_ = *fitting, ("",) * width, ("",) * width
    header = above[-1] if above else ()
    return Rows(cells, codes, lines, widths, width, header, found, units, empty_lines)


def _batches(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 18))
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1


def _content(line: str) -> str:
    if "#" in line or "//" in line or "%" in line:
        line = COMMENT.sub(r"\1", line)
    return line.lower().strip(" []()\xa0\x1a")


def _delimiter(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "", line) if '"' in line else line
    for delimiter in "\t;|,":
        if delimiter in unquoted:
            return delimiter
    return " "


def _split(line: str, usual_delimiter: str, thousands: bool) -> Cells:
    if line.isdigit():
        return (line,)
    line = _content(line)
    delimiter = _delimiter(line) if usual_delimiter == " " else usual_delimiter
    if thousands and THOUSANDS.fullmatch(line):
        cells = [line]
    elif '"' not in line:
        cells = line.split(None if delimiter == " " else delimiter)
    elif delimiter == " ":
        cells = re.findall(r'"[^"]*"|\S+', line)
    else:
        cells = re.findall(f'( *"[^"]*" *|[^{delimiter}]*)(?:[{delimiter}]|$)', line)
    cells = [TRUTH.get(bare := cell.strip().strip("\"'").strip(), bare) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _shape(cells: Cells) -> tuple[bool, ...]:
    return tuple(
        bool(NUMBER.fullmatch(cell) or THOUSANDS.fullmatch(cell)) for cell in cells[:SAMPLE]
    )


def _first_data_row(cells: list[Cells], codes: np.ndarray) -> int:
    """Skip titles and headers: the leading rows that have words where the data has numbers."""
    sample = [cells[code] for code in codes[:: -(len(codes) // SAMPLE + 1)]]
    if not (shapes := Counter(filter(any, map(_shape, sample)))):
        return _first_row_of_words(sample, [cells[code] for code in codes[:1]])
    usual = shapes.most_common(1)[0][0]
    example = next(row for row in sample if _shape(row) == usual)

    def is_data(row: Cells) -> bool:
        if row == ("", *map(str, range(len(row) - 1))):  # how pandas heads unnamed columns
            return False
        # A row may have lost some of its numbers, such as the signal level of a lost packet.
        found = _shape(row)
        in_common = sum(map(all, zip(found, usual, strict=False)))
        alike = all(
            cell in BLANKS or (is_number == should and bool(DIGIT.search(cell)) == has_digit)
            for cell, is_number, should, has_digit in zip(
                row, found, usual, (bool(DIGIT.search(cell)) for cell in example), strict=False
            )
        )
        if alike and (in_common or DIGIT.search(row[0]) or row in (("nan",), ("null",))):
            return len(row) <= len(example) or all(found) or in_common >= 2
        return all(found) or in_common >= (1 if len(found) == len(usual) else 2)

    return next((index for index, code in enumerate(codes) if is_data(cells[code])), 0)


def _first_row_of_words(sample: list[Cells], first: list[Cells]) -> int:
    """Without numbers, a table is data only if it has outcomes such as "ok" and "lost"."""
    if sum(not OUTCOMES.isdisjoint(row) for row in sample) < max(2, len(sample) / 2):
        raise ValueError("It holds no numbers.")
    return int(OUTCOMES.isdisjoint(first[0]))


def _rows_before_totals(cells: list[Cells], codes: np.ndarray) -> int:
    """A closing row is a total if it says so, or if it has no time or number and holds a sum."""

    def holds_sum(row: Cells, above: np.ndarray) -> bool:
        if DIGIT.search(row[0]) or not DIGIT.search(cells[above[-1]][0]):
            return False
        for place, value in enumerate(map(number, row[:16])):
            if value > 1:
                values = np.array([number(each[place]) if each[place:] else 0 for each in cells])
                if math.isclose(np.nansum(values[above]), value) and len(above) > 2:
                    return True
        return False

    end = len(codes)
    while end > 1 and TOTAL.match(next(filter(None, cells[codes[end - 1]]))):
        end -= 1
    if end == 1 and TOTAL.match(cells[codes[0]][0]):  # a name that all rows have
        return len(codes)
    return end - 1 if end > 1 and holds_sum(cells[codes[end - 1]], codes[: end - 1]) else end


def _commented_header(line: str, delimiter: str, width: int) -> list[Cells]:
    """np.savetxt and gnuplot put the names into a comment."""
    row = _split(line.lstrip("#%/ "), delimiter, thousands=False)
    known = (names.SEQUENCE, names.DELAY, names.CLOCK)
    is_header = len(row) == width and any(name.search(cell) for cell in row for name in known)
    return [row] if is_header else []


def _width(widths: np.ndarray, above: list[Cells], delimiter: str) -> int:
    """Return the usual width, or more where most rows end in blanks."""
    counts = Counter(widths[:: len(widths) // SAMPLE + 1].tolist())
    usual, widest = counts.most_common(1)[0][0], int(widths.max())
    is_headed = any(len(row) == widest for row in above) and (usual > 1 or counts[widest] > 1)
    return widest if is_headed or (usual == 1 and delimiter != " ") else usual
