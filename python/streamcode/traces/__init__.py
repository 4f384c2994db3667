"""The readers of trace files, one for each format. docs/architecture.md says how to add one."""

from typing import Protocol

import numpy as np

from .._printable import printable
from .._text import FilePath, decode
from . import (
    capture,
    g192,
    json_records,
    npy,
    packet_list,
    ping,
    ping_like,
    ping_windows,
    raw,
    record,
    table,
    totals,
)
from .reading import Choices, Found, Reading
from .source import Source


class Reader(Protocol):
    LIMIT_MIB: int

    @property
    def OPTIONS(self) -> tuple[str, ...]:
        """The choices that apply to the format."""

    def recognises(self, head: bytes, text: str) -> bool:
        """Whether a file that begins so is of this format. `text` is `head`, decoded."""

    def read(self, data: bytes, choices: Choices) -> Found:
        """Understand the whole file, or raise a ValueError that says what is unclear."""


# The first that recognises a file reads it, and `table` takes any.
READERS: tuple[Reader, ...] = (
    capture,
    npy,
    raw,
    g192,
    record,
    totals,
    json_records,
    packet_list,
    ping,
    ping_like,
    ping_windows,
    table,
)


def read_trace(path: FilePath, choices: Choices) -> tuple[np.ndarray, Reading]:
    source = Source(path)
    text = decode(source.head)
    reader = next(each for each in READERS if each.recognises(source.head, text))
    if choices.column is not None and reader in (packet_list, ping, ping_like, ping_windows):
        reader = table  # a table may quote such lines in one of its columns
    found = reader.read(source.read(reader.LIMIT_MIB), choices)
    for option, value in vars(choices).items():
        if value not in (None, found.kind) and option not in reader.OPTIONS:
            raise ValueError(f"Its format is {found.format}, to which {option} does not apply.")
    return found.erased, Reading(
        format=found.format,
        stream=printable(found.stream) or None,
        column=printable(found.column) or None,
        kind=found.kind,
        packets=len(found.erased),
        lost=int(found.erased.sum()),
        packet_rate=found.packet_rate,
        warnings=tuple(map(printable, found.warnings)),
    )
