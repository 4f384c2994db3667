"""Checks each frame, and hands it to the session that it belongs to."""

from __future__ import annotations

import contextlib
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ... import _checks
from ..._notices import LOG, Notices
from ...interface.link_records import Packet, ReceiverStats
from ...interface.link_settings import ReceiverOptions, made_from
from .clock import NEVER
from .envelope import MAX_BODY_BYTES, Envelope, Opened
from .events import Delivery, Event, Notice
from .fields import Dropped, Reader, require
from .frames import LAST_PART, PART, REPAIR, REPORT, STARTS, Data, Part, Repair
from .ledger import Ledger
from .reporter import Reporter
from .session import Session

MAX_SESSIONS, MAX_FORMER_SESSIONS = 16, 65_536
FORMAT_1 = (
    "Dropping frames of format 1, from an Encoder or a pdu_encoder. They need a Decoder or a "
    "pdu_decoder with their code."
)

Place = tuple[int, int]
"""A symbol, and the datagram that starts there."""


@dataclass
class Peer:
    """All that is kept about one sender."""

    session: Session
    reporter: Reporter
    context: Any = None
    """What came with its newest frame, which tells where its reports should go."""
    report: bytes = b""
    parts: bytes = b""
    serial: int = 0

    def join(self, part: Part, is_last: bool) -> Repair | None:
        if part.offset == 0:
            self.parts, self.serial = b"", part.serial
        if (part.serial, part.offset) != (self.serial, len(self.parts)):
            raise Dropped("late")
        if part.offset + len(part.piece) > 2 * MAX_BODY_BYTES:
            raise Dropped("refused")
        self.parts += part.piece
        if not is_last:
            return None
        body, self.parts = self.parts, b""
        repair = Repair.read(Reader(body))
        require(repair.at.session == part.session)
        return repair


class Receiver:
    """As `streamcode.link.Receiver`, which describes the arguments and the methods."""

    @made_from(ReceiverOptions)
    def __init__(self, options: ReceiverOptions) -> None:
        self._options = options
        self._envelope = Envelope(self._options.link_id, self._options.key)
        self._ledger = ledger = Ledger()
        self._peers: dict[int, Peer] = {}  # the one that has had no news for longest is first
        self._former: dict[int, Place] = {}  # where the closed ones stood
        self._notices = Notices(lambda text: ledger.events.append(Notice(text)))
        self._format_1_source = b""

    @property
    def next_ms(self) -> float | None:
        times = [peer.session.next_ms() for peer in self._peers.values()]
        if self._options.report:
            times += [peer.reporter.next_ms for peer in self._peers.values()]
        return self._ledger.clock.appointment(min(times, default=NEVER))

    @property
    def stats(self) -> ReceiverStats:
        return self._ledger.read()

    def receive(self, frame: Any, now_ms: float) -> list[Packet]:
        return _packets(self._receive(_checks.as_bytes("frame", frame), now_ms, None))

    def poll(self, now_ms: float) -> list[Packet]:
        return _packets(self._poll(now_ms))

    def flush(self) -> list[Packet]:
        return _packets(self._flush())

    def reports(self, now_ms: float) -> list[bytes]:
        return [report for report, _ in self._reports(now_ms)]

    def _reports(self, now_ms: float) -> list[tuple[bytes, Any]]:
        self._ledger.clock.set(now_ms)
        self._make_reports()
        reports = [(peer.report, peer.context) for peer in self._peers.values() if peer.report]
        for peer in self._peers.values():
            peer.report = b""
        self._ledger.stats.reports += len(reports)
        return reports

    def _receive(self, frame: bytes, now_ms: float, context: Any) -> list[Event]:
        self._ledger.clock.set(now_ms)
        with self._counting_drops():
            if self._is_format_1(frame):
                raise Dropped("mismatched", FORMAT_1)
            for place, opened in enumerate(self._envelope.open_all(frame)):
                with self._counting_drops():
                    counter = self._take(opened, 0 if place else len(frame), context)
                    vars(self._ledger.stats)[counter] += 1
        return self._poll(now_ms)

    @contextlib.contextmanager
    def _counting_drops(self) -> Iterator[None]:
        try:
            yield
        except Dropped as dropped:
            vars(self._ledger.stats)[dropped.counter] += 1
            if dropped.notice:
                self._notices.once(dropped.notice)

    def _poll(self, now_ms: float) -> list[Event]:
        self._ledger.clock.set(now_ms)
        return self._release(self._ledger.clock.now)

    def _flush(self) -> list[Event]:
        return self._release(NEVER)

    def _release(self, until: float) -> list[Event]:
        for peer in self._peers.values():
            peer.session.release(until)
        self._make_reports()
        events, self._ledger.events = self._ledger.events, []
        return events

    def _make_reports(self) -> None:
        for peer in self._peers.values():
            if self._options.report and peer.reporter.next_ms <= self._ledger.clock.now:
                peer.report = peer.reporter.report() or peer.report

    def _take(self, opened: Opened, size: int, context: Any) -> str:
        """Return the counter that the frame adds to, or raise Dropped."""
        kind, body, young = opened
        if kind == REPORT:
            return "foreign"
        fields, start = Reader(body), (0, 0) if young else None
        read: Data | Repair | Part
        if kind == REPAIR:
            read = Repair.read(fields)
            peer = self._peer(read.at.session, read.head, start)
        elif kind in (PART, LAST_PART):
            read = Part.read(fields)
            peer = self._peer(read.session, 1, start)
        else:
            read = Data.read(kind, fields)
            here = (read.at.symbol, read.at.number) if kind & STARTS else None
            peer = self._peer(read.at.session, read.head, start or here)

        session, head = peer.session, peer.session.symbols.head
        whole = peer.join(read, kind == LAST_PART) if isinstance(read, Part) else read
        counter = session.take(whole, context) if whole else "repair_frames"
        if session.name not in self._peers:  # only now, since a frame may yet be dropped
            self._open(peer)

        self._ledger.spent.add(size, 0)
        peer.reporter.note_frame(size)
        if isinstance(whole, Data):
            peer.reporter.note_data(whole.head)
        elif whole and whole.head == session.symbols.head:
            self._ledger.stats.rtt_ms = float(whole.rtt_ms)
        if session.symbols.head > head:
            self._peers[session.name] = self._peers.pop(session.name)
            peer.context = context
            peer.reporter.note_news()
        return counter

    def _peer(self, name: int, end: int, start: Place | None) -> Peer:
        """The one for a frame that tells of the symbols below `end`. A new one needs a start."""
        if name in self._peers:
            return self._peers[name]
        if name in self._former:
            start = self._former[name] if end > self._former[name][0] else None
        if not start:
            raise Dropped("late")
        session = Session(name, *start, self._options, self._ledger)
        return Peer(session, Reporter(session, self._envelope))

    def _open(self, peer: Peer) -> None:
        if peer.session.name not in self._former:
            self._notices.sparingly(
                self._ledger.stats.sessions,
                f"A new sender has session {peer.session.name}: a restart, a standby or a second "
                "sender. The datagrams of all are delivered.",
            )
            self._ledger.stats.sessions += 1
        if len(self._peers) == MAX_SESSIONS:
            self._close(self._peers.pop(next(iter(self._peers))).session)
        self._peers[peer.session.name] = peer

    def _close(self, session: Session) -> None:
        session.release(NEVER)
        self._former[session.name] = session.symbols.head, session.order.first_untouched
        if len(self._former) > MAX_FORMER_SESSIONS:
            del self._former[next(iter(self._former))]

    def _is_format_1(self, frame: bytes) -> bool:
        """One with no checksum is recognised if the one before had its session and code."""
        if len(frame) < 14 or frame[0] >> 6 != 1:
            return False
        previous, self._format_1_source = self._format_1_source, frame[:6]
        return frame[:6] == previous or zlib.crc32(frame[:-4]).to_bytes(4, "big") == frame[-4:]


def _packets(events: list[Event]) -> list[Packet]:
    for event in events:
        if isinstance(event, Notice):
            LOG.warning(event.text)
    return [event.packet for event in events if isinstance(event, Delivery)]
