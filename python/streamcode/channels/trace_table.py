"""Finds the one list of numbers in a text file that a person or a program wrote."""

from __future__ import annotations

import functools
import itertools
import re
from collections import Counter
from typing import NamedTuple

COMMENT = re.compile(r"(^|[\s\d])(#(?!N/A|[A-Z/0]+[!?])|//).*|^\s*%.*")  # not a spreadsheet's #N/A
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0x[0-9a-f]+", re.ASCII)
THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+")
BITS = re.compile(r"[01]+")
WORDS = {"true": "1", "false": "0", "yes": "1", "no": "0"}

LOST_NAME = re.compile(r"lost|loss|eras|drop|miss")
SEQUENCE_NAME = re.compile(r"seq|f_?cnt|counter|\bsn\b")


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]


class Column(NamedTuple):
    """Values as they were written, each with its line, under a name that may be empty."""

    name: str
    cells: list[str]
    lines: list[int]


@functools.lru_cache(maxsize=4096)
def whole_number(cell: str) -> int | None:
    if not NUMBER.fullmatch(cell) or len(cell) > 40:
        return None
    if cell.isdigit() or cell.startswith("0x"):
        return int(cell, 16 if "x" in cell else 10)
    return int(float(cell)) if float(cell).is_integer() else None


def find_column(text: str, wanted: int | str | None) -> Column:
    """Return the column that is asked for, or else the only one that can be a trace."""
    lines = re.split(r"\r\n?|\n", text)
    delimiters = Counter(_delimiter(_content(line)) for line in lines[:1000] if _content(line))
    delimiter = max(delimiters, key=lambda each: delimiters[each], default=" ")
    split = functools.lru_cache(maxsize=4096)(
        lambda line: _split(line, delimiter, wanted is not None)
    )
    rows = [Row(number, found) for number, line in enumerate(lines, 1) if (found := split(line))]
    start = _first_data_row(rows)
    header, data = rows[start - 1].cells if start else (), rows[start:]
    widths = Counter(len(row.cells) for row in data)
    width = widths.most_common(1)[0][0]
    # A column's name comes before a row of units, and after any title.
    names = next((row.cells for row in rows[:start][-2:] if len(row.cells) == width), ("",) * width)

    if wanted == "all" or (wanted is None and _is_one_list(data, width, any(names))):
        name = " ".join(header) if width > 1 or len(header) == 1 else ""
        cells = [cell for row in data for cell in row.cells if cell]
        return Column(name, cells, [row.line for row in data for cell in row.cells if cell])
    if width == 1 and len(widths) > 1:
        line, found = next(row for row in data if len(row.cells) > 1)
        raise ValueError(f"Line {line} holds {' '.join(found)!r:.40} where one number belongs.")

    def column(index: int) -> Column:
        cells = [row.cells[index] if index < len(row.cells) else "" for row in data]
        return Column(names[index], cells, [row.line for row in data])

    columns = [column(index) for index in range(width)]
    return _guess(columns) if wanted is None else _select(columns, wanted)


def _content(line: str) -> str:
    return COMMENT.sub(r"\1", line).lower().strip(" []()\xa0\x1a")


def _delimiter(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "", line)
    return next((each for each in "\t;|," if each in unquoted), " ")


def _split(line: str, usual_delimiter: str, table: bool) -> tuple[str, ...]:
    line = _content(line)
    delimiter = _delimiter(line) if usual_delimiter == " " else usual_delimiter
    if THOUSANDS.fullmatch(line) and not table:
        cells = [line]
    elif delimiter == " ":
        cells = re.findall(r'"[^"]*"|\S+', line)
    else:
        cells = re.findall(f'(\\s*"[^"]*"\\s*|[^{delimiter}]*)(?:[{delimiter}]|$)', line)
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(WORDS.get(cell, cell) for cell in cells)


def _first_data_row(rows: list[Row]) -> int:
    """Skip titles and headers: the leading rows that have words where the data has numbers."""

    @functools.lru_cache(maxsize=4096)
    def shape(cells: tuple[str, ...]) -> tuple[bool, ...]:
        return tuple(bool(NUMBER.fullmatch(cell) or THOUSANDS.fullmatch(cell)) for cell in cells)

    shapes = Counter(shape(row.cells) for row in reversed(rows) if any(shape(row.cells)))
    if not shapes:
        raise ValueError("It holds no numbers.")
    usual = shapes.most_common(1)[0][0]

    def is_data(cells: tuple[str, ...]) -> bool:
        if cells == ("", *map(str, range(len(cells) - 1))):  # how pandas heads unnamed columns
            return False
        # A row may have lost some of its numbers, such as the signal level of a lost packet.
        found = shape(cells)
        in_common = sum(map(all, zip(found, usual, strict=False)))
        return all(found) or in_common >= (1 if len(found) == len(usual) else 2)

    return next((index for index, row in enumerate(rows) if is_data(row.cells)), 0)


def _is_one_list(data: list[Row], width: int, named: bool) -> bool:
    """Whether the rows are one list of values, however it is broken into lines."""
    if len(data) == 1:
        return width == 1 or not named
    if all(len(row.cells) == 1 for row in data):
        return True
    cells = [cell for row in data for cell in row.cells]
    if named or width == 1 or not all(map(BITS.fullmatch, cells)):
        return False
    ragged = len(data[-1].cells) < len(data[0].cells)
    return ragged or all(len(cell) > 1 for cell in cells[:-1])


def _select(columns: list[Column], wanted: int | str) -> Column:
    for index, column in enumerate(columns):
        if str(wanted).lower() in (str(index), column.name):
            return column
    raise ValueError(f"It has no column {wanted!r}. Its columns are {_listed(columns)}.")


def _guess(columns: list[Column]) -> Column:
    def mostly(column: Column, allowed: range) -> bool:
        values = (whole_number(cell) for cell in column.cells)
        return sum(value is not None and value in allowed for value in values) > 0.75 * len(
            column.cells
        )

    flags = [column for column in columns if mostly(column, range(2))]
    integers = [column for column in columns if mostly(column, range(2**64))]
    sequences = [column for column in columns if SEQUENCE_NAME.search(column.name)]
    lost = [column for column in flags if LOST_NAME.search(column.name)]
    # Where sequence numbers skip, rows are missing, and no flag in the table counts those.
    skipping = [column for column in sequences if _skips(column)]
    choices = (lost or flags) + skipping or sequences or integers
    # Numbers that never skip may just count the rows, and words or blanks tell the losses.
    counts_rows = not flags and not any(map(_skips, choices))
    others = (column for column in columns if column not in choices)
    has_words = not all(NUMBER.fullmatch(cell) for column in others for cell in column.cells)
    if len(choices) == 1 and not (counts_rows and has_words):
        return choices[0]
    raise ValueError(
        f"It is not clear which of its columns ({_listed(columns)}) is the trace. Set column to "
        'one of them, or to "all" to read the values row after row.'
    )


def _skips(column: Column) -> bool:
    values = [value for value in map(whole_number, column.cells) if value is not None]
    return any(later > value + 1 for value, later in itertools.pairwise(values))


def _listed(columns: list[Column]) -> str:
    names = [column.name or str(index) for index, column in enumerate(columns)]
    return ", ".join(names if len(names) <= 12 else [*names[:11], "..."])
