"""Reports whose rows are totals and not packets, which people take for traces."""

import re
from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from .._text import decode
from . import names, times
from .column import PLAINLY, Column, number
from .reading import Choices, Found
from .source import HEAD_BYTES, LOG_LIMIT_MIB

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS: tuple[str, ...] = ()
IPERF = re.compile(
    r'"version":\s*"iperf|"test_start":|"intervals":\s*\[\s*(\]|\{\s*"streams")'
    r"|\[ *ID\]\s+Interval",
    re.IGNORECASE,
)
MTR = re.compile(r"loss%[\W\d]{1,24}snt\b", re.IGNORECASE)


def recognises(head: bytes, text: str) -> bool:
    return bool(IPERF.search(text) or MTR.search(text))


def read(data: bytes, choices: Choices) -> Found:
    if IPERF.search(decode(data[:HEAD_BYTES])):
        _refuse("It is a report of iperf3, which has totals for each interval and no packets")
    _refuse("It is a report of mtr, in which a row is a total for one router and not a packet")


def refuse_counts(columns: Sequence[Column]) -> None:
    """Refuse a table that counts packets, unless the count rises by one with each row."""
    has_loss = any(names.LOST.search(column.name) for column in columns)
    for column in columns:
        counts = column.values[column.is_whole]
        if not names.COUNT.fullmatch(column.name) or counts.max(initial=0) <= 1:
            continue
        if names.PACKETS.search(column.name):
            is_total = column.counting < PLAINLY and not times.is_date(column)
        else:  # a bare "sent" may also be a time, or the packet's number
            is_total = has_loss and not times.rises(counts[counts > 0])
        if is_total:
            _refuse(f'Its column "{column.label}" counts packets: a row is a total, not a packet')


def refuse_stated_loss(columns: Sequence[Column]) -> None:
    """For a table that shows no lost packet: refuse it if a column counts losses."""
    for column in columns:
        if names.LOST.search(column.name) and "path" not in column.name:
            stated = column.each(lambda cell: number(cell.rstrip("% ").replace(",", ".")), float)
            if np.any(stated > 0) and not column.is_flag.all():
                _refuse(
                    f'Its column "{column.label}" sums up losses: a row is a total, not a packet'
                )


def _refuse(cause: str) -> NoReturn:
    raise ValueError(
        f"{cause}, so it does not tell the bursts. Measure with irtt or `ping -D`, or capture an "
        "RTP stream."
    )
