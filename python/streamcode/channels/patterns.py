"""Channels that are defined by the patterns they make, and the paper's rule for patterns."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _native
from .model import ParametricModel, as_pattern


@dataclass(frozen=True)
class Periodic(ParametricModel):
    """The first `burst` slots of every `period` are erased."""

    burst: int
    period: int

    @property
    def loss_rate(self) -> float:
        return self.burst / self.period

    def _to_native(self) -> Any:
        return _native.Periodic(self.burst, self.period)


@dataclass(frozen=True)
class SlidingWindow(ParametricModel):
    """An adversary that keeps every window of w slots to a erasures, or one burst of b.

    In turn it scatters erasures, rests, and erases all that the rule allows, which gives
    full bursts as close together as they may be. A code with w = tau + 1 loses nothing.
    """

    a: int
    b: int
    w: int

    @functools.cached_property
    def loss_rate(self) -> float:
        """There is no closed form, so this is measured on a million slots of seed 0."""
        return float(self.sample(1_000_000).mean())

    def _to_native(self) -> Any:
        return _native.SlidingWindow(self.a, self.b, self.w)


def is_admissible(erased: Any, a: int, b: int, w: int) -> bool:
    """Return whether every window of w slots holds at most a erasures, or one burst of b.

    >>> is_admissible([1, 1, 1, 0, 0, 1], a=2, b=3, w=4), is_admissible([1, 1, 0, 1], 2, 3, 4)
    (True, False)
    """
    rule = SlidingWindow(a, b, w)
    slots = np.flatnonzero(as_pattern("erased", erased))
    # Any other window holds only the start of what one of these holds.
    ends = np.searchsorted(slots, slots + rule.w)
    counts, spans = ends - np.arange(len(slots)), slots[ends - 1] - slots + 1
    return bool(np.all((counts <= rule.a) | ((counts <= rule.b) & (spans == counts))))
