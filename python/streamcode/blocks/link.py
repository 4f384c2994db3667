"""The C++ blocks of the link. docs/link-blocks.md describes them."""

from __future__ import annotations

import os
from dataclasses import dataclass

from .. import _checks, _native
from .._text import FilePath
from ..interface.link_blocks import ReceiverBlock, SenderBlock
from ..interface.link_records import ReceiverStats, SenderStats
from ..interface.link_settings import ReceiverOptions, SenderOptions


class link_sender(SenderBlock, _native.link.link_sender):
    __doc__ = SenderBlock.__doc__

    def stats(self) -> SenderStats:
        return SenderStats(**self._stats())

    def _open(self, options: SenderOptions) -> None:
        _native.link.link_sender.__init__(self, options.to_native())

    def _apply(self, options: SenderOptions) -> None:
        self._set_settings(options.to_native())


class link_receiver(ReceiverBlock, _native.link.link_receiver):
    __doc__ = ReceiverBlock.__doc__

    def stats(self) -> ReceiverStats:
        return ReceiverStats(**self._stats())

    def _open(self, options: ReceiverOptions, record: FilePath | None) -> None:
        _native.link.link_receiver.__init__(self, options.to_native(), os.fsencode(record or ""))


class link_monitor(_native.link.link_monitor):
    """Turns the "stats" of a `link_receiver` or a `pdu_decoder` into readings, by the clock.

    They are "loss_before", "loss_after" and "overhead" in percent, and "delay_ms". Each goes
    out as a pair on the message port of its name, and as floats on a stream, in that order.
    In an outage both losses read 100, and the others 0. From the first packet on, the port
    "readings" gives all four as a dictionary, with NaN for one that is unknown.

    Args:
        points: Each reading writes so many of the latest to each stream, so that a time sink
            of that size scrolls.
        period_ms: The time between readings.
        window_ms: The losses are those of so long a time.
        outage_ms: A silence is an outage when it has lasted so long, and also twice as long as
            any of the last eight pauses. At the start it must last ten times so long.
        rounded: Messages carry whole numbers, since a float crashes a Level Gauge.
    """

    def __init__(
        self,
        points: int = 100,
        period_ms: float = 100,
        window_ms: float = 1000,
        outage_ms: float = 500,
        rounded: bool = True,
    ) -> None:
        super().__init__(
            _checks.integer("points", points, 1, 10_000),
            _checks.real("period_ms", period_ms),
            _checks.real("window_ms", window_ms),
            _checks.real("outage_ms", outage_ms),
            _checks.flag("rounded", rounded),
        )


@dataclass
class UdpStats:
    """A snapshot of a UDP block's counters."""

    received: int = 0
    sent: int = 0
    dropped: int = 0
    """Came while the kernel's buffer, or the queue of a block downstream, was full."""
    unsent: int = 0
    """Refused by the system, or replies with nobody to go to."""
    malformed: int = 0


class udp_source(_native.link.udp_source):
    """Listens at one address, and sends each datagram on "out". Port 0 takes a free one.

    A PDU on "in" is a reply. It goes to the sender of the datagram whose metadata it has, or
    else to the latest sender.
    """

    def __init__(self, host: str, port: int) -> None:
        super().__init__(*_address(host, port))

    def stats(self) -> UdpStats:
        return UdpStats(**self._stats())


class udp_sink(_native.link.udp_sink):
    """Sends each PDU on "in" to one address, and that address's replies on "out".

    `ttl` is how many hops a datagram may go. 0 is the system's, which is 1 for multicast.
    """

    def __init__(self, host: str, port: int, ttl: int = 0) -> None:
        super().__init__(*_address(host, port), _checks.integer("ttl", ttl, 0, 255))

    def stats(self) -> UdpStats:
        return UdpStats(**self._stats())


def _address(host: str, port: int) -> tuple[str, int]:
    return _checks.instance("host", host, str, '"::1"'), _checks.integer("port", port, 0, 65_535)
