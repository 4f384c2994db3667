"""The stream framers and conceal in pure Python. Their C++ namesakes have the documentation."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from ..interface.framing import FramedCode, StreamDeframerStats, concealment, framed_code
from .air import AirOutput, DeframingBlock
from .byte_block import (
    ERASED,
    TX_EOB,
    ByteBlock,
    Record,
    Tag,
    has,
    is_erased,
    marks_of,
    tags_of,
    take,
)
from .slots import Slot
from .stream_framing import AirFormat, StreamFinder, name_of

NOT_BITS = (
    "The input must be one bit a byte, 0 or 1, as a demodulator gives it, but it has larger "
    "values. Packed bytes and symbols need an Unpack K Bits block first."
)


class stream_framer(ByteBlock):
    """A Python block cannot see the end of its input, so this one adds no tail there.

    The last frame then stays in a modem's filters. Give the last packet the tag "tx_eob".
    """

    def __init__(
        self,
        code: FramedCode,
        packet_bytes: int,
        *,
        preamble_bytes: int = 0,
        tail_bytes: int = 22,
        session: int | None = None,
    ) -> None:
        super().__init__()
        self._format = AirFormat(framed_code(code), _checks.packet_bytes(packet_bytes))
        self._air = AirOutput(session, preamble_bytes, tail_bytes)
        self._has_restarted = self._has_ended = False
        self._write_records_of(self._format.air_bytes)

    def air_bytes(self) -> int:
        return self._format.air_bytes

    def _on_restart(self) -> None:
        self._has_restarted, self._air.is_on = True, False

    def _record_size(self, available: int) -> int:
        return self._format.frame_bytes

    def _convert(self, data: bytes, tags: list[Tag]) -> Record:
        # Only the encoder's tag shows that no packets came before a frame.
        marks, tau = marks_of(tags, self._format.tau), self._format.tau
        is_first = marks.encoder_restart or self._has_ended
        if self._has_restarted or is_first or marks.resync is not None or marks.pause:
            self._air.begin_session(is_first and not marks.resync)
        # Bare packets come from no encoder, so no closing frames follow the last.
        self._has_restarted, self._has_ended = False, tau == 0 and has(tags, TX_EOB.key)
        air = self._format.write(self._air.place._replace(closing=marks.closing), data)
        if any(map(is_erased, tags)):
            air = bytes([air[0] ^ 0xFF]) + air[1:]  # so it stays erased
        take(tags, ERASED.key)
        return self._air.write(air, tags, self._has_ended or 0 < marks.closing == tau)


class stream_deframer(DeframingBlock):
    """It cannot see the end of its input, so it writes no erased slot in the last half slot."""

    _finder: StreamFinder

    def __init__(self, code: FramedCode, packet_bytes: int) -> None:
        self._format = AirFormat(framed_code(code), _checks.packet_bytes(packet_bytes), True)
        super().__init__(lambda: StreamFinder(self._format), framed_code(code), np.uint8)
        self._write_records_of(self._format.frame_bytes)

    def stats(self) -> StreamDeframerStats:
        with self._lock:
            return replace(
                self._keeper.stats,
                mismatched=self._finder.foreign_frames,
                ended=int(self._keeper.is_over),
            )

    def _soft_bits(self, data: bytes) -> np.ndarray:
        if max(data) > 1:
            self._warn_once(NOT_BITS)
        return np.frombuffer(data, np.uint8) & 1

    def _take(self, slot: Slot) -> Record:
        if foreign := self._finder.foreign_code:
            own = name_of(self._format.code_id)
            self._warn_once(
                f"Dropping frames of the code {foreign}: this deframer is set to {own}."
            )
        if slot.heard and slot.heard.frame:
            return slot.heard.frame, tags_of(slot.marks)
        return bytes(self._format.frame_bytes), [*tags_of(slot.marks), ERASED]


class stream_conceal(ByteBlock):
    def __init__(self, packet_bytes: int, silence: Any = b"", repeats: int = 2) -> None:
        super().__init__()
        self._silence, self._repeats = concealment(packet_bytes, silence, repeats)
        self._last, self._repeats_left = self._silence, 0
        self._write_records_of(len(self._silence))

    def _on_restart(self) -> None:
        self._repeats_left = 0

    def _record_size(self, available: int) -> int:
        return len(self._silence)

    def _convert(self, data: bytes, tags: list[Tag]) -> Record:
        if not any(map(is_erased, tags)):
            self._last, self._repeats_left = data, self._repeats
        elif self._repeats_left:
            self._repeats_left -= 1
        else:
            self._last = self._silence
        return self._last, tags
