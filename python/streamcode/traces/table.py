"""Text that a person or a program wrote: a list of values, or a table."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._text import as_text
from . import columns, names, times
from .column import BITS, Column, distinct
from .reading import Choices, Found
from .rows import Rows, split_rows
from .source import LIST_LIMIT_MIB

LIMIT_MIB = LIST_LIMIT_MIB
OPTIONS = columns.OPTIONS
GROUPED = re.compile(r"[1-9]\d{0,2}([,'\s]\d{3})+")
GROUPED_BY_POINTS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
DECIMAL_COMMA = re.compile(r"-?0,\d+|-?\d+,(\d\d?|\d{4,})")


def recognises(head: bytes, text: str) -> bool:
    return True


def read(data: bytes, choices: Choices) -> Found:
    rows = split_rows(as_text(data), thousands=choices.column is None)
    if choices.column == "all" or (choices.column is None and _is_one_list(rows)):
        column = times.without_units(_as_list(rows))
        return columns.read_columns([column], replace(choices, column=None))._replace(format="list")
    if rows.ragged and choices.column is None:
        raise ValueError(f"{rows.ragged} Give every row the same cells.")
    found = columns.read_columns(as_columns(rows), choices)._replace(format="table")
    return found.warn(rows.ragged) if rows.ragged else found


def as_columns(rows: Rows) -> Sequence[Column]:
    if rows.width == 1 and (wide := rows.widths > 1).any():
        joined = Column("", list(map(" ".join, rows.cells)), rows.codes, rows.lines)
        joined.refuse(wide, "one number")

    def column(place: int) -> Column:
        words, codes = distinct([row[place] if place < len(row) else "" for row in rows.cells])
        name, unit = rows.names[place], rows.units[place]
        return Column(name, words, codes[rows.codes], rows.lines, place, unit)

    found = [column(place) for place in range(rows.width)]
    has_commas = any(DECIMAL_COMMA.fullmatch(word) for each in found for word in each.words[:99])
    for place, each in enumerate(found):
        if has_commas or names.SEQUENCE.search(each.name):  # so a point marks no fraction
            found[place] = _ungrouped(each, GROUPED_BY_POINTS)
    return [times.without_units(_ungrouped(each, GROUPED)) for each in found]


def _ungrouped(column: Column, grouped: re.Pattern[str]) -> Column:
    """A spreadsheet writes a counter as 1,000 or 1 000. It is no fraction if it then counts up."""
    if not any(map(grouped.fullmatch, column.words)):
        return column
    words = [re.sub(r"\D", "", word) if grouped.fullmatch(word) else word for word in column.words]
    plain = replace(column, words=words)
    return plain if (np.diff(plain.values) == 1).sum() > len(column) / 4 else column


def _is_one_list(rows: Rows) -> bool:
    """Whether the rows are one list of values, however it is broken into lines."""
    named = any(rows.names)
    if len(rows.codes) == 1:
        return rows.width == 1 or not named
    if rows.widths.max() == 1:
        return True
    if named or rows.width == 1:
        return False
    used = [rows.cells[code] for code in np.unique(rows.codes)]
    if not all(map(BITS.fullmatch, itertools.chain.from_iterable(used))):
        return False
    short = [sum(len(cell) == 1 for cell in cells) for cells in rows.cells]
    grouped = np.array(short)[rows.codes].sum() == (len(rows.cells[rows.codes[-1]][-1]) == 1)
    return bool(grouped or rows.widths[-1] < rows.widths[0])


def _as_list(rows: Rows) -> Column:
    name = " ".join(rows.header) if rows.width > 1 or len(rows.header) == 1 else ""
    if rows.widths.max() > 1:
        cells = [cell for code in rows.codes for cell in rows.cells[code]]
        column = Column(name, *distinct(cells), np.repeat(rows.lines, rows.widths))
        return column.rows(column.each(bool))
    column = Column(
        name, [cells[0] if cells else "" for cells in rows.cells], rows.codes, rows.lines
    )
    if names.DELAY.search(name) and (np.diff(rows.lines) == 1).sum() > len(column) / 4:
        return _with_empty_lines(column, rows.empty_lines)
    return column


def _with_empty_lines(column: Column, empty: np.ndarray) -> Column:
    """In a table of one column, a blank cell is an empty line."""
    empty = empty[(column.lines[0] < empty) & (empty < column.lines[-1])]
    places = np.searchsorted(column.lines, empty)
    codes = np.insert(column.codes, places, len(column.words))
    return Column(column.name, [*column.words, ""], codes, np.insert(column.lines, places, empty))
