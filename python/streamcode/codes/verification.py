"""Whether a code keeps its promise."""

from __future__ import annotations

from dataclasses import dataclass

from . import conditions
from .code import Code, check_code


@dataclass(frozen=True)
class Verdict:
    """True if no pattern defeated the code. That is a proof only if `exhaustive` is true."""

    condition: str | None
    """The condition that failed: "B1", "B2", "R1" or "R2"."""
    counterexample: tuple[int, ...] | None
    """Erased coordinates of a diagonal, of which the first is not recovered in time."""
    exhaustive: bool
    """Whether the check covers every pattern. Bursts are always covered."""
    patterns: int
    """How many patterns the check covers."""

    def __bool__(self) -> bool:
        return self.counterexample is None

    def __str__(self) -> str:
        if self.counterexample is not None:
            return (
                f"Fails condition {self.condition}: with coordinates {list(self.counterexample)} "
                f"erased, symbol {self.counterexample[0]} is not recovered by its deadline."
            )
        if self.exhaustive:
            return f"Proved: B1, B2, R1 and R2 hold for all {self.patterns:,} patterns."
        return (
            "Sampled, not proved: B1 and B2 hold for every burst, but R1 and R2 have too many "
            f"patterns to try. None of {self.patterns:,} patterns failed."
        )


def verify(code: Code) -> Verdict:
    """Check the paper's conditions B1, B2, R1 and R2 on a code's matrix.

    The check is exhaustive where that takes seconds, which includes every tau <= 20.
    Elsewhere it samples the scattered patterns, and the verdict says so.

    >>> from gnuradio.streamcode import design
    >>> print(verify(design(2, 3, 4)))
    Proved: B1, B2, R1 and R2 hold for all 14 patterns.
    """
    check_code(code)
    a, b, tau = code.a, code.b, code.tau
    samples, patterns = None, conditions.pattern_count(a, b, tau)
    if conditions.search_work(a, b, tau, a) > conditions.EXHAUSTIVE_WORK:
        affordable = int(min(200_000, conditions.EXHAUSTIVE_WORK / (a * a * b)))
        samples = affordable // code.k
        patterns = code.k * (1 + samples)
    failure = next(conditions.failures(code._block, a, b, tau, samples), (None, None))
    return Verdict(failure[0], failure[1], exhaustive=samples is None, patterns=patterns)
