"""Whether a code keeps its promise."""

from __future__ import annotations

from dataclasses import dataclass

from . import conditions, fields
from .code import Code


@dataclass(frozen=True)
class Verdict:
    """True if no pattern defeated the code. That is a proof only if `exhaustive` is true."""

    condition: str | None
    """What failed: "B1", "B2", "R1" or "R2"; for a schedule "burst" or "scattered"."""
    counterexample: tuple[int, ...] | None
    """Erased coordinates of a diagonal, or slots of a schedule. The first of them is lost."""
    exhaustive: bool
    """Whether the check covers every pattern. Bursts are always covered."""
    patterns: int
    """How many patterns the check covers."""

    def __bool__(self) -> bool:
        return self.counterexample is None

    def __repr__(self) -> str:
        return f"<Verdict: {self}>"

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


def verify_code(code: Code, a: int, b: int) -> Verdict:
    """Check the paper's conditions B1, B2, R1 and R2 on a code's matrix."""
    most_work = conditions.EXHAUSTIVE_WORK / fields.cost_of_product(code.field)
    shape = code._shape._replace(a=a, b=b)
    samples, patterns = None, conditions.pattern_count(shape)
    if conditions.search_work(shape, a) > most_work:
        affordable = int(min(200_000, most_work / (a**2 * (code.n - code.k))))
        samples = max(1, affordable // code.k)
        patterns = code.k * (1 + samples)
    failure = next(conditions.failures(code._block, shape, samples), (None, None))
    return Verdict(failure[0], failure[1], exhaustive=samples is None, patterns=patterns)
