"""The datagrams of `traffic_source`, from which `traffic_sink` can tell all that it counts.

The first 8 bytes are the number (24 bits), the time of sending in microseconds (28 bits), and 12
bits of a CRC of those and the size. The same CRC chooses the bytes that follow.
"""

import functools
import zlib

import numpy as np

from .. import _native

NUMBERS, TIMES_US = 2**24, 2**28


def write(number: int, time_us: int, size: int) -> bytes:
    fields = number % NUMBERS << 40 | time_us % TIMES_US << 12
    crc = zlib.crc32(fields.to_bytes(8, "big"), size)
    start = crc >> 20
    return (fields | crc & 0xFFF).to_bytes(8, "big") + _noise()[start : start + size - 8]


def read(datagram: bytes) -> tuple[int, int] | None:
    """Return the low bits of the number and of the time, or None if any byte is wrong."""
    fields = int.from_bytes(datagram[:8], "big")
    number, time_us = fields >> 40, (fields >> 12) % TIMES_US
    is_right = len(datagram) >= 8 and datagram == write(number, time_us, len(datagram))
    return (number, time_us) if is_right else None


@functools.cache
def _noise() -> bytes:
    return _native.Random(0).below(256, 2**16 + 2**12).astype(np.uint8).tobytes()
