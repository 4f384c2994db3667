"""What the two chains for equal packets share on the air: transmissions, and finding slots."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..codes.code import Code
from ..interface.framing import SESSIONS, first_session, padding
from .byte_block import TX_EOB, TX_SOB, ByteBlock, Record, Tag, joined, take
from .slots import YOUNG_SLOTS, Finder, Place, Slot, SlotKeeper

FILLER = b"\x33"
NO_FRAMES = (
    "No frame has been found for a long time. If a sender is on, check the carrier frequency, the "
    "bit rate and the sample rate, the signal's strength, and that both ends agree on the kind of "
    "framing, the code and the packet size."
)
REVERSED = (
    "Frames come with the bits of each byte in reversed order. The modulator must send the "
    "highest bit of a byte first."
)


class AirOutput:
    """Each transmission is a new session, between a preamble and a tail."""

    def __init__(self, session: int | None, preamble_bytes: int, tail_bytes: int) -> None:
        self._preamble, self._tail = (FILLER * n for n in padding(preamble_bytes, tail_bytes))
        self._session, self.is_on = first_session(session), False
        self.place = Place(True, self._session * YOUNG_SLOTS)

    def begin_session(self, is_first: bool) -> None:
        self._session = (self._session + SESSIONS // 2 + 1) % SESSIONS
        self.place = Place(is_first, self._session * YOUNG_SLOTS)

    def write(self, air: bytes, tags: list[Tag], is_last: bool) -> Record:
        take(tags, TX_SOB.key)
        take(tags, TX_EOB.key)
        if not self.is_on:  # a sink reads such tags as tx_time at the start of a burst
            air, lead = self._preamble + air, len(self._preamble)
            tags = [
                tag._replace(offset=tag.offset and tag.offset + lead) for tag in [*tags, TX_SOB]
            ]
        if is_last:
            air += self._tail
            tags = [*tags, TX_EOB._replace(offset=len(air) - 1)]
        self.place, self.is_on = self.place.after(1), not is_last
        return air, tags


class DeframingBlock(ByteBlock):
    """It cannot see the end of its input, nor that a squelch has stopped it."""

    def __init__(self, make_finder: Callable[[], Finder], code: Code | None, item: Any) -> None:
        super().__init__(has_stats=True, item=item)
        self._make_finder, self._finder = make_finder, make_finder()
        self._keeper = SlotKeeper(self._finder, *((code.tau, code.n) if code else (0, 0)))
        self._unheard: list[np.ndarray] = []

    def _soft_bits(self, data: bytes) -> np.ndarray:
        raise NotImplementedError

    def _take(self, slot: Slot) -> Record:
        raise NotImplementedError

    def _on_restart(self) -> None:
        self._keeper.restart()

    def _record_size(self, available: int) -> int:
        return available

    def _convert(self, data: bytes, tags: list[Tag]) -> Record:
        self._finder.add(bits := self._soft_bits(data))
        records, has_heard = [], False
        for slot in self._keeper.slots():
            records.append(self._take(slot))
            has_heard |= slot.heard is not None
        self._unheard = [] if has_heard or self._keeper.is_over else [*self._unheard, bits]
        if sum(map(len, self._unheard)) >= max(2**16, 24 * self._finder.slot_bits):
            sample, self._unheard = np.concatenate(self._unheard)[-3 * self._finder.slot_bits :], []
            self._warn_once(REVERSED if self._is_reversed(sample) else NO_FRAMES)
        return joined(records)

    def _is_reversed(self, bits: np.ndarray) -> bool:
        for first in range(8):
            finder = self._make_finder()
            finder.add(bits[first : first - 8].reshape(-1, 8)[:, ::-1].ravel())
            if finder.find(len(bits), []):
                return True
        return False
