"""Decides when a session reports, and what it asks for."""

import itertools
from dataclasses import replace

from .clock import NEVER
from .envelope import Envelope
from .fields import runs_of
from .frames import REPORT, Report
from .session import Session

ASKING_MS, STATUS_MS = 5, 100
"""The time between reports while symbols are short, and while they are not."""
SMALLEST_MTU, LONGEST_REPORT, MOST_WANTED = 64, 256, 256


class Reporter:
    """It never sends more bytes than its session was sent."""

    def __init__(self, session: Session, envelope: Envelope) -> None:
        self.session, self.envelope, self.clock = session, envelope, session.ledger.clock
        self.next_ms, self.reported_at = NEVER, -NEVER
        self.echo, self.echo_at = 0, self.clock.now
        self.allowance = self.missed = 0
        self.mtu = SMALLEST_MTU  # the way back is taken to hold the frames that came

    def note_data(self, end: int) -> None:
        if self.echo < end <= self.session.symbols.head:
            self.echo, self.echo_at = end, self.clock.now

    def note_frame(self, size: int) -> None:
        self.allowance += size
        self.mtu = min(max(self.mtu, size), LONGEST_REPORT)

    def note_news(self) -> None:
        """The session's head has moved, perhaps over a gap."""
        symbols = self.session.symbols
        has_gap = symbols.missed > self.missed
        self.next_ms = min(self.next_ms, self.reported_at + (ASKING_MS if has_gap else STATUS_MS))
        self.missed = symbols.missed

    def report(self) -> bytes:
        """Return the report that is due, or nothing if the session has not paid for it."""
        s, now = self.session, self.clock.now
        wanted, held = runs_of(self._short_of()), int(10 * (now - self.echo_at))
        report = Report(
            s.name, s.symbols.head, self.echo, held, s.symbols.missed, s.order.lost, wanted
        )
        most_bytes = self.mtu - self.envelope.margin(self.mtu)
        while len(report.write()) > most_bytes and len(report.wanted) > 1:
            report = replace(report, wanted=report.wanted[:-1])

        frame = self.envelope.wrap(REPORT, report.write())
        self.reported_at, self.next_ms = now, NEVER
        if len(frame) > self.allowance:
            return b""
        if wanted:
            self.next_ms = now + ASKING_MS
        self.allowance -= len(frame)
        return frame

    def _short_of(self) -> list[int]:
        """The oldest of the symbols that it lacks, and still waits for."""
        symbols = self.session.symbols
        expired = (news.head for news in self.session.times.news if news.expires <= self.clock.now)
        awaited = symbols.shortage(max([symbols.summable, *expired]))
        return list(itertools.islice(awaited, MOST_WANTED))
