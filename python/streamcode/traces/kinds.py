"""What the cells of one column mean: flags, sequence numbers or times."""

import numpy as np

from . import names, times
from .column import BITS, FAILURES, OUTCOMES, PLAINLY, Column, whole_number
from .reading import Choices, Found, packet_rate
from .sequence import from_slots, recounts, unwrap

MOSTLY = 0.75
IF_SEQUENCE = 'If these are sequence numbers, set kind to "sequence".'


def read_column(column: Column, choices: Choices, seconds: np.ndarray | None = None) -> Found:
    stated = choices.kind or (None if choices.wrap is None else "sequence")
    kind = stated or _guess_kind(column)
    if kind == "sequence":
        found = _from_numbers(column, choices.wrap, seconds, doubt=not stated)
    else:
        erased = _no_time(column) if kind == "time" else _flags(column, kind)
        rate = None if seconds is None else packet_rate(np.arange(len(column)), seconds)
        found = Found(erased, kind, packet_rate=rate if len(erased) == len(column) else None)
        if not stated and kind == "lost" and erased.mean() > 0.5 and not says_lost(column):
            found = found.warn(
                "Most of its flags are 1, which is read as lost. If 1 means received, set kind to "
                '"received".'
            )
    return found._replace(column=column.label)


def says_lost(column: Column) -> bool:
    """Whether its name or its words leave no doubt about which packets were lost."""
    return bool(names.LOST.search(column.name)) or has_outcomes(column)


def has_outcomes(column: Column) -> bool:
    return bool(column.each(OUTCOMES.__contains__).mean() > MOSTLY)


def has_delays(column: Column) -> bool:
    """Whether it is named as a delay, or looks like times with marks among them."""
    if names.DELAY.search(column.name):
        return not column.is_flag.all()
    if column.name and (not times.is_time(column) or names.INTERVAL.search(column.name)):
        return False
    absent = times.absent(column)
    if names.SENT.search(column.name) or not 0 < absent.sum() < len(column):
        return False
    rest = column.rows(~absent)
    if column.name:
        is_clock = times.rises(rest.values) or times.clock([rest]) is not None
        return not rest.is_flag.all() and (is_clock or bool(times.BARE_NAME.fullmatch(column.name)))
    looks_so = not rest.is_whole.all() or (column.values == -1).any()
    # In a table, numbers that reach down to 0 and -1 may as well be signal levels.
    in_doubt = 0 in column.values and (column.place is not None or -1 not in column.values)
    least = rest.values[rest.values != 0].min(initial=np.inf)
    stand_apart = least > (np.median(rest.values) / 8 if in_doubt else 0)
    if in_doubt and -1 in column.values:
        stand_apart &= least > 1
    return bool(stand_apart and looks_so and not rest.is_flag.all())


def _guess_kind(column: Column) -> str:
    if names.SEQUENCE.search(column.name) and not column.is_flag.all():
        return "sequence"
    if has_outcomes(column):
        return "lost"
    if column.is_flag.mean() > MOSTLY and not names.DELAY.search(column.name):
        return _meaning_of_one(column)
    if has_delays(column):
        return "time"
    if column.is_flag.all() or _has_strings(column):
        return _meaning_of_one(column)

    numbers = _numbers(column.rows(~column.is_blank))
    rises, falls = (numbers[1:] > numbers[:-1]).sum(), (numbers[1:] < numbers[:-1]).sum()
    few = len(np.unique(numbers)) < min(len(numbers) / 4, 16)
    if falls > rises or few or column.each(BITS.fullmatch).all():
        raise ValueError(
            'It is not clear what its numbers are. Set kind to "sequence" for the sequence '
            'numbers that arrived, to "lost" or "received" for what a 1 means, or to "time" for '
            "the time of each packet sent."
        )
    return "sequence"


def _has_strings(column: Column) -> bool:
    """Whether its cells are strings of flags, and not numbers such as 100, 101 and 110."""
    strings = column.each(lambda cell: len(cell) > 1 and bool(BITS.fullmatch(cell)))
    no_number = column.each(lambda cell: cell.startswith("0") or len(cell) > 10)
    enough = strings.sum() >= max(1, MOSTLY * len(column) - 1)
    return bool(enough and ((strings & no_number).any() or len(column) == 1))


def _meaning_of_one(column: Column) -> str:
    mostly_ones = column.name and column.is_one.mean() > 0.5
    if (names.RECEIVED.search(column.name) or mostly_ones) and not says_lost(column):
        raise ValueError(
            f'Under the heading "{column.label}", 1 may mean received. Set kind to "received" if '
            'so, or to "lost".'
        )
    return "lost"


def _flags(column: Column, kind: str) -> np.ndarray:
    lost = "1" if kind == "lost" else "0"

    def as_bits(cell: str) -> str:
        if cell in OUTCOMES:
            return lost if cell in FAILURES else str(1 - int(lost))
        if BITS.fullmatch(cell):
            return cell
        return str(value) if (value := whole_number(cell)) in (0, 1) else ""

    lengths = column.each(lambda cell: len(as_bits(cell)), np.int32)
    if not lengths.all():
        column.refuse(lengths == 0, "0 or 1", IF_SEQUENCE)
    if max(1, MOSTLY * len(column)) < (lengths == 1).sum() < len(column):
        column.refuse(lengths > 1, "one 0 or 1")
    if lengths.max() == 1:
        return column.each(lambda cell: as_bits(cell) == lost)
    return np.frombuffer("".join(column.each(as_bits, object)).encode(), np.uint8) == ord(lost)


def _no_time(column: Column) -> np.ndarray:
    absent = times.absent(column)
    if (wrong := ~absent & ~column.each(lambda cell: any(map(str.isdigit, cell)))).any():
        column.refuse(wrong, "a time")
    if absent.all():
        raise ValueError(f'No packet has a time in the column "{column.label}".')
    return absent


def _numbers(column: Column) -> np.ndarray:
    if not len(column):
        raise ValueError(f'Its column "{column.label}" is blank.')
    if not column.is_whole.all():
        column.refuse(~column.is_whole, "a whole number")
    if column.values.max() < 2**52:
        return column.values.astype(np.uint64)
    return column.each(lambda cell: (whole_number(cell) or 0) % 2**64, np.uint64)


def _from_numbers(
    column: Column, wrap: int | None, seconds: np.ndarray | None, doubt: bool
) -> Found:
    if column.is_blank.any():  # rows of other packets, as tshark prints them
        seconds = None if seconds is None else seconds[~column.is_blank]
        column = column.rows(~column.is_blank)
    numbers = _numbers(column)
    if len(numbers) > 2 and (numbers == numbers[0]).all():
        raise ValueError(f"Its numbers are all {numbers[0]}, so they are no sequence numbers.")
    slots = unwrap(numbers, wrap, column.lines)
    found = from_slots(slots, seconds)
    if doubt and (cause := _absurdity(column, slots, found.erased.mean())):
        raise ValueError(
            f"As sequence numbers it would give {found.erased.mean():.0%} lost, but {cause}"
        )
    if (places := recounts(slots, 4)).size:
        return found.warn(
            f"From line {column.lines[places[0]]} its numbers repeat earlier ones, and are read as "
            "copies. If the counter wrapped there, set wrap; if it restarted, split the file."
        )
    return found


def _absurdity(column: Column, slots: np.ndarray, loss: float) -> str | None:
    """Say why they do not look like sequence numbers, and what to do if they are."""
    different, copies = np.unique(slots, return_counts=True)
    if not (steps := np.diff(different)).size:
        return None
    if loss > 0.5 and (np.diff(slots) < -100).sum() > 2:
        return "they jump to and fro, as the numbers of several streams do. Split the file."
    for end, row in ((0, slots.argmin()), (-1, slots.argmax())):
        if len(steps) > 2 and steps[end] > max(100, 10 * (steps.sum() - steps[end])):
            return (
                f"the number in line {column.lines[row]} is far from all others, as a total is. "
                f"Remove it if it is one. {IF_SEQUENCE}"
            )
    if names.SEQUENCE.search(column.name):
        stride = np.gcd.reduce(steps) if len(steps) > 8 else 1
        return f"they count in steps of {stride}. {IF_SEQUENCE}" if stride > 1 else None
    as_times = "as times do, and times of arrival do not tell what was sent or lost."
    if loss and len(steps) > 8 and len(different) < 0.8 * len(slots) and np.ptp(copies) > 1:
        return f"they both repeat and skip, {as_times} Sequence numbers need the heading seq."
    is_plain = (steps == 1).mean() >= PLAINLY or (
        loss <= 0.5 and (steps.min() == 1 or len(steps) <= 8)
    )
    if not is_plain or (times.is_time(column) and loss):
        return f"they rise by about {steps.mean():.3g} and not by 1, {as_times} {IF_SEQUENCE}"
    return None
