"""What a receiver knows of one sender's symbols, and the blocks that they make."""

from collections.abc import Iterator

from .algebra import Equation, Equations, weighted_sum
from .fields import MAX_SPAN, MAX_TERMS, Dropped
from .frames import ENDS, MARK, STARTS, Repair

MAX_BYTES, MAX_EQUATIONS = 64 << 20, 4096


class Symbols:
    """It keeps those from `oldest` to the `head`, and solves for those from `summable` on."""

    def __init__(self, first: int) -> None:
        self.oldest = self.summable = self.head = first
        self.known: dict[int, bytes] = {}
        self.arrived: set[int] = set()  # those that a data frame has brought
        self.equations = Equations()
        self.missed = 0  # how many no data frame has brought
        self._fresh: list[int] = []
        self._bytes = 0

    def extend(self, head: int) -> None:
        self.missed += head - self.head
        self.forget_before(head - MAX_SPAN)
        self.head = head

    def add_data(self, symbols: dict[int, bytes]) -> bool:
        """Return whether any is new. Each is just an equation with one term."""
        self.missed -= len(symbols.keys() - self.arrived)
        self.arrived.update(symbols)
        is_new = not symbols.keys() <= self.known.keys()
        for index, symbol in symbols.items():
            if index not in self.known:
                solved = self.equations.add(Equation({index: 1}, symbol))
                if not all(map(_is_symbol, solved.values())):
                    self.equations, solved = Equations(), {}
                self._learn(solved | {index: symbol})
        return is_new

    def terms_of(self, frame: Repair) -> list[int]:
        """Raise Dropped if they are past the limits."""
        terms = frame.recipe.terms()
        is_full = len(self.equations.by_pivot) >= MAX_EQUATIONS
        if len(terms) > MAX_TERMS or (is_full and self.covers_gap(terms)):
            raise Dropped("refused")
        return terms

    def covers_gap(self, terms: list[int]) -> bool:
        return any(y not in self.known for y in terms) and terms[0] >= self.summable

    def add_sums(self, frame: Repair, terms: list[int]) -> None:
        """Raise Dropped, and change nothing, if a sum comes out as no symbol."""
        equations = self.equations.copy()
        self._learn(self._solve(frame, terms, equations))
        self.equations = equations

    def check_alone(self, frame: Repair) -> None:
        """Raise Dropped if the frame is bad by itself."""
        if self.covers_gap(terms := self.terms_of(frame)):
            self._solve(frame, terms, Equations())

    def take_blocks(self) -> list[range]:
        """Those that have become whole since the last call."""
        fresh, self._fresh = self._fresh, []
        blocks: list[range] = []
        for index in fresh:
            if not any(index in block for block in blocks) and (block := self.block_around(index)):
                blocks.append(block)
        return blocks

    def block_around(self, index: int) -> range | None:
        """The symbols from a start to an end, if all are known."""
        first = last = index
        while last in self.known and not self.known[last][-1] & ENDS:
            last += 1
        if last not in self.known:
            return None
        while first in self.known and not self.known[first][-1] & STARTS:
            first -= 1
        return range(first, last + 1) if first in self.known else None

    def content(self, block: range) -> bytes:
        """It is empty if only the mark is left of any symbol."""
        pieces = [self.known[y][:-1] for y in block]
        return b"".join(pieces) if all(pieces) else b""

    def has_arrived(self, block: range) -> bool:
        return self.arrived.issuperset(block)

    def shortage(self, first: int) -> Iterator[int]:
        """Those from the first on that are missing, and would not follow from later ones."""
        for index in range(first, self.head):
            if index not in self.known and index not in self.equations.by_pivot:
                yield index

    def keep_only_marks_before(self, index: int) -> None:
        """Of those that were still summable. A mark tells a late frame from a repeated one."""
        for y in self._known_in(range(self.summable, index)):
            self._bytes -= len(self.known[y]) - 1
            self.known[y] = self.known[y][-1:]

    def stop_summing_before(self, index: int) -> None:
        if index > self.summable:
            self.summable = index
            self.equations.forget_before(index)

    def forget_before(self, index: int) -> None:
        for y in self._known_in(range(self.oldest, index)):
            self._bytes -= len(self.known.pop(y))
            self.arrived.discard(y)
        self.oldest = max(self.oldest, index)
        self.stop_summing_before(index)

    def keep_within_limit(self) -> None:
        while self._bytes > MAX_BYTES:
            self.forget_before(self.oldest + 1)

    def _known_in(self, run: range) -> list[int]:
        if len(run) < len(self.known):
            return [y for y in run if y in self.known]
        return [y for y in self.known if y in run]

    def _solve(self, frame: Repair, terms: list[int], equations: Equations) -> dict[int, bytes]:
        """Each row, less the symbols that are known, is an equation in the others."""
        known = {y: self.known[y] for y in terms if y in self.known}
        solved: dict[int, bytes] = {}
        for row, total in enumerate(frame.sums):
            factors = dict(zip(terms, frame.recipe.factors(row, len(terms)), strict=True))
            if unknowns := {y: f for y, f in factors.items() if f and y not in known}:
                knowns = [(f, known[y]) for y, f in factors.items() if y in known]
                solved |= equations.add(Equation(unknowns, weighted_sum([(1, total), *knowns])))
                known |= solved
        if not all(map(_is_symbol, solved.values())):
            raise Dropped("corrupt")
        return solved

    def _learn(self, symbols: dict[int, bytes]) -> None:
        self.known |= symbols
        self._bytes += sum(map(len, symbols.values()))
        self._fresh += symbols


def _is_symbol(value: bytes) -> bool:
    """What a true sender's sums solve to always is."""
    return len(value) > 1 and value[-1] & ~(STARTS | ENDS) == MARK
