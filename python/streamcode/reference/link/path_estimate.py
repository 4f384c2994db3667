"""What a sender knows of its path, from the receiver's reports."""

from bisect import bisect_left
from collections import deque

from .clock import NEVER, Clock, Gauge
from .frames import Report

LONGEST_ROUND_TRIP_MS, PATIENCE_MS = 10_000, 2000


class PathEstimate:
    def __init__(self, clock: Clock) -> None:
        self.rtt_ms = 0.0
        self.erased, self.lost = Gauge(clock), Gauge(clock)
        self._clock = clock
        self._sent: deque[tuple[int, float]] = deque()  # each datagram's first symbol, and when
        self._last: Report | None = None
        self._datagrams = 0  # since the last report
        self._unanswered_since = NEVER

    def is_known(self) -> bool:
        """False before the first report, and when they have stopped although data went out."""
        silence_ms = self._clock.now - self._unanswered_since
        return self.rtt_ms > 0 and silence_ms < PATIENCE_MS + 2 * self.rtt_ms

    def note_datagram(self, symbol: int) -> None:
        now = self._clock.now
        self._sent.append((symbol, now))
        while self._sent[0][1] < now - LONGEST_ROUND_TRIP_MS:
            self._sent.popleft()
        self._datagrams += 1
        self._unanswered_since = min(self._unanswered_since, now)

    def take(self, report: Report) -> bool:
        """Return False, and change nothing, unless the report is the newest so far."""
        last = self._last
        if last and (report.head, report.echo, report.held) <= (last.head, last.echo, last.held):
            return False
        after = bisect_left(self._sent, report.echo, key=lambda sent: sent[0])
        if after and not (last and report.echo == last.echo):
            sample_ms = max(0.1, self._clock.now - self._sent[after - 1][1] - report.held / 10)
            self.rtt_ms += (sample_ms - self.rtt_ms) / (4 if self.rtt_ms else 1)
        # The counts of a receiver that has restarted fall, and say nothing of the path.
        if last and 2 * report.missed >= last.missed and 2 * report.lost >= last.lost:
            symbols = report.head - last.head
            self.erased.add(min(report.missed - last.missed, symbols), symbols)
            self.lost.add(report.lost - last.lost, self._datagrams)
        self._last, self._datagrams, self._unanswered_since = report, 0, NEVER
        return True
