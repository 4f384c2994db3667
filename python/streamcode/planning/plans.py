"""`plan` and `link.plan`: the search for a diagonal code, and that for a schedule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeVar

from .. import _checks
from ..analysis.cyclic import is_cyclic
from ..analysis.floor import loss_floor
from ..analysis.progress import Progress
from ..analysis.reed_solomon import reed_solomon_loss
from ..channels import Model, Periodic, Trace
from ..channels.markov import MarkovModel
from ..channels.model import check_model
from ..codes import bounds, schedule
from ..codes.code import Code
from .families import SCHEDULE_FAMILIES, diagonal, schedule_rates
from .goal import Goal, Score
from .search import ROUND, Search, rank
from .slot_judges import CycleJudge, SampleJudge, SlotJudge, SumJudge, TraceJudge

LARGEST_EXACT_TAU = 12
SHOWN_CANDIDATES = 5

T = TypeVar("T")


class Ranking(list[T]):
    """A list of which a notebook shows only the top."""

    def __repr__(self) -> str:
        lines = list(map(repr, self[:SHOWN_CANDIDATES]))
        if len(self) > SHOWN_CANDIDATES:
            lines.append(f"... and {len(self) - SHOWN_CANDIDATES} more")
        return "[" + ",\n ".join(lines) + "]"


@dataclass(frozen=True)
class Candidate:
    """A code, and the fraction of packets that it loses."""

    code: Code
    loss: float
    interval: tuple[float, float] | None
    """The 95% confidence interval if `loss` was simulated, and None if it is exact."""
    reed_solomon_loss: float
    """What block Reed-Solomon loses at the same rate and deadline."""
    meets_target: bool
    """Whether the loss, with all of its interval, is within the target. True if none is set."""
    mean_delay: float | None = None
    """The mean delay of a repair in slots, or None if nothing was repaired."""


@dataclass(frozen=True)
class ScheduleCandidate:
    """Likewise for a schedule. Its interval is None only on a periodic channel."""

    schedule: schedule.Schedule
    loss: float
    interval: tuple[float, float] | None
    mean_delay: float | None
    meets_target: bool


def plan(
    model: Model,
    tau: int,
    min_rate: str | float | Fraction | None = None,
    *,
    target_loss: float | None = None,
    slots: int | None = None,
    seed: int = 0,
    progress: bool = True,
) -> list[Candidate]:
    """Rank the diagonal codes for the deadline tau, the best first. `link.plan` ranks schedules.

    With `min_rate` alone, the best loses the fewest packets. With `target_loss`, the best
    has the highest rate among those that meet the target; those that miss it follow. A code
    with a shorter deadline is listed if it beats all that have this one.

    Losses are exact up to tau = 12, and on a trace. Otherwise each code is simulated on the
    same `slots` slots, by default up to ten million. Up to tau = 20 every construction and
    (a, b) is ranked; docs/choosing.md says which are above that.

    >>> from gnuradio.streamcode import channels
    >>> print(plan(channels.Bernoulli(0.1), tau=5, min_rate=0.5)[0].code)
    mds (a=3, b=3, tau=5)
    """
    tau = _checks.integer("tau", tau, 1, bounds.MAX_TAU)
    goal = Goal.in_slots(tau, min_rate, target_loss)
    return Ranking(
        Candidate(
            it.candidate,
            it.loss,
            it.interval,
            reed_solomon_loss(model, it.candidate.rate, tau),
            not goal.is_missed(it),
            it.mean_delay,
        )
        for it in Question(model, tau, goal, slots, seed, progress).codes()
    )


def plan_schedules(
    model: Model,
    tau: int,
    min_rate: str | float | Fraction | None = None,
    *,
    target_loss: float | None = None,
    slots: int | None = None,
    seed: int = 0,
    progress: bool = True,
) -> list[ScheduleCandidate]:
    """Rank the best tap code, Reed-Solomon code and paper's code on whole packets.

    The arguments and the order are those of `streamcode.plan`. The best of each family is chosen
    on one sample of `slots` slots, by default up to 2e8. Its figures come from another: that of
    `simulate(schedule, model, slots, seed)`. On a trace, the loss of each half is that of the
    choice which the other half would make. A trace or a periodic channel may get a schedule
    with a shorter deadline than tau.

    >>> from gnuradio.streamcode import channels, link
    >>> model = channels.GilbertElliott(5e-3, 0.5, 0.02)
    >>> print(link.plan(model, tau=11, min_rate="1/2", slots=2e6)[0].schedule)
    taps (tau=11, rate 1/2, near=3)
    """
    tau = _checks.integer("tau", tau, 1, schedule.MAX_TAU)
    goal = Goal.in_slots(tau, min_rate, target_loss)
    if not (ranking := Question(model, tau, goal, slots, seed, progress).schedules()):
        raise ValueError(f"No schedule has a rate of {min_rate} or more. The highest is 254/255.")
    return Ranking(
        ScheduleCandidate(it.candidate, it.loss, it.interval, it.mean_delay, not goal.is_missed(it))
        for it in ranking
    )


@dataclass(frozen=True)
class Question:
    """A channel, a deadline in slots and a goal. It picks the families and the judge."""

    model: Model
    tau: int
    goal: Goal
    slots: int | None = None
    seed: int = 0
    progress: bool = True

    def __post_init__(self) -> None:
        check_model(self.model)
        object.__setattr__(self, "seed", _checks.seed(self.seed))
        if self.slots is not None:
            object.__setattr__(self, "slots", _checks.integer("slots", self.slots, 1))

    @property
    def code_slots(self) -> int:
        """By default, as many as take a fraction of a second for each code."""
        return self.slots or int(round(max(2e5, min(1e7, self._affordable(2e6))), -5))

    @property
    def schedule_slots(self) -> int:
        """Likewise, but no more than a target needs."""
        needed = 2000 / (self.goal.target_loss or 1e-9)
        return self.slots or int(round(max(2e5, min(2e8, self._affordable(2e7), needed)), -5))

    @cached_property
    def code_judge(self) -> SlotJudge:
        if is_cyclic(self.model):
            return CycleJudge(self.model)
        if isinstance(self.model, Trace):
            return TraceJudge(self.model, self.tau)
        if isinstance(self.model, MarkovModel) and self.tau <= LARGEST_EXACT_TAU:
            return SumJudge(self.model, self.seed)
        return SampleJudge(self.model, self.code_slots, self.seed, (self.seed + 1) % 2**64)

    @cached_property
    def schedule_judge(self) -> SlotJudge:
        """It confirms on the user's seed, so that `simulate` gives the same figures."""
        if isinstance(self.model, Periodic):
            return CycleJudge(self.model)
        if isinstance(self.model, Trace):
            return TraceJudge(self.model, self.tau)
        slots, screened = self.schedule_slots, self._affordable(3e6)
        seeds = (self.seed + 1) % 2**64, self.seed
        return SampleJudge(self.model, slots, *seeds, max(screened, slots / 16))

    def codes(self) -> list[Score]:
        """Rank all that were tried at the deadline, after any shorter ones that beat them."""
        tau, goal, judge = self.tau, self.goal, self.code_judge
        rates = self._rising(diagonal.rates(tau))
        own_rates = [goal.min_rate] if tau <= diagonal.LARGEST_COMPLETE_TAU else rates
        with self._progress("codes", len(own_rates).bit_length() + 1) as shown:
            own = Search([partial(diagonal.at_deadline, tau)], judge, goal, shown)
            own.climb(own_rates)
            best, *others = rank(own.scores.values(), goal, judge, diagonal.preference)

            # A shorter code must meet the target at a higher rate, or else lose less.
            most_loss = best.loss
            if goal.target_loss is not None and goal.is_met(best):
                most_loss = goal.target_loss
                rates = [rate for rate in rates if rate > best.candidate.rate]
            elif not best.loss:
                rates = []
            useful = {it for it in range(1, tau) if loss_floor(self.model, it) <= most_loss}
            shorter = Search([partial(diagonal.shorter, tau, useful)], judge, goal, shown)
            if rates and not shorter.misses(rates[0]):
                shorter.climb(rates)
        better = (it for it in shorter.scores.values() if goal.order(it) < goal.order(best))
        return [*rank(better, goal, judge, diagonal.preference), best, *others]

    def schedules(self, families: Sequence[Any] = SCHEDULE_FAMILIES) -> list[Score]:
        """Rank the best of each family. A channel with a rhythm may suit a shorter deadline."""
        rates = self._rising(schedule_rates(self.tau))
        has_rhythm = isinstance(self.model, Trace | Periodic)
        bound = [partial(family, self.tau, has_rhythm) for family in families]
        with self._progress("schedules", len(rates).bit_length() * len(families)) as shown:
            return Search(bound, self.schedule_judge, self.goal, shown).winners(rates)

    def _rising(self, rates: set[Fraction]) -> list[Fraction]:
        """The rates among which a target's is sought. With no target there is only the lowest."""
        if self.goal.target_loss is None:
            return [self.goal.min_rate]
        return sorted({max(rate, self.goal.min_rate) for rate in rates})

    def _affordable(self, work: float) -> float:
        """The slots that hold so much work, counted in erasures times tau."""
        return work / max(self.model.loss_rate * self.tau, 1e-9)

    def _progress(self, what: str, rounds: int) -> Progress:
        return Progress(f"planning {what} at tau={self.tau}", rounds * ROUND, self.progress)
