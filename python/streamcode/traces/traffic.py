"""A user's own traffic: when each datagram was sent, and its size."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._printable import printable
from .._text import FilePath, as_text
from . import capture, names, table, times
from .column import Column
from .datagrams import Capture, is_capture
from .rows import split_rows
from .source import Source
from .streams import choose

LARGEST_DATAGRAM = 65_507
MAIN_SHARE = 0.9
"""A stream with this share of a capture's datagrams needs no choosing; the rest is RTCP or DNS."""


class Traffic(NamedTuple):
    times_ms: np.ndarray
    """In order, from 0."""
    sizes: np.ndarray
    source: str
    """What was read, to show to the user."""

    @property
    def rate(self) -> float:
        """Datagrams a second."""
        return 1000 * (len(self.sizes) - 1) / float(self.times_ms[-1])


def read_traffic(path: FilePath, stream: int | str | None = None) -> Traffic:
    """Read one UDP stream of a capture, or a table of `time_ms,bytes`."""
    try:
        source = Source(path)
        if is_capture(source.head):
            times_ms, sizes, name = _from_capture(source.read(capture.LIMIT_MIB), stream)
        elif stream is not None:
            raise ValueError("It is no capture, so --traffic-stream does not apply.")
        else:
            times_ms, sizes, name = _from_table(source.read(table.LIMIT_MIB))
        if np.ptp(times_ms) < 1:
            raise ValueError("Its datagrams span less than a millisecond, which tells no rate.")
    except ValueError as error:
        raise ValueError(printable(f"Cannot load the traffic {path}. {error}")) from None
    return in_order(times_ms, sizes, printable(name))


def in_order(times_ms: np.ndarray, sizes: np.ndarray, source: str) -> Traffic:
    order = np.argsort(times_ms, kind="stable")
    return Traffic(times_ms[order] - times_ms.min(), sizes[order].astype(int), source)


def _from_capture(data: bytes, stream: int | str | None) -> Traffic:
    datagrams = Capture(data)
    streams: dict[str, list[tuple[float, int]]] = {}
    for datagram in datagrams:
        streams.setdefault(datagram.path, []).append((datagram.seconds, datagram.size))
    if not streams:
        raise ValueError("It holds no UDP datagrams.")
    name = max(streams, key=lambda each: len(streams[each]))
    if stream is not None or len(streams[name]) < MAIN_SHARE * sum(map(len, streams.values())):
        name = choose(streams, stream, "--traffic-stream")
    seconds, sizes = np.array(streams[name]).T
    cut = ", up to where it breaks off" if datagrams.is_cut else ""
    return Traffic(1000 * (seconds - seconds[0]), sizes, f"{datagrams.format}, stream {name}{cut}")


def _from_table(data: bytes) -> Traffic:
    columns = table.as_columns(split_rows(as_text(data)))
    sizes = [column for column in columns if names.SIZE.search(column.name)]
    clocks = [column for column in columns if times.is_time(column) and column not in sizes]
    if len(columns) == 2 and not any(column.name for column in columns):
        clocks, sizes = [_with_unit(columns[0])], [columns[1]]
    timed = ((column, found) for column in clocks if (found := times.seconds_of(column)))
    if not (sizes and (first := next(timed, None))):
        raise ValueError("It must be a capture, or a table of time_ms and bytes, or of time_s.")
    size, (when, (seconds, unit)) = sizes[0], first
    if np.isnan(seconds).any():
        when.refuse(np.isnan(seconds), "a time")
    label = re.sub(r"[(\[](b|bytes?|bits?|octets?)\b", "", stated := f"{size.name} {size.unit}")
    if names.OTHER_UNIT.search(label) or names.RATE.search(label):
        raise ValueError(f'Its column "{size.label}" must hold sizes in bytes or bits.')
    size_unit, per_byte = ("bits", 8) if "bit" in stated else ("bytes", 1)
    if (wrong := ~size.is_whole | (size.values > per_byte * LARGEST_DATAGRAM)).any():
        size.refuse(wrong, f"a size of 0 to {per_byte * LARGEST_DATAGRAM:,} {size_unit}")
    source = f'table, columns "{when.label}" in {unit} and "{size.label}" in {size_unit}'
    return Traffic(1000 * (seconds - seconds[0]), np.ceil(size.values / per_byte), source)


def _with_unit(when: Column) -> Column:
    """Bare times are in ms, but for tshark's nine decimals and for over 10,000 rows a second."""
    if when.unit or times.is_date(when):
        return when
    span = np.ptp((times.seconds_of(replace(when, unit="s")) or [when.values])[0])
    gap = 1 if when.is_whole.all() else span / max(1, len(when) - 1)
    is_tshark = all(re.search(r"[.,]\d{9}$", when.words[code]) for code in when.codes[:9])
    if 0.1 <= gap < 1 and not is_tshark:
        raise ValueError("Its times may be seconds or ms. Head it time_s,bytes or time_ms,bytes.")
    return replace(when, unit="s" if is_tshark or gap < 0.1 else "ms")
