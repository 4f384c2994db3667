"""The link with "fill" on a radio, which sends one frame at a time at a fixed bit rate."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
from gnuradio import streamcode as sc
from gnuradio.streamcode.analysis.replay import HEADER_BYTES, UDP_BYTES
from gnuradio.streamcode.channels.path import Carrier
from native import Table, print_table

from .block_code import BlockCode
from .cases import TITLES, Choices, Figure, Result, loss_ratio, print_figures
from .channels import FADES, BitErrors, Channel, path_of, simulate


class Case(NamedTuple):
    recording: str
    seconds: float
    deadline_ms: float


CASES = [
    Case("h264_rtp", 120, 150),
    Case("mpegts", 120, 200),
    Case("h264_rtp_low", 300, 200),
    Case("opus_rtp", 600, 160),
    Case("telemetry", 240, 150),
]
LOADS = (0.5, 0.7, 0.85)
"""The share of the air that the data takes, with its headers."""
BLOCK_SETTINGS = list(itertools.product((8, 16, 32, 128), (0.4, 0.6, 0.8, 0.95), (0.3, 0.6)))
"""K, the share of the idle air that parity takes, and the timeout as a share of the deadline."""


class WatchedRadio(sc.channels.Path):
    """Stands for a path with a bit rate, and notes how long a frame has waited for its air."""

    def __init__(self, path: sc.channels.Path) -> None:
        super().__init__(path.model)
        self.path, self.longest_wait_ms = path, 0.0

    def _start(self, seed: int) -> Carrier:
        carry, byte_ms, free_ms = self.path._start(seed), 8000 / self.path.bit_rate, 0.0

        def arrival_of(size: int, now_ms: float) -> float:
            nonlocal free_ms
            self.longest_wait_ms = max(self.longest_wait_ms, free_ms - now_ms)
            free_ms = max(free_ms, now_ms) + (size + UDP_BYTES) * byte_ms
            return carry(size, now_ms)

        return arrival_of


def radio(choices: Choices) -> None:
    results: list[Result] = []

    def table() -> Table:
        yield ["Traffic, deadline", "Datagrams", "Load", *channels(choices, 0, 1)]
        for (recording, seconds, deadline_ms), load in itertools.product(CASES, LOADS):
            traffic = choices.traffic(recording, seconds)
            row = compare(choices, recording, traffic, deadline_ms, load)
            results.extend(row)
            title = f"{TITLES[recording]}, {deadline_ms} ms"
            yield [title, f"{len(traffic):,}", f"{load:.0%}", *(result.cell for result in row)]

    print_table(table())
    print_figures(
        results,
        Figure("Loss beside Reed-Solomon 8/12", "usual", most=0.07),
        Figure("Loss beside the best block code", "best", most=0.65),
        Figure("The same in the worst case", "best", max),
        Figure("Loss beside no repair, in the worst case", "bare", max, most=1),
        Figure("Longest median delay, over the deadline", "median", max, most=0.3),
        Figure("Longest wait in the radio, ms", "wait", max, most=2),
    )


def channels(choices: Choices, load: float, usual_bytes: float) -> dict[str, Channel]:
    """The noise follows the load, so that it stays near what the idle air can repair."""
    return choices.channels(Noise=BitErrors(0.3 * (1 - load), usual_bytes), Fades=FADES)


def compare(
    choices: Choices, recording: str, traffic: np.ndarray, deadline_ms: float, load: float
) -> list[Result]:
    air_bytes = traffic[:, 1] + HEADER_BYTES + UDP_BYTES
    bit_rate = 8000 * air_bytes.sum() / traffic[-1, 0] / load
    tried = channels(choices, load, air_bytes.mean())

    def lost_by(most: int, overhead: float, timeout: float) -> list[int]:
        """On each channel. This radio skips a frame that has waited for a whole deadline."""
        code = BlockCode(traffic, most, overhead, timeout * deadline_ms)
        radios = (path_of(each, bit_rate=bit_rate, queue_ms=deadline_ms) for each in tried.values())
        return [code.send(each, deadline_ms).lost for each in radios]

    bare, usual = lost_by(1, 0, 0), lost_by(8, 0.5, 0.5)
    idle = 1 / load - 1
    best = np.min([lost_by(k, share * idle, wait) for k, share, wait in BLOCK_SETTINGS], axis=0)

    results = []
    for index, (name, channel) in enumerate(tried.items()):
        sender = sc.link.Sender(deadline_ms, "fill", bit_rate=bit_rate, frame_cost=UDP_BYTES)
        air = WatchedRadio(path_of(channel, bit_rate=bit_rate))
        ours = simulate(traffic, sender, sc.link.Receiver(), air)
        lost = ours.sent - ours.in_time
        figures = {
            "bare": loss_ratio(lost, bare[index]),
            "usual": loss_ratio(lost, usual[index]),
            "best": loss_ratio(lost, best[index]),
            "median": np.median(np.append(ours.delays_ms, [math.inf] * ours.lost)) / deadline_ms,
            "wait": round(air.longest_wait_ms, 6),
        }
        results.append(Result(recording, name, f"{lost:,} ({best[index]:,})", figures))
    return results
