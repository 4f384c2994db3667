"""A path on which a function in Python erases frames too. Only `link.simulate` can run it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from .._air_time import air_ms
from ..channels import Trace
from ..channels.path import Carrier, Path

Erases = Callable[[int, float], bool]
"""Is told each frame's size, and the time at which half of it is sent."""


@dataclass(frozen=True)
class ScriptedPath(Path):
    erases: Erases = field(kw_only=True)

    def _start(self, seed: int) -> Carrier:
        carry, erases = super()._start(seed), self.erases
        delay_ms, cost = self.delay_ms, self.frame_cost

        def arrival_of(size: int, now_ms: float) -> float:
            arrival_ms = carry(size, now_ms)
            middle_ms = arrival_ms - delay_ms - air_ms(size + cost, self.bit_rate) / 2
            return math.inf if arrival_ms == math.inf or erases(size, middle_ms) else arrival_ms

        return arrival_of


def by_the_clock(trace: Trace, slots_per_s: float) -> Erases:
    """Play a trace by the clock: an erased slot takes all the frames that are sent in it."""
    erased, slot_ms = trace.erased.tobytes(), 1000 / slots_per_s
    if trace.repeat:
        return lambda _, at_ms: erased[int(at_ms // slot_ms) % len(erased)] > 0
    return lambda _, at_ms: (slot := int(at_ms // slot_ms)) < len(erased) and erased[slot] > 0
