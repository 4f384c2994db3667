"""Which code to use on a channel."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from .. import _checks
from ..channels import Model, Trace
from ..channels.markov import MarkovModel
from ..channels.model import check_model
from ..codes.bounds import MAX_TAU, rate_bound
from ..codes.code import Code
from ..codes.constructions import AUTOMATIC, CONSTRUCTIONS
from ..codes.design import design, fitting_constructions
from .cyclic import is_cyclic, long_run
from .exact import loss_probability
from .goal import Goal
from .parallel import run_all
from .progress import Progress
from .reed_solomon import reed_solomon_loss
from .simulation import run

LARGEST_EXACT_TAU = 12
LARGEST_COMPLETE_TAU = 20
TIMED_ERASURES = 4000
"""Where the loss is exact, a short simulation of about this many gives the mean delay."""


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


class Choice(NamedTuple):
    a: int
    b: int
    construction: str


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
    """Rank the diagonal codes with deadline tau, the best first. `link.plan` ranks schedules.

    With `min_rate` alone, the best loses the fewest packets. With `target_loss`, the best
    has the highest rate among those that meet the target; those that miss it follow.

    Losses are exact up to tau = 12, and on a trace. Otherwise each code is simulated on the
    same `slots` slots, by default up to ten million. Up to tau = 20 every construction and
    (a, b) is ranked. Above that, each construction and a gets only its deciding b: the
    largest that the rate allows, or the smallest that meets the target.

    >>> from gnuradio.streamcode import channels
    >>> print(plan(channels.Bernoulli(0.1), tau=5, min_rate=0.5)[0].code)
    mds (a=3, b=3, tau=5)
    """
    tau = _checks.integer("tau", tau, 1, MAX_TAU)
    goal = Goal.checked(tau, min_rate, target_loss)
    slots = default_slots(model, tau) if slots is None else _checks.integer("slots", slots, 1)
    judge = Judge(check_model(model), tau, goal, slots, _checks.seed(seed))

    every_ladder = list(ladders(tau, goal.min_rate))
    if tau > LARGEST_COMPLETE_TAU and target_loss is not None:
        with Progress("planning", len(every_ladder), progress) as shown:
            found = _climb(every_ladder, judge, shown)
    else:
        first = 0 if tau <= LARGEST_COMPLETE_TAU else -1
        choices = [choice for ladder in every_ladder for choice in ladder[first:]]
        with Progress("planning", len(choices), progress) as shown:
            jobs = ((judge.build(choice), shown) for choice in choices)
            found = run_all(judge.measure, jobs)
    return sorted(found, key=functools.partial(_rank, goal=goal))


def default_slots(model: Model, tau: int) -> int:
    """As many slots as take a fraction of a second for each code."""
    work_per_slot = check_model(model).loss_rate * tau
    return int(min(1e7, max(2e5, round(2e6 / max(work_per_slot, 1e-9), -5))))


@dataclass(frozen=True)
class Judge:
    model: Model
    tau: int
    goal: Goal
    slots: int
    seed: int

    def build(self, choice: Choice) -> Code:
        return design(choice.a, choice.b, self.tau, choice.construction)

    def measure(self, code: Code, shown: Progress | None = None) -> Candidate:
        model, interval = self.model, None
        keep_going = (lambda _: shown.advance(0)) if shown else None
        if is_cyclic(model):
            loss, delay = long_run(code, model)
        elif isinstance(model, Trace):
            result = run(code, model, len(model), self.seed, keep_going)
            loss, delay = result.loss_rate, result.mean_delay
        elif isinstance(model, MarkovModel) and self.tau <= LARGEST_EXACT_TAU:
            slots = int(TIMED_ERASURES / max(model.loss_rate, TIMED_ERASURES / 1e6))
            loss, delay = (
                loss_probability(code, model),
                run(code, model, slots, self.seed).mean_delay,
            )
        else:
            result = run(code, model, self.slots, self.seed, keep_going)
            loss, interval, delay = result.loss_rate, result.interval, result.mean_delay
        if shown:
            shown.advance()
        baseline = reed_solomon_loss(model, code.rate, self.tau)
        return Candidate(code, loss, interval, baseline, self.goal.is_met(loss, interval), delay)


def ladders(tau: int, min_rate: Fraction) -> Iterator[list[Choice]]:
    """For each a and construction, the choices that the rate allows, by rising b."""
    usable = CONSTRUCTIONS if tau <= LARGEST_COMPLETE_TAU else AUTOMATIC
    for a in range(1, tau + 1):
        fits = {
            b: fitting_constructions(a, b, tau)
            for b in range(a, tau + 1)
            if rate_bound(a, b, tau) >= min_rate
        }
        for each in usable:
            if ladder := [Choice(a, b, each.name) for b in fits if each.name in fits[b]]:
                yield ladder


def _climb(every_ladder: list[list[Choice]], judge: Judge, shown: Progress) -> list[Candidate]:
    """Bisect each ladder for the target, over the rungs that could match the best rate yet."""
    found: dict[Choice, Candidate] = {}

    def meets_target(choice: Choice) -> bool:
        if choice not in found:
            found[choice] = judge.measure(judge.build(choice))
        return found[choice].meets_target

    for ladder in every_ladder:
        best = max((each.code.rate for each in found.values() if each.meets_target), default=0)
        rungs = [each for each in ladder if rate_bound(each.a, each.b, judge.tau) >= best]
        if rungs and meets_target(rungs[-1]):
            bisect.bisect_left(rungs, True, key=meets_target)
        shown.advance()
    return list(found.values())


def _rank(candidate: Candidate, goal: Goal) -> tuple[object, ...]:
    """Equal losses go to the code with more parity, and then to what "auto" prefers."""
    code = candidate.code
    preference = [each.name for each in CONSTRUCTIONS].index(code.construction)
    return *goal.order(code.rate, candidate), code.rate, preference, code.a
