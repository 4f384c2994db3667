"""The advice for a deadline in slots, where a diagonal code meets a schedule."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .. import _checks
from ..analysis.floor import loss_floor
from ..analysis.reed_solomon import reed_solomon_loss
from ..channels import Model, Trace
from ..codes import bounds, schedule
from ..codes.code import Code
from ..codes.fields import integers
from .advice import Advice
from .families.block_codes import reed_solomon_codes
from .families.taps import usual_tap_codes
from .goal import Goal, Score
from .plans import Question
from .search import rank

RIVALS = 8
"""On a trace, each half chooses among so many of the first diagonal codes."""
FAR_DEADLINE = 512
OUTLOOK_SHARE, FEWEST_SLOTS = 10, 200_000
"""Each other deadline gets a sample this many times shorter than the plan's, if that is long."""
TOO_HOPEFUL = 2


class SlotPlan:
    """Runs both searches, and tries other deadlines roughly."""

    def __init__(
        self,
        model: Model,
        tau: int,
        min_rate: Fraction | None,
        target_loss: float | None,
        slots: int | None,
        seed: int,
    ) -> None:
        tau = _checks.integer("tau", tau, 1, schedule.MAX_TAU)
        goal = Goal.in_slots(min(tau, bounds.MAX_TAU), min_rate, target_loss)
        question = Question(model, tau, goal, slots, seed)
        self.question, self.for_codes = question, replace(question, tau=min(tau, bounds.MAX_TAU))
        self.codes, self.schedules = self.for_codes.codes(), question.schedules()

        first = self.codes[0]
        rivals = [it for it in self.codes[:RIVALS] if goal.order(it)[0] == goal.order(first)[0]]
        finalists = [self.for_codes.code_judge.confirm(rivals), *self.schedules[:1]]
        best = rank(finalists, goal, question.schedule_judge)[0]

        self.rate = best.candidate.rate if goal.is_met(best) else goal.min_rate or Fraction(1, 2)
        """That of the outlook."""
        bare, outlook = Score(None, 1, model.loss_rate), dict(self._outlook(best))
        # If the target is missed, the least loss has the lowest rate, whose bytes may not pay.
        best = goal.choose([best, outlook.get(tau, best)])
        remedy = "Record more." if isinstance(model, Trace) else "Raise --slots."
        self.advice = Advice(goal, tau, "slots", best, bare, outlook, remedy)

        self.fitted = model.fit() if isinstance(model, Trace) else None
        if self.fitted:
            judge = Question(self.fitted, first.candidate.tau, Goal(), seed=seed).code_judge
            self.loss_on_fitted = judge.measure(first.candidate).loss

    def notes(self) -> Iterator[str]:
        model, tau, goal = self.question.model, self.question.tau, self.question.goal
        yield from self.advice.notes()
        if goal.target_loss is not None and (floor := loss_floor(model, tau)) > goal.target_loss:
            yield f"No rate can meet the target at this deadline, where the floor is {floor:.2e}."
        if self.fitted and (real := self.codes[0].loss) > TOO_HOPEFUL * self.loss_on_fitted:
            factor = f"{real / self.loss_on_fitted:,.1f} times" if self.loss_on_fitted else "far"
            yield f"Do not plan on the fitted model: it is {factor} too hopeful for this trace."
        if (best := self.advice.choice) is self.advice.bare:
            return
        if _repeats(best.candidate):
            yield "This is plain repetition: it sends copies of the packets later, and no sums."
        baseline = reed_solomon_loss(model, best.candidate.rate, self.for_codes.tau)
        least_loss = best.interval[0] if best.interval else best.loss
        if tau <= bounds.MAX_TAU and baseline < least_loss * (1 - 1e-9):
            yield (
                "Block Reed-Solomon wins here, if its parity rides with the packets: at the same "
                f"rate and deadline it loses {baseline:.3g}, against {best.loss:.3g}."
            )

    def _outlook(self, best: Score) -> Iterator[tuple[int, Score]]:
        """The loss at two shorter deadlines, and at longer ones until one is enough."""
        own, least = self.question.tau, None
        is_hopeless = self.question.model.loss_rate >= 1 - self.rate
        farthest = min(max(2 * own, 0 if is_hopeless else FAR_DEADLINE), schedule.MAX_TAU)
        for tau in sorted({own * 2**step // 4 for step in range(12)} & {*range(1, farthest + 1)}):
            is_known = tau == own and best.candidate.rate >= self.rate
            if not (found := [best] if is_known else self._roughly(tau)):
                continue
            if tau == own or not least or found[0].loss <= least.loss:  # or the shorter serves
                least = found[0]
            yield tau, least
            if tau >= own and least.loss <= (self.question.goal.target_loss or 0):
                return

    def _roughly(self, tau: int) -> list[Score]:
        other = replace(self.question, tau=tau, goal=Goal(self.rate), slots=None)
        slots = min(self.question.schedule_slots, other.schedule_slots)
        slots = max(slots // OUTLOOK_SHARE, min(slots, FEWEST_SLOTS))
        return replace(other, slots=slots).schedules([_usual_schedules])


def _usual_schedules(tau: int, _: bool, rate: Fraction) -> list[list[schedule.Schedule]]:
    return [usual_tap_codes(tau, rate), *itertools.islice(reed_solomon_codes(tau, False, rate), 1)]


def _repeats(scheme: Code | schedule.Schedule) -> bool:
    if isinstance(scheme, Code):
        sums = integers(scheme.generator)[:, scheme.k :].T
    else:
        sums = scheme.coefficients[~scheme.is_data]
    return bool((np.count_nonzero(sums, axis=1) == 1).all())
