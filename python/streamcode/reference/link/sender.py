"""Queues the datagrams, and gives the air to them first and then to repair."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ... import _checks
from ..._air_time import air_bytes_in
from ..._notices import Sink
from ...interface.link_records import SenderStats
from ...interface.link_settings import SenderBase, SenderOptions, made_from
from .by_clock import ByClock
from .by_schedule import BySchedule
from .clock import NEVER
from .fields import Dropped, Reader
from .frames import MAX_DATAGRAM_BYTES, REPORT, Report
from .outlet import USUAL_LEAD_MS, Frame
from .path_estimate import PathEstimate
from .transmitter import Outgoing, Transmitter

OVERLOAD = (
    "Dropping datagrams that could not arrive in time at this bit_rate. Send less, or raise "
    "bit_rate or deadline_ms."
)
LONGEST_PACKED_FRAME = 0.25
"""A packed frame's first datagram waits for all of it. As a share of the deadline."""


class Sender(SenderBase):
    """As `streamcode.link.Sender`, which describes the arguments and the methods."""

    @made_from(SenderOptions)
    def __init__(self, options: SenderOptions) -> None:
        self._options, self._out = options, Transmitter(options)
        self._path = PathEstimate(self._out.clock)
        self._queue: list[Outgoing] = []  # the urgent ones first
        self._sums = self._choose()

    @property
    def next_ms(self) -> float | None:
        due, outlet = self._sums.next_ms(), self._out.outlet
        if outlet.made or self._queue or (self._options is not outlet.options and due < NEVER):
            due = -NEVER
        return self._out.clock.appointment(max(due, outlet.free_at - USUAL_LEAD_MS))

    @property
    def session(self) -> int:
        return self._out.session

    @property
    def stats(self) -> SenderStats:
        return replace(
            self._out.stats,
            loss_before=self._path.erased.value(most=1),
            loss_after=self._path.lost.value(most=1),
            overhead=self._out.spent.value(),
            queue_ms=self._air_ms(self._queue),
        )

    def send(self, datagram: Any, now_ms: float, urgent: bool = False) -> list[bytes]:
        return [frame.data for frame in self._send(datagram, now_ms, urgent)]

    def poll(self, now_ms: float) -> list[bytes]:
        return [frame.data for frame in self._poll(now_ms)]

    def flush(self, now_ms: float) -> list[bytes]:
        return [frame.data for frame in self._flush(now_ms)]

    def feedback(self, report: Any, now_ms: float) -> list[bytes]:
        return [frame.data for frame in self._feedback(report, now_ms)]

    def on_notice(self, sink: Sink | None) -> None:
        self._out.notices.sink = sink

    def _send(self, datagram: Any, now_ms: float, urgent: bool, context: Any = None) -> list[Frame]:
        payload, urgent = _checks.as_bytes("datagram", datagram), _checks.flag("urgent", urgent)
        out, queue = self._out, self._queue
        if len(payload) > MAX_DATAGRAM_BYTES:
            out.stats.too_long += 1
            raise ValueError(
                f"A datagram of {len(payload)} bytes is too long: the limit is "
                f"{MAX_DATAGRAM_BYTES}."
            )
        self._begin(now_ms)
        frames = out.frames_for(payload, self._sums.recipe_bytes)
        length = out.data_length(math.ceil(len(payload) / frames))
        new = Outgoing(payload, out.clock.now, urgent, context, frames, length)

        most_ms = out.horizon_ms() - max(0, out.outlet.free_at - out.clock.now)
        is_ahead = urgent and self._air_ms([new]) <= most_ms
        queue.insert(sum(each.urgent for each in queue) if is_ahead else len(queue), new)
        while queue and self._air_ms(queue) > most_ms:
            self._drop(-1)
        return self._serve(out.clock.now)

    def _poll(self, now_ms: float) -> list[Frame]:
        self._begin(now_ms)
        return self._serve(self._out.clock.now)

    def _flush(self, now_ms: float) -> list[Frame]:
        """With a bit rate, give now the frames that polls would give."""
        self._begin(now_ms)
        clock, outlet = self._out.clock, self._out.outlet
        if not self.bit_rate:
            return self._serve(NEVER)
        frames, now, start = [], clock.now, max(clock.now, outlet.free_at)
        while (due := self.next_ms) is not None:
            frames += self._poll(due)
        clock.now = now
        outlet.free_at = start + sum(outlet.ms_for(len(frame.data)) for frame in frames)
        return frames

    def _feedback(self, report: Any, now_ms: float) -> list[Frame]:
        ours, stats = self._open(_checks.as_bytes("report", report)), self._out.stats
        self._begin(now_ms)
        if not (ours and self._path.take(ours)):
            stats.ignored_reports += 1
            return []
        stats.reports += 1
        stats.rtt_ms = self._path.rtt_ms
        if isinstance(self._sums, ByClock):  # a table has no slot for answers
            self._sums.note_request(ours.wanted)
        return self._serve(self._out.clock.now)

    def _serve(self, until: float) -> list[Frame]:
        """Return what the air takes: data first, and then the repair that is due by then."""
        outlet, frames = self._out.outlet, []
        while outlet.is_ready():
            self._send_queued()
            if not (outlet.made or self._sums.send_due(until)):
                break
            if self._options.pad and self._options.pack and isinstance(self._sums, ByClock):
                self._sums.fill_padding()
            frames.append(outlet.hand_out())
        return frames

    def _send_queued(self) -> None:
        """Begin the next datagram, and those that can be packed with it."""
        out, outlet, queue = self._out, self._out.outlet, self._queue
        while queue and len(outlet.made) <= (queue[0].length <= outlet.spare_bytes()):
            if self._options.pack and self.bit_rate and not outlet.made:
                longest = air_bytes_in(LONGEST_PACKED_FRAME * self.deadline_ms, self.bit_rate)
                waiting = sum(each.frames * each.length for each in queue)
                outlet.packed_length = min(waiting, self.mtu, longest)
            first = queue[0]
            more_ms = (first.frames - 1) * outlet.ms_for(first.length)
            if outlet.arrival(first.length) + more_ms > first.sent_ms + out.horizon_ms():
                self._drop(0)
            else:
                self._path.note_datagram(out.head)
                self._finish_by(first.sent_ms + out.horizon_ms())  # urgent ones may be younger
                self._sums.send(queue.pop(0))

    def _air_ms(self, datagrams: list[Outgoing]) -> float:
        ms_for = self._out.outlet.ms_for
        if self._options.pack:
            return sum(d.frames * d.length for d in datagrams) / self.mtu * ms_for(self.mtu)
        return sum((d.frames * ms_for(d.length) for d in datagrams), 0.0)

    def _drop(self, place: int) -> None:
        del self._queue[place]
        self._out.stats.dropped += 1
        self._out.notices.once(OVERLOAD)

    def _open(self, frame: bytes) -> Report | None:
        try:
            kind, body, _ = self._out.envelope.open(frame)
            report = Report.read(Reader(body))
        except Dropped:
            return None
        is_ours = report.session == self.session and report.head <= self._out.head
        return report if kind == REPORT and is_ours else None

    def _apply(self, options: SenderOptions) -> None:
        self._out.outlet.change_rate(self.bit_rate, options.bit_rate)

    def _begin(self, now_ms: float) -> None:
        """Let changed settings take effect."""
        out = self._out
        out.clock.set(now_ms)
        before, out.outlet.options = out.options, self._options
        if self.deadline_ms < before.deadline_ms:
            out.expires = min(out.expires, out.clock.now + int(self.deadline_ms))
            self._finish_by(out.clock.now + out.horizon_ms())
        if self.schedule is not before.schedule:
            while self._sums.send_due(NEVER):
                pass
            self._sums = self._choose()

    def _finish_by(self, due: float) -> None:
        for sent in reversed(self._sums.window):
            if sent.due <= due:
                break
            sent.due = due

    def _choose(self) -> ByClock | BySchedule:
        out = self._out
        return BySchedule(out, self.schedule) if self.schedule else ByClock(out, self._path)
