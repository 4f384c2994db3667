"""The bodies of the four kinds of frame.

A datagram's *block* is its bytes and then two of its number. A *symbol* is a piece of a block
and then a mark, which is never zero. So one that comes out of a sum tells its own length, and
its place.
"""

from __future__ import annotations

from dataclasses import dataclass

from .envelope import MAX_BODY_BYTES
from .fields import Reader, require, varints, write_runs
from .recipe import Recipe

MARK, STARTS, ENDS = 0x80, 1, 2  # the last two are also the bits of a data frame's kind
REPAIR, REPORT, PART, LAST_PART = 4, 5, 6, 7
MAX_DATAGRAM_BYTES, NUMBER_BYTES, MAX_SYMBOLS_IN_BLOCK = 65_507, 2, 8192
HAS_ROUND_TRIP = 0x80


@dataclass(frozen=True)
class Position:
    """How data and repair begin: with a frame's first symbol, or with the next to be sent."""

    session: int
    deadline_ms: int
    number: int
    symbol: int

    def write(self) -> bytes:
        lead = self.symbol - self.number
        return self.session.to_bytes(4, "big") + varints(self.deadline_ms, self.number, lead)

    @classmethod
    def read(cls, fields: Reader) -> Position:
        session, deadline_ms, number = fields.fixed(4), fields.varint(10_000), fields.varint()
        return cls(session, deadline_ms, number, number + fields.varint())


@dataclass(frozen=True)
class Data:
    kind: int
    at: Position
    count: int
    payload: bytes

    @property
    def head(self) -> int:
        """The frame tells of the symbols below this one."""
        return self.at.symbol + self.count

    @property
    def begun(self) -> int:
        """It tells that so many datagrams have begun."""
        return self.at.number + 1

    @property
    def ended(self) -> int:
        return self.at.number + bool(self.kind & ENDS)

    def symbols(self) -> dict[int, bytes]:
        """Those that the frame stands for, by their numbers."""
        symbols = [bytearray(piece) + bytes([MARK]) for piece in self._pieces()]
        symbols[0][-1] |= self.kind & STARTS
        symbols[-1][-1] |= self.kind & ENDS
        return dict(enumerate(map(bytes, symbols), self.at.symbol))

    def _pieces(self) -> list[bytes]:
        low_bits = (self.at.number % 2**16).to_bytes(NUMBER_BYTES, "big")
        block = self.payload + low_bits if self.kind & ENDS else self.payload
        size = -(-len(block) // self.count)
        return [block[i * size : (i + 1) * size] for i in range(self.count)]

    def write(self) -> bytes:
        return self.at.write() + varints(self.count) + self.payload

    @classmethod
    def read(cls, kind: int, fields: Reader) -> Data:
        frame = cls(kind, Position.read(fields), fields.varint(MAX_SYMBOLS_IN_BLOCK), fields.rest())
        require(frame.count and all(frame._pieces()))
        return frame


@dataclass(frozen=True)
class Repair:
    at: Position
    rtt_ms: int
    recipe: Recipe
    sums: list[bytes]
    """With none, the frame only tells how far the sender has come."""

    @property
    def head(self) -> int:
        return self.at.symbol

    @property
    def begun(self) -> int:
        return self.at.number

    ended = begun

    def write(self) -> bytes:
        rows = len(self.sums)
        told = varints(self.rtt_ms) if self.rtt_ms else b""
        count = bytes([HAS_ROUND_TRIP * bool(told) | rows])
        recipe = self.recipe.write(self.at.symbol) if rows else b""
        return self.at.write() + count + told + recipe + b"".join(self.sums)

    @classmethod
    def read(cls, fields: Reader) -> Repair:
        at = Position.read(fields)
        has_round_trip, rows = divmod(fields.fixed(1), HAS_ROUND_TRIP)
        rtt_ms = fields.varint() if has_round_trip else 0
        if not rows:
            require(not fields.rest())
            return cls(at, rtt_ms, Recipe([]), [])
        recipe, sums = Recipe.read(fields, at.symbol, rows), fields.rest()
        width, left = divmod(len(sums), rows)
        require(0 < width <= MAX_BODY_BYTES and not left)
        return cls(at, rtt_ms, recipe, [sums[r * width : (r + 1) * width] for r in range(rows)])


@dataclass(frozen=True)
class Part:
    """A piece of the body of a repair frame that does not fit the MTU."""

    session: int
    serial: int
    offset: int
    piece: bytes

    def write(self) -> bytes:
        return self.session.to_bytes(4, "big") + varints(self.serial, self.offset) + self.piece

    @classmethod
    def read(cls, fields: Reader) -> Part:
        return cls(fields.fixed(4), fields.varint(2**32 - 1), fields.varint(), fields.rest())


@dataclass(frozen=True)
class Report:
    session: int
    head: int
    echo: int
    """A data frame that has come lately ends just below this symbol."""
    held: int
    """Tenths of a millisecond since it came."""
    missed: int
    lost: int
    wanted: list[range]

    def write(self) -> bytes:
        counts = varints(self.head, self.head - self.echo, self.held, self.missed, self.lost)
        return self.session.to_bytes(4, "big") + counts + write_runs(self.wanted, self.head)

    @classmethod
    def read(cls, fields: Reader) -> Report:
        session, head = fields.fixed(4), fields.varint()
        echo = head - fields.varint(head)
        held, missed, lost = fields.varint(), fields.varint(), fields.varint()
        wanted = fields.runs(head)
        require(not fields.rest())
        return cls(session, head, echo, held, missed, lost, wanted)
