"""Diagonal embedding, which is the whole idea.

Each slot sends n symbols: k cut from its own packet, then n - k of parity. Coordinate c of
slot d + c, for c from 0 to n - 1, is diagonal d, and every diagonal is a codeword. A burst
of slots therefore erases only a run of coordinates from each codeword.
"""

from __future__ import annotations

import copy
import functools

import numpy as np

from ..codes.code import Code, check_code
from .lanes import PRODUCTS, wire_matrix
from .link.algebra import inverse


class Diagonals:
    """The symbols of recent slots. A symbol is an array of bytes with a row for each lane."""

    def __init__(self, code: Code) -> None:
        self.P = wire_matrix(check_code(code))
        self.k, self.n = code.k, code.n
        self.lanes = len(self.P) // code.k
        self.slots: dict[int, list[np.ndarray]] = {}
        self._solve = functools.lru_cache(maxsize=4096)(self._solve_uncached)

    def empty_copy(self) -> Diagonals:
        """Another with no slots, which shares the patterns that are solved."""
        other = copy.copy(self)
        other.slots = {}
        return other

    def piece_size(self, size: int) -> int:
        """The width of the symbols that hold that many bytes."""
        return -(-size // (self.k * self.lanes))

    def frame_size(self, size: int) -> int:
        """That many bytes and their parity."""
        return size + self.P.shape[1] * self.piece_size(size)

    def put(self, slot: int, message: bytes, width: int, parity: bytes = b"") -> None:
        """Keep a slot's message, cut into symbols of that width, and its parity if given."""
        padded = message.ljust(self.k * self.lanes * width, b"\0")
        self.slots[slot] = self._cut(padded, self.k)
        if parity:
            self.slots[slot] += self._cut(parity, self.n - self.k)

    def forget_before(self, slot: int) -> None:
        self.slots = {kept: symbols for kept, symbols in self.slots.items() if kept >= slot}

    def parity(self, slot: int, width: int) -> bytes:
        """Encode: the parity that this slot carries, each symbol from another diagonal."""
        symbols = []
        for j in range(self.n - self.k):
            message = self._gather(slot - self.k - j, tuple(range(self.k)), width)
            symbols.append(_product(self.P[:, self._lanes_of(j)].T, message))
        return b"".join(symbols)

    def recover(self, slot: int) -> list[bytes] | None:
        """Decode: the pieces of an erased message, or None if any is still undetermined."""
        steps = []
        for i in range(self.k):
            diagonal = slot - i
            known = tuple(c for c in range(self.n) if self._is_known(diagonal + c))
            if (weights := self._solve(known).get(i)) is None:
                return None
            steps.append((diagonal, known, weights))

        pieces = []
        for diagonal, known, weights in steps:
            # Parity is never narrower than a message symbol of its diagonal.
            width = min(self.slots[diagonal + c][c].shape[1] for c in known if c >= self.k)
            symbols = self._gather(diagonal, known, width)
            pieces += [_product(lane[None, :], symbols) for lane in weights]
        return pieces

    def _solve_uncached(self, known: tuple[int, ...]) -> dict[int, np.ndarray]:
        """For each erased message coordinate that `known` determines, its weights on them."""
        erased = [c for c in range(self.k) if c not in known]
        checks = [c - self.k for c in known if c >= self.k]
        if not checks:
            return {}
        # The checks whose parity arrived. Reducing on the erased columns first isolates
        # each unknown that can be isolated, and adding is subtracting in this field.
        H = np.hstack([self.P.T, np.eye(self.P.shape[1], dtype=np.uint8)])
        unknowns = len(erased) * self.lanes
        H = _row_reduce(H[self._lanes_of(*checks)][:, self._lanes_of(*erased, *known)], unknowns)
        terms = (np.flatnonzero(row) for row in H[:, :unknowns])
        row_of = {int(found[0]): row for row, found in enumerate(terms) if len(found) == 1}
        return {
            c: H[[row_of[lane] for lane in self._lanes_of(index)], unknowns:]
            for index, c in enumerate(erased)
            if all(lane in row_of for lane in self._lanes_of(index))
        }

    def _is_known(self, slot: int) -> bool:
        return slot < 0 or slot in self.slots  # before the first slot there are only zeros

    def _gather(self, diagonal: int, coordinates: tuple[int, ...], width: int) -> np.ndarray:
        """Stack these symbols of a diagonal, each cut or zero-padded to the width."""
        stack = np.zeros((len(coordinates), self.lanes, width), dtype=np.uint8)
        for row, c in zip(stack, coordinates, strict=True):
            if diagonal + c >= 0:
                symbol = self.slots[diagonal + c][c][:, :width]
                row[:, : symbol.shape[1]] = symbol
        return stack.reshape(-1, width)

    def _cut(self, data: bytes, count: int) -> list[np.ndarray]:
        return list(np.frombuffer(data, dtype=np.uint8).reshape(count, self.lanes, -1))

    def _lanes_of(self, *coordinates: int) -> list[int]:
        return [c * self.lanes + lane for c in coordinates for lane in range(self.lanes)]


def _product(weights: np.ndarray, rows: np.ndarray) -> bytes:
    """The matrix product over GF(2^8), where a sum is an XOR."""
    return np.bitwise_xor.reduce(PRODUCTS[weights[:, :, None], rows], axis=1).tobytes()


def _row_reduce(H: np.ndarray, columns: int) -> np.ndarray:
    """Gauss-Jordan elimination on the first columns. The rows stay in their places."""
    free = np.ones(len(H), dtype=bool)
    for column in range(columns):
        for row in np.flatnonzero(free & (H[:, column] != 0))[:1]:
            pivot = PRODUCTS[inverse(int(H[row, column])), H[row]]
            H = H ^ PRODUCTS[H[:, column, None], pivot]
            H[row], free[row] = pivot, False
    return H
