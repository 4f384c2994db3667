"""The record that our receivers write: runs of packets that were erased, or were not."""

import contextlib
import io
import re

import numpy as np

from .._text import as_text
from . import table
from .reading import Choices, Found
from .rows import split_rows
from .sequence import MOST_SLOTS
from .source import LOG_LIMIT_MIB

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = ()
HEADER = "time_ms,session,first,count,erased"
ROW = np.dtype({"names": HEADER.split(","), "formats": ["f8", "i8", "i8", "i8", "i8"]})


def recognises(head: bytes, text: str) -> bool:
    """Also once a spreadsheet has saved it, since as a table its runs would be misread."""
    words = (set(re.findall("[a-z]+", line)) for line in text[:2000].lower().splitlines())
    return any({"time", "session", "first", "count"} <= each for each in words)


def read(data: bytes, choices: Choices) -> Found:
    rows = _rows(as_text(data))
    sound = np.isfinite(rows["time_ms"]) & np.isin(rows["erased"], (0, 1)) & (rows["count"] > 0)
    sound &= (rows["first"] >= 0) & (np.maximum(rows["first"], rows["count"]) < 2**61)
    for place in np.flatnonzero(~sound)[:1]:
        raise ValueError(f"Its row {place + 1} is no run of packets: {rows[place]}.")

    _, firsts, codes = np.unique(rows["session"], return_index=True, return_inverse=True)
    session = np.argsort(np.argsort(firsts))[codes]  # from 0, in the order of their first rows

    def extent(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each session's least of `low`, and how far its greatest of `high` is beyond."""
        least, most = low[np.sort(firsts)], high[np.sort(firsts)]
        np.minimum.at(least, session, low)
        np.maximum.at(most, session, high)
        return least, most - least

    bases, lengths = extent(rows["first"], rows["first"] + rows["count"])
    if (slots := lengths.sum(dtype=float)) > MOST_SLOTS:
        raise ValueError(f"It spans {slots:,.0f} slots, and the limit is {MOST_SLOTS:,}.")
    starts = rows["first"] + (np.cumsum(lengths) - lengths - bases)[session]
    came = rows["erased"] == 0
    steps = np.zeros(int(slots) + 1, np.int32)
    np.add.at(steps, starts[came], 1)
    np.add.at(steps, (starts + rows["count"])[came], -1)
    erased = np.cumsum(steps, out=steps)[:-1] == 0

    timed, milliseconds = (extent(rows[key], rows[key])[1].sum() for key in ("first", "time_ms"))
    rate = float(f"{1000 * timed / milliseconds:.4g}") if timed and milliseconds > 0 else None
    return Found(erased, "lost", "record", packet_rate=rate)


def _rows(text: str) -> np.ndarray:
    if text.startswith(HEADER + "\n"):  # as it was written, which NumPy reads much faster
        whole, _, last = text.rpartition("\n")
        if last.count(",") < 4 or last.endswith(","):
            text = whole  # the receiver is still writing that row
        if text.strip() == HEADER:
            raise ValueError("It is a record of no packets: the receiver has had none.")
        with contextlib.suppress(ValueError):
            return np.loadtxt(io.StringIO(text), ROW, None, ",", skiprows=1, ndmin=1)

    columns = table.as_columns(split_rows(text))
    rows = np.zeros(len(columns[0]), ROW)
    for name in HEADER.split(","):
        named = [each for each in columns if name.removesuffix("_ms") in each.name]
        if not named:
            raise ValueError(f"It looks like a receiver's record, but has no column {name}.")
        if (wrong := ~(np.abs(named[0].values) < 2**53)).any():
            named[0].refuse(wrong, "a number")
        rows[name] = named[0].values
    return rows
