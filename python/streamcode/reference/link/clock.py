"""The time that the caller gives, and figures that fade with it."""

import math

from ... import _checks

NEVER = math.inf
NOMINAL_HEADER_BYTES = 16
"""The overhead allows each datagram this much for its header."""
FARTHEST_MS = 1e14
"""Some 3,000 years. Far beyond it, adding a millisecond would not move the time."""


class Clock:
    def __init__(self) -> None:
        self.now = -NEVER

    def set(self, now_ms: float) -> None:
        now_ms = _checks.real("now_ms", now_ms)
        if not abs(now_ms) <= FARTHEST_MS or now_ms < self.now:
            after = f" after {self.now}" if self.now > -NEVER else ""
            raise ValueError(
                f"now_ms must be finite and never go back, but is {now_ms}{after}. It counts "
                "milliseconds, up to 1e14 on either side of 0."
            )
        self.now = now_ms

    def appointment(self, due: float) -> float | None:
        """A time to be called at, which is never in the past."""
        return None if due == NEVER else max(due, self.now)


class Gauge:
    """The ratio of two sums over about the last second."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._then = clock, -NEVER
        self.part = self._whole = 0.0

    def add(self, part: float, whole: float) -> None:
        kept = math.exp((self._then - self._clock.now) / 1000)
        self.part, self._whole = kept * self.part + part, kept * self._whole + whole
        self._then = self._clock.now

    def value(self, most: float = math.inf) -> float:
        return min(most, max(0.0, self.part / self._whole)) if self._whole > 0 else 0.0
