"""The judge of the link's settings: it sends the user's traffic through `link.simulate`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..analysis.replay import HEADER_BYTES, UDP_BYTES, Replay, simulate
from ..analysis.scripted_path import ScriptedPath, by_the_clock
from ..analysis.simulation import loss_interval
from ..channels import Bernoulli, Model, Path, Trace
from ..channels.model import burst_lengths
from ..interface.delays import is_in_time, microseconds
from ..link.receiver import Receiver
from ..link.sender import Sender
from ..traces.traffic import Traffic
from .families.link_settings import Setting
from .goal import Score
from .search import Advance, Judge
from .trace_sample import PIECE_DEADLINES, sample, split_fades

BATCHES = 20


@dataclass(frozen=True, kw_only=True)
class Trial(Score):
    """The loss counts late datagrams too. The delay is in ms, and the cost has IP and UDP."""

    datagrams: int
    """Those that the loss is a share of: on a trace, all that it lasts for."""
    coverage: float
    """The share of a trace that was replayed, and 1 for a model."""


@dataclass(frozen=True)
class ReplayJudge(Judge):
    traffic: Traffic
    model: Model
    datagrams: int
    seed: int = 0
    rtt_ms: float | None = None
    sender: dict[str, Any] = field(default_factory=dict)
    """The arguments of the sender that all candidates share."""
    slots_per_s: float | None = None
    """Plays a trace by the clock. Without it, each frame takes a slot."""
    scattered: float = 0
    """The share of frames that are erased at random, besides those that such a trace erases."""

    def __post_init__(self) -> None:
        frame_bytes = self.traffic.sizes.mean() + HEADER_BYTES + self.sender.get("frame_cost", 0)
        needed = 8 * frame_bytes * self.traffic.rate
        if 0 < self.sender.get("bit_rate", math.inf) < needed:
            raise ValueError(
                f"With its headers the traffic takes {needed:,.0f} bits a second, so no setting "
                "can carry it at this bit rate."
            )

    def with_fades_by_the_clock(self, slots_per_s: float) -> ReplayJudge:
        """Play only the fades of the trace by the clock, and its other losses frame by frame."""
        assert isinstance(self.model, Trace)
        fades, scattered = split_fades(self.model)
        return replace(self, model=fades, slots_per_s=slots_per_s, scattered=scattered)

    def facts(self) -> dict[str, str]:
        """What is replayed, and how, in words."""
        rate, kbits = self.traffic.rate, self.traffic.sizes.mean() * self.traffic.rate * 8 / 1000
        traffic = f"{self.traffic.source}; {rate:.0f} datagrams a second, {kbits:,.0f} kbit/s"
        if not isinstance(self.model, Trace):
            return {"traffic": traffic}
        if not self.slots_per_s:
            how = "a slot of the trace for each frame; give --packet-rate to go by the clock"
        elif not self.model.loss_rate:
            how = "frames at random, since the trace shows no fades"
        else:
            how = f"by the clock: a slot of the trace lasts {1000 / self.slots_per_s:.3g} ms"
            if self.scattered:
                how += f"; {self.scattered:.2%} of frames at random between its fades"
        return {"traffic": traffic, "replay": how}

    def score(self, candidates: Sequence[Any], advance: Advance) -> dict[Any, Score]:
        scores: dict[Any, Score] = {}
        for setting in candidates:
            scores[setting] = self.measure(setting)
            advance(1 / len(candidates))
        return scores

    def confirm(self, rivals: Sequence[Score]) -> Trial:
        return self.longer().measure(rivals[0].candidate)

    def longer(self) -> ReplayJudge:
        """Another sample, of ten times the datagrams."""
        return replace(self, datagrams=10 * self.datagrams, seed=(self.seed + 1) % 2**64)

    def measure(self, setting: Setting) -> Trial:
        lost, sums, replayed, cluster = np.zeros(BATCHES), np.zeros(5), 0, 1
        piece = PIECE_DEADLINES * setting.deadline_ms * self.traffic.rate / 1000
        for run, laps, weight in self._runs(setting):
            delays_ms = run.delays_ms - (self.rtt_ms or 0) / 2
            in_time = is_in_time(microseconds(delays_ms), setting.deadline_ms)
            is_lost, is_erased = np.ones((2, run.sent), dtype=bool)
            is_lost[run.numbers[in_time]] = is_erased[run.numbers[~run.recovered]] = False
            cluster = max(cluster, burst_lengths(is_erased).max(initial=1))
            # The laps of a trace count as one, since the others tell nothing new of the channel.
            lap = run.sent / laps
            batches = np.flatnonzero(is_lost) % lap // max(piece, lap / BATCHES)
            np.add.at(lost, batches.astype(int) % BATCHES, weight)

            repairs = delays_ms[in_time & run.recovered]
            sent = run.frame_bytes + run.report_bytes + UDP_BYTES * (run.frames + run.reports)
            bare = run.datagram_bytes + UDP_BYTES * run.sent
            sums += weight * np.array([run.sent, sent, bare, repairs.sum(), len(repairs)])
            replayed += run.sent
        datagrams, all_sent, all_bare, repair_ms, repaired = map(float, sums)
        count = max(1, round(datagrams))
        return Trial(
            setting,
            cost=all_sent / all_bare,
            loss=float(lost.sum() / datagrams),
            interval=loss_interval(lost, count, int(cluster)),
            mean_delay=repair_ms / repaired if repaired else None,
            datagrams=count,
            coverage=min(1, replayed / datagrams),
        )

    def _runs(self, setting: Setting) -> Iterator[tuple[Replay, int, float]]:
        """Each comes with the laps and the weight of its part of a trace."""
        seconds = max(self.datagrams / self.traffic.rate, BATCHES * setting.deadline_ms / 1000)
        if not isinstance(self.model, Trace):
            yield self._simulate(setting, self.model, seconds), 1, 1
            return
        if not (slots_per_s := self.slots_per_s):
            trial = self._simulate(setting, Bernoulli(self.model.loss_rate), seconds / 10)
            slots_per_s = trial.frames / trial.sent * self.traffic.rate
        deadline = math.ceil(setting.deadline_ms * slots_per_s / 1000)
        parts = sample(self.model, round(seconds * slots_per_s), deadline, self.seed)
        for index, (trace, laps, weight) in enumerate(parts):
            own = replace(self, traffic=_turned(self.traffic, index / len(parts)))
            yield own._simulate(setting, trace, laps * len(trace) / slots_per_s), laps, weight

    def _simulate(self, setting: Setting, model: Model, seconds: float) -> Replay:
        """The receiver is that of `receive`: in order, and it reports only for "auto"."""
        delay_ms, reports = (self.rtt_ms or 0) / 2, setting.overhead == "auto"
        radio = {
            name: self.sender[name] for name in self.sender.keys() & {"bit_rate", "frame_cost"}
        }
        path = Path(model, delay_ms, **radio)
        if isinstance(model, Trace) and self.slots_per_s:
            erases = by_the_clock(model, self.slots_per_s)
            path = ScriptedPath(Bernoulli(self.scattered), delay_ms, **radio, erases=erases)
        sender = Sender(**setting._asdict(), **self.sender, session=0)
        ends, back = (sender, Receiver(report=reports)), path if reports else None
        sender.on_notice(None)  # many of the settings that are tried overload the radio
        return simulate(self.traffic, *ends, path, back, seconds, self.seed)


def _turned(traffic: Traffic, share: float) -> Traffic:
    """The same lap from another start, so that the parts do not all get its beginning."""
    first, period_ms = int(share * len(traffic.sizes)), 1000 * len(traffic.sizes) / traffic.rate
    times_ms = np.append(traffic.times_ms[first:], traffic.times_ms[:first] + period_ms)
    return Traffic(times_ms - times_ms[0], np.roll(traffic.sizes, -first), traffic.source)
