"""The packets of a pcapng file. dpkt would take the first interface's link and clock for all."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

SECTION = b"\n\r\r\n"
BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
INTERFACE = 1
PACKET_HEADERS = {2: "H2xIII4x", 6: "IIII4x"}
"""By the block's type: the interface, the two halves of the time, and the bytes captured."""
RESOLUTION, OFFSET = 9, 14


class Interface(NamedTuple):
    link_type: int
    ticks_per_s: int
    offset_s: int


def packets(data: bytes) -> Iterator[tuple[float, int, bytes]]:
    """Yield each one's seconds, link type and bytes. Raise an error where the file is damaged."""
    interfaces: list[Interface] = []
    at, order = 0, "<"
    while at < len(data):
        if data.startswith(SECTION, at):
            interfaces, order = [], BYTE_ORDERS[data[at + 8 : at + 12]]
        kind, size = struct.unpack_from(order + "II", data, at)
        if not 12 <= size <= len(data) - at:
            raise ValueError("A block is cut short.")
        body, at = data[at + 8 : at + size - 4], at + size
        if kind == INTERFACE:
            interfaces.append(_interface(body, order))
        elif kind in PACKET_HEADERS:
            place, high, low, length = struct.unpack_from(order + PACKET_HEADERS[kind], body)
            link_type, ticks_per_s, offset_s = interfaces[place]
            yield offset_s + (high << 32 | low) / ticks_per_s, link_type, body[20 : 20 + length]


def _interface(body: bytes, order: str) -> Interface:
    (link_type,) = struct.unpack_from(order + "H", body)
    ticks_per_s, offset_s, at = 10**6, 0, 8
    while at + 4 < len(body):
        option, length = struct.unpack_from(order + "HH", body, at)
        if option == RESOLUTION:
            ticks_per_s = (2 if body[at + 4] & 0x80 else 10) ** (body[at + 4] & 0x7F)
        elif option == OFFSET:
            (offset_s,) = struct.unpack_from(order + "q", body, at + 4)
        at += 4 + length + -length % 4
    return Interface(link_type, ticks_per_s, offset_s)
