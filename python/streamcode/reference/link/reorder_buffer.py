"""Delivers the datagrams of a session, each once and in order, and gives up its gaps."""

from typing import NamedTuple

from .clock import NEVER
from .events import Delivery, Loss, Notice, Overtaken
from .ledger import Ledger
from .timeline import Timeline

MOST_EARLY = 64
STRAY = (
    "Session {} goes on behind a frame that lay far ahead, so that was a stray one. A key keeps "
    "such frames out."
)


class Whole(NamedTuple):
    """A datagram of which all symbols are known."""

    delivery: Delivery
    block: range
    overdue: bool = False
    """It was recovered too late to be delivered in order."""


class ReorderBuffer:
    def __init__(
        self, name: int, first: int, ordered: bool, times: Timeline, ledger: Ledger
    ) -> None:
        self._name, self._first, self._ordered = name, first, ordered
        self._times, self._ledger = times, ledger
        self.next = first  # the datagrams below it are delivered or lost
        self.begun = first  # and those below this are known to exist
        self.lost = self._skipped = 0
        self._waiting: dict[int, Whole | None] = {}  # None for one that has been delivered
        self._early: set[int] = set()
        self._has_stepped_back = False

    @property
    def first_untouched(self) -> int:
        return max([self.next, *(number + 1 for number in self._early)])

    def is_too_late(self, number: int) -> bool:
        return self._ordered and number < self.next

    def take(self, whole: Whole) -> None:
        _, number, _, recovered = whole.delivery.packet
        if number in self._early:
            self._early.remove(number)
            if number >= self.next:
                self._waiting[number] = None
        elif number >= self.next and number not in self._waiting:
            self._waiting[number] = whole if self._ordered else None
            if not self._ordered:
                self._deliver(whole)
        elif self._first <= number < self.next and not self._ordered and self.lost:
            self._count_lost(-1)  # late is not lost
            self._deliver(whole)
        elif number < self.next and not recovered:
            self.note_overtaken(number)

    def note_overtaken(self, number: int) -> None:
        if number >= self._first:
            self._ledger.stats.overtaken += 1
            self._ledger.events.append(Overtaken(self._name, number))

    def release(self, until: float, oldest: int = 0) -> None:
        """Give up the gaps that expire by then, or whose symbols are older than the oldest."""
        while self.next < self.begun:
            news = self._times.of_datagram(self.next)
            if self.next in self._waiting:
                whole = self._waiting.pop(self.next)
                if whole and whole.overdue:
                    self._lose_up_to(self.next + 1)
                    continue
                if whole:
                    self._deliver(whole)
                self.next += 1
            elif self.next_ms() <= until or news.head <= oldest:
                end = news.ended if news.ended > self.next else self.begun
                self._lose_up_to(min([end, *self._waiting]))
            else:
                break

    def next_ms(self) -> float:
        """When the next datagram is given up."""
        if self.next >= self.begun:
            return NEVER
        expires = self._times.of_datagram(self.next).expires
        first = self._waiting[min(self._waiting)] if self._waiting else None
        if first and first.delivery.packet.recovered:
            return min(expires, self._times.hold_until(first.block))
        return expires

    def deliver_early(self, delivery: Delivery) -> None:
        """Deliver the datagram of a jump out of its turn, and not again when that comes."""
        number = delivery.packet.number
        if number >= max(self.next, self.begun) and number not in self._early:
            self._early = set(sorted({*self._early, number})[-MOST_EARLY:])
            self._ledger.deliver(delivery, delay_ms=0)

    def skip_to(self, number: int) -> None:
        """Give up all before the number, in a way that `step_back` can undo."""
        self.release(NEVER)
        if self.next == self.begun:
            self._skipped = 0
        before = self.lost
        self._lose_up_to(number)
        self._skipped += self.lost - before

    def step_back(self) -> None:
        self._count_lost(-min(self._skipped, self.lost))
        self.next = self.begun
        if not self._has_stepped_back:
            self._has_stepped_back = True
            self._ledger.events.append(Notice(STRAY.format(self._name)))

    def _deliver(self, whole: Whole) -> None:
        seen = self._times.of_symbol(whole.block.start).seen
        self._ledger.deliver(whole.delivery, self._ledger.clock.now - seen)

    def _lose_up_to(self, end: int) -> None:
        while self.next < end:
            stop = min([end, *(number for number in self._early if number >= self.next)])
            if stop > self.next:
                self._count_lost(stop - self.next)
                self._ledger.tell_of(Loss(self._name, self.next, stop - self.next))
            self.next = min(stop + 1, end)

    def _count_lost(self, count: int) -> None:
        self.lost += count
        self._ledger.stats.lost += count
        self._ledger.lost.add(count, count)
