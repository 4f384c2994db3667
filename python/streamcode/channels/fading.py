"""A channel that follows the clock."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .. import _native
from .model import ParametricModel


@dataclass(frozen=True)
class Fading(ParametricModel):
    """Fades that last milliseconds, and erase all that is sent meanwhile.

    The lengths of fades and of clear spells are exponential. A seed gives the same fades,
    counted from the first frame, however many frames are sent.

    Args:
        fade_ms: The mean length of a fade; 0 for none.
        every_ms: The mean clear time between two fades.
        scattered: The probability that a frame outside a fade is erased.
        packets_per_s: Take frames to come at this rate, and ignore their times. It is needed
            where there are only slots: `sample`, the analysis and the stream channel.

    >>> Fading(fade_ms=20, every_ms=980).loss_rate
    0.02
    """

    fade_ms: float
    every_ms: float
    scattered: float = 0
    packets_per_s: float = 0

    @property
    def loss_rate(self) -> float:
        faded = self.fade_ms / (self.fade_ms + self.every_ms)
        return faded + (1 - faded) * self.scattered

    def _to_native(self) -> Any:
        return _native.Fading(self.fade_ms, self.every_ms, self.scattered, self.packets_per_s)
