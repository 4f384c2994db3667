"""What the reference's stream blocks share: records of bytes, and their tags."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ..blocks.base import STATS, Block
from .slots import UNKNOWN_AGE, Marks


class Tag(NamedTuple):
    offset: int
    key: Any
    value: Any
    srcid: Any


ERASED, TX_SOB, TX_EOB = (
    Tag(0, pmt.intern(key), pmt.PMT_T, pmt.PMT_F) for key in ("erased", "tx_sob", "tx_eob")
)
EARLIER = pmt.intern("erased_earlier")
"""On a frame: its packet was erased before it reached the encoder."""
WORK_DONE = -1
Record = tuple[bytes, list[Tag]]
"""Bytes, and their tags with offsets from the first of them."""


class ByteBlock(Block):
    """Hands its input to `_convert` in records, and writes what that returns."""

    def __init__(self, has_stats: bool = False, item: Any = np.uint8) -> None:
        super().__init__([item], [np.uint8])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._partial, self._unsent = bytearray(), bytearray()
        self._tags: list[Tag] = []
        self._has_read, self._has_stats = False, has_stats
        if has_stats:
            self.message_port_register_out(STATS)

    def _write_records_of(self, size: int) -> None:
        """Whole ones only, so that a restart, which empties the buffers, tears none."""
        self.set_output_multiple(size)
        self.set_max_noutput_items(2**31 - 1)  # a flowgraph's own limit may be less than a record

    def start(self) -> bool:
        self._partial, self._unsent, self._tags = bytearray(), bytearray(), []
        if self._has_read:
            self._on_restart()
        return True

    def _on_restart(self) -> None:
        """A restart has emptied GNU Radio's buffers. The next byte begins a record."""
        raise NotImplementedError

    def _record_size(self, available: int) -> int:
        """The size of the next record, given that so many bytes of it are at hand."""
        raise NotImplementedError

    def _convert(self, data: bytes, tags: list[Tag]) -> Record:
        raise NotImplementedError

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._unsent else 1]

    def general_work(self, input_items: Any, output_items: Any) -> int:
        with self._guarded():
            return self._convert_all(input_items[0], output_items[0])
        return WORK_DONE  # after an error, since the stream has lost its place

    def _convert_all(self, incoming: Any, out: Any) -> int:
        self._has_read |= len(incoming) > 0
        read = 0
        while read < len(incoming) and len(self._unsent) < len(out):
            held = len(self._partial) // incoming.itemsize
            size = self._record_size(held + len(incoming) - read)
            end, start = min(len(incoming), read + size - held), self.nitems_read(0) + read - held
            for tag in self.get_tags_in_window(0, read, end):
                self._tags.append(Tag(tag.offset - start, tag.key, tag.value, tag.srcid))
            self._partial += incoming[read:end].tobytes()
            read = end
            if len(self._partial) == size * incoming.itemsize:
                with self._lock:
                    self._write(*self._convert(bytes(self._partial), self._tags))
                self._partial, self._tags = bytearray(), []
        self.consume_each(read)

        written = min(len(out), len(self._unsent))
        out[:written] = np.frombuffer(bytes(self._unsent[:written]), dtype=np.uint8)
        del self._unsent[:written]
        if self._has_stats and written:
            self.message_port_pub(STATS, pmt.to_pmt(asdict(self.stats())))
        return written

    def _write(self, data: bytes, tags: list[Tag]) -> None:
        start = self.nitems_written(0) + len(self._unsent)
        for tag in tags:
            self.add_item_tag(0, start + tag.offset, tag.key, tag.value, tag.srcid)
        self._unsent += data


def joined(records: Iterable[Record]) -> Record:
    data, tags = bytearray(), []
    for part, own in records:
        tags += [tag._replace(offset=len(data) + tag.offset) for tag in own]
        data += part
    return bytes(data), tags


def has(tags: list[Tag], key: Any) -> bool:
    return any(pmt.eq(tag.key, key) and not pmt.is_false(tag.value) for tag in tags)


def is_erased(tag: Tag) -> bool:
    return has([tag], ERASED.key)


def tags_of(marks: Marks) -> list[Tag]:
    return [
        Tag(0, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F)
        for key, value, default in zip(Marks._fields, marks, Marks(), strict=True)
        if value != default
    ]


def marks_of(tags: list[Tag], tau: int) -> Marks:
    """Take them out of the tags."""

    def count(value: Any, most: float, otherwise: int) -> int:
        is_count = value is not None and pmt.is_integer(value) and 0 <= pmt.to_long(value) <= most
        return pmt.to_long(value) if is_count else otherwise

    if not tags:
        return Marks()
    first, resync, pause, closing = (take(tags, pmt.intern(key)) for key in Marks._fields)
    age = None if resync is None else count(resync, UNKNOWN_AGE, UNKNOWN_AGE)
    return Marks(first is not None, age, count(pause, np.inf, 0), count(closing, tau, 0))


def take(tags: list[Tag], key: Any) -> Any:
    """Remove the tags with this key, and return the value of one, or None."""
    values = [tag.value for tag in tags if pmt.eq(tag.key, key)]
    tags[:] = [tag for tag in tags if not pmt.eq(tag.key, key)]
    return values[-1] if values else None
