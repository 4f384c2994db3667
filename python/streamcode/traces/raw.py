"""Flags as a File Sink writes them: bytes or floats, each 0 or 1."""

import numpy as np

from .column import Column
from .kinds import read_column
from .reading import Choices, Found
from .source import LIST_LIMIT_MIB

LIMIT_MIB = LIST_LIMIT_MIB
OPTIONS = ("kind",)
FLOAT_ONE = np.float32(1).tobytes()


def recognises(head: bytes, text: str) -> bool:
    return bool(head) and not head[:64].replace(FLOAT_ONE, b"").strip(b"\0\1")


def read(data: bytes, choices: Choices) -> Found:
    is_float = FLOAT_ONE in data and len(data) % 4 == 0
    items = np.frombuffer(data, np.float32 if is_float else np.uint8)
    for place in np.flatnonzero((items != 0) & (items != 1))[:1]:
        raise ValueError(f"It begins as raw flags of 0 and 1, but item {place} is {items[place]}.")
    flags = items.astype(np.uint8)
    found = read_column(Column("", "01", flags, np.broadcast_to(1, len(flags))), choices)
    if not is_float and flags.sum() > 16 and not flags[1::2].any():
        found = found.warn(
            "Every second byte is 0. If its items are shorts or ints, write them as bytes."
        )
    return found._replace(format="raw floats" if is_float else "raw bytes")
