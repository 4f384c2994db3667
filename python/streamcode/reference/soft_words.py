"""Soft decoding of the paper's codes.

Byte j of every piece on a diagonal is a codeword, a *word*. Its bits are heard with doubt, so
each possible flip has a cost, and the best guess is the codeword that the cheapest flips reach.
Each byte of a packet lies in one word, and the packet's own check says which guesses are right.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..codes.code import Code
from .lanes import PRODUCTS, wire_matrix

MAX_WORD_BYTES, GUESSES_A_WORD, TRIES_A_READING = 32, 4, 63
SINGLES = [128 >> bit for bit in range(8)]
PAIRS = [384 >> bit & 255 for bit in range(9)]
"""In differential coding, a wrong symbol flips the bit before it and the bit after it."""


@dataclass
class Frame:
    """What is known of one."""

    data: bytes
    certain_bytes: int = 0
    sizes: np.ndarray | None = None
    """Of its soft bits, with one more on each side."""
    is_heard: bool = False
    """Its header was, so the bits are the sender's."""


class Flip(NamedTuple):
    cost: float
    byte: int
    mask: int


def guesses(
    H: np.ndarray, heard: np.ndarray, flips: list[Flip]
) -> Iterator[tuple[float, np.ndarray]]:
    """Yield words w with H w = 0, the cheapest first, and their costs.

    This is decoding by ordered statistics, of order 2 (Fossorier and Lin, 1995). The cheapest
    independent flips are a basis. Up to two of the others are tried, and the basis does the rest.
    """
    flips = sorted(flips, key=lambda flip: flip.cost)
    costs, effects = (
        np.array([flip.cost for flip in flips]),
        np.zeros((len(flips), len(heard)), "u1"),
    )
    for effect, flip in zip(effects, flips, strict=True):
        effect[flip.byte] = flip.mask
    syndromes = np.bitwise_xor.reduce(PRODUCTS[H[:, None], np.vstack([effects, heard])], axis=2)
    M = np.unpackbits(syndromes, axis=0)  # a column for each flip, and the last for what was heard

    basis: list[int] = []
    for column in range(len(flips)):
        top = len(basis)
        for row in top + np.flatnonzero(M[top:, column])[:1]:
            pivot, M[row] = M[row].copy(), M[top]
            M[M[:, column] == 1] ^= pivot
            M[top] = pivot
            basis.append(column)
    if M[len(basis) :, -1].any():
        return  # bytes that count as certain contradict each other

    others = [flip for flip in range(len(flips)) if flip not in basis]
    tried = [each for order in range(3) for each in itertools.combinations(others, order)]
    chosen = np.zeros((len(tried), len(flips)))
    for row, each in zip(chosen, tried, strict=True):
        row[list(each)] = 1
    chosen[:, basis] = (chosen @ M[: len(basis), :-1].T + M[: len(basis), -1]) % 2
    totals = chosen @ costs
    for best in np.argsort(totals, kind="stable"):
        yield totals[best], heard ^ np.bitwise_xor.reduce(effects[chosen[best] == 1])


def words_of(P: np.ndarray) -> list[tuple[list[int], np.ndarray]]:
    """Pieces that share no parity are separate words. Return the pieces and H of each."""
    H = np.hstack([P.T, np.eye(P.shape[1], dtype=np.uint8)])
    labels = np.arange(H.shape[1])
    for check in H:
        labels[np.isin(labels, labels[check > 0])] = labels[check > 0][0]
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    return [(list(map(int, group)), H[H[:, group].any(axis=1)][:, group]) for group in groups]


class Corrector:
    """Guesses a block, which is a packet and its check, from the frames of its diagonals."""

    def __init__(self, code: Code, block_bytes: int) -> None:
        P = wire_matrix(code)
        self._words, self._pieces, self._lanes = words_of(P), len(P), len(P) // code.k
        self._size, self._width = block_bytes, -(-block_bytes // len(P))
        self.can_correct = all(len(pieces) <= MAX_WORD_BYTES for pieces, _ in self._words)
        self.frames: dict[int, Frame] = {}

    def blocks(self, slot: int) -> Iterator[bytes]:
        """Yield guesses under each reading: of pairs or single flips, with all frames or not."""
        later = [frame.is_heard for at, frame in self.frames.items() if at >= slot]
        if self.can_correct and any(later):
            for heard_only in (False,) if all(later) else (False, True):
                for masks in (PAIRS, SINGLES):
                    yield from itertools.islice(
                        self._blocks(slot, masks, heard_only), TRIES_A_READING
                    )

    def _blocks(self, slot: int, masks: list[int], heard_only: bool) -> Iterator[bytes]:
        """The best guess of each word, and then with others in their place, the cheapest first."""
        best, swaps = np.zeros(self._pieces * self._width, np.uint8), []
        symbols = range(self._pieces // self._lanes)
        for (pieces, H), symbol, j in itertools.product(self._words, symbols, range(self._width)):
            if own := [i for i, piece in enumerate(pieces) if piece // self._lanes == symbol]:
                found: dict[bytes, float] = {}
                for cost, word in guesses(
                    H, *self._hear(slot - symbol, pieces, j, masks, heard_only)
                ):
                    found.setdefault(word[own].tobytes(), cost)
                    if len(found) == GUESSES_A_WORD:
                        break
                if not found:
                    return
                at = [pieces[i] * self._width + j for i in own]
                (first, least), *others = found.items()
                best[at] = list(first)
                swaps += [(cost - least, at, list(value)) for value, cost in others]

        swaps.sort(key=lambda swap: swap[0])
        heap: list[tuple[float, tuple[int, ...]]] = [(0, ())]
        while heap:
            block, (_, chosen) = best.copy(), heapq.heappop(heap)
            for i in chosen:
                block[swaps[i][1]] = swaps[i][2]
            yield block[: self._size].tobytes()
            # Each set of swaps follows from one cheaper set, so none comes twice.
            if (following := max(chosen, default=-1) + 1) < len(swaps):
                for each in {(*chosen, following), (*chosen[:-1], following)}:
                    heapq.heappush(heap, (sum(swaps[i][0] for i in each), each))

    def _hear(
        self, diagonal: int, pieces: list[int], j: int, masks: list[int], heard_only: bool
    ) -> tuple[np.ndarray, list[Flip]]:
        heard, flips = np.zeros(len(pieces), np.uint8), []
        for i, piece in enumerate(pieces):
            slot, at = diagonal + piece // self._lanes, piece * self._width + j
            if slot < 0 or (piece < self._pieces and at >= self._size):
                continue  # zeros before the first packet, or the padding, which is not sent
            if piece >= self._pieces:
                at -= self._pieces * self._width - self._size
            frame = self.frames.get(slot, Frame(b""))
            if at < frame.certain_bytes:
                heard[i] = frame.data[at]
            elif frame.sizes is None or (heard_only and not frame.is_heard):
                flips += [Flip(0, i, mask) for mask in SINGLES]
            else:
                heard[i], sizes = frame.data[at], frame.sizes[8 * at : 8 * at + 10]
                # A symbol is at least as sure as each of the two bits that it is part of.
                costs = np.maximum(sizes[:-1], sizes[1:]) if masks is PAIRS else sizes[1:-1]
                flips += [Flip(cost, i, mask) for cost, mask in zip(costs, masks, strict=True)]
        return heard, flips
