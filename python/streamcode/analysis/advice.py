"""Both planners on one question, and which of their answers wins."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from .. import _checks
from ..channels import Model
from ..codes.bounds import MAX_TAU
from ..link import planner as link_planner
from ..link import schedule
from . import planner
from .goal import Goal
from .outcomes import Scheme

Answer = planner.Candidate | link_planner.Candidate


@dataclass(frozen=True)
class Advice:
    model: Model
    tau: int
    goal: Goal
    seed: int
    codes: list[planner.Candidate]
    """The diagonal codes, the best first. Their deadline is at most 128."""
    code_slots: int
    best_code: planner.Candidate
    """The first of them. If it was chosen on a sample, this has its figures on another."""
    schedules: list[link_planner.Candidate]
    schedule_slots: int

    @property
    def finalists(self) -> list[Answer]:
        """The best code and the best schedule, the winner first."""
        both: list[Answer] = [self.best_code, self.schedules[0]]
        return sorted(
            both,
            key=lambda each: (*self.goal.order(scheme_of(each).rate, each), each.mean_delay or 0),
        )

    @property
    def winner(self) -> Answer:
        return self.finalists[0]


def scheme_of(answer: Answer) -> Scheme:
    return answer.code if isinstance(answer, planner.Candidate) else answer.schedule


def advise(
    model: Model,
    tau: int,
    min_rate: Fraction | None,
    target_loss: float | None,
    slots: int | None,
    seed: int,
) -> Advice:
    tau = _checks.integer("tau", tau, 1, schedule.MAX_TAU)
    code_tau = min(tau, MAX_TAU)
    goal = Goal.checked(code_tau, min_rate, target_loss)
    code_slots = planner.default_slots(model, code_tau) if slots is None else slots
    schedule_slots = link_planner.default_slots(model, tau, target_loss) if slots is None else slots

    codes = planner.plan(
        model, code_tau, min_rate, target_loss=target_loss, slots=code_slots, seed=seed
    )
    best = codes[0]
    if best.interval:
        other_seed = (seed + 1) % 2**64
        best = planner.Judge(model, code_tau, goal, code_slots, other_seed).measure(best.code)
    schedules = link_planner.plan(
        model, tau, min_rate, target_loss=target_loss, slots=schedule_slots, seed=seed
    )
    return Advice(model, tau, goal, seed, codes, code_slots, best, schedules, schedule_slots)
