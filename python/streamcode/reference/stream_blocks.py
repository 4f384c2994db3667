"""The stream blocks in pure Python. Their C++ namesakes have the documentation."""

from __future__ import annotations

from typing import Any

import pmt

from .. import _checks
from ..channels import Fading, Model
from ..codes.code import Code
from ..codes.shorthand import CodeLike, as_code
from ..interface.records import DecoderStats
from .byte_block import (
    EARLIER,
    ERASED,
    TX_EOB,
    ByteBlock,
    Record,
    Tag,
    has,
    is_erased,
    joined,
    marks_of,
    tags_of,
    take,
)
from .channel_base import ChannelBlock
from .diagonals import Diagonals
from .slots import UNKNOWN_AGE, Marks, Playout

KEYED = pmt.intern("keyed")
ALONE = (
    "Restarted without the encoder. The input must resume at the start of a frame, or the "
    "packets will be wrong."
)
BAD_KEY = 'Dropped a message on "keyed": it takes True or False.'
MISPLACED = (
    "An erased tag is inside a frame. The channel's frame size must be "
    "code.coded_size(packet_bytes)."
)


class KeyedBlock(ByteBlock):
    """An encoder that sends in transmissions, each of which ends with tau closing frames."""

    def __init__(self, code: CodeLike, packet_bytes: int) -> None:
        super().__init__()
        self._code, self._packet_bytes = as_code(code), _checks.packet_bytes(packet_bytes)
        self._diagonals, self._slot, self._bad_keys = Diagonals(self._code), 0, 0
        self._is_keyed, self._has_ended = True, False
        self.message_port_register_in(KEYED)
        self.set_msg_handler(KEYED, self._take_key)

    def set_keyed(self, keyed: bool) -> None:
        self.to_basic_block()._post(KEYED, pmt.from_bool(_checks.flag("keyed", keyed)))

    def _encode(self, packet: bytes, marks: Marks, tags: list[Tag]) -> Record:
        raise NotImplementedError

    def _frame_of(self, message: bytes) -> bytes:
        width = self._diagonals.piece_size(len(message))
        parity = self._diagonals.parity(self._slot, width)
        self._diagonals.put(self._slot, message, width)
        self._slot += 1
        self._diagonals.forget_before(self._slot - self._code.n + 1)
        return message + parity

    def _take_key(self, message: Any) -> None:
        with self._guarded():
            value = pmt.to_python(pmt.cdr(message) if pmt.is_pair(message) else message)
            if isinstance(value, int | float):
                self._is_keyed = bool(value)
            else:
                self._bad_keys += 1
                self._warn_sparingly(self._bad_keys, BAD_KEY)
            if not self._is_keyed and self._slot:
                self._write(*self._close())

    def _on_restart(self) -> None:
        self._slot, self._has_ended, self._diagonals.slots = 0, True, {}

    def _record_size(self, available: int) -> int:
        return self._packet_bytes

    def _convert(self, data: bytes, tags: list[Tag]) -> Record:
        if not self._is_keyed:
            return b"", []
        is_last, marks, self._has_ended = has(tags, TX_EOB.key), Marks(self._has_ended), False
        frame = self._encode(data, marks, tags)
        return joined([frame, self._close()]) if is_last else frame

    def _close(self) -> Record:
        zeros, slots = bytes(self._packet_bytes), range(1, self._code.tau + 1)
        frames = joined(self._encode(zeros, Marks(closing=slot), []) for slot in slots)
        self._on_restart()
        return frames


class stream_encoder(KeyedBlock):
    """A Python block cannot see the end of its input, so this one writes no frames there.

    Give the last packet the tag "tx_eob". Or add zeros, up to a whole packet and then tau packets
    more, which gives the bytes of the C++ block. Otherwise the decoder keeps the last tau packets.
    """

    def __init__(self, code: CodeLike, packet_bytes: int) -> None:
        super().__init__(code, packet_bytes)
        self._write_records_of(self._diagonals.frame_size(self._packet_bytes))

    def _encode(self, packet: bytes, marks: Marks, tags: list[Tag]) -> Record:
        return self._frame_of(packet), _renamed(tags, ERASED.key, EARLIER) + tags_of(marks)


class ErasurePlayout(Playout):
    def __init__(self, code: Code, packet_bytes: int) -> None:
        super().__init__(code.tau)
        self.diagonals, self._size = Diagonals(code), packet_bytes

    def store(self, frame: bytes) -> None:
        width = self.diagonals.piece_size(self._size)
        self.diagonals.put(self.slot, frame[: self._size], width, frame[self._size :])
        self.diagonals.forget_before(self.slot - self._tau - self.diagonals.k + 1)

    def _begin(self) -> None:
        self.diagonals.slots.clear()

    def _packet(self, slot: int) -> tuple[str, bytes | None]:
        if symbols := self.diagonals.slots.get(slot):
            return "received", b"".join(map(bytes, symbols))[: self._size]
        if pieces := self.diagonals.recover(slot):
            return "recovered", b"".join(pieces)[: self._size]
        return "lost", None


class stream_decoder(ByteBlock):
    def __init__(self, code: CodeLike, packet_bytes: int) -> None:
        super().__init__(has_stats=True)
        code, self._packet_bytes = as_code(code), _checks.packet_bytes(packet_bytes)
        self._playout, self._tau = ErasurePlayout(code, self._packet_bytes), code.tau
        self._frame_bytes = self._playout.diagonals.frame_size(self._packet_bytes)
        self._waiting_tags: dict[int | None, list[Tag]] = {}
        self._restarted, self._misplaced = False, 0
        self._write_records_of(self._packet_bytes)

    def stats(self) -> DecoderStats:
        with self._lock:
            packets = self._playout.counts
            delivered = packets.total() - packets["lost"]
            return DecoderStats(
                **packets,
                frame_bytes=packets["received"] * self._frame_bytes,
                packet_bytes=delivered * self._packet_bytes,
                delay_slots=delivered * self._tau,
                ended=int(self._playout.has_ended),
            )

    def _on_restart(self) -> None:
        self._restarted = True

    def _record_size(self, available: int) -> int:
        return self._frame_bytes

    def _convert(self, data: bytes, tags: list[Tag]) -> Record:
        marks = marks_of(tags, self._tau)
        # Only a tag shows what came before the first frame after a restart.
        if self._restarted and not marks.encoder_restart and marks.resync is None:
            self.logger.warn(ALONE)
            marks = marks._replace(resync=UNKNOWN_AGE)
        marks = marks._replace(encoder_restart=marks.encoder_restart or self._restarted)
        self._restarted = False
        for _ in filter(is_erased, (tag for tag in tags if tag.offset)):
            self._misplaced += 1
            self._warn_sparingly(self._misplaced, MISPLACED)
        arrived = not any(map(is_erased, tags))
        take(tags, ERASED.key)

        given = [self._record(*each) for each in self._playout.advance(marks)]
        if marks.encoder_restart or marks.resync is not None:
            self._waiting_tags.clear()
        tags = [tag._replace(offset=min(tag.offset, self._packet_bytes - 1)) for tag in tags]
        self._waiting_tags[self._playout.slot] = _renamed(tags, EARLIER, ERASED.key)
        if arrived:
            self._playout.store(data)
        return joined(given + [self._record(*each) for each in self._playout.play(marks, arrived)])

    def _record(self, slot: int | None, packet: bytes | None) -> Record:
        tags = self._waiting_tags.pop(slot, [])
        if packet is not None:
            return packet, tags
        take(tags, ERASED.key)
        return bytes(self._packet_bytes), [*tags, ERASED]


class stream_erasure_channel(ChannelBlock, ByteBlock):
    def __init__(self, model: Model, frame_bytes: int, seed: int = 0) -> None:
        self._frame_bytes = _checks.integer("frame_bytes", frame_bytes, 1)
        self._done_in_frame, self._erasing = 0, False
        super().__init__(model, seed)

    def set_model(self, model: Model) -> None:
        if isinstance(model, Fading) and not model.packets_per_s:
            raise ValueError(
                "Fades last milliseconds, but here there are only slots. Give Fading a packet "
                "rate, as packets_per_s."
            )
        super().set_model(model)

    def _on_restart(self) -> None:
        self._done_in_frame = 0

    def _record_size(self, available: int) -> int:
        return min(available, self._frame_bytes - self._done_in_frame)  # it holds nothing back

    def _convert(self, data: bytes, tags: list[Tag]) -> Record:
        if self._done_in_frame == 0:
            self._erasing = self._erases_next_slot()
            self._stats.passed += not self._erasing
            if self._erasing and not any(tag.offset == 0 and is_erased(tag) for tag in tags):
                tags = [*tags, ERASED]
        self._done_in_frame = (self._done_in_frame + len(data)) % self._frame_bytes
        return bytes(len(data)) if self._erasing else data, tags


def _renamed(tags: list[Tag], old: Any, new: Any) -> list[Tag]:
    return [tag._replace(key=new) if pmt.eq(tag.key, old) else tag for tag in tags]
