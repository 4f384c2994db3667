"""The C++ sender, for use without a flowgraph."""

from __future__ import annotations

from typing import Any

from .. import _checks, _native
from .._notices import LOG, Sink
from ..interface.link_records import SenderStats
from ..interface.link_settings import SenderBase, SenderOptions, made_from


class Sender(SenderBase):
    """Turns datagrams into data frames and repair frames.

    It owns no clock: each call is told the time in milliseconds, which must never go back.
    The first three arguments, `schedule`, `max_overhead`, `bit_rate` and `frame_cost` are also
    attributes that may be set at any time.

    Args:
        deadline_ms: All repair for a datagram is sent within this. From 1 to 10,000.
        overhead: Repair takes at most this times the datagrams' size + 16. With "auto", the
            sender chooses it from the receiver's reports. With "fill", repair takes the air
            that data leaves; that needs a `bit_rate`.
        mtu: The largest frame, from 64 bytes up.
        schedule: A table for the frames to follow, in place of the overhead.
        link_id: Keeps apart links that share a channel.
        key: 32 bytes that encrypt and authenticate every frame.
        pad: Make every frame exactly the MTU. The overhead then counts frames.
        max_overhead: The ceiling of "auto".
        session: A fixed session number in place of a random one. It is for reproducible
            frames only: a receiver takes two runs with one number for one run.
        first_number: The number of the first datagram.
        bit_rate: That of the radio, in bits a second. Frames then go only when the air is
            free, data first, and a datagram that could not arrive in time is dropped.
        frame_cost: The bytes of air that the radio adds to each frame.
        pack: Let several link frames share one frame of up to the MTU.
    """

    @made_from(SenderOptions)
    def __init__(self, options: SenderOptions) -> None:
        self._options, self._sender = options, _native.link.Sender(options.to_native())
        self.on_notice(LOG.warning)

    @property
    def next_ms(self) -> float | None:
        """When to call `poll`, or None while nothing is owed."""
        return self._sender.next_ms()

    @property
    def session(self) -> int:
        return self._sender.session()

    @property
    def stats(self) -> SenderStats:
        return SenderStats(**self._sender.stats())

    def send(self, datagram: Any, now_ms: float, urgent: bool = False) -> list[bytes]:
        """Take a datagram of up to 65,507 bytes, and return the frames that may go now.

        With a `bit_rate`, an urgent datagram goes ahead of all that have not begun.
        """
        return self._sender.send(
            _checks.as_bytes("datagram", datagram),
            _checks.real("now_ms", now_ms),
            _checks.flag("urgent", urgent),
        )

    def poll(self, now_ms: float) -> list[bytes]:
        """Return the frames that are due."""
        return self._sender.poll(_checks.real("now_ms", now_ms))

    def flush(self, now_ms: float) -> list[bytes]:
        """Return all that is still owed at once, whatever the bit rate. Sending may go on."""
        return self._sender.flush(_checks.real("now_ms", now_ms))

    def feedback(self, report: Any, now_ms: float) -> list[bytes]:
        """Return the repair that a report asks for. A bad report is counted and dropped."""
        return self._sender.feedback(
            _checks.as_bytes("report", report), _checks.real("now_ms", now_ms)
        )

    def on_notice(self, sink: Sink | None) -> None:
        """Give the sender's warnings to a function in place of the log, or with None to nobody."""
        self._sender.on_notice(sink)

    def _apply(self, options: SenderOptions) -> None:
        self._sender.change(options.to_native())
