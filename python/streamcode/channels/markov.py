"""Channels that are Markov chains, on which the loss of a code can be summed exactly."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _native
from .model import ParametricModel


class Chain(NamedTuple):
    """A hidden Markov chain as matrices."""

    stationary: np.ndarray
    passes: np.ndarray
    """Entry (i, j): the probability that state i passes its slot and moves to state j."""
    erases: np.ndarray
    """Likewise, that it erases its slot."""


class MarkovModel(ParametricModel):
    """A good state and a chain of bad ones, started in the stationary distribution."""

    @property
    def loss_rate(self) -> float:
        start, _, erases = self._chain()
        return float((start @ erases).sum())

    @property
    def mean_burst(self) -> float:
        """The mean length of a run of erased slots."""
        start, passes, erases = self._chain()
        if bursts := float((start @ erases @ passes).sum()):
            return self.loss_rate / bursts
        return math.inf if self.loss_rate else 0.0

    def _as_fritchman(self) -> tuple[float, float, float, int]:
        raise NotImplementedError

    def _to_native(self) -> Any:
        return _native.Fritchman(*self._as_fritchman())

    def _chain(self) -> Chain:
        alpha, beta, epsilon, bad_states = self._as_fritchman()
        leaves = np.array([alpha] + [beta] * bad_states)
        moves = np.diag(1 - leaves) + np.roll(np.diag(leaves), 1, axis=1)
        weights = np.array([beta if alpha else 1.0] + [alpha] * bad_states)
        erasing = np.array([epsilon] + [1.0] * bad_states)[:, None]
        return Chain(weights / weights.sum(), (1 - erasing) * moves, erasing * moves)


@dataclass(frozen=True)
class Bernoulli(MarkovModel):
    """Each slot is erased with probability p."""

    p: float

    def _as_fritchman(self) -> tuple[float, float, float, int]:
        return 0.0, 1.0, self.p, 1

    def _to_native(self) -> Any:
        return _native.Bernoulli(self.p)


@dataclass(frozen=True)
class GilbertElliott(MarkovModel):
    """A good state that erases with probability epsilon, and a bad one that erases all.

    alpha is the probability of moving from good to bad, and beta of moving back.

    >>> round(GilbertElliott(alpha=0.01, beta=0.49, epsilon=0).loss_rate, 6)
    0.02
    """

    alpha: float
    beta: float
    epsilon: float

    def _as_fritchman(self) -> tuple[float, float, float, int]:
        return self.alpha, self.beta, self.epsilon, 1


@dataclass(frozen=True)
class Fritchman(MarkovModel):
    """Gilbert-Elliott with a chain of bad states, each left with probability beta."""

    alpha: float
    beta: float
    epsilon: float
    bad_states: int

    def _as_fritchman(self) -> tuple[float, float, float, int]:
        return self.alpha, self.beta, self.epsilon, self.bad_states
