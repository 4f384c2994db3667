"""A source of traffic, and a sink that tells what truly became of it."""

from __future__ import annotations

import bisect
import math
from array import array
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import pmt

from .. import _checks, _native
from ..interface.delays import is_in_time, microseconds
from ..traces.playing import as_traffic, play
from . import datagrams
from .base import OUT, Block, Pdu, PduBlock, make_pdu
from .clock import STAMP, Alarm, clock_ms
from .metadata import value_of

BATCH = 100
"""The most datagrams that a source sends before it looks for a backlog, or for a stop."""
BACKLOG_PAUSE_MS = 1
REMEMBERED = 2**16
"""A sink knows a datagram that comes twice if fewer than so many lie between."""
GAUGE_MS = 1000
LATEST_FIRST_MS = 5000
"""On the machine's clock, a first datagram that seems later than this shows another clock."""
OTHER_CLOCK = (
    "A datagram seems to take {:.1f} ms, so its source goes by another clock, and no delay can be "
    "known. Datagrams are counted as untimed. Source and sink must be on one machine, and both on "
    "real time or both on simulated time, which bursts keep only if their tags get through."
)


@dataclass
class TrafficSourceStats:
    """A snapshot of a traffic source's counters."""

    sent: int = 0
    sent_bytes: int = 0


@dataclass
class TrafficSinkStats:
    """A snapshot of a traffic sink's counters.

    Each datagram up to the newest that came is one of in_time, late, untimed and lost. The delays
    run from the source to the sink, and are those of all datagrams that came, or NaN if any is
    untimed.
    """

    in_time: int = 0
    late: int = 0
    lost: int = 0
    wrong: int = 0
    """Messages that no source sent just so."""
    duplicate: int = 0
    recovered: int = 0
    """Those in time or untimed that a decoder had rebuilt."""
    mean_delay_ms: float = 0.0
    median_delay_ms: float = 0.0
    """To three digits."""
    max_delay_ms: float = 0.0
    delay_ms: float = 0.0
    """The mean of about the last second."""
    bad_times: int = 0
    untimed: int = 0
    """Came from a source on another clock. Once that shows, it takes over all of in_time."""


class traffic_source(Block):
    """Sends datagrams on "out", each with its number and its time in it, and then ends.

    Args:
        traffic: As for `link.simulate`: "voice", "video", "telemetry", "160@50" or (160, 50) for
            equal packets of a size and a rate, a capture, or a table of time_ms,bytes.
        seconds: The traffic is repeated for so long, which may be `math.inf`. With None, it is
            played once.
        simulated: Stamp each PDU with "sim_time_ms", and send as fast as the flowgraph takes
            them. Otherwise they leave by the machine's clock.
        speed: Play the traffic so many times as fast, which multiplies the load.
        stream: Which to play, if a capture holds several.
    """

    def __init__(
        self,
        traffic: Any,
        seconds: float | None = 20,
        simulated: bool = False,
        *,
        speed: float = 1,
        stream: int | str | None = None,
    ) -> None:
        super().__init__()
        self._datagrams = play(as_traffic(traffic, stream), seconds)
        self._next = next(self._datagrams, None)
        self._simulated, self._stats = _checks.flag("simulated", simulated), TrafficSourceStats()
        self._alarm = Alarm(self._lock, self._ring)
        # The traffic's own time `_played_ms` falls on the block's time `_anchor_ms`.
        self._played_ms = self._anchor_ms = 0.0
        self._speed = _speed(speed)
        self.message_port_register_out(OUT)

    def stats(self) -> TrafficSourceStats:
        with self._lock:
            return replace(self._stats)

    def speed(self) -> float:
        return self._speed

    def set_speed(self, speed: float) -> None:
        """It holds from the next datagram on. The flowgraph may be running."""
        with self._lock:
            self._anchor_at(self._due_ms())
            self._speed = _speed(speed)

    def start(self) -> bool:
        with self._lock:
            if not self._simulated:
                self._anchor_at(clock_ms())
        self._alarm.ring_by(0)
        self._alarm.start()
        return True

    def stop(self) -> bool:
        self._alarm.stop()
        return True

    def _anchor_at(self, time_ms: float) -> None:
        if self._next:
            self._played_ms, self._anchor_ms = self._next[0], time_ms

    def _due_ms(self) -> float:
        ahead_ms = self._next[0] - self._played_ms if self._next else math.inf
        return self._anchor_ms + ahead_ms / self._speed

    def _ring(self) -> None:
        if _native.feeds_an_ended_block(self.to_basic_block()):
            self._end()
            return
        if self._simulated and _native.feeds_a_backlog(self.to_basic_block()):
            self._alarm.ring_by(clock_ms() + BACKLOG_PAUSE_MS)
            return
        for _ in range(BATCH):
            if self._next is None:
                self._end()
                return
            if not self._simulated and self._due_ms() > clock_ms():
                break
            self._send(self._next[1])
            self._next = next(self._datagrams, None)
        self._alarm.ring_by(0 if self._simulated or not self._next else self._due_ms())

    def _send(self, size: int) -> None:
        now_ms, metadata = self._due_ms() if self._simulated else clock_ms(), pmt.make_dict()
        if self._simulated:
            metadata = pmt.dict_add(metadata, pmt.intern(STAMP), pmt.from_double(now_ms))
        datagram = datagrams.write(self._stats.sent, int(microseconds(now_ms)), size)
        self._stats.sent += 1
        self._stats.sent_bytes += size
        self.message_port_pub(OUT, make_pdu(metadata, datagram))


class traffic_sink(PduBlock):
    """Takes the datagrams of one `traffic_source` on "in", and checks every byte and delay.

    "stats" publishes the counters, which a `link_monitor` takes. A loss at the very end cannot be
    seen here, so a run's true loss is the source's `sent`, less all that came.

    Args:
        deadline_ms: A datagram is late if it takes longer than this plus `delay_ms`.
        delay_ms: The path's own delay.
    """

    def __init__(self, deadline_ms: float, delay_ms: float = 0) -> None:
        super().__init__()
        self._stats, self._end_number = TrafficSinkStats(), 0
        self._seen = array("q", [-1]) * REMEMBERED
        self._delays_ms: Counter[float] = Counter()
        self._sorted_ms: list[float] = []
        self._total_ms = self._recent_ms = self._recent = 0.0
        self._faded_ms = -math.inf
        self._latest: tuple[int, int] | None = None  # the last datagram's arrival and delay, in us
        self.set_deadline_ms(deadline_ms, delay_ms)

    def set_deadline_ms(self, deadline_ms: float, delay_ms: float | None = None) -> None:
        """It holds from the next datagram on. The flowgraph may be running."""
        delay_ms = self._path_ms if delay_ms is None else delay_ms
        for name, value in (("deadline_ms", deadline_ms), ("delay_ms", delay_ms)):
            if not 0 <= _checks.real(name, value) < math.inf:
                raise ValueError(f"{name} must be 0 or more, and finite, not {value}.")
        self._path_ms: float = delay_ms
        self._allowed_ms = deadline_ms + delay_ms

    def stats(self) -> TrafficSinkStats:
        with self._lock:
            came = self._stats.in_time + self._stats.late + self._stats.untimed
            delays = {
                "mean_delay_ms": self._total_ms / max(came, 1),
                "median_delay_ms": self._median_ms(came),
                "max_delay_ms": self._stats.max_delay_ms,
                "delay_ms": self._recent_ms / max(self._recent, 1),
            }
            known: Any = dict.fromkeys(delays, math.nan) if self._stats.untimed else delays
            lost = self._end_number - came
            return replace(self._stats, lost=lost, bad_times=self._clock.bad_times, **known)

    def _on_message(self, message: Pdu | None) -> None:
        if message is None or (fields := datagrams.read(message.data)) is None:
            self._stats.wrong += 1
            self._warn_sparingly(self._stats.wrong, "A message is not as traffic_source sent it.")
            return
        number = self._end_number + _nearest(fields[0] - self._end_number, datagrams.NUMBERS)
        if number < 0 or self._seen[number % REMEMBERED] == number:
            self._stats.duplicate += 1
            return
        self._seen[number % REMEMBERED] = number
        self._end_number = max(self._end_number, number + 1)

        delay_us = None if self._stats.untimed else self._delay_us(number, fields[1])
        if delay_us is None:
            self._stats.untimed += 1 + self._stats.in_time
            self._stats.in_time = 0
        else:
            self._note_delay(delay_us / 1000)
            if not is_in_time(delay_us, self._allowed_ms):
                self._stats.late += 1
                return
            self._stats.in_time += 1
        recovered = value_of(message.metadata, "recovered")
        self._stats.recovered += recovered is not None and pmt.is_true(recovered)

    def _delay_us(self, number: int, stamp_us: int) -> int | None:
        """The stamp wraps, so take the delay nearest to the last. None if it cannot be true."""
        now_us, lap_us = int(microseconds(self._clock.source_ms)), datagrams.TIMES_US
        is_first, is_simulated = self._latest is None, self._clock.is_simulated
        # A simulated source sends its datagram 0 at time 0.
        first_ms = self._clock.source_ms if is_simulated and number == 0 else self._path_ms
        heard_us, last_us = self._latest or (0 if is_simulated else now_us, int(1000 * first_ms))
        delay_us = last_us + _nearest(now_us - stamp_us - last_us, lap_us)
        if delay_us < 0 and delay_us + lap_us - last_us <= now_us - heard_us:
            delay_us += lap_us  # it may have waited for as long as nothing came
        self._latest = now_us, delay_us

        late_ms = delay_us / 1000 - self._allowed_ms if is_first and not is_simulated else 0
        is_before_the_start = is_simulated and delay_us > now_us + 1
        if delay_us < -1 or is_before_the_start or late_ms > LATEST_FIRST_MS:
            self._warn_once(OTHER_CLOCK.format(delay_us / 1000))
            return None
        if late_ms > 0:
            self._warn_once(
                f"The first datagram seems to take {delay_us / 1000:.1f} ms. If its source is on "
                "another machine, that is the difference of their clocks."
            )
        return max(0, delay_us)

    def _note_delay(self, delay_ms: float) -> None:
        if (rounded_ms := float(f"{delay_ms:.3g}")) not in self._delays_ms:
            bisect.insort(self._sorted_ms, rounded_ms)
        self._delays_ms[rounded_ms] += 1
        self._total_ms += delay_ms
        self._stats.max_delay_ms = max(self._stats.max_delay_ms, delay_ms)
        kept = math.exp((self._faded_ms - self._clock.now_ms) / GAUGE_MS)
        self._recent_ms, self._recent = kept * self._recent_ms + delay_ms, kept * self._recent + 1
        self._faded_ms = self._clock.now_ms

    def _median_ms(self, came: int) -> float:
        below = 0
        for delay_ms in self._sorted_ms:
            if (below := below + self._delays_ms[delay_ms]) >= came / 2:
                return delay_ms
        return 0.0


def _nearest(difference: int, modulus: int) -> int:
    return (difference + modulus // 2) % modulus - modulus // 2


def _speed(speed: float) -> float:
    if not 0.001 <= _checks.real("speed", speed) <= 1000:
        raise ValueError(f"speed must be from 0.001 to 1000, not {speed}.")
    return float(speed)
