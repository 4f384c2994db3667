"""The block behind the QT GUI Link Plot: it turns "stats" into points in time."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import pmt
from gnuradio import gr

from .._air_time import air_ms
from ..blocks.base import STATS, STATS_PERIOD_MS, SYSTEM, Block
from ..blocks.clock import STAMP, clock_ms
from ..blocks.link import link_monitor

PERIOD_MS = 100
FIRST_SHARE_MS = 500
"""A share of a shorter time would be mostly noise."""

Curve = deque[tuple[float, float]]
"""Points of (seconds, value). The value is NaN where it cannot be known."""


class Kind(NamedTuple):
    title: str
    unit: str
    labels: dict[str, str]
    """The legend's words for each reading."""


KINDS = {
    "loss": Kind(
        "Packets lost", "%", {"loss_before": "before repair", "loss_after": "after repair"}
    ),
    "delay": Kind("Delay", "ms", {"delay_ms": "mean"}),
    "overhead": Kind("Overhead", "%", {"overhead": "added bytes"}),
    "air": Kind(
        "Share of the air", "%", {"data": "data", "repair": "repair and headers", "idle": "idle"}
    ),
    "snr": Kind("Signal to noise", "dB", {"snr_db": "Es/N0"}),
    "offset": Kind("Carrier offset", "Hz", {"offset_hz": "last heard"}),
}

FATES = (
    {"in_time": "in time", "untimed": "untimed", "late": "late", "lost": "lost"},
    {
        "received": "received",
        "recovered": "repaired",
        "corrected": "decoded softly",
        "lost": "lost",
    },
    {"passed": "passed", "erased": "erased", "overflowed": "overflowed"},
)
"""The counters of a traffic sink, a decoder and a channel, to one of which each packet adds."""
RARE_FATES = "untimed", "overflowed"


class LinkPlot(gr.hier_block2):
    """Has the input "stats", and a `widget()` that shows one of `KINDS`."""

    def __init__(
        self, show: str, title: str, span_s: float, window_ms: float, bit_rate: float = 1
    ) -> None:
        super().__init__("link_plot", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        self.message_port_register_hier_in("stats")
        self._kind, self._title, self._span_s = KINDS[show], title, span_s
        self._recorder: Recorder
        self._tally = Tally(span_s)
        if show == "loss":
            self.msg_connect(self, "stats", self._tally, "stats")
        if show == "air":
            self._recorder = self._air = AirRecorder(span_s, window_ms, bit_rate)
            self.msg_connect(self, "stats", self._recorder, "stats")
            return
        if show in ("snr", "offset"):
            self._recorder = ModemRecorder(span_s)
            self.msg_connect(self, "stats", self._recorder, "stats")
            return
        self._recorder = Recorder(span_s)
        self._monitor = link_monitor(1, PERIOD_MS, window_ms)
        self.msg_connect(self, "stats", self._monitor, "stats")
        self.msg_connect(self._monitor, "readings", self._recorder, "stats")

    def set_bit_rate(self, bit_rate: float) -> None:
        if not bit_rate > 0:
            raise ValueError(f"bit_rate must be above 0, not {bit_rate}.")
        self._air.bit_rate = bit_rate

    def curves(self) -> dict[str, Curve]:
        """The points that are on show, by the legend's words."""
        return {label: self._recorder.curve(name) for name, label in self._kind.labels.items()}

    def totals(self) -> list[str]:
        """What has become of the packets since the start, in words."""
        counts = self._tally.counts
        whole = sum(counts.values())
        return [f"{n:,} {fate} ({100 * n / whole:.1f}%)" for fate, n in counts.items() if whole]

    def widget(self) -> Any:
        from .chart import Chart  # only a program with a window needs Qt

        title = f"{self._title or self._kind.title} ({self._kind.unit})"
        self._chart = Chart(title, self._span_s, self.curves, self.totals)
        return self._chart


class Recorder(Block):
    """Keeps a monitor's latest readings, which are a period apart on either clock."""

    def __init__(self, span_s: float) -> None:
        super().__init__()
        self._span_s = span_s
        self._curves: dict[str, Curve] = {}
        self.message_port_register_in(STATS)
        self.set_msg_handler(STATS, self._handle)
        self.set_msg_handler(SYSTEM, self._handle_system)

    def curve(self, name: str) -> Curve:
        with self._lock:
            return deque(self._curves.get(name, ()))

    def _handle(self, message: Any) -> None:
        with self._lock, self._guarded():
            self._take(pmt.to_python(message))

    def _handle_system(self, message: Any) -> None:
        while (queued := self.delete_head_nowait(STATS)) is not None:  # "done" overtakes these
            self._handle(queued)
        self.system_handler(message)

    def _take(self, message: Any) -> None:
        for name, value in message.items():
            earlier = self._curves.get(name)
            time_s = earlier[-1][0] + PERIOD_MS / 1000 if earlier else 0
            self._add(name, time_s, value if 1000 * time_s >= FIRST_SHARE_MS else math.nan)

    def _add(self, name: str, time_s: float, value: float) -> None:
        curve = self._curves.setdefault(name, deque())
        curve.append((time_s, value))
        while curve[0][0] < time_s - self._span_s:
            curve.popleft()


class Tally(Recorder):
    """Keeps the latest counts of `FATES`, by their words."""

    counts: Mapping[str, int] = {}

    def _take(self, message: Any) -> None:
        figures = message if isinstance(message, dict) else {}
        fates = next((each for each in FATES if next(iter(each)) in figures), {})
        self.counts = {
            words: figures[name]
            for name, words in fates.items()
            if name in figures and (figures[name] or name not in RARE_FATES)
        }


class ModemRecorder(Recorder):
    """A demodulator measures for itself, whenever it has samples."""

    _start_ms: float | None = None

    def _take(self, message: Any) -> None:
        if not isinstance(message, dict) or "snr_db" not in message:
            self._warn_once("The SNR and the offset need the stats of dbpsk_demod.")
            return
        if self._start_ms is None:
            self._start_ms = clock_ms()
        time_s = (clock_ms() - self._start_ms) / 1000
        for name, value in message.items():
            if (earlier := self._curves.get(name)) and time_s - earlier[-1][0] > 1:
                self._add(name, time_s, math.nan)  # no line across a time with no samples
            self._add(name, time_s, value)


class AirRecorder(Recorder):
    """The sender tells how much of the air is data, and the framer how much is not idle."""

    def __init__(self, span_s: float, window_ms: float, bit_rate: float) -> None:
        super().__init__(span_s)
        self.bit_rate = bit_rate
        self._data, self._busy = Growth(window_ms), Growth(window_ms)
        self._start_ms: float | None = None

    def _take(self, message: Any) -> None:
        figures = message if isinstance(message, dict) else {}
        now_ms = figures.get(STAMP, clock_ms())
        if self._start_ms is None:
            self._start_ms = now_ms
        if "datagram_bytes" in figures:
            self._data.note(now_ms, figures["datagram_bytes"])
        elif "idle_bytes" in figures:
            self._busy.note(now_ms, figures["air_bytes"] - figures["idle_bytes"])
            if now_ms - self._start_ms >= FIRST_SHARE_MS:
                self._add_shares(now_ms, (now_ms - self._start_ms) / 1000)
        else:
            self._warn_once("The share of the air needs the stats of link_sender and pdu_framer.")

    def _add_shares(self, now_ms: float, time_s: float) -> None:
        self._data.hold_until(now_ms - 2 * STATS_PERIOD_MS)  # an idle sender publishes nothing
        busy = min(100, air_ms(self._busy.per_second(), self.bit_rate) / 10)
        data = min(busy, air_ms(self._data.per_second(), self.bit_rate) / 10)
        for name, share in ("data", data), ("repair", busy - data), ("idle", 100 - busy):
            self._add(name, time_s, share)


class Growth:
    """How fast a total has grown within the last window."""

    def __init__(self, window_ms: float) -> None:
        self._window_ms = window_ms
        self._totals: deque[tuple[float, int]] = deque()

    def note(self, now_ms: float, total: int) -> None:
        self._totals.append((now_ms, total))
        while len(self._totals) > 1 and self._totals[1][0] <= now_ms - self._window_ms:
            self._totals.popleft()

    def hold_until(self, time_ms: float) -> None:
        if self._totals and self._totals[-1][0] < time_ms:
            self.note(time_ms, self._totals[-1][1])

    def per_second(self) -> float:
        if not self._totals:
            return 0
        (first_ms, first), (last_ms, last) = self._totals[0], self._totals[-1]
        return 1000 * (last - first) / (last_ms - first_ms) if last_ms > first_ms else 0
