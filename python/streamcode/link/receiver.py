"""The C++ receiver, for use without a flowgraph."""

from __future__ import annotations

from typing import Any

from .. import _checks, _native
from .._notices import LOG
from ..interface.link_records import Packet, ReceiverStats
from ..interface.link_settings import ReceiverOptions, made_from


class Receiver:
    """Takes the frames of any senders in any order, and delivers each datagram once.

    It learns the deadline and the code from the frames. It owns no clock: each call is told
    the time in milliseconds, which must never go back.

    Args:
        ordered: Hold later datagrams while an earlier one may still come. If false, deliver
            each at once, even after its deadline.
        link_id: The sender's.
        key: The sender's.
        report: Make reports, which `Sender.feedback` takes.
    """

    @made_from(ReceiverOptions)
    def __init__(self, options: ReceiverOptions) -> None:
        self._receiver = _native.link.Receiver(options.to_native())

    @property
    def next_ms(self) -> float | None:
        """When to call `poll`, or None while nothing waits."""
        return self._receiver.next_ms()

    @property
    def stats(self) -> ReceiverStats:
        return ReceiverStats(**self._receiver.stats())

    def receive(self, frame: Any, now_ms: float) -> list[Packet]:
        """Return the datagrams that this frame releases. A bad frame is counted and dropped."""
        frame, now_ms = _checks.as_bytes("frame", frame), _checks.real("now_ms", now_ms)
        return _packets(*self._receiver.receive(frame, now_ms))

    def poll(self, now_ms: float) -> list[Packet]:
        """Give up the gaps whose deadline has passed, and return what they held back."""
        return _packets(*self._receiver.poll(_checks.real("now_ms", now_ms)))

    def flush(self) -> list[Packet]:
        """Give up every gap, and return what was held. Receiving may go on."""
        return _packets(*self._receiver.flush())

    def reports(self, now_ms: float) -> list[bytes]:
        """Return the reports that are due. Ask after `receive` and `poll`."""
        return self._receiver.reports(_checks.real("now_ms", now_ms))


def _packets(delivered: list[tuple[bytes, int, int, bool]], notices: list[str]) -> list[Packet]:
    for notice in notices:
        LOG.warning(notice)
    return list(map(Packet._make, delivered))
