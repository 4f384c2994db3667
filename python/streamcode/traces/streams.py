"""Chooses one of the streams that share a file."""

import re
from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace

import numpy as np

from . import names
from .column import Column, distinct, whole_number
from .reading import Choices, Found, listed
from .sequence import from_slots, unwrap

SSRC = re.compile(r"0x[0-9a-f]{8}")


class Arrivals(list[tuple[int, float]]):
    """The number, and the time in seconds, of each packet of one stream."""

    def __init__(self, wrap: int) -> None:
        self.wrap = wrap


def read_stream(streams: Mapping[str, Arrivals], choices: Choices) -> Found:
    name = choose(streams, choices.stream)
    numbers, seconds = zip(*streams[name], strict=True)
    wrap = streams[name].wrap if choices.wrap is None else choices.wrap
    slots = unwrap(np.array(numbers, dtype=np.uint64), wrap)
    return from_slots(slots, np.array(seconds))._replace(stream=name)


def one_stream(columns: Sequence[Column], wanted: int | str | None) -> tuple[str, Sequence[Column]]:
    """Return the name and the rows of one stream, if a column tells several apart."""
    if not (splits := _splits(columns, wanted is not None)):
        if wanted is not None:
            raise ValueError("No column of it names streams, so stream does not apply.")
        return "", columns
    streams = next((each for each in splits if _matches(each, wanted)), splits[0])
    name = choose(streams, wanted)
    columns = [column.rows(streams[name]) for column in columns]
    for still_mixed in _splits(columns, False)[:1]:
        choose(still_mixed, None)
    return name, columns


def _splits(columns: Sequence[Column], is_asked: bool) -> list[dict[str, np.ndarray]]:
    """Return the rows of each stream by each possible key, first by that which parts them best."""
    keys = sorted(columns, key=lambda key: bool(names.SESSION.search(key.name)))
    if len(parts := [key for key in columns if names.STREAM.search(key.name)]) > 1:
        cells = zip(*(key.each(str, object) for key in parts), strict=True)
        words, codes = distinct(list(map(" ".join, cells)))
        keys.append(Column(" ".join(key.name for key in parts), words, codes, keys[0].lines))
    splits = []
    for key in keys if len(columns) > 1 else ():
        is_named = bool(names.STREAM.search(key.name) or SSRC.fullmatch(key.words[key.codes[0]]))
        words, groups = distinct(key.words)
        groups = groups[key.codes]
        order = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[order])) + 1
        if len(starts) >= len(key) / 2 or not (is_asked or (starts.size and not _sessions(key))):
            continue
        if (merit := _untangled(key, order, columns, is_named)) or (is_named and is_asked):
            found = {words[groups[rows[0]]]: rows for rows in np.split(order, starts)}
            splits.append((merit, {name: rows for name, rows in found.items() if name.strip()}))
    return [found for _, found in sorted(splits, key=lambda split: -split[0]) if found]


def join_sessions(columns: Sequence[Column], choices: Choices) -> tuple[Sequence[Column], Choices]:
    """Where a counter begins again with each session, make it run on from the session before."""
    if not (sessions := next(filter(None, map(_sessions, columns)), None)):
        return columns, choices

    def running_on(counter: Column) -> Column:
        slots, end = np.full(len(counter), -1), 2  # from 2, so that none looks like a flag
        for rows in (rows[counter.is_whole[rows]] for rows in sessions):
            if rows.size:
                numbers = counter.values[rows].astype(np.uint64)
                own = unwrap(numbers, choices.wrap, counter.lines[rows])
                slots[rows] = own - own.min() + end
                end = slots[rows].max() + 1
        old = (counter.words[code] for code in counter.codes)
        words, codes = distinct([it if n < 0 else str(n) for n, it in zip(slots, old, strict=True)])
        return replace(counter, words=words, codes=codes)

    def is_counter(column: Column) -> bool:
        return bool(names.SEQUENCE.search(column.name)) and not column.is_flag.all()

    if not any(map(is_counter, columns)):
        return columns, choices
    joined = [running_on(each) if is_counter(each) else each for each in columns]
    return joined, replace(choices, wrap=choices.wrap and 0)


def _sessions(key: Column) -> list[np.ndarray]:
    """Return the rows of each session, if the column names several that follow one another."""
    if not names.SESSION.search(key.name):
        return []
    starts = np.flatnonzero(np.diff(key.codes)) + 1
    in_turn = 0 < len(starts) == len(np.unique(key.codes)) - 1 < len(key) / 2
    return np.split(np.arange(len(key)), starts) if in_turn else []


def _untangled(key: Column, order: np.ndarray, columns: Sequence[Column], is_named: bool) -> int:
    """How often a counter goes up by one when the rows are in this order; 0 if that is no gain."""
    counters = [each for each in columns if names.SEQUENCE.search(each.name)] or columns[:8]
    for values in (each.values for each in counters if each is not key and not each.is_flag.all()):
        steps = np.diff(values[np.isfinite(values)])
        mixed, apart = (steps == 1).sum(), (np.diff(values[order]) == 1).sum()
        # Copies of one stream, as several gateways report them, never step far back.
        is_tangled = (steps < -16).sum() > 2 and apart > mixed
        is_broken = apart > mixed or (apart == mixed and ((steps < 0) | (steps > 100)).any())
        if apart > len(steps) / 2 and (is_tangled or (is_named and is_broken)):
            return int(apart)
    return 0


def choose(streams: Mapping[str, Sized], wanted: int | str | None, option: str = "stream") -> str:
    """Return the name that is `wanted`, or else the only one that has all of its words."""
    if len(matches := _matches(streams, wanted)) == 1:
        return matches[0]
    shown = sorted(matches or streams, key=lambda name: -len(streams[name]))
    words = (word for word in shown[0].split() if re.search(r"\d", word))
    example = next((word for word in words if len(_matches(streams, word)) == 1), shown[0])
    problem = f"It holds {len(shown)} streams" if matches else f"It has no stream {wanted!r}, only"
    raise ValueError(
        f"{problem}: {listed([f'{name} ({len(streams[name]):,} packets)' for name in shown], '; ')}"
        f'. Set {option} to words of one of these names, such as "{example:.160}".'
    )


def _matches(streams: Mapping[str, Sized], wanted: int | str | None) -> list[str]:
    asked = "" if wanted is None else str(wanted).lower()
    words, exact = set(map(_value, asked.split())), [it for it in streams if it.lower() == asked]
    return exact or [name for name in streams if words <= _words(name.lower())]


def _words(name: str) -> set[int | str]:
    """An address and its port count together, and each alone."""
    return {_value(part) for word in name.split() for part in (word, *word.rsplit(":", 1))}


def _value(word: str) -> int | str:
    return word.strip("[]") if (number := whole_number(word)) is None else number
