"""What a receiver knows of one sender's symbols, and the blocks that they make."""

from __future__ import annotations

from typing import NamedTuple

from .algebra import Equation, Equations, weighted_sum
from .fields import MAX_SPAN, MAX_TERMS, Dropped, require
from .frames import ENDS, MARK, STARTS, Repair

MAX_BYTES, MAX_EQUATIONS = 64 << 20, 4096


class Block(NamedTuple):
    content: bytes
    recovered: bool


class Symbols:
    """It keeps those from `oldest` to the `head`, and solves for those from `summable` on."""

    def __init__(self, first: int) -> None:
        self.oldest = self.summable = self.head = first
        self.known: dict[int, bytes] = {}
        self.equations = Equations()
        self.missed = 0  # how many no data frame has brought
        self.blocks: list[Block] = []  # that have become whole, for the caller to take
        self._arrived: set[int] = set()
        self._rebuilt: set[int] = set()
        self._bytes = 0

    def extend(self, head: int) -> None:
        self.missed += head - self.head
        self.forget_before(head - MAX_SPAN)
        self.head = head

    def add_data(self, symbols: dict[int, bytes]) -> bool:
        """Return whether any is new. Each is just an equation with one term."""
        self.missed -= len(symbols.keys() - self._arrived)
        self._arrived.update(symbols)
        is_new = not symbols.keys() <= self.known.keys()
        for index, symbol in symbols.items():
            if index not in self.known:
                self._learn(Equation({index: 1}, symbol))
        return is_new

    def add_sums(self, frame: Repair) -> None:
        """Each row, less the symbols that are known, is an equation in the others."""
        terms = frame.recipe.terms()
        if len(terms) > MAX_TERMS or len(self.equations.by_pivot) >= MAX_EQUATIONS:
            raise Dropped("refused")
        if terms and terms[0] < self.summable:
            raise Dropped("late")
        for row, total in enumerate(frame.sums):
            factors = dict(zip(terms, frame.recipe.factors(row, len(terms)), strict=True))
            if unknowns := {y: f for y, f in factors.items() if f and y not in self.known}:
                knowns = [(f, self.known[y]) for y, f in factors.items() if y in self.known]
                require(self._learn(Equation(unknowns, weighted_sum([(1, total), *knowns]))))

    def is_short_of(self, index: int) -> bool:
        """Whether it is missing, and would not follow from the missing ones after it."""
        return index not in self.known and index not in self.equations.by_pivot

    def stop_summing_before(self, index: int) -> None:
        if index > self.summable:
            self.summable = index
            self.equations.forget_before(index)

    def forget_before(self, index: int) -> None:
        for old in range(self.oldest, min(index, self.head)):
            self._bytes -= len(self.known.pop(old, b""))
            self._arrived.discard(old)
            self._rebuilt.discard(old)
        self.oldest = max(self.oldest, index)
        self.stop_summing_before(index)

    def keep_within_limit(self) -> None:
        while self._bytes > MAX_BYTES:
            self.forget_before(self.oldest + 1)

    def _learn(self, equation: Equation) -> bool:
        """Return False if a sum came out as no symbol, which no true sender's can."""
        solved = self.equations.add(equation)
        sound = {y: s for y, s in solved.items() if len(s) > 1 and s[-1] & ~(STARTS | ENDS) == MARK}
        for index, symbol in sound.items():
            self.known[index] = symbol
            self._bytes += len(symbol)
            if index not in self._arrived:
                self._rebuilt.add(index)
            if run := self._block_around(index):
                content = b"".join(self.known[y][:-1] for y in run)
                self.blocks.append(Block(content, not self._rebuilt.isdisjoint(run)))
        return len(sound) == len(solved)

    def _block_around(self, index: int) -> range | None:
        """The symbols from a start to an end, if all are known."""
        first = last = index
        while last in self.known and not self.known[last][-1] & ENDS:
            last += 1
        if last not in self.known:
            return None
        while first in self.known and not self.known[first][-1] & STARTS:
            first -= 1
        return range(first, last + 1) if first in self.known else None
