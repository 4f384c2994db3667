"""The judges of codes and schedules, which count in slots."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis.cyclic import long_run
from ..analysis.exact import loss_probability
from ..analysis.outcomes import Scheme, Stretch, draw, outcomes, packets_in
from ..analysis.parallel import run_all
from ..analysis.simulation import Tally, batches_for, run, summarize, tally
from ..channels import Model, Trace
from ..codes.design import design
from .families.diagonal import Choice
from .goal import Goal, Score
from .search import Advance, Judge, rank

TIMED_ERASURES = 4000
"""Where the loss is exact, a short simulation of about this many gives the mean delay."""
MOST_KEPT_ERASURES = 10_000_000
FINALISTS = 6
MOST_HARDENINGS = 8


class SlotJudge(Judge):
    """Measures the candidates on all cores."""

    def score(self, candidates: Sequence[Any], advance: Advance) -> dict[Any, Score]:
        jobs = ((design(*it) if isinstance(it, Choice) else it, advance) for it in candidates)
        scores = run_all(self.measure, jobs, on_result=lambda: advance(1 / len(candidates)))
        return dict(zip(candidates, scores, strict=True))

    def measure(self, scheme: Scheme, advance: Advance = lambda _: None) -> Score:
        """A long run calls `advance(0)` now and then, which lets Ctrl-C stop it."""
        raise NotImplementedError

    def confirm(self, rivals: Sequence[Score]) -> Score:
        return rivals[0]


@dataclass
class CycleJudge(SlotJudge):
    """There is no luck in a channel that repeats."""

    model: Model

    def measure(self, scheme: Scheme, advance: Advance = lambda _: None) -> Score:
        loss, delay = long_run(scheme, self.model)
        return Score(scheme, float(1 / scheme.rate), loss, None, delay)


@dataclass
class SumJudge(SlotJudge):
    """Sums over all patterns of a Markov chain, which only a short code allows."""

    model: Model
    seed: int

    def measure(self, scheme: Scheme, advance: Advance = lambda _: None) -> Score:
        slots = int(TIMED_ERASURES / max(self.model.loss_rate, TIMED_ERASURES / 1e6))
        delay = run(scheme, self.model, slots, self.seed).mean_delay
        loss = loss_probability(scheme, self.model)
        return Score(scheme, float(1 / scheme.rate), loss, None, delay)


@dataclass
class SampleJudge(SlotJudge):
    """Chooses on one sample of a random model, and confirms on another."""

    model: Model
    slots: int
    seed: int
    confirming_seed: int
    screened_slots: float = np.inf
    """If these are fewer, a first round on them leaves only the finalists for the whole sample."""

    def score(self, candidates: Sequence[Any], advance: Advance) -> dict[Any, Score]:
        if self.screened_slots < self.slots and len(candidates) > FINALISTS:
            first = replace(self, slots=int(self.screened_slots)).score(candidates, advance)
            finalists = [it.candidate for it in rank(first.values(), Goal(), self)[:FINALISTS]]
            return super().score(finalists, lambda _: advance(0))
        return super().score(candidates, advance)

    def measure(self, scheme: Scheme, advance: Advance = lambda _: None) -> Score:
        found = outcomes(scheme, self._kept or self._draw(), self.slots)
        batches = batches_for(scheme, self.slots)
        counts = tally(scheme, found, self.slots, batches, lambda _: advance(0))
        return replace(_score(scheme, counts, self.slots), is_strict=True)

    def confirm(self, rivals: Sequence[Score]) -> Score:
        return replace(self, seed=self.confirming_seed).measure(rivals[0].candidate)

    @cached_property
    def _kept(self) -> list[Stretch]:
        """The sample is drawn once for all candidates, if it fits in memory."""
        fits = self.slots * self.model.loss_rate <= MOST_KEPT_ERASURES
        return list(self._draw()) if fits else []

    def _draw(self) -> Iterable[Stretch]:
        return draw(self.model, self.slots, self.seed)


class TraceJudge(SlotJudge):
    """A trace has no second sample, so each half confirms what the other half would choose."""

    def __init__(self, trace: Trace, tau: int) -> None:
        self._trace, self._hardened = trace, [trace]
        self._half = max(1, min(100, len(trace) // (80 * tau)))  # in batches
        self._tallies: dict[Scheme, Tally] = {}

    def measure(self, scheme: Scheme, advance: Advance = lambda _: None) -> Score:
        slots = len(self._trace)
        found = outcomes(scheme, draw(self._trace, slots, 0), slots)
        counts = tally(scheme, found, slots, 2 * self._half, lambda _: advance(0))
        self._tallies[scheme] = counts
        return replace(_score(scheme, counts, slots), interval=None)

    def confirm(self, rivals: Sequence[Score]) -> Score:
        chosen, slots = rivals[0].candidate, len(self._trace)

        def losses(score: Score, half: int) -> np.ndarray:
            """In each batch, if it had as many packets as the chosen one."""
            scale = packets_in(chosen, slots) / max(1, packets_in(score.candidate, slots))
            return self._tallies[score.candidate].losses.reshape(2, -1)[half] * scale

        def best_on(half: int) -> Score:
            scores = (replace(each, loss=losses(each, half).sum()) for each in rivals)
            return rank(scores, Goal(), self._halves[half])[0]

        held_out = np.concatenate([losses(best_on(1), 0), losses(best_on(0), 1)])
        return _score(chosen, Tally(held_out, self._tallies[chosen].delays), slots)

    @cached_property
    def _halves(self) -> list[TraceJudge]:
        """They only break ties."""
        erased, middle = self._trace.erased, len(self._trace) // 2
        return [TraceJudge(Trace(part), 1) for part in (erased[: middle + 1], erased[middle:])]

    def break_tie(self, tied: list[Score]) -> list[Score]:
        """They are ranked on ever harder traces, for as long as several lose nothing."""
        beaten: list[Score] = []
        for level in range(1, MOST_HARDENINGS + 1):
            if len(tied) < 2 or not self._trace.loss_rate:
                break
            if level == len(self._hardened):
                self._hardened.append(_harder(self._hardened[-1]))
            trace = self._hardened[level]
            runs = run_all(run, [(each.candidate, trace, len(trace), 0) for each in tied])
            losses = [each.loss_rate for each in runs]
            ranked = [tied[index] for index in np.argsort(losses, kind="stable")]
            tied, beaten = ranked[: losses.count(0)], ranked[losses.count(0) :] + beaten
        return tied + beaten


def _score(scheme: Scheme, counts: Tally, slots: int) -> Score:
    seen = summarize(scheme, counts, slots)
    return Score(scheme, float(1 / scheme.rate), seen.loss_rate, seen.interval, seen.mean_delay)


def _harder(trace: Trace) -> Trace:
    """Make each burst half as long again, and lay a shifted copy over the result."""
    erased = trace.erased.copy()
    edges = np.flatnonzero(np.diff(erased, prepend=False, append=False)).reshape(-1, 2)
    for start, end in edges[edges[:, 1] - edges[:, 0] > 1]:
        erased[end : end + (end - start) // 2] = True
    return Trace(erased | np.roll(erased, round(0.382 * len(erased))))
