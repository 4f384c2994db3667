"""Soft frames on the air, and how they are found when none passes its check."""

from __future__ import annotations

import itertools
import zlib

import numpy as np

from ..codes.code import Code
from .diagonals import Diagonals
from .frames import Format
from .slots import LAP, Finder, Place, Sighting
from .stream_framing import mixed, whitener

SYNC_WORD, HEADER_BYTES, PACKET_CHECK_BYTES = 0x1ACFFC1D, 8, 5
FACTORS = 0x85EBCA6B, 0xC2B2AE35
MOST_WRONG_SIGNS, LEAST_FIT, WEAK_BITS, SLOTS_TO_CONFIRM, SLOTS_KEPT = 7, 0.7, 7, 4, 12


class SoftFormat:
    def __init__(self, code: Code, packet_bytes: int) -> None:
        self.tau, self.block_bytes = code.tau, packet_bytes + PACKET_CHECK_BYTES
        frame_bytes = Diagonals(code).frame_size(self.block_bytes)
        self.air_bytes, self._whiten = HEADER_BYTES + frame_bytes + 4, whitener(frame_bytes)
        self._salt = mixed(Format(code).hashed_id << 32 | packet_bytes) % 2**32

    def sealed(self, counter: int, packet: bytes) -> bytes:
        """The packet and its check. A CRC would be linear, like the code."""
        value = mixed(self._salt << 32 | counter % LAP)
        for at in range(0, len(packet) + 1, 8):
            value = mixed(value ^ int.from_bytes(packet[at : at + 8], "big"))
        return packet + value.to_bytes(8, "big")[-PACKET_CHECK_BYTES:]

    def word_of(self, place: Place) -> int:
        word = (place.closing << 20 | place.is_young << 19 | place.counter) ^ self._salt
        for factor in FACTORS:
            word = (word ^ word >> 16) * factor % 2**32
        return word ^ word >> 16

    def place_of(self, word: int) -> Place | None:
        for factor in reversed(FACTORS):
            word = (word ^ word >> 16) * pow(factor, -1, 2**32) % 2**32
        word ^= word >> 16 ^ self._salt
        return (
            Place(bool(word >> 19 & 1), word % LAP, word >> 20) if word >> 20 <= self.tau else None
        )

    def write(self, place: Place, frame: bytes) -> bytes:
        checked = (SYNC_WORD << 32 | self.word_of(place)).to_bytes(8, "big") + self._whiten(frame)
        return checked + (zlib.crc32(checked) ^ self._salt).to_bytes(4, "big")

    def read(self, air: bytes) -> bytes:
        return self._whiten(air[HEADER_BYTES:-4])


def fit(bits: np.ndarray, word: int) -> float:
    """The cosine between 32 soft bits, with the roots of their sizes, and a word."""
    signs = 2 * (word >> np.arange(31, -1, -1) & 1) - 1
    return float(signs * np.sign(bits) @ abs(bits) ** 0.5 / ((32 * abs(bits).sum()) ** 0.5 or 1))


class SoftFinder(Finder):
    """A frame that fails its check is known by its header alone.

    That must fit a place that is expected, or follow a header that was read shortly before.
    """

    def __init__(self, form: SoftFormat) -> None:
        super().__init__(form.air_bytes, f"{SYNC_WORD:032b}", MOST_WRONG_SIGNS, SLOTS_KEPT + 3)
        self._format = form
        self._candidate: Sighting | None = None

    def add(self, bits: np.ndarray) -> None:
        """NaN is no bit at all. An infinity keeps its sign, but says nothing of its weight."""
        super().add(np.nan_to_num(bits, posinf=1e-35, neginf=-1e-35))

    def fit(self, end: int, place: Place) -> float:
        bits = self.bits_of(end)
        return (fit(bits[:32], SYNC_WORD) + fit(bits[32:64], self._format.word_of(place))) / 2

    def _examine(self, is_inverted: bool, expected: list[Place]) -> Sighting | None:
        air, form = self.air_of(self.position, is_inverted), self._format
        word = int.from_bytes(air[4:8], "big")
        if (place := form.place_of(word)) and form.write(place, form.read(air)) == air:
            return Sighting(self.position, place, is_inverted, form.read(air))

        header = self.bits_of(self.position)[:64] * (-1 if is_inverted else 1)
        if fit(header[:32], SYNC_WORD) < LEAST_FIT:
            return None
        last, bits = self._candidate, header[32:]
        if last and self.position - last.end <= SLOTS_KEPT * self.slot_bits:
            expected = expected + [last.place.after(1 + slots) for slots in range(SLOTS_TO_CONFIRM)]
        words = [form.word_of(place) for place in expected]
        # If none of those fits, all flips of the weakest bits are tried, as Chase did.
        weak = [
            (0, 1 << int(bit)) for bit in np.argsort(abs(bits[::-1]), kind="stable")[:WEAK_BITS]
        ]
        flipped = filter(form.place_of, (word ^ sum(each) for each in itertools.product(*weak)))
        for tried in words + sorted(flipped, key=lambda each: -fit(bits, each)):
            if (place := form.place_of(tried)) and fit(bits, tried) >= LEAST_FIT:
                self._candidate = Sighting(self.position, place, is_inverted, None)
                return self._candidate if place[:2] in [each[:2] for each in expected] else None
        return None
