"""Traffic as a user names it, and its datagrams one after another."""

import itertools
import math
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _checks
from .traffic import LARGEST_DATAGRAM, Traffic, in_order, read_traffic
from .typical_traffic import TYPICAL

SMALLEST_DATAGRAM = 8
"""A smaller one is lengthened, since it must hold its number and its time."""
FORMS = (
    f"{', '.join(TYPICAL)}, BYTES@RATE such as 160@50 for equal packets, or the name of a capture "
    "or of a table of time_ms,bytes"
)


def as_traffic(traffic: Any, stream: int | str | None = None) -> Traffic:
    """Take a name, "BYTES@RATE", (bytes, rate), a file, or rows of (time in ms, bytes)."""
    if isinstance(traffic, Traffic):
        return traffic
    if isinstance(traffic, str) and not os.path.isfile(traffic):
        if traffic in TYPICAL:
            return TYPICAL[traffic]()
        if found := re.fullmatch(r"(\d+)@(\d+\.?\d*)", traffic):
            return _equal_packets(int(found[1]), float(found[2]))
        if traffic != "-" and not os.path.exists(traffic):
            raise ValueError(f"There is no traffic {traffic!r}. Give {FORMS}.")
    if isinstance(traffic, str | os.PathLike):
        return read_traffic(traffic, stream)
    try:
        rows = np.array(traffic, dtype=float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.shape == (2,):
        return _equal_packets(*traffic)
    if rows.ndim == 2 and rows.shape[1] == 2:
        return _from_rows(*rows.T)
    raise TypeError(f"traffic must be rows of (time_ms, bytes), or {FORMS}, not {traffic!r:.60}.")


def play(traffic: Traffic, seconds: float | None) -> Iterator[tuple[float, int]]:
    """Return (time in ms, size) for so long, lap after lap. With None, there is one lap."""
    if seconds is not None and not _checks.real("seconds", seconds) > 0:
        raise ValueError(f"seconds must be above 0, not {seconds}.")
    period_ms = 1000 * len(traffic.sizes) / traffic.rate
    sizes = np.maximum(traffic.sizes, SMALLEST_DATAGRAM).tolist()
    laps = (
        zip((traffic.times_ms + lap * period_ms).tolist(), sizes, strict=True)
        for lap in (range(1) if seconds is None else itertools.count())
    )
    end_ms = math.inf if seconds is None else max(1000 * seconds - 1e-6, 1e-9)
    return itertools.takewhile(lambda each: each[0] < end_ms, itertools.chain.from_iterable(laps))


def _equal_packets(size: Any, rate: Any) -> Traffic:
    size = _checks.integer("The size of a packet", size, 0, LARGEST_DATAGRAM)
    if not 0.001 <= _checks.real("The rate of the packets", rate) <= 1e6:
        raise ValueError(f"The rate must be from 0.001 to 1,000,000 packets a second, not {rate}.")
    times_ms = np.arange(1000) * 1000 / rate
    return Traffic(times_ms, np.full(1000, size), f"{size} bytes, {rate:g} times a second")


def _from_rows(times_ms: np.ndarray, sizes: np.ndarray) -> Traffic:
    if not (len(sizes) and np.isfinite(times_ms).all() and np.ptp(times_ms) >= 1):
        raise ValueError("The traffic's times must be finite, and span at least a millisecond.")
    if not ((sizes >= 0) & (sizes <= LARGEST_DATAGRAM) & (sizes % 1 == 0)).all():
        raise ValueError(f"The traffic's sizes must be whole, and from 0 to {LARGEST_DATAGRAM:,}.")
    return in_order(times_ms, sizes, "a table")
