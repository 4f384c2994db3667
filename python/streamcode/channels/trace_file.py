"""What the numbers in a trace file mean: flags, or sequence numbers."""

from __future__ import annotations

import itertools
import re

import numpy as np

from .. import _checks
from .._text import FilePath, read_text
from .trace_table import BITS, LOST_NAME, SEQUENCE_NAME, Column, find_column, whole_number

LIMIT_MIB = 32
MOST_SLOTS = 100_000_000
LONGEST_GAP = 1_000_000

KINDS = ("lost", "received", "sequence")
RECEIVED_NAME = re.compile(
    r"rec[ev]|rcv|arriv|deliver|success|valid|good|pass|(\b|_)(ok|rx|ack(ed)?)(\b|_)"
)
USUAL_WRAPS = (2**8, 2**12, 2**16, 2**24, 2**32)
LONGEST_REORDERING = 3000


def read_trace(
    path: FilePath, kind: str | None, column: int | str | None, wrap: int | None
) -> np.ndarray:
    if kind is not None and kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}.")
    if wrap is not None:
        wrap, kind = _checks.integer("wrap", wrap, 0), kind or "sequence"
    found = find_column(read_text(path, LIMIT_MIB), column)
    kind = kind or _guess_kind(found)
    if kind == "sequence":
        return _from_sequence_numbers(found, wrap)
    return _flags(found) == (kind == "lost")


def _guess_kind(column: Column) -> str:
    cells = column.cells
    flags = sum(whole_number(cell) in (0, 1) for cell in cells)
    if SEQUENCE_NAME.search(column.name) and flags < len(cells):
        return "sequence"

    strings = [cell for cell in cells if len(cell) > 1 and BITS.fullmatch(cell)]
    is_string = any(cell[0] == "0" or len(cell) > 10 for cell in strings) or len(cells) == 1
    if flags > 0.75 * len(cells) or (
        strings and is_string and len(strings) >= 0.75 * len(cells) - 1
    ):
        mostly_ones = sum(whole_number(cell) == 1 for cell in cells) > len(cells) / 2
        suspicious = RECEIVED_NAME.search(column.name) or (column.name and mostly_ones)
        if suspicious and not LOST_NAME.search(column.name):
            raise ValueError(
                f'Under the heading "{column.name}", 1 may mean received. Set kind to '
                '"received" if so, or to "lost".'
            )
        return "lost"

    values = _numbers(column)
    steps = [later - value for value, later in itertools.pairwise(values) if later != value]
    rising = sum(step > 0 for step in steps) >= len(steps) / 2
    if not rising or len(set(values)) < min(len(values) / 4, 16) or all(map(BITS.fullmatch, cells)):
        raise ValueError(
            'It is not clear what its numbers are. Set kind to "sequence" for the sequence '
            'numbers that arrived, or to "lost" or "received" for what a 1 means.'
        )
    return "sequence"


def _flags(column: Column) -> np.ndarray:
    def digits(cell: str, line: int) -> str:
        if BITS.fullmatch(cell):
            return cell
        if (value := whole_number(cell)) in (0, 1):
            return str(value)
        raise ValueError(
            f"Line {line} holds {cell!r:.40} where 0 or 1 belongs. If these are sequence "
            'numbers, set kind to "sequence".'
        )

    text = "".join(map(digits, column.cells, column.lines))
    if sum(len(cell) == 1 for cell in column.cells) > max(1, 0.75 * len(column.cells)):
        for cell, line in zip(column.cells, column.lines, strict=True):
            if len(cell) > 1 and BITS.fullmatch(cell):
                raise ValueError(f"Line {line} holds {cell!r:.40} where one 0 or 1 belongs.")
    return np.frombuffer(text.encode(), dtype=np.uint8) == ord("1")


def _numbers(column: Column) -> list[int]:
    numbers = []
    for cell, line in zip(column.cells, column.lines, strict=True):
        if (value := whole_number(cell)) is None or value < 0:
            raise ValueError(f"Line {line} holds {cell!r:.40} where a whole number belongs.")
        numbers.append(value)
    return numbers


def _from_sequence_numbers(column: Column, wrap: int | None) -> np.ndarray:
    numbers = _numbers(column)
    if len(numbers) > 2 and len(set(numbers)) == 1:
        raise ValueError(f"Its numbers are all {numbers[0]}, so they are no sequence numbers.")
    wrap = _guess_wrap(numbers, column.lines) if wrap is None else wrap
    if wrap and max(numbers) >= wrap:
        raise ValueError(f"It holds the sequence number {max(numbers)}, but wrap is {wrap}.")

    # Each number stands for the slot nearest to the one before it.
    steps = (later - value for value, later in itertools.pairwise(numbers))
    if wrap:
        steps = ((step + wrap // 2) % wrap - wrap // 2 for step in steps)
    arrived = sorted(set(itertools.accumulate(steps, initial=0)))
    gap = max((later - slot - 1 for slot, later in itertools.pairwise(arrived)), default=0)
    if gap > LONGEST_GAP:
        raise ValueError(
            f"Its sequence numbers skip {gap:,} packets, and the limit is {LONGEST_GAP:,}. If "
            "they wrap, set wrap to their modulus; if the sender restarted, split the file."
        )
    if (slots := arrived[-1] - arrived[0] + 1) > MOST_SLOTS:
        raise ValueError(f"It spans {slots:,} slots, and the limit is {MOST_SLOTS:,}.")
    erased = np.ones(slots, dtype=bool)
    erased[np.array(arrived) - arrived[0]] = False
    return erased


def _guess_wrap(numbers: list[int], lines: list[int]) -> int:
    """Return the modulus that explains every long step back, or 0 if there is no such step."""
    modulus = 1 << max(numbers).bit_length()
    near = min(LONGEST_REORDERING, max(modulus // 2, 8))
    is_usual = modulus in USUAL_WRAPS or max(numbers) == modulus - 1
    wrap = 0
    for line, (value, later) in zip(lines[1:], itertools.pairwise(numbers), strict=True):
        if value - later <= near:
            continue
        if not is_usual or (later - value) % modulus > max(modulus // 8, 4):
            raise ValueError(
                f"At line {line} the sequence numbers fall from {value} to {later}. Set wrap to "
                "their modulus if they wrap there, or to 0 if that packet merely came late. "
                "If the sender restarted, split the file."
            )
        wrap = modulus
    return wrap
