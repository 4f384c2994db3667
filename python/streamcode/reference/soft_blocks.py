"""The soft blocks in pure Python. Their C++ namesakes have the documentation."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np

from .. import _checks
from ..codes.code import Code
from ..codes.shorthand import CodeLike, as_code
from ..interface.framing import SoftDecoderStats
from .air import AirOutput, DeframingBlock
from .byte_block import ERASED, Record, Tag, is_erased, joined, take
from .slots import LAP, Marks, Sighting, Slot
from .soft_framing import HEADER_BYTES, PACKET_CHECK_BYTES, SLOTS_KEPT, SoftFinder, SoftFormat
from .soft_words import MAX_WORD_BYTES, Corrector, Frame
from .stream_blocks import ErasurePlayout, KeyedBlock

LEAST_KNOWN_FIT, SLOTS_REMEMBERED, LONGEST_GAP = 0.4, 1024, 32
TOO_LONG = (
    f"This code has words of more than {MAX_WORD_BYTES} bytes, which are too long to decode "
    "softly. It repairs erasures only. Construction C has the shortest words."
)


class soft_encoder(KeyedBlock):
    """A Python block cannot see the end of its input, so give the last packet the tag "tx_eob"."""

    def __init__(
        self,
        code: CodeLike,
        packet_bytes: int,
        *,
        preamble_bytes: int = 0,
        tail_bytes: int = 22,
        session: int | None = None,
    ) -> None:
        super().__init__(code, packet_bytes)
        self._format = SoftFormat(self._code, self._packet_bytes)
        self._air = AirOutput(session, preamble_bytes, tail_bytes)
        self._write_records_of(self._format.air_bytes)

    def air_bytes(self) -> int:
        return self._format.air_bytes

    def _encode(self, packet: bytes, marks: Marks, tags: list[Tag]) -> Record:
        if marks.encoder_restart:
            self._air.is_on = False
            self._air.begin_session(is_first=True)
        place = self._air.place._replace(closing=marks.closing)
        block = self._format.sealed(place.counter, packet)
        if marks.closing or any(map(is_erased, tags)):
            block = packet + bytes(PACKET_CHECK_BYTES)
        take(tags, ERASED.key)
        air = self._format.write(place, self._frame_of(block))
        return self._air.write(air, tags, marks.closing == self._code.tau)


class GivenPackets:
    """If bits come twice, the counter goes back. But so it may for another sender."""

    def __init__(self) -> None:
        self._packets: dict[int, tuple[int, bytes, int]] = {}
        self._newest = self._run = self._run_slots = 0

    def add(self, counter: int, check: bytes) -> bool:
        """Return False if this packet has gone out, or was lost from a run that has."""
        known, its_check, its_run = self._packets.get(counter % SLOTS_REMEMBERED, (-1, b"", 0))
        ahead = (counter - self._newest) % LAP
        is_hole = -ahead % LAP < self._run_slots and (known, its_run) != (counter, self._run)
        if is_hole or (known, its_check) == (counter, check):
            return False
        if 0 < ahead <= LONGEST_GAP:
            self._run_slots = min(self._run_slots + ahead, SLOTS_REMEMBERED)
        else:
            self._run, self._run_slots = self._run + 1, LONGEST_GAP
        self._newest = counter
        self._packets[counter % SLOTS_REMEMBERED] = counter, check, self._run
        return True


class SoftPlayout(ErasurePlayout):
    """The erasure decoder sees only certain frames, and the corrector has a second chance."""

    _packets_have_checks = True

    def __init__(self, code: Code, form: SoftFormat, finder: SoftFinder) -> None:
        super().__init__(code, form.block_bytes)
        self.corrector, self._format, self._finder = Corrector(code, form.block_bytes), form, finder
        self._span, self._last_slot = code.k + code.tau, -1
        self._last: Sighting | None = None
        self._given = GivenPackets()

    def take(self, slot: Slot) -> list[bytes | None]:
        if slot.marks.encoder_restart:
            self._given = GivenPackets()
        given = list(self.advance(slot.marks))
        frames = self.corrector.frames
        for old in [at for at in frames if not self.slot - self._span < at < self.slot]:
            del frames[old]
        if heard := slot.heard:
            self._keep_heard(heard)
        elif slot.end is not None and self._last:
            fit = self._finder.fit(slot.end, self._last.place.after(self.slot - self._last_slot))
            is_heard = abs(fit) >= LEAST_KNOWN_FIT
            self._keep(
                self.slot, slot.end, fit < 0 if is_heard else self._last.is_inverted, is_heard
            )
        for back in range(slot.marks.closing):
            self._settle(self.slot - back, bytes(self._format.block_bytes))
        return [packet for _, packet in [*given, *self.play(slot.marks, heard is not None)]]

    def _keep_heard(self, heard: Sighting) -> None:
        if heard.frame is None:
            self._keep(self.slot, heard.end, heard.is_inverted, True)
        else:
            self.store(heard.frame)
            self.corrector.frames[self.slot] = Frame(heard.frame, len(heard.frame), None, True)
        # The slots just before a frame lie in step with it, unless the bits slipped since.
        for back in range(1, min(self.slot - self._last_slot, SLOTS_KEPT + 1, self._span)):
            end, known = (
                heard.end - back * self._finder.slot_bits,
                self.corrector.frames.get(self.slot - back),
            )
            fit = self._finder.fit(end, heard.place.after(-back))
            if abs(fit) >= LEAST_KNOWN_FIT and not (
                known and (known.is_heard or known.certain_bytes)
            ):
                self._keep(self.slot - back, end, fit < 0, True)
        self._last, self._last_slot = heard, self.slot

    def _keep(self, slot: int, end: int, is_inverted: bool, is_heard: bool) -> None:
        data = self._format.read(self._finder.air_of(end, is_inverted))
        sizes = abs(self._finder.bits_of(end)[8 * HEADER_BYTES - 1 :])
        self.corrector.frames[slot] = Frame(data, 0, sizes, is_heard)

    def _settle(self, slot: int, block: bytes) -> None:
        frame = self.corrector.frames.setdefault(slot, Frame(b""))
        if not frame.certain_bytes:
            frame.data, frame.certain_bytes = block + frame.data[len(block) :], len(block)

    def _begin(self) -> None:
        super()._begin()
        self.corrector.frames.clear()
        self._last, self._last_slot = None, -1

    def _packet(self, slot: int) -> tuple[str, bytes | None]:
        if self._last is None:
            return "lost", None
        counter = self._last.place.after(slot - self._last_slot).counter

        def is_sealed(block: bytes) -> bool:
            return self._format.sealed(counter, block[:-PACKET_CHECK_BYTES]) == block

        outcome, block = super()._packet(slot)
        if block is None or not is_sealed(block):
            guesses = self.corrector.blocks(slot) if slot >= self._first_own else ()
            outcome, block = "corrected", next(filter(is_sealed, guesses), None)
        if block is not None:
            self._settle(slot, block)
        if block is None or not self._given.add(counter, block[-PACKET_CHECK_BYTES:]):
            return "lost", None
        return outcome, block[:-PACKET_CHECK_BYTES]


class soft_decoder(DeframingBlock):
    """It takes tens of milliseconds for a packet that needs soft decoding."""

    def __init__(self, code: CodeLike, packet_bytes: int) -> None:
        code, self._packet_bytes = as_code(code), _checks.packet_bytes(packet_bytes)
        self._format = SoftFormat(code, self._packet_bytes)
        super().__init__(lambda: SoftFinder(self._format), code, np.float32)
        assert isinstance(self._finder, SoftFinder)
        self._playout = SoftPlayout(code, self._format, self._finder)
        self._write_records_of(self._packet_bytes)

    def start(self) -> bool:
        if not self._playout.corrector.can_correct:
            self._warn_once(TOO_LONG)
        return super().start()

    def stats(self) -> SoftDecoderStats:
        with self._lock:
            slots, packets = asdict(self._keeper.stats), self._playout.counts
            slots["failed"], _ = slots.pop("erased"), slots.pop("mismatched")
            slots["ended"] = int(self._playout.has_ended)
            delivered = packets.total() - packets["lost"]
            return SoftDecoderStats(
                **packets,
                **slots,
                frame_bytes=packets["received"] * self._format.air_bytes,
                packet_bytes=delivered * self._packet_bytes,
                delay_slots=delivered * self._format.tau,
            )

    def _soft_bits(self, data: bytes) -> np.ndarray:
        return np.frombuffer(data, np.float32)

    def _take(self, slot: Slot) -> Record:
        lost = bytes(self._packet_bytes), [ERASED]
        return joined((packet, []) if packet else lost for packet in self._playout.take(slot))
