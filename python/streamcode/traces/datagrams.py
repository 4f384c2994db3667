"""The UDP datagrams of a pcap or pcapng file, through dpkt."""

import functools
import io
import ipaddress
import struct
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from . import pcapng

PCAP = (b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1")


class Datagram(NamedTuple):
    seconds: float
    path: str
    size: int
    payload: bytes
    """Shorter than `size` if the capture cut it, or IP split it."""


def is_capture(head: bytes) -> bool:
    is_pcapng = head.startswith(pcapng.SECTION) and head[8:12] in pcapng.BYTE_ORDERS
    return is_pcapng or head.startswith(PCAP)


class Capture:
    """Yields the datagrams. After that, `is_cut` says whether the file broke off."""

    def __init__(self, data: bytes) -> None:
        try:
            import dpkt
        except ImportError:
            raise ImportError(
                f"Reading a capture needs dpkt. Run `{sys.executable} -m pip install dpkt`."
            ) from None
        self._dpkt = dpkt
        self._errors = (dpkt.Error, struct.error, ValueError, LookupError, AttributeError)
        self.format = "pcapng" if data.startswith(pcapng.SECTION) else "pcap"
        self.is_cut = False
        self._packets = pcapng.packets(data) if self.format == "pcapng" else self._of_pcap(data)

        def bare(packet: bytes) -> Any:
            return (dpkt.ip6.IP6 if packet[0] >> 4 == 6 else dpkt.ip.IP)(packet)

        self._links: dict[int, Callable[[bytes], Any]] = {
            1: dpkt.ethernet.Ethernet,
            113: dpkt.sll.SLL,
            276: dpkt.sll2.SLL2,
            **dict.fromkeys((0, 108), lambda packet: bare(packet[4:])),
            **dict.fromkeys((12, 14, 101, 228, 229), bare),
        }

    def __iter__(self) -> Iterator[Datagram]:
        link_types = set()
        try:
            for seconds, link_type, packet in self._packets:
                link_types.add(link_type)
                ip = link_type in self._links and self._ip(self._links[link_type], packet)
                if ip and isinstance(udp := ip.data, self._dpkt.udp.UDP) and udp.ulen >= 8:
                    path = f"{_address(ip.src)}:{udp.sport} > {_address(ip.dst)}:{udp.dport}"
                    yield Datagram(seconds, path, udp.ulen - 8, udp.data[: udp.ulen - 8])
        except self._errors:
            if not link_types:
                raise ValueError(f"It is a {self.format} file whose header is damaged.") from None
            self.is_cut = True
        if link_types and link_types.isdisjoint(self._links):
            raise ValueError(
                f"Its link type is {min(link_types)}. Capture on Ethernet, loopback, raw IP or "
                "Linux's `any`."
            )

    def _of_pcap(self, data: bytes) -> Iterator[tuple[float, int, bytes]]:
        reader = self._dpkt.pcap.Reader(io.BytesIO(data))
        for seconds, packet in reader:
            yield float(seconds), reader.datalink(), packet

    def _ip(self, link: Callable[[bytes], Any], packet: bytes) -> Any:
        try:
            layer = link(packet)
        except (*self._errors, RecursionError):
            return None
        versions = {self._dpkt.ip.IP: 4, self._dpkt.ip6.IP6: 6}
        while isinstance(layer, self._dpkt.Packet):
            if type(layer) in versions:
                return layer if layer.v == versions[type(layer)] else None
            layer = layer.data
        return None


@functools.lru_cache(maxsize=256)
def _address(packed: bytes) -> str:
    address = ipaddress.ip_address(packed)
    return f"[{address}]" if address.version == 6 else str(address)
