"""The one recommendation of a plan, and what a user should know about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .goal import Goal, Score

BARELY = 0.5
"""Repair that leaves more than this share of the loss barely helps."""


@dataclass(frozen=True)
class Advice:
    goal: Goal
    deadline: float
    unit: str
    best: Score
    """The best repair at the deadline, on a sample that it was not chosen on."""
    bare: Score
    """No repair."""
    outlook: Mapping[Any, Score]
    """The best at some other deadlines, which rise."""
    remedy: str
    """What to do about a sample that is too short."""

    @property
    def choice(self) -> Score:
        return self.goal.choose([self.bare, self.best])

    def notes(self) -> Iterator[str]:
        goal, best, bare, target = self.goal, self.best, self.bare, self.goal.target_loss
        if not bare.loss:
            yield "The channel erases nothing, so no coding is needed."
        elif goal.is_met(bare):
            yield f"The channel meets the target of {target:g} with no coding."
        elif not goal.is_met(best):
            if target is not None:
                yield f"No code meets the target of {target:g} at this deadline."
            if barely := best.loss > BARELY * bare.loss:
                yield (
                    f"Coding barely helps at this deadline: {best.cost / bare.cost - 1:.0%} more "
                    f"bytes take the loss from {bare.loss:.3g} to {best.loss:.3g}."
                )
            if barely or target is not None:
                yield from self._longer_deadline()
        yield from self._doubt()

    def _longer_deadline(self) -> Iterator[str]:
        for deadline, score in self.outlook.items():
            if deadline > self.deadline and score.loss <= enough(self.goal, self.bare):
                yield (
                    f"With {score.cost / self.bare.cost - 1:.0%} more bytes, a deadline of "
                    f"{deadline:g} {self.unit} would lose {score.loss:.3g}."
                )
                return

    def _doubt(self) -> Iterator[str]:
        """A loss within the target must be sure to be so, and any other within a factor of 2."""
        loss, interval, target = self.choice.loss, self.choice.interval, self.goal.target_loss
        if interval and interval[1] > (target if target and loss <= target else 2 * loss):
            yield (
                "The sample is too short to support this answer: the true loss may be anything "
                f"from {interval[0]:.2g} to {interval[1]:.2g}. {self.remedy}"
            )


def enough(goal: Goal, bare: Score) -> float:
    """The loss for which a longer deadline is worth naming."""
    return bare.loss / 10 if goal.target_loss is None else goal.target_loss
