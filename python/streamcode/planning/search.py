"""Decides which of the families' candidates the judge measures."""

import bisect
import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from ..analysis.progress import Progress
from .goal import Goal, Score

LONGEST_WHOLE_ROW, FIRST_TRIES = 32, 8
"""Of a longer row, a few candidates are tried first, and then ever nearer to the best."""
ROUND = 100_000
"""The progress that is made when one family has been tried at one rate."""

Family = Callable[[Fraction], Iterable[Sequence[Any]]]
"""Is told the lowest rate, and proposes rows of candidates in which neighbours are alike."""
Advance = Callable[[float], None]
"""Is told each share of a batch of candidates that has been measured."""


class Judge:
    def score(self, candidates: Sequence[Any], advance: Advance) -> dict[Any, Score]:
        """Measure them all on one sample. Those that plainly cannot win may be left out."""
        raise NotImplementedError

    def confirm(self, rivals: Sequence[Score]) -> Score:
        """Return the first one's score again, free of the luck by which it came first."""
        raise NotImplementedError

    def break_tie(self, tied: list[Score]) -> list[Score]:
        """Reorder those that share the first place with no loss."""
        return tied


def quicker(score: Score) -> Any:
    return score.mean_delay or 0


def rank(
    scores: Iterable[Score], goal: Goal, judge: Judge, tie: Callable[[Score], Any] = quicker
) -> list[Score]:
    ranking = sorted(scores, key=lambda score: (goal.order(score), tie(score)))
    tied = [it for it in ranking if not it.loss and goal.order(it) == goal.order(ranking[0])]
    return judge.break_tie(tied) + ranking[len(tied) :]


class Search:
    """It remembers each score, so no candidate is measured twice."""

    def __init__(self, families: Sequence[Family], judge: Judge, goal: Goal, shown: Progress):
        self._families, self._judge, self._goal, self._shown = families, judge, goal, shown
        self._rounds: dict[Fraction, list[list[Score]]] = {}
        self.scores: dict[Any, Score] = {}

    def at(self, rate: Fraction) -> list[list[Score]]:
        """Return the scores of each family that has any at this rate or above."""
        if rate not in self._rounds:
            found = (self._explore(list(family(rate))) for family in self._families)
            self._rounds[rate] = list(filter(None, found))
        return self._rounds[rate]

    def misses(self, rate: Fraction) -> bool:
        return not any(self._goal.is_met(score) for family in self.at(rate) for score in family)

    def climb(self, rates: Sequence[Fraction]) -> Sequence[Fraction]:
        """Return the rising rates up to the last that meets the target, or else the first."""
        reached = rates[: bisect.bisect_left(rates, True, 1, key=self.misses)]
        self.at(reached[-1])
        return reached

    def winners(self, rates: Sequence[Fraction]) -> list[Score]:
        """Return each family's best, confirmed. If none then meets the target, go a rate down."""
        found = {}
        for rate in reversed(self.climb(rates)):
            for family in self.at(rate):
                winner = self._judge.confirm(rank(family, Goal(), self._judge))
                found[winner.candidate] = winner
            if any(map(self._goal.is_met, found.values())):
                break
        return rank(found.values(), self._goal, self._judge)

    def _explore(self, rows: list[Sequence[Any]]) -> list[Score]:
        strides = [
            math.ceil(len(row) / FIRST_TRIES) if len(row) > LONGEST_WHOLE_ROW else 1 for row in rows
        ]
        first = [it for row, stride in zip(rows, strides, strict=True) for it in row[::stride]]
        self._measure(first, ROUND)
        for row, stride in zip(rows, strides, strict=True):
            while stride > 1:
                stride = math.ceil(stride / 2)
                tried = (i for i, candidate in enumerate(row) if candidate in self.scores)
                best = min(tried, key=lambda i: self._goal.order(self.scores[row[i]]))
                self._measure([row[i] for i in (best - stride, best + stride) if 0 <= i < len(row)])
        proposed = dict.fromkeys(candidate for row in rows for candidate in row)
        return [self.scores[each] for each in proposed if each in self.scores]

    def _measure(self, candidates: list[Any], progress: int = 0) -> None:
        if new := [each for each in dict.fromkeys(candidates) if each not in self.scores]:
            advance = self._shown.advance
            self.scores |= self._judge.score(new, lambda share: advance(round(share * progress)))
