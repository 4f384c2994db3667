"""What a receiver tells of, in the order in which it happens."""

from typing import Any, NamedTuple

from ...interface.link_records import Packet


class Delivery(NamedTuple):
    packet: Packet
    context: Any
    """What came with the frame that completed it."""


class Loss(NamedTuple):
    """A run of datagrams was given up."""

    session: int
    first: int
    count: int  # type: ignore[assignment]


class Overtaken(NamedTuple):
    """All frames of a datagram have come after all, though it is recovered or lost."""

    session: int
    number: int


class Notice(NamedTuple):
    """A line for the log."""

    text: str


Event = Delivery | Loss | Overtaken | Notice
