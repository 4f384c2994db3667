"""Sends traffic through a real sender and receiver, over a simulated path."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _checks, _native
from ..channels.model import Model
from ..channels.path import Carrier, Path, as_path
from ..channels.trace import warn_past_the_end
from ..interface.delays import is_in_time, microseconds
from ..traces.playing import as_traffic, play
from .virtual_link import VirtualLink

UDP_BYTES = 28
"""What IPv4 and UDP add to each datagram or frame."""
HEADER_BYTES = 16
"""What an overhead allows each datagram beyond its size."""


@dataclass(frozen=True, eq=False)
class Replay:
    """What became of the datagrams. Each is one of in_time, late and lost."""

    sent: int
    in_time: int
    late: int
    """Delivered after the deadline plus the path's own `delay_ms`."""
    lost: int
    overhead: float
    """The bytes of the sender's frames, over the datagrams' size + 16, less 1."""
    numbers: np.ndarray = field(repr=False)
    """The place in the traffic of each delivered datagram, rising. The next two go with it."""
    delays_ms: np.ndarray = field(repr=False)
    """From `send` to delivery, with all waiting and the path's own delay."""
    recovered: np.ndarray = field(repr=False)
    datagram_bytes: int = field(repr=False)
    frames: int = field(repr=False)
    frame_bytes: int = field(repr=False)
    reports: int = field(repr=False)
    report_bytes: int = field(repr=False)

    @property
    def loss_rate(self) -> float:
        """The share of the datagrams that were lost or late."""
        return 1 - self.in_time / self.sent


def simulate(
    traffic: Any,
    sender: Any,
    receiver: Any,
    path: Path | Model,
    back: Path | Model | None = None,
    seconds: float | None = 20,
    seed: int = 0,
) -> Replay:
    """Send traffic over a path on a virtual clock, and check every byte that arrives.

    The counts are those of a flowgraph from `traffic_source` to `traffic_sink` on simulated
    time, whose channel has the same seed.

    Args:
        traffic: "voice", "video" or "telemetry"; "160@50" or (160, 50) for equal packets of a
            size and a rate; a capture or a table of time_ms,bytes; or rows of those two.
        sender, receiver: New ones, of `sc.link` or of the reference.
        path: A `channels.Path`, or a model, which takes no time.
        back: The path of the receiver's reports. It draws from the next seed.
        seconds: The traffic is repeated for so long. With None, it is played once.

    >>> from gnuradio.streamcode import channels, link
    >>> path = channels.Path(channels.Periodic(1, 10), delay_ms=20)
    >>> result = simulate("160@50", link.Sender(), link.Receiver(), path, seconds=2)
    >>> result.sent, result.in_time, float(result.delays_ms.min())
    (100, 100, 20.0)
    """
    for name, end, method in (("sender", sender, "send"), ("receiver", receiver, "receive")):
        if not hasattr(end, method):
            raise TypeError(f"{name} must be a link.{name.title()}, not {end!r}.")
    if seconds == math.inf:
        raise ValueError("seconds must be finite.")
    path, seed = as_path(path), _checks.seed(seed)
    way_back = None if back is None else as_path(back)._start((seed + 1) % 2**64)
    run = _Run(sender, receiver, path._start(seed), way_back)
    for now_ms, size in play(as_traffic(traffic), seconds):
        run.send(size, now_ms)
    run.run_before(math.inf)
    warn_past_the_end(path.model, run.frames)

    delivered_ms, sent_ms = np.array(run.delivered_ms), np.array(run.sent_ms)
    numbers = np.flatnonzero(delivered_ms < math.inf)
    delays_us = microseconds(delivered_ms[numbers]) - microseconds(sent_ms[numbers])
    in_time = int(is_in_time(delays_us, sender.deadline_ms + path.delay_ms).sum())
    return Replay(
        sent=len(sent_ms),
        in_time=in_time,
        late=len(numbers) - in_time,
        lost=len(sent_ms) - len(numbers),
        overhead=run.frame_bytes / (run.datagram_bytes + HEADER_BYTES * len(sent_ms)) - 1,
        numbers=numbers,
        delays_ms=delays_us / 1000,
        recovered=np.isin(numbers, run.recovered),
        datagram_bytes=run.datagram_bytes,
        frames=run.frames,
        frame_bytes=run.frame_bytes,
        reports=run.reports,
        report_bytes=run.report_bytes,
    )


class _Run(VirtualLink):
    def __init__(self, sender: Any, receiver: Any, forth: Carrier, back: Carrier | None) -> None:
        super().__init__(sender, receiver)
        self._forth, self._back = forth, back
        self._noise = _native.Random(0).below(256, 2**16 + 2**12).astype(np.uint8).tobytes()
        self._sizes: list[int] = []
        self.sent_ms: list[float] = []
        self.delivered_ms: list[float] = []
        self.recovered: list[int] = []
        self.frames = self.frame_bytes = self.reports = self.report_bytes = 0

    @property
    def datagram_bytes(self) -> int:
        return sum(self._sizes)

    def send(self, size: int, now_ms: float) -> None:
        self.run_before(now_ms)
        self.now, number = now_ms, len(self._sizes)
        self._sizes.append(size)
        self.sent_ms.append(now_ms)
        self.delivered_ms.append(math.inf)
        self.transmit(self._sender.send(self._payload(number), now_ms))

    def transmit(self, frames: list[bytes]) -> None:
        self.frames += len(frames)
        for frame in frames:
            self.frame_bytes += len(frame)
            if (arrival_ms := self._forth(len(frame), self.now)) < math.inf:
                self.launch(arrival_ms, frame)

    def arrive(self, frame: bytes) -> None:
        if (packets := self.receiver.receive(frame, self.now)) or self._back:
            self.deliver(packets)

    def deliver(self, packets: list[Any]) -> None:
        for payload, _, _, recovered in packets:
            number = int.from_bytes(payload[:4], "big")
            is_awaited = number < len(self._sizes) and self.delivered_ms[number] == math.inf
            if not is_awaited or payload != self._payload(number):
                raise RuntimeError(f"The receiver delivered datagram {number} wrong, or twice.")
            self.delivered_ms[number] = self.now
            if recovered:
                self.recovered.append(number)
        # With no way back, reports are taken only when the receiver's own time calls for it.
        if self._back or not packets:
            for report in self.receiver.reports(self.now):
                self.reports += 1
                self.report_bytes += len(report)
                if self._back and (arrival_ms := self._back(len(report), self.now)) < math.inf:
                    self.launch(arrival_ms, report, is_report=True)

    def _payload(self, number: int) -> bytes:
        start = number % 2**12
        return number.to_bytes(4, "big") + self._noise[start + 4 : start + self._sizes[number]]
