"""What the codecs and blocks of both implementations return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class Packet(NamedTuple):
    """A packet that a decoder delivers."""

    slot: int
    """The slot of its frame. It wraps at 2**32."""
    payload: bytes
    recovered: bool
    """Whether it was rebuilt from parity."""
    delay: int
    """Slots from its sending to its delivery, at most tau."""


@dataclass
class DecoderStats:
    """A snapshot of a decoder's counters.

    Each frame adds to one of received, fillers, duplicate, late, corrupt and mismatched.
    Each packet adds to one of received, recovered and lost. The bytes and delays are totals,
    for the overhead and the mean delay, and take no part in comparisons.
    """

    received: int = 0
    recovered: int = 0
    lost: int = 0
    fillers: int = 0
    duplicate: int = 0
    late: int = 0
    corrupt: int = 0
    mismatched: int = 0
    restarts: int = 0
    frame_bytes: int = field(default=0, compare=False, repr=False)
    packet_bytes: int = field(default=0, compare=False, repr=False)
    delay_slots: int = field(default=0, compare=False, repr=False)
    bad_times: int = field(default=0, repr=False)
    ended: int = field(default=0, compare=False, repr=False)
    """In the stream decoder: 1 between transmissions."""


@dataclass
class EncoderStats:
    """A snapshot of an encoder block's counters: frames sent, and messages dropped."""

    packets: int = 0
    fillers: int = 0
    too_long: int = 0
    malformed: int = 0
    bad_times: int = 0


@dataclass
class ChannelStats:
    """A snapshot of a channel block's counters. A malformed message takes no slot."""

    passed: int = 0
    erased: int = 0
    malformed: int = 0
    overflowed: int = 0
    bad_times: int = 0
