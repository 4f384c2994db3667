"""What the parts share: the recorded traffic, and how their cases are summed up."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from native import judged, print_table

from .channels import Channel, Measured

RECORDINGS = Path(__file__).resolve().parents[1] / "recordings"
TITLES = {
    "h264_rtp": "H.264 RTP at 2.5 Mbit/s",
    "mpegts": "MPEG-TS",
    "h264_rtp_low": "H.264 RTP at 0.4 Mbit/s",
    "opus_rtp": "Opus RTP",
    "telemetry": "Made-up telemetry",
}
MADE_UP, TRACE = "telemetry", "Trace"
PAUSE_MS = 17.3
"""Between two laps of a recording. It is odd, so that each lap meets a trace in another phase."""


class Choices(NamedTuple):
    """What the user asked for."""

    length: float
    measured: Measured | None

    def traffic(self, recording: str, seconds: float) -> np.ndarray:
        """Rows of (time in ms, bytes): whole laps of the recording, for at least so long."""
        lap = np.loadtxt(RECORDINGS / f"{recording}.csv", delimiter=",", skiprows=1)
        lap[:, 0] -= lap[0, 0]
        period_ms = lap[-1, 0] + PAUSE_MS
        count = math.ceil(1000 * self.length * seconds / period_ms)
        return np.concatenate([np.add(lap, (period_ms * index, 0)) for index in range(count)])

    def channels(self, **own: Channel) -> dict[str, Channel]:
        return own | ({TRACE: self.measured} if self.measured else {})


class Result(NamedTuple):
    """Of one case on one channel."""

    recording: str
    channel: str
    cell: str
    figures: dict[str, float]


class Figure(NamedTuple):
    """Sums up one of the figures over all cases. `most` is its target."""

    title: str
    key: str
    combine: Callable[[list[float]], float] = statistics.geometric_mean
    most: float | None = None

    def of(self, results: Sequence[Result]) -> str:
        value = self.combine([result.figures[self.key] for result in results])
        return judged(f"{value:.2f}" if value >= 0.1 else f"{value:.3f}", value, most=self.most)


def loss_ratio(ours: int, theirs: int) -> float:
    """5 is added to both counts, so that a case with almost no loss does not decide a mean."""
    return (ours + 5) / (theirs + 5)


def print_figures(results: Sequence[Result], *figures: Figure) -> None:
    """The made-up traffic has the largest gains, and a measured trace is not everyone's."""
    own = [result for result in results if result.channel != TRACE]
    columns = {
        "All": own,
        "Recorded": [result for result in own if result.recording != MADE_UP],
        "Made-up": [result for result in own if result.recording == MADE_UP],
    }
    if len(own) < len(results):
        columns["Recorded, with the trace"] = [
            result for result in results if result.recording != MADE_UP
        ]
    columns = {title: cases for title, cases in columns.items() if cases}
    rows = ([each.title, each.most or "-", *map(each.of, columns.values())] for each in figures)
    print_table([["Figure", "Target, at most", *columns], *rows])
