"""The link's blocks in pure Python. Their C++ namesakes have the documentation."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import pmt

from .._text import FilePath
from ..blocks.base import MALFORMED, NO_PDU, Pdu, PduBlock, read_pdu
from ..blocks.metadata import value_of, with_entries, without_send_time
from ..interface.link_blocks import ReceiverBlock, SenderBlock
from ..interface.link_records import ReceiverStats, SenderStats
from ..interface.link_settings import ReceiverOptions, SenderOptions
from .erasure_record import ErasureRecord
from .link import Receiver, Sender
from .link.events import Delivery, Event, Loss, Overtaken
from .link.outlet import Frame
from .pdu_blocks import LOST
from .wiring import WiringWatch

FEEDBACK, REPORT = pmt.intern("feedback"), pmt.intern("report")
MOMENT_MS = 0.001
HASTY_DATAGRAMS = 1000
HASTE = (
    "Datagrams come faster than a live source sends them. The link goes by the clock, so a "
    "simulation like this one shows too little loss. Feed it from traffic_source(simulated=True), "
    "or give each PDU a sim_time_ms."
)
LOOP = (
    "Ignoring reports: a loop of blocks has no order in simulated time. Use sc.link.simulate, "
    "with back=."
)


class LinkBlock(PduBlock):
    def __init__(self, end: Sender | Receiver) -> None:
        super().__init__()
        self._link_end = end

    def _next_ms(self) -> float:
        return math.inf if (due_ms := self._link_end.next_ms) is None else due_ms


class link_sender(SenderBlock, LinkBlock):
    def _open(self, options: SenderOptions) -> None:
        self._sender = Sender(**vars(options))
        LinkBlock.__init__(self, self._sender)
        self._ends_in_its_own_time = options.bit_rate is not None
        self._sender.on_notice(self.logger.warn)
        self._malformed, self._metadata = 0, pmt.make_dict()
        self._ignored_reports = 0
        self._add_input(FEEDBACK, self._on_report)

    def session(self) -> int:
        return self._sender.session

    def stats(self) -> SenderStats:
        with self._lock:
            stats = self._sender.stats
            return replace(
                stats,
                malformed=self._malformed,
                ignored_reports=stats.ignored_reports + self._ignored_reports,
                bad_times=self._clock.bad_times,
            )

    def _apply(self, options: SenderOptions) -> None:
        with self._acting():
            self._sender._change(**vars(options))
            self._ends_in_its_own_time = options.bit_rate is not None

    def _on_message(self, message: Pdu | None) -> None:
        if not self._clock.is_simulated and self._waiting() >= HASTY_DATAGRAMS:
            self._warn_once(HASTE)  # this block is slow, so they are all in its queue
        if message is None:
            self._malformed += 1
            self._warn_sparingly(self._malformed, MALFORMED)
            return
        urgent = _is_urgent(message.metadata)
        try:
            frames = self._sender._send(message.data, self._clock.now_ms, urgent, message.metadata)
        except ValueError as error:
            self._warn_sparingly(self._sender.stats.too_long, str(error))
        else:
            self._send_frames(frames)

    def _on_report(self, message: Any) -> None:
        with self._acting() as now_ms:
            self._note_change()
            if self._clock.is_simulated:
                self._warn_once(LOOP)
            if self._clock.is_simulated or not self._clock.is_decided:
                self._ignored_reports += 1
            else:
                report = (read_pdu(message) or NO_PDU).data
                self._send_frames(self._sender._feedback(report, now_ms))

    def _on_time(self) -> None:
        self._send_frames(self._sender._poll(self._clock.now_ms))

    def _on_flush(self) -> None:
        self._send_frames(self._sender._flush(self._clock.now_ms))

    def _send_frames(self, frames: list[Frame]) -> None:
        """Only the first frame of a datagram can go out at the time that was asked for."""
        for frame in frames:
            if frame.context is None:
                self._send(self._metadata, frame.data)
            else:
                self._metadata = without_send_time(frame.context)
                self._send(frame.context, frame.data)


def _is_urgent(metadata: Any) -> bool:
    value = value_of(metadata, "urgent")
    if value is not None and (pmt.is_number(value) or pmt.is_bool(value)):
        return bool(pmt.to_python(value))
    return value is not None


class link_receiver(ReceiverBlock, LinkBlock):
    def _open(self, options: ReceiverOptions, record: FilePath | None) -> None:
        self._receiver = Receiver(**vars(options))
        LinkBlock.__init__(self, self._receiver)
        self._record = ErasureRecord(record, self.logger.warn) if record else None
        self._time_ms, self._queued_in_time, self._wiring = 0.0, 0, WiringWatch(self)
        self.message_port_register_out(LOST)
        self.message_port_register_out(REPORT)

    def stats(self) -> ReceiverStats:
        with self._lock:
            return replace(self._receiver.stats, bad_times=self._clock.bad_times)

    def _on_message(self, message: Pdu | None) -> None:
        (_, metadata, frame), corrupt = message or NO_PDU, self._receiver.stats.corrupt
        self._advance_towards(self._clock.now_ms)
        self._publish(self._receiver._receive(frame, self._time_ms, metadata))
        self._wiring.note(message, is_corrupt=self._receiver.stats.corrupt > corrupt)
        self._send_reports()

    def _advance_towards(self, now_ms: float) -> None:
        """On the machine's clock, the frames that are queued when a deadline is found to have
        passed may have come in time. So the receiver's time stands still until it has those."""
        due_ms, queued = self._next_ms(), self._waiting()
        if now_ms < due_ms or self._clock.is_simulated or not queued:
            self._queued_in_time = 0
        else:
            self._queued_in_time = self._queued_in_time - 1 if self._queued_in_time else queued
        self._time_ms = max(self._time_ms, due_ms - MOMENT_MS) if self._queued_in_time else now_ms

    def _on_time(self) -> None:
        self._time_ms = self._clock.now_ms
        self._publish(self._receiver._poll(self._time_ms))
        self._send_reports()

    def _on_flush(self) -> None:
        self._publish(self._receiver._flush())
        self._wiring.note_end()

    def _send_reports(self) -> None:
        for report, metadata in self._receiver._reports(self._time_ms):
            self._send(without_send_time(metadata or pmt.make_dict()), report, REPORT)

    def _publish(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Delivery):
                payload, number, session, recovered = event.packet
                self._note(session, number, 1, erased=recovered)
                entries = {"session": session, "number": number, "recovered": recovered}
                self._send(with_entries(event.context or pmt.make_dict(), **entries), payload)
            elif isinstance(event, Loss):
                self._note(*event, erased=True)
                run = {"session": event.session, "number": event.first, "count": event.count}
                self._send_dict(LOST, run)
            elif isinstance(event, Overtaken):
                self._note(*event, count=1, erased=False)
            else:
                self.logger.warn(event.text)

    def _note(self, session: int, first: int, count: int, erased: bool) -> None:
        if self._record:
            self._record.note(session, first, count, erased)
