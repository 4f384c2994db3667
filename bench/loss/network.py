"""The link on a network, where a frame takes no time to send."""

from __future__ import annotations

import statistics
from typing import NamedTuple

import numpy as np
from gnuradio import streamcode as sc
from gnuradio.streamcode.analysis.replay import UDP_BYTES
from native import Table, print_table

from .block_code import BlockCode, Outcome, bare_bytes
from .cases import TITLES, Choices, Figure, Result, loss_ratio, print_figures
from .channels import BURSTS, FADES, Channel, path_of, simulate


class Case(NamedTuple):
    recording: str
    seconds: float
    deadline_ms: float
    overhead: float


CASES = [
    Case("h264_rtp", 600, 100, 0.5),
    Case("mpegts", 600, 200, 0.25),
    Case("h264_rtp_low", 1200, 150, 0.5),
    Case("opus_rtp", 2400, 160, 1),
    Case("telemetry", 1200, 100, 1),
]
VIDEOS = CASES[:3]
BLOCK_SIZES = (8, 16, 32, 128)
ROUND_TRIP_MS, BLOCK_OVERHEAD = 20, 0.5


def one_way(choices: Choices) -> None:
    """A fixed overhead, beside block codes that get as many bytes."""
    results: list[Result] = []

    def table() -> Table:
        yield ["Traffic, deadline, overhead", "Datagrams", *channels(choices, 0)]
        for recording, seconds, deadline_ms, overhead in CASES:
            traffic = choices.traffic(recording, seconds)
            row = [
                Result(recording, name, *with_overhead(traffic, channel, deadline_ms, overhead))
                for name, channel in channels(choices, overhead).items()
            ]
            results.extend(row)
            title = f"{TITLES[recording]}, {deadline_ms} ms, {overhead}"
            yield [title, f"{len(traffic):,}", *(result.cell for result in row)]

    print_table(table())
    print_figures(
        results,
        Figure("Loss beside the best block code", "best"),
        Figure("The same in the worst case", "best", max),
        Figure("Loss beside K = 8", "usual"),
        Figure("Time to repair beside the best block code", "delay"),
        Figure("Most frames beside the best block code", "frames", max),
    )


def feedback(choices: Choices) -> None:
    """Video with "auto" and a way back, beside block codes with a fixed overhead."""
    results: list[Result] = []

    def table() -> Table:
        yield ["Traffic, deadline", "Datagrams", *channels(choices, 0)]
        for recording, seconds, deadline_ms, _ in VIDEOS:
            traffic = choices.traffic(recording, seconds)
            row = [
                Result(recording, name, *with_reports(traffic, channel, deadline_ms))
                for name, channel in channels(choices, BLOCK_OVERHEAD).items()
            ]
            results.extend(row)
            title = f"{TITLES[recording]}, {deadline_ms} ms"
            yield [title, f"{len(traffic):,}", *(result.cell for result in row)]

    print_table(table())
    print_figures(
        results,
        Figure("Loss beside the best block code", "best"),
        Figure("The same in the worst case", "best", max),
        Figure("Mean overhead, with the reports", "spent", statistics.mean),
    )


def with_overhead(
    traffic: np.ndarray, channel: Channel, deadline_ms: float, overhead: float
) -> tuple[str, dict[str, float]]:
    ends = sc.link.Sender(deadline_ms, overhead), sc.link.Receiver(ordered=False)
    ours = simulate(traffic, *ends, path_of(channel))
    blocks = block_codes(traffic, channel, deadline_ms, spent(ours, traffic))
    lost, best = ours.sent - ours.in_time, min(blocks, key=lambda block: block.lost)
    repair_ms = ours.delays_ms[ours.recovered].mean() if ours.recovered.any() else 0
    return f"{lost:,} ({best.lost:,})", {
        "best": loss_ratio(lost, best.lost),
        "usual": loss_ratio(lost, blocks[0].lost),
        "delay": max(repair_ms, 1) / max(best.repair_ms, 1),
        "frames": ours.frames / best.frames,
    }


def with_reports(
    traffic: np.ndarray, channel: Channel, deadline_ms: float
) -> tuple[str, dict[str, float]]:
    ends = sc.link.Sender(deadline_ms, "auto"), sc.link.Receiver(ordered=False, report=True)
    path = path_of(channel, delay_ms=ROUND_TRIP_MS / 2)
    ours = simulate(traffic, *ends, path, back=path)
    best = min(block.lost for block in block_codes(traffic, channel, deadline_ms, BLOCK_OVERHEAD))
    lost, overhead = ours.sent - ours.in_time, spent(ours, traffic)
    figures = {"best": loss_ratio(lost, best), "spent": overhead}
    return f"{lost:,} ({best:,}) at {overhead:.0%}", figures


def channels(choices: Choices, overhead: float) -> dict[str, Channel]:
    """The scattered loss follows the overhead, so that it stays near what a code can bear."""
    scattered = sc.channels.Bernoulli(0.4 * overhead / (1 + overhead))
    return choices.channels(Scattered=scattered, Bursts=BURSTS, Fades=FADES)


def spent(run: sc.link.Replay, traffic: np.ndarray) -> float:
    """The overhead at which a block code sends as many bytes, with IP and UDP, both ways."""
    sent = run.frame_bytes + run.report_bytes + UDP_BYTES * (run.frames + run.reports)
    return sent / bare_bytes(traffic) - 1


def block_codes(
    traffic: np.ndarray, channel: Channel, deadline_ms: float, overhead: float
) -> list[Outcome]:
    return [
        BlockCode(traffic, most, overhead, deadline_ms).send(path_of(channel), deadline_ms)
        for most in BLOCK_SIZES
    ]
