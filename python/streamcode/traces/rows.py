"""Splits text into rows of cells, and sets titles, headers, comments and totals aside."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import names, times
from .column import BLANKS, NUMBER, OUTCOMES, TRUTH, distinct, number
from .reading import listed

COMMENT = re.compile(r"(^|[\s\d])(#(?!N/A|[A-Z/0]+[!?])|//).*|^\s*%.*")  # not a spreadsheet's #N/A
THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
TOTAL = re.compile(r"(grand |sub)?(totals?|sum(me)?|gesamt|mean|average|avg|count|min|max)\b")
SPACED_UNIT = re.compile(rf"(?<=\d) (?={times.UNIT}(\s|$))")
DIGITS = re.compile(r"\d+")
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
    ragged: str
    """Which rows have more cells than the header, so that their columns are in doubt."""


def split_rows(text: str, thousands: bool = False) -> Rows:
    """With `thousands`, 1,000 is one cell if all lines with a comma are such."""
    top = list(
        itertools.islice((line for batch in _batches(text) for line in batch.split("\n")), SAMPLE)
    )
    delimiters = Counter(_delimiter(content) for content in map(_content, top) if content)
    delimiter = max(delimiters, key=lambda each: delimiters[each], default=" ")
    with_commas = [line for line in map(_content, top) if "," in line and line[0].isdigit()]
    thousands = thousands and all(map(THOUSANDS.fullmatch, with_commas))

    cells: list[Cells] = []
    is_empty: list[bool] = []
    parts = [np.zeros(0, np.int32)]
    for batch in _batches(text):
        different, codes = _distinct_lines(batch)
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
    if len(fitting) == 2 and _known_names(fitting[1]) > _known_names(fitting[0]):
        del fitting[0]
    found, units, *_ = *fitting, ("",) * width, ("",) * width
    header = above[-1] if above else ()
    rows = Rows(cells, codes, lines, widths, width, header, found, units, empty_lines, "")
    return rows._replace(ragged=_ragged(rows, text, delimiter))


def _ragged(rows: Rows, text: str, delimiter: str) -> str:
    """An extra cell of words is a note. A number may have been pushed there from the left."""
    named = len(rows.header)
    wide, fitting = rows.widths > named, rows.widths == named
    if delimiter == " " or named < 2 or not (wide.any() and fitting.any()):
        return ""
    wide &= np.array([any(_shape(row[-1:])) for row in rows.cells])[rows.codes]
    if not wide.any():
        return ""
    numbers = rows.lines[wide]
    places = numbers[0] - 1, rows.lines[fitting.argmax()] - 1
    lines = text.split("\n", max(places) + 1)
    if len({lines[place].count(delimiter) for place in places}) == 1:
        return ""  # the shorter rows only end in blanks
    return (
        f"The rows in lines {listed(list(map(str, numbers[:13])))} have an extra cell, beyond the "
        f"header's {named}, so it is not clear which column a cell is in."
    )


def _batches(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 18))
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def _distinct_lines(batch: str) -> tuple[list[str], np.ndarray]:
    # One flag a line is the longest file there is, so it is not split line by line.
    flags = batch[::2]
    if len(batch) % 2 and not flags.strip("01") and not batch[1::2].strip("\n"):
        return ["0", "1"], np.frombuffer(flags.encode(), np.uint8).astype(np.int32) - ord("0")
    return distinct(batch.split("\n"))


def _content(line: str) -> str:
    if "#" in line or "//" in line or "%" in line:
        line = COMMENT.sub(r"\1", line)
    return "" if line.startswith("```") else line.lower().strip(" []()\xa0\x1a")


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
    if delimiter == " " and "s" in line:
        line = SPACED_UNIT.sub("", line)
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
        bool(NUMBER.fullmatch(cell) or THOUSANDS.fullmatch(cell) or times.WITH_UNIT.fullmatch(cell))
        for cell in cells[:SAMPLE]
    )


def _forms(cells: Cells) -> list[str]:
    """Return each cell with its digits masked, and every number as 0."""
    pairs = zip(cells, _shape(cells), strict=False)
    return ["0" if is_number else DIGITS.sub("0", cell) for cell, is_number in pairs]


def _first_data_row(cells: list[Cells], codes: np.ndarray) -> int:
    """Skip titles and headers: the leading rows that have words where the data has numbers."""
    sample = [cells[code] for code in codes[:: -(len(codes) // SAMPLE + 1)]]
    if not (shapes := Counter(filter(any, map(_shape, sample)))):
        return _first_row_of_words(sample, [cells[code] for code in codes[:1]])
    usual = shapes.most_common(1)[0][0]
    forms = {form for row in sample if _shape(row) == usual for form in enumerate(_forms(row))}

    def is_data(row: Cells, before: Cells) -> bool:
        if not row[0] and row[1:] == tuple(map(str, range(len(row) - 1))):
            return False  # how pandas heads unnamed columns
        if usual == (True, True) and row[0].isalpha() and row[0] not in BLANKS:
            return False  # a title such as "Run 7"
        # A row may have lost some of its numbers, such as the signal level of a lost packet.
        filled = {form for form in enumerate(_forms(row)) if form[1] not in BLANKS}
        if filled <= forms and (filled or row[0] in ("nan", "null")):
            return True
        found = _shape(row)
        if found[: len(usual)] == usual and (len(before) == len(row) or shapes[found] > 1):
            return True  # it fills a last column that is mostly blank
        in_common = sum(map(all, zip(found, usual, strict=False)))
        return all(found) or in_common >= (1 if len(found) == len(usual) else 2)

    pairs = itertools.pairwise(itertools.chain([()], map(cells.__getitem__, codes)))
    return next((index for index, (before, row) in enumerate(pairs) if is_data(row, before)), 0)


def _first_row_of_words(sample: list[Cells], first: list[Cells]) -> int:
    """Without numbers, a table is data only if it has outcomes such as "ok" and "lost"."""
    if sum(not OUTCOMES.isdisjoint(row) for row in sample) < max(2, len(sample) / 2):
        raise ValueError("It holds no numbers that stand alone, as in a list or a table.")
    return int(OUTCOMES.isdisjoint(first[0]))


def _rows_before_totals(cells: list[Cells], codes: np.ndarray) -> int:
    """A closing row is a total if it says so, or if it holds a sum and lacks a time or number."""

    def says_total(row: Cells) -> bool:
        return bool(TOTAL.match(next(filter(None, row)))) or "total" in row or "sum" in row

    def holds_sum(row: Cells, above: np.ndarray) -> bool:
        pairs = zip(row[:16], cells[above[-1]], strict=False)
        if len(above) < 4 or all(
            DIGITS.search(new) or not DIGITS.search(old) for new, old in pairs
        ):
            return False
        for place, value in enumerate(map(number, row[:16])):
            if value > 1:
                values = np.array([number(each[place]) if each[place:] else 0 for each in cells])
                values = np.nan_to_num(values[above])
                if math.isclose(values.sum(), value) and value > 1.5 * values.max():
                    return True
        return False

    end = len(codes)
    if says_total(cells[codes[0]]):  # a name that the data has
        return end
    while says_total(cells[codes[end - 1]]):
        end -= 1
    return end - 1 if end > 1 and holds_sum(cells[codes[end - 1]], codes[: end - 1]) else end


def _commented_header(line: str, delimiter: str, width: int) -> list[Cells]:
    """np.savetxt and gnuplot put the names into a comment."""
    row = _split(line.lstrip("#%/ "), delimiter, thousands=False)
    is_header = len(row) == width and _known_names(row) and not any(_shape(row))
    return [row] if is_header else []


def _known_names(row: Cells) -> int:
    return sum(bool(names.KNOWN.search(cell)) for cell in row)


def _width(widths: np.ndarray, above: list[Cells], delimiter: str) -> int:
    """Return the usual width, or more where most rows end in blanks."""
    counts = Counter(map(int, widths[:: len(widths) // SAMPLE + 1]))
    usual, widest = counts.most_common(1)[0][0], int(widths.max())
    is_headed = any(len(row) == widest for row in above) and (usual > 1 or counts[widest] > 1)
    return widest if is_headed or (usual == 1 and delimiter != " ") else usual
