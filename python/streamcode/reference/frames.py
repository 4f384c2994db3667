"""The wire format of a frame, as docs/formats.md specifies it."""

import re
import struct
import zlib
from dataclasses import dataclass

from .._checks import MAX_PAYLOAD_BYTES
from ..codes.code import Code, check_code
from .lanes import wire_matrix

HEADER = struct.Struct(">3s3sIH")  # flags and session, code id, slot, size
VERSION, CHECKSUM, WRAPPED = 1 << 22, 1 << 21, 1 << 20
FILLER = 0xFF00
INVERTED = 0xFFFFFF  # the code id of a frame with no checksum is XORed with this
CONSTRUCTIONS = (None, "A", "B", "C", "D", "mds", "martinian-trott", "fong-khisti")


class Corrupt(Exception):
    """The bytes are not a sound frame."""


@dataclass
class Padded(Corrupt):
    """A frame of this code does not end where it should."""

    checksum: bool


@dataclass
class Mismatched(Exception):
    """The frame is of another code."""

    code_id: int
    session: int
    checksum: bool


@dataclass(frozen=True)
class Frame:
    checksum: bool
    session: int
    wrapped: bool
    slot: int
    payload: bytes | None
    """None in a filler."""
    fillers_before: int
    parity: bytes


def block_of(payload: bytes | None) -> bytes:
    """What is coded of a packet: a size that counts itself, and the payload."""
    return b"" if payload is None else (2 + len(payload)).to_bytes(2, "big") + payload


def code_name(code_id: int) -> str | None:
    """The name for people, or None if no code has this id."""
    if code_id >> 21 == 0:
        return f"matrix {code_id:06x}"
    a, b, tau = (1 + (code_id >> shift & 127) for shift in (14, 7, 0))
    return f"{CONSTRUCTIONS[code_id >> 21]} (a={a}, b={b}, tau={tau})" if a <= b <= tau else None


def is_link_frame(data: bytes) -> bool:
    """Whether these bytes have the envelope of format 2, as far as can be told with no key."""
    if not data or data[0] >> 6 != 2:
        return False
    sealed, has_link_id, end = data[0] & 0x20, data[0] & 0x08, 1
    for _ in range(2 if has_link_id else 1):  # the last varint is the length of the body
        if not (varint := re.match(rb"[\x80-\xff]{0,6}[\0-\x7f]", data[end : end + 7])):
            return False
        end += len(varint[0])
        length = sum((byte & 127) << 7 * place for place, byte in enumerate(varint[0]))
    end += length
    if sealed:  # with a nonce and a tag. Noise seldom states its own length.
        return end + 28 <= len(data) and not any(data[end + 28 :])
    return data[end : end + 4] == zlib.crc32(data[:end]).to_bytes(4, "big")


class Format:
    """Writes and reads the frames of one code."""

    def __init__(self, code: Code, aliases: tuple[str, ...] = ()) -> None:
        """A decoder gives the names of the constructions whose codes equal this one."""
        wire = wire_matrix(check_code(code))
        self.pieces, self.parity_pieces = wire.shape
        self.tau = code.tau
        sizes = [code.tau - code.k + 1, code.n - code.k, code.tau, self.pieces // code.k]
        self.hashed_id = hashed = zlib.crc32(wire.T.tobytes() + bytes(sizes)) % 2**21

        def named(construction: str) -> int:
            number = CONSTRUCTIONS.index(construction)
            return number << 21 | code.a - 1 << 14 | code.b - 1 << 7 | code.tau - 1

        self.code_id = named(code.construction) if code._standard else hashed
        self.code_ids = {self.code_id, hashed, *map(named, aliases)}  # of all equal codes

    def width(self, payload_size: int) -> int:
        """The size of the pieces that a payload's block is cut into."""
        return max(2, -(-(2 + payload_size) // self.pieces))

    def largest_frame(self, payload_size: int, checksum: bool) -> int:
        parity = self.parity_pieces * self.width(payload_size)
        return HEADER.size + payload_size + parity + 4 * checksum

    def write(self, frame: Frame) -> bytes:
        first = VERSION | CHECKSUM * frame.checksum | WRAPPED * frame.wrapped | frame.session
        code_id = self.code_id if frame.checksum else self.code_id ^ INVERTED
        size = FILLER + frame.fillers_before if frame.payload is None else 2 + len(frame.payload)
        header = HEADER.pack(first.to_bytes(3, "big"), code_id.to_bytes(3, "big"), frame.slot, size)
        data = header + (frame.payload or b"") + frame.parity
        return data + zlib.crc32(data).to_bytes(4, "big") if frame.checksum else data

    def read(self, data: bytes) -> Frame:
        if len(data) < HEADER.size:
            raise Corrupt
        first, code_id, slot, size = HEADER.unpack_from(data)
        first, code_id = int.from_bytes(first, "big"), int.from_bytes(code_id, "big")
        checksum, filler = bool(first & CHECKSUM), size >= FILLER
        length = 0 if filler else size - 2
        payload, parity = data[HEADER.size :][:length], data[HEADER.size + length :]
        parity = parity[:-4] if checksum else parity
        if first >> 22 != VERSION >> 22 or not 0 <= length <= MAX_PAYLOAD_BYTES or len(parity) < 2:
            raise Corrupt
        if checksum and zlib.crc32(data[:-4]).to_bytes(4, "big") != data[-4:]:
            padded = code_id in self.code_ids and self._has_earlier_checksum(data, length)
            raise Padded(checksum) if padded else Corrupt

        if (claimed := code_id if checksum else code_id ^ INVERTED) not in self.code_ids:
            if code_id in self.code_ids or code_name(claimed) is None:
                raise Corrupt
            raise Mismatched(claimed, first % 2**20, checksum)
        width, rest = divmod(len(parity), self.parity_pieces)
        if not 2 <= width <= self.width(MAX_PAYLOAD_BYTES) or size > FILLER + self.tau:
            raise Corrupt
        if rest:
            raise Corrupt if checksum else Padded(checksum)
        return Frame(
            checksum=checksum,
            session=first % 2**20,
            wrapped=bool(first & WRAPPED),
            slot=slot,
            payload=None if filler else payload,
            fillers_before=size - FILLER if filler else 0,
            parity=parity,
        )

    def _has_earlier_checksum(self, data: bytes, payload_size: int) -> bool:
        """Try each width of the parity, in one pass over the frame."""
        crc, summed = 0, 0
        for width in range(2, self.width(MAX_PAYLOAD_BYTES) + 1):
            if (end := HEADER.size + payload_size + width * self.parity_pieces) + 4 >= len(data):
                break
            crc, summed = zlib.crc32(data[summed:end], crc), end
            if crc.to_bytes(4, "big") == data[end : end + 4]:
                return True
        return False
