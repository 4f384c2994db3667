"""Turns the frames of one sender into datagrams: each once, in order, by its deadline."""

from __future__ import annotations

from bisect import bisect_right
from collections import deque
from dataclasses import dataclass
from typing import Any

from ...link.records import Packet, ReceiverStats
from .algebra import Equation, Equations, weighted_sum
from .clock import NEVER, NOMINAL_HEADER_BYTES, Clock, Gauge
from .events import Delivery, Event, Loss
from .fields import MAX_SPAN, MAX_TERMS
from .frames import ENDS, MARK, MAX_DATAGRAM_BYTES, NUMBER_BYTES, STARTS, Data, Position, Repair

DEADLINES_KEPT = 3
MAX_BYTES, MAX_EQUATIONS = 64 << 20, 4096


class Ledger:
    """What a receiver's sessions keep together."""

    def __init__(self) -> None:
        self.clock, self.stats = Clock(), ReceiverStats()
        self.erased, self.lost, self.spent, self.delay = (Gauge(self.clock) for _ in range(4))
        self.events: list[Event] = []


@dataclass
class News:
    """A frame showed that the symbols below `head`, and `ended` whole datagrams, were sent."""

    head: int
    ended: int
    seen: float
    expires: float
    forgotten: float


class Session:
    def __init__(self, name: int, symbol: int, number: int, ordered: bool, ledger: Ledger) -> None:
        self.name, self.ordered, self.ledger = name, ordered, ledger
        self.news = deque([News(symbol, number, ledger.clock.now, -NEVER, -NEVER)])  # never empty

        # Symbols: oldest <= summable <= head. Only an unordered session keeps the first apart.
        self.oldest = self.summable = self.head = symbol
        self.known: dict[int, bytes] = {}
        self.known_bytes = 0
        self.arrived: set[int] = set()
        self.rebuilt: set[int] = set()
        self.equations = Equations()
        self.missed = 0

        # Datagrams: those below `next` are delivered or lost, and those below `begun` exist.
        self.next = self.begun = number
        self.whole: dict[int, Delivery] = {}
        self.lost = 0

    def take_data(self, frame: Data, symbols: dict[int, bytes], context: Any) -> str:
        """Return the counter that the frame adds to."""
        at = frame.at
        if at.symbol < self.oldest:
            return "late"
        self._note(at, at.symbol + frame.count, ended=at.number + bool(frame.kind & ENDS))
        self.begun = max(self.begun, at.number + 1)
        self._count_missed(-len(symbols.keys() - self.arrived), 0)
        self.arrived.update(symbols)
        if symbols.keys() <= self.known.keys():
            return "duplicate"

        in_time = at.number >= self.next or not self.ordered
        for index, symbol in symbols.items():
            if index not in self.known:  # it is just an equation with one term
                self._learn(Equation({index: 1}, symbol), context)
        return "data_frames" if in_time else "late"

    def take_repair(self, frame: Repair, context: Any) -> str:
        """Return the counter that the frame adds to."""
        self._note(frame.at, frame.at.symbol, ended=frame.at.number)
        self.begun = max(self.begun, frame.at.number)
        terms = frame.recipe.terms()
        if len(terms) > MAX_TERMS or len(self.equations.by_pivot) >= MAX_EQUATIONS:
            return "refused"
        if terms and terms[0] < self.summable:
            return "late"

        sound = True
        for row, total in enumerate(frame.sums):
            factors = dict(zip(terms, frame.recipe.factors(row, len(terms)), strict=True))
            if unknowns := {y: f for y, f in factors.items() if f and y not in self.known}:
                knowns = [(f, self.known[y]) for y, f in factors.items() if y in self.known]
                sound &= self._learn(
                    Equation(unknowns, weighted_sum([(1, total), *knowns])), context
                )
        return "repair_frames" if sound else "corrupt"

    def release(self, until: float) -> None:
        """Pass over the datagrams that are whole, and give up those that expire by then."""
        while self.known_bytes > MAX_BYTES:
            self._forget_before(self.oldest + 1)
        while self.next < self.begun:
            if self.next in self.whole:
                delivery = self.whole.pop(self.next)
                if self.ordered:
                    self._deliver(delivery)
                self.next += 1
            elif self.next_ms() <= until:
                ended = self.news_of(self.next).ended
                self._lose_up_to(min([ended if ended > self.next else self.begun, *self.whole]))
            else:
                break
        self._forget_what_is_old()

    def next_ms(self) -> float:
        """When the next datagram is given up."""
        if self.next == self.begun:
            return NEVER
        news = self.news_of(self.next)
        return news.expires if news.head > self.oldest else -NEVER

    def news_of(self, number: int) -> News:
        """The first that showed all of this datagram to be sent, or else the last."""
        return self.news[
            bisect_right(self.news, number, 0, len(self.news) - 1, key=lambda n: n.ended)
        ]

    def _note(self, at: Position, head: int, ended: int) -> None:
        if head <= self.head:
            return
        now = self.ledger.clock.now
        expires = now + at.deadline_ms
        for older in reversed(self.news):  # under a deadline that has shrunk, they wait less too
            if older.expires <= expires:
                break
            older.expires = expires
        self.news.append(News(head, ended, now, expires, now + DEADLINES_KEPT * at.deadline_ms))
        self._count_missed(head - self.head, head - self.head)
        self._forget_before(head - MAX_SPAN)
        self.head = head

    def _learn(self, equation: Equation, context: Any) -> bool:
        """Return False if a sum came out as no symbol, which no true sender's can."""
        solved = self.equations.add(equation)
        sound = {y: s for y, s in solved.items() if len(s) > 1 and s[-1] & ~(STARTS | ENDS) == MARK}
        for index, symbol in sound.items():
            self.known[index] = symbol
            self.known_bytes += len(symbol)
            if index not in self.arrived:
                self.rebuilt.add(index)
            if block := self._block_around(index):
                self._assemble(block, context)
        return len(sound) == len(solved)

    def _block_around(self, index: int) -> range | None:
        """The symbols from a start to an end, if all are known."""
        first = last = index
        while last in self.known and not self.known[last][-1] & ENDS:
            last += 1
        while last in self.known and first in self.known and not self.known[first][-1] & STARTS:
            first -= 1
        return range(first, last + 1) if first in self.known and last in self.known else None

    def _assemble(self, symbols: range, context: Any) -> None:
        block = b"".join(self.known[index][:-1] for index in symbols)
        payload, low_bits = block[:-NUMBER_BYTES], int.from_bytes(block[-NUMBER_BYTES:], "big")
        number = self.begun - 1 - (self.begun - 1 - low_bits) % 2**16
        if number < 0 or not 0 <= len(block) - NUMBER_BYTES <= MAX_DATAGRAM_BYTES:
            return
        packet = Packet(payload, number, self.name, not self.rebuilt.isdisjoint(symbols))
        if number >= self.next and number not in self.whole:
            self.whole[number] = Delivery(packet, context)
            if not self.ordered:
                self._deliver(self.whole[number])
        elif number < self.next and not self.ordered and self.lost:
            self._count_lost(-1)  # late is not lost
            self._deliver(Delivery(packet, context))

    def _deliver(self, delivery: Delivery) -> None:
        ledger, packet = self.ledger, delivery.packet
        nominal = len(packet.payload) + NOMINAL_HEADER_BYTES
        ledger.stats.recovered += packet.recovered
        ledger.stats.received += not packet.recovered
        ledger.lost.add(0, 1)
        ledger.spent.add(-nominal, nominal)
        ledger.delay.add(ledger.clock.now - self.news_of(packet.number).seen, 1)
        ledger.events.append(delivery)

    def _lose_up_to(self, number: int) -> None:
        events, first = self.ledger.events, self.next
        self._count_lost(number - first)
        match events[-1:]:
            case [Loss(self.name, start, count)] if start + count == first:
                first = start
                events.pop()
        events.append(Loss(self.name, first, number - first))
        self.next = number

    def _count_lost(self, count: int) -> None:
        self.lost += count
        self.ledger.stats.lost += count
        self.ledger.lost.add(count, count)

    def _count_missed(self, missed: int, sent: int) -> None:
        self.missed += missed
        self.ledger.erased.add(missed, sent)

    def _forget_what_is_old(self) -> None:
        while self.news[0].forgotten < self.ledger.clock.now or self.news[0].head <= self.oldest:
            self.summable = max(self.summable, self.news[0].head)
            if len(self.news) == 1:
                break
            self.news.popleft()
        self.equations.forget_before(self.summable)
        if self.ordered:
            self._forget_before(self.summable)

    def _forget_before(self, symbol: int) -> None:
        for index in range(self.oldest, min(symbol, self.head)):
            self.known_bytes -= len(self.known.pop(index, b""))
            self.arrived.discard(index)
            self.rebuilt.discard(index)
        self.oldest = max(self.oldest, symbol)
        self.summable = max(self.summable, symbol)
