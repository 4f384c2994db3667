"""Sends traffic through a real sender and receiver, on a virtual clock."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .. import _native

UDP_BYTES = 28
"""What IPv4 and UDP add to each datagram or frame."""

Erases = Callable[[float], bool]
"""Is asked once about each frame, with the time in milliseconds at which it is sent."""


class Replay(NamedTuple):
    delays_ms: np.ndarray
    """For each datagram, from sending to delivery, less the path's own; infinite if lost."""
    recovered: np.ndarray
    """For each datagram, whether it was rebuilt from repair."""
    bare_bytes: int
    """What the datagrams would take alone, with IP and UDP."""
    wire_bytes: int
    """What all frames and reports took, with IP and UDP."""
    frames: int

    def in_time(self, deadline_ms: float) -> np.ndarray:
        return self.delays_ms <= deadline_ms + 1e-6


def replay(
    traffic: Iterable[tuple[float, int]],
    sender: Any,
    receiver: Any,
    erases: Erases,
    *,
    erases_back: Erases = lambda _: False,
    rtt_ms: float = 0,
) -> Replay:
    """Send a datagram for each (time in ms, size), and go on until all is quiet.

    The ends are new ones, of `link` or of the reference. The receiver's reports, if it makes
    any, go back to the sender.

    >>> from gnuradio.streamcode import link
    >>> ends = link.Sender(overhead=1), link.Receiver()
    >>> replay([(0, 100), (20, 100)], *ends, lambda now: now == 0).recovered.tolist()
    [True, False]
    """
    run = _Run(sender, receiver, erases, erases_back, rtt_ms / 2)
    for now, size in traffic:
        run.advance(now)
        run.send(size, now)
    # A receiver may go on reporting, so quiet is when nothing more can be in time.
    run.advance(run.now + 3 * sender.deadline_ms + 2 * rtt_ms)
    run.deliver(receiver.flush(), run.now)
    bare = sum(run.sizes) + UDP_BYTES * len(run.sizes)
    return Replay(
        np.array(run.delays), np.array(run.recovered, bool), bare, run.wire_bytes, run.frames
    )


class _Run:
    def __init__(self, sender: Any, receiver: Any, forth: Erases, back: Erases, path_ms: float):
        self._sender, self._receiver = sender, receiver
        self._forth, self._back, self._path_ms = forth, back, path_ms
        self._flying: deque[tuple[float, Callable[[bytes, float], None], bytes]] = deque()
        self._noise = _native.Random(0).below(256, 2**16 + 2**12).astype(np.uint8).tobytes()
        self._sent_ms: list[float] = []
        self.sizes: list[int] = []
        self.delays: list[float] = []
        self.recovered: list[bool] = []
        self.now, self.wire_bytes, self.frames = 0.0, 0, 0

    def send(self, size: int, now: float) -> None:
        self._sent_ms.append(now)
        self.sizes.append(size)
        self.delays.append(math.inf)
        self.recovered.append(False)
        self._send_frames(self._sender.send(self._payload(len(self.sizes) - 1), now), now)

    def advance(self, until: float) -> None:
        """Do all that is due by then, in order. What arrives comes before a timer."""
        while True:
            arrival = self._flying[0][0] if self._flying else math.inf
            repair = math.inf if (due := self._sender.next_ms) is None else due
            timeout = math.inf if (due := self._receiver.next_ms) is None else due
            if (first := min(arrival, repair, timeout)) > until:
                self.now = until
                return
            self.now = now = max(first, self.now)
            if first == arrival:
                _, take, frame = self._flying.popleft()
                take(frame, now)
            elif first == repair:
                self._send_frames(self._sender.poll(now), now)
            else:
                self.deliver(self._receiver.poll(now), now)

    def deliver(self, packets: Iterable[Any], now: float) -> None:
        for payload, number, _, recovered in packets:
            if payload != self._payload(number) or self.delays[number] < math.inf:
                raise RuntimeError(f"The receiver delivered datagram {number} wrong, or twice.")
            self.delays[number] = now - self._sent_ms[number] - self._path_ms
            self.recovered[number] = recovered
        self._transmit(self._receiver.reports(now), now, self._back, self._on_report)

    def _on_frame(self, frame: bytes, now: float) -> None:
        self.deliver(self._receiver.receive(frame, now), now)

    def _on_report(self, report: bytes, now: float) -> None:
        self._send_frames(self._sender.feedback(report, now), now)

    def _send_frames(self, frames: list[bytes], now: float) -> None:
        self._transmit(frames, now, self._forth, self._on_frame)

    def _transmit(
        self, frames: list[bytes], now: float, erases: Erases, take: Callable[[bytes, float], None]
    ) -> None:
        for frame in frames:
            self.frames += 1
            self.wire_bytes += len(frame) + UDP_BYTES
            if not erases(now):
                self._flying.append((now + self._path_ms, take, frame))

    def _payload(self, number: int) -> bytes:
        start = number % 2**12
        return self._noise[start : start + self.sizes[number]]
