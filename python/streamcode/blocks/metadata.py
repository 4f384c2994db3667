"""The metadata that a block passes from one PDU to another."""

from functools import reduce
from typing import Any

import pmt


def value_of(metadata: Any, key: str) -> Any:
    """Return None if the key is not there."""
    found = pmt.assq(pmt.intern(key), metadata)
    return pmt.cdr(found) if pmt.is_pair(found) else None


def with_entries(metadata: Any, **entries: Any) -> Any:
    for key, value in entries.items():
        metadata = pmt.acons(pmt.intern(key), pmt.to_pmt(value), without(metadata, key))
    return metadata


def without_send_time(metadata: Any) -> Any:
    """For a frame that goes out later than the packet whose metadata it takes."""
    return reduce(without, ("tx_time", "tx_command", "tx_freq"), metadata)


def without(metadata: Any, key: str) -> Any:
    if value_of(metadata, key) is None:
        return metadata
    kept = pmt.make_dict()
    while pmt.is_pair(metadata):
        if not pmt.eq(pmt.caar(metadata), pmt.intern(key)):
            kept = pmt.dcons(pmt.car(metadata), kept)
        metadata = pmt.cdr(metadata)
    return kept
