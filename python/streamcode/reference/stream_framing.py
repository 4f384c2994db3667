"""Stream frames on the air, and how they are found. See docs/formats.md."""

import zlib
from collections.abc import Callable

import numpy as np

from ..codes.code import Code
from .air import FILLER
from .diagonals import Diagonals
from .erasures import mixed
from .frames import Format, code_name
from .slots import LAP, Finder, Place, Sighting

SYNC_WORD, FRAMING_BYTES, ID_OF_NO_CODE, ALL_ONES = 0xE4B, 8, 0x204000, 2**32 - 1
FRAMES_TO_NAME_A_CODE, TAIL_BITS, TAIL_ERRORS = 4, 64, 8


class AirFormat:
    def __init__(self, code: Code | None, packet_bytes: int, receives: bool = False) -> None:
        self.frame_bytes, self.code_id, self.code_ids = packet_bytes, ID_OF_NO_CODE, {ID_OF_NO_CODE}
        if code:
            named = Format(code, code._aliases if receives else ())
            self.frame_bytes = Diagonals(code).frame_size(packet_bytes)
            self.code_id, self.code_ids = named.code_id, named.code_ids
        self.packet_bytes, self.tau = packet_bytes, code.tau if code else 0
        self.air_bytes, self._whiten = self.frame_bytes + FRAMING_BYTES, whitener(self.frame_bytes)

    def write(self, place: Place, frame: bytes) -> bytes:
        header, code_id = SYNC_WORD << 20 | place.is_young << 19 | place.counter, self.code_id
        if place.closing:  # its packet is zeros
            frame, code_id = bytes([frame[0] ^ place.closing]) + frame[1:], code_id ^ ALL_ONES
        checked = header.to_bytes(4, "big") + self._whiten(frame)
        return checked + (zlib.crc32(checked) ^ code_id).to_bytes(4, "big")

    def read(self, air: bytes) -> tuple[int, Place, bytes]:
        """Return the code id with which the frame would pass its check, and what it holds."""
        header, check = int.from_bytes(air[:4], "big"), int.from_bytes(air[-4:], "big")
        code_id, frame = zlib.crc32(air[:-4]) ^ check, self._whiten(air[4:-4])
        place = Place(bool(header >> 19 & 1), header % LAP)
        may_close = 0 < frame[0] <= self.tau and not any(frame[1 : self.packet_bytes])
        if may_close and code_id ^ ALL_ONES in self.code_ids:
            return code_id ^ ALL_ONES, place._replace(closing=frame[0]), b"\0" + frame[1:]
        return code_id, place, frame


class StreamFinder(Finder):
    """Finds the frames that pass their check."""

    def __init__(self, form: AirFormat) -> None:
        super().__init__(form.air_bytes, f"{SYNC_WORD:012b}", 0, 2)
        self.foreign_code: str | None = None
        self._format, self.foreign_frames, self._last_packet_end = form, 0, 0
        self._suspect_id = self._suspect_frames = self._suspect_end = 0

    def is_tail(self, end: int) -> bool:
        """A sender whose input has ended writes tau plain frames of zeros, and then its tail."""
        start, zeros = end - self.slot_bits, self._format.tau * self.slot_bits
        if (
            self.position < start + TAIL_BITS
            or start + self.slot_bits // 2 < self._last_packet_end + zeros
        ):
            return False
        bits = self.bits_of(end)[:TAIL_BITS] > 0
        tail = np.unpackbits(np.frombuffer(8 * FILLER, "u1"))
        return any((bits != np.roll(tail, phase)).sum() <= TAIL_ERRORS for phase in range(4))

    def _examine(self, is_inverted: bool, expected: list[Place]) -> Sighting | None:
        code_id, place, frame = self._format.read(self.air_of(self.position, is_inverted))
        if code_id not in self._format.code_ids:
            self._note_foreign(code_id, self.position)
            return None
        if any(frame[: self._format.packet_bytes]):
            self._last_packet_end = self.position
        return Sighting(self.position, place, is_inverted, frame)

    def _note_foreign(self, code_id: int, end: int) -> None:
        """A damaged frame can look like one of another code, but not several in a row."""
        if (code_id, end) == (self._suspect_id, self._suspect_end):
            self._suspect_frames += 1
        elif end >= self._suspect_end and name_of(code_id):
            self._suspect_id, self._suspect_frames = code_id, 1
        else:
            return
        self._suspect_end = end + self.slot_bits
        if self._suspect_frames == FRAMES_TO_NAME_A_CODE:
            self.foreign_code = name_of(code_id)
            self.foreign_frames += FRAMES_TO_NAME_A_CODE
        elif self._suspect_frames > FRAMES_TO_NAME_A_CODE:
            self.foreign_frames += 1


def name_of(code_id: int) -> str | None:
    if code_id == ID_OF_NO_CODE:
        return '"none"'
    return code_name(code_id) if code_id < 2**24 else None


def whitener(size: int) -> Callable[[bytes], bytes]:
    """Doing it again undoes it."""
    sequence = np.array([mixed(0, j) % 256 for j in range(size)], np.uint8)
    return lambda frame: (np.frombuffer(frame, np.uint8) ^ sequence).tobytes()
