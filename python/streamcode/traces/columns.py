"""Finds the trace among the columns of a table, whatever the format that held them."""

from collections.abc import Sequence

import numpy as np

from . import names, times, totals
from .column import FAILURES, PERHAPS, PLAINLY, Column
from .kinds import IF_SEQUENCE, MOSTLY, has_delays, has_outcomes, read_column, says_lost
from .reading import Choices, Found, listed
from .sequence import from_slots, unwrap
from .streams import join_sessions, one_stream

OPTIONS = ("kind", "column", "wrap", "stream")


def read_columns(columns: Sequence[Column], choices: Choices) -> Found:
    stream, columns = one_stream(columns, choices.stream)
    columns, choices = join_sessions(columns, choices)
    if choices.column is not None:
        column = select(columns, choices.column)
    else:
        totals.refuse_counts(columns)
        column = columns[0] if len(columns) == 1 else _guess(columns, choices.kind)
    others = [each for each in columns if each is not column]
    seconds = times.clock(others)
    found = read_column(column, choices, seconds)
    if found.kind == "time" and choices.column is None:
        counters = (each for each in _counters(others) if each.is_whole.mean() > MOSTLY)
        if counter := max(counters, key=_skips, default=None):
            found = _by_number(found, counter, seconds)
    elif choices.column is None:
        found = found.warn(*_passed_over(found, others)[:1])
        if others and found.kind == "lost" and not (found.erased.any() or says_lost(column)):
            found = found.warn(
                f'The column "{column.label}" is all 0, which is read as no loss. If another tells '
                "the losses, set column to it."
            )
    if choices.column is None and not found.erased.any():
        totals.refuse_stated_loss(others)
    return found._replace(stream=stream)


def select(columns: Sequence[Column], wanted: int | str) -> Column:
    for place, column in enumerate(columns):
        if str(wanted).lower() in (str(place), column.name):
            return column
    raise ValueError(f"It has no column {wanted!r}. Its columns are {_listed(columns)}.")


def _guess(columns: Sequence[Column], kind: str | None) -> Column:
    if {"no.", "protocol"} <= {each.name for each in columns}:  # Wireshark's own numbers
        columns = [each for each in columns if each.name not in ("no.", "length")]
    flags = [each for each in columns if _has_flags(each)]
    varying = [each for each in flags if _varies(each)]
    lost = [each for each in flags if says_lost(each)]
    counters = _counters(columns)
    skipping = [each for each in counters if _skips(each)]
    integers = [each for each in columns if each.is_whole.mean() > MOSTLY]
    rising = [each for each in integers if times.rises(each.values) and not times.is_time(each)]
    delays = [each for each in columns if each not in flags + counters and has_delays(each)]
    named = [each for each in delays if names.DELAY.search(each.name)]
    delays = named or delays
    marked = [each for each in delays if times.absent(each, zero=not (skipping or varying)).any()]

    # The best evidence comes first. The first rank that has any column must have only one.
    if kind in ("lost", "received"):
        ranks = [lost, flags]
    elif kind == "sequence":
        ranks = [skipping, counters, rising, integers]
    elif kind == "time":
        ranks = [marked, delays, [each for each in columns if times.is_time(each)]]
    else:
        # Where packets' own numbers skip, rows are missing, and no flag counts those.
        rivals = [each for each in skipping if names.SEQUENCE.search(each.name)]
        flagged = [each for each in lost if each in varying]
        # Numbers that never skip may just count the rows, while words tell the losses.
        plain = counters or rising
        labels = any(_has_labels(each) for each in columns if each not in counters + integers)
        # Where each row has a delay, a flag of an unknown name may tell of anything.
        rival_delays = [] if any(names.FLAG.search(each.name) for each in varying) else named
        is_counted = any(
            names.SEQUENCE.search(each.name) or each.counting >= PLAINLY for each in skipping
        )
        ranks = [
            flagged and flagged + rivals,
            marked[:1] if named else [],
            skipping if is_counted else [],
            lost,
            varying and flags + rival_delays,
            [each for each in marked if each.name or not flags][:1],
            [each for each in flags if not counters or names.RECEIVED.search(each.name)],
        ]
        doubtful = skipping if counters else list(filter(_skips, rising))
        if not any(ranks) and len(doubtful) == 1 < len(counters or integers):
            raise ValueError(
                f'Its column "{doubtful[0].label}" rises, but seldom by 1, so it may hold times. '
                + IF_SEQUENCE
            )
        ranks += [[] if labels and not any(map(_skips, plain)) else plain, [] if labels else delays]
    if integers and all(map(times.is_date, integers)) and not (kind or flags + delays + counters):
        raise ValueError("Its only numbers are timestamps, as when a measurement failed.")
    best = next(filter(None, ranks), [])
    if len(best) == 1 and (kind or len(best[0]) > 2 or names.KNOWN.search(best[0].name)):
        return best[0]
    if not flags + skipping + marked:
        totals.refuse_stated_loss(columns)
    raise ValueError(
        f"It is not clear which of its columns ({_listed(columns)}) is the trace. Set column to "
        'one of them, or to "all" to read the values row after row.'
    )


def _has_flags(column: Column) -> bool:
    if names.MARKER.search(column.name):
        return False
    if names.DELAY.search(column.name):
        return bool(column.is_flag.all())
    return column.is_flag.mean() > MOSTLY or has_outcomes(column)


def _varies(column: Column) -> bool:
    if has_outcomes(column):
        return bool(column.each(FAILURES.__contains__).any())
    return bool((column.values == 0).any() and (column.values == 1).any())


def _has_labels(column: Column) -> bool:
    """Whether it holds a few different words, such as a status."""
    is_word = np.isnan(column.values) & ~column.is_blank
    words = {column.words[code] for code in np.unique(column.codes[is_word])}
    if not words or any(map(times.TIME_OF_DAY.search, words)):
        return False
    if column.is_blank.mean() > 0.5 and words.isdisjoint({*FAILURES, "x"}):  # notes
        return False
    return len(words) + (not is_word.all()) > 1 and len(words) <= max(2, len(column) // 4)


def _has_blanks(column: Column) -> bool:
    return bool((times.absent(column, False) if times.is_time(column) else column.is_blank).any())


def _skips(column: Column) -> bool:
    return bool((np.diff(column.values[column.is_whole]) > 1).any())


def _counters(columns: Sequence[Column]) -> list[Column]:
    """Return the columns named as sequence numbers, or else those that often go up by one."""

    def counts(column: Column) -> bool:
        if times.is_time(column) or column.is_whole.sum() <= MOSTLY * (~column.is_blank).sum():
            return False
        return column.counting >= PERHAPS and not times.is_date(column)

    filled = [each for each in columns if not (each.is_flag | each.is_blank).all()]
    named = [each for each in filled if names.SEQUENCE.search(each.name)]
    return named or list(filter(counts, filled))


def _by_number(found: Found, counter: Column, seconds: np.ndarray | None) -> Found:
    """Rows may be missing, repeated or out of order, and one with no number is no packet."""
    rows = counter.is_whole
    slots = unwrap(counter.values[rows].astype(np.uint64), None, counter.lines[rows])
    whole = from_slots(slots, None if seconds is None else seconds[rows], ~found.erased[rows])
    return whole._replace(kind=found.kind, column=found.column)


def _passed_over(found: Found, others: Sequence[Column]) -> list[str]:
    """Say which other columns may be what the user meant."""
    if found.kind != "sequence":
        signs = [(each, "skips numbers") for each in _counters(others) if _skips(each)]
    elif found.erased.any():
        signs = [(each, "has flags") for each in others if _has_flags(each) and _varies(each)]
    else:
        numeric = (each for each in others if np.isfinite(each.values).any())
        signs = [(each, "has blanks") for each in numeric if _has_blanks(each)]
    return [
        f'The column "{column.label}" {sign}, and is not counted. If it tells the losses, set '
        f"column to it{' and kind to time' if sign == 'has blanks' else ''}."
        for column, sign in signs
    ]


def _listed(columns: Sequence[Column]) -> str:
    return listed([column.label or "0" for column in columns])
