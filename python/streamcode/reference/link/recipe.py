"""How a repair frame says what it is made of: which symbols, times which factors."""

from __future__ import annotations

import functools
from dataclasses import dataclass

from ..erasures import mixed
from .algebra import inverse
from .fields import MAX_SPAN, MAX_TERMS, Reader, require, varints, write_runs

LISTED, CAUCHY, DRAWN, DRAWN_IN_A_STRIPE = range(4)
SEEDS, DRAWS = 2**14, 2**16


@dataclass(frozen=True)
class Recipe:
    runs: list[range]
    form: int = DRAWN
    seed: int = 0
    listed: bytes = b""
    stripes: int = 1
    stripe: int = 0

    def terms(self) -> list[int]:
        """The symbols that are summed, the oldest first."""
        T, L = _drawn(), self.stripes
        return [y for run in self.runs for y in run if (y ^ T[y // L % DRAWS]) % L == self.stripe]

    def factors(self, row: int, count: int) -> bytes:
        if self.form == LISTED:
            return self.listed[row * count : (row + 1) * count]
        if self.form == CAUCHY:
            return bytes(inverse((self.seed + row) ^ i) for i in range(count))
        start = 40503 * (self.seed + row) % DRAWS
        return _drawn()[start : start + count]

    def write(self, head: int) -> bytes:
        stripe = varints(self.stripes + self.stripe) if self.form == DRAWN_IN_A_STRIPE else b""
        word = (self.form * SEEDS + self.seed).to_bytes(2, "big")
        return word + stripe + write_runs(self.runs, head) + self.listed

    @classmethod
    def read(cls, fields: Reader, head: int, rows: int) -> Recipe:
        form, seed = divmod(fields.fixed(2), SEEDS)
        both = fields.varint(2 * MAX_SPAN - 1) if form == DRAWN_IN_A_STRIPE else 1
        require(both)
        stripes = 1 << both.bit_length() - 1
        runs = fields.runs(head)
        count = sum(map(len, runs))
        require(form != CAUCHY or count <= seed <= 256 - rows)
        listed = fields.take(rows * count) if form == LISTED else b""
        return cls(runs, form, seed, listed, stripes, both - stripes)


@functools.cache
def _drawn() -> bytes:
    """The table T, from SplitMix64. Its start comes again at its end, so that no row wraps."""
    table = bytes(1 + mixed(0, j) % 255 for j in range(DRAWS))
    return table + table[:MAX_TERMS]
