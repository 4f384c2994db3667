"""The stream and the number that a datagram's header states, if it is of a kind that we know."""

import re
import struct
import zlib
from typing import NamedTuple

from .datagrams import Datagram

RTCP_TYPES = range(192, 224)
TEXT = re.compile(rb"[\t\r\n -~]{12}")
CHECKED = 0x20
SEALED, HAS_LINK_ID, KIND = 0x20, 0x08, 0x07
STARTS, ENDS, REPAIR, REPORT = 1, 2, 4, 5
NONCE_BYTES, TAG_BYTES, CRC_BYTES, VARINT_BYTES = 12, 16, 4, 7


class Numbered(NamedTuple):
    stream: str
    number: int
    wrap: int


def rtp(datagram: Datagram) -> Numbered | None:
    packet = datagram.payload
    if len(packet) < 12 or packet[0] >> 6 != 2 or packet[1] in RTCP_TYPES:
        return None
    number, ssrc = struct.unpack_from(">2xH4xI", packet)
    return Numbered(f"RTP {ssrc:#010x}", number, 2**16)


def format_1(datagram: Datagram) -> Numbered | None:
    frame = datagram.payload
    if len(frame) < 12 or frame[0] >> 6 != 1:
        return None
    if frame[0] & CHECKED and _is_damaged(frame, datagram.size):
        return None
    if TEXT.match(frame):  # such as SIP, since every letter begins with the bits of this format
        return None
    session = int.from_bytes(frame[:3], "big") & 0xFFFFF
    return Numbered(f"format-1 {session:#x}", int.from_bytes(frame[6:10], "big"), 2**32)


class Format2:
    """Numbers a datagram once all its data frames have come, and a sealed frame by its nonce."""

    def __init__(self) -> None:
        self._pieces: dict[tuple[str, str, int], dict[int, tuple[int, int]]] = {}

    def read(self, datagram: Datagram) -> Numbered | None:
        frame = datagram.payload
        if not frame or frame[0] >> 6 != 2 or (kind := frame[0] & KIND) == REPORT:
            return None
        try:
            (*_, length), body = _varints(frame, 1, 2 if frame[0] & HAS_LINK_ID else 1)
            if frame[0] & SEALED:
                fits = body + NONCE_BYTES + length + TAG_BYTES <= datagram.size
                sender, counter = struct.unpack_from(">I4xI", frame, body)
                return Numbered(f"sealed {sender:#010x}", counter, 2**32) if fits else None
            (_, number, lead, count), _ = _varints(frame, body + 4, 4)
        except (ValueError, struct.error):
            return None
        end = body + length + CRC_BYTES
        if kind >= REPAIR or end > datagram.size or _is_damaged(frame, end):
            return None
        name = f"format-2 0x{frame[body : body + 4].hex()}"
        is_whole = self._completes((name, datagram.path, number), kind, lead, count)
        return Numbered(name, number, 0) if is_whole else None

    def _completes(self, key: tuple[str, str, int], kind: int, lead: int, count: int) -> bool:
        pieces = self._pieces.setdefault(key, {})
        pieces[lead] = kind, count
        first, last = min(pieces), max(pieces)
        if not (pieces[first][0] & STARTS and pieces[last][0] & ENDS):
            return False
        if sum(count for _, count in pieces.values()) != last + pieces[last][1] - first:
            return False
        del self._pieces[key]
        return True


def _varints(frame: bytes, start: int, count: int) -> tuple[list[int], int]:
    """Return so many varints, and the place behind them."""
    values = []
    for _ in range(count):
        groups = frame[start : start + VARINT_BYTES]
        size = [byte < 0x80 for byte in groups].index(True) + 1
        values.append(sum((byte & 0x7F) << 7 * place for place, byte in enumerate(groups[:size])))
        start += size
    return values, start


def _is_damaged(frame: bytes, end: int) -> bool:
    """A frame that the capture cut short cannot be checked."""
    body, crc = frame[: end - CRC_BYTES], frame[end - CRC_BYTES : end]
    return len(frame) >= end and zlib.crc32(body) != int.from_bytes(crc, "big")
