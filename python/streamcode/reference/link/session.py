"""Turns the frames of one sender into datagrams."""

import contextlib
from dataclasses import dataclass
from typing import Any

from ...interface.link_records import Packet
from ...interface.link_settings import ReceiverOptions
from .clock import NEVER
from .events import Delivery
from .fields import Dropped
from .frames import ENDS, MAX_DATAGRAM_BYTES, NUMBER_BYTES, STARTS, Data, Position, Repair
from .ledger import Ledger
from .reorder_buffer import ReorderBuffer, Whole
from .symbols import Symbols
from .timeline import Timeline

FREE_DATAGRAMS, FREE_SYMBOLS = 32, 256
"""How far a frame may be ahead of its session, and be taken at once."""


@dataclass
class Jump:
    """A frame far ahead of its session, set aside until a second frame confirms it.

    It is either the first after a long fade, or a stray one. To believe a stray one would give
    up all that the sender has yet to send.
    """

    frame: Data | Repair
    context: Any
    seen: float
    expires: float
    is_believed: bool = False


class Session:
    def __init__(
        self, name: int, symbol: int, number: int, options: ReceiverOptions, ledger: Ledger
    ) -> None:
        self.name, self.options, self.ledger = name, options, ledger
        self.symbols = Symbols(symbol)
        self.times = Timeline(symbol, number, ledger.clock.now)
        self.order = ReorderBuffer(name, number, options.ordered, self.times, ledger)
        self._jump: Jump | None = None

    def take(self, frame: Data | Repair, context: Any) -> str:
        """Return the counter that the frame adds to, or raise Dropped and change nothing."""
        if self._jump or self._is_jump(frame):
            return self._take_in_doubt(frame, context)
        return self._accept(frame, context, self.ledger.clock.now)

    def release(self, until: float) -> None:
        """Deliver what is whole, and give up the gaps that expire by then."""
        self.symbols.keep_within_limit()
        self.order.release(until, self.symbols.oldest)
        if self._jump and not self._jump.is_believed and self._jump.expires <= until:
            self._believe(self._jump)
        summable = self.times.forget(self.symbols.oldest, self.ledger.clock.now)
        if self.options.ordered:
            self.symbols.keep_only_marks_before(summable)
        self.symbols.stop_summing_before(summable)

    def next_ms(self) -> float:
        jump = self._jump
        return min(self.order.next_ms(), jump.expires if jump and not jump.is_believed else NEVER)

    def _accept(self, frame: Data | Repair, context: Any, seen: float) -> str:
        head, missed = self.symbols.head, self.symbols.missed
        if isinstance(frame, Data):
            counter = self._take_data(frame, seen)
        else:
            counter = self._take_sums(frame, seen)
        self.ledger.erased.add(self.symbols.missed - missed, self.symbols.head - head)
        for block in self.symbols.take_blocks():
            self._place(block, context, checks_time=isinstance(frame, Repair))
        return counter

    def _take_data(self, frame: Data, seen: float) -> str:
        at, symbols = frame.at, self.symbols
        if at.symbol < symbols.oldest:
            return "late"
        self._note(frame, seen)
        is_late, missed = self.order.is_too_late(at.number), symbols.missed
        is_new = symbols.add_data(frame.symbols())
        block = symbols.block_around(frame.head - 1) if symbols.missed < missed else None
        if block and symbols.has_arrived(block) and not (is_new and symbols.content(block)):
            self.order.note_overtaken(at.number)
        if is_late and (is_new or at.symbol < symbols.summable):
            return "late"
        return "data_frames" if is_new else "duplicate"

    def _take_sums(self, frame: Repair, seen: float) -> str:
        terms = self.symbols.terms_of(frame)
        is_late = bool(terms) and terms[0] < self.symbols.summable
        if self.symbols.covers_gap(terms):
            self.symbols.add_sums(frame, terms)
            self.times.note_sums(frame, seen)
        self._note(frame, seen)
        if _is_probe(frame) and frame.head == self.symbols.head:
            self.times.note_probe(seen)
        return "late" if is_late else "repair_frames"

    def _note(self, frame: Data | Repair, seen: float) -> None:
        if frame.head > self.symbols.head:
            self.times.note_news(frame, seen)
            self.symbols.extend(frame.head)
        self.order.begun = max(self.order.begun, frame.begun)

    def _place(self, block: range, context: Any, checks_time: bool) -> None:
        content = self.symbols.content(block)
        payload, low_bits = content[:-NUMBER_BYTES], content[-NUMBER_BYTES:]
        newest = self.order.begun - 1
        number = newest - (newest - int.from_bytes(low_bits, "big")) % 2**16
        if number < 0 or len(low_bits) < NUMBER_BYTES or len(payload) > MAX_DATAGRAM_BYTES:
            return  # no true sender's
        packet = Packet(payload, number, self.name, not self.symbols.has_arrived(block))
        overdue = checks_time and self.times.may_be_overdue(block, self.ledger.clock.now)
        self.order.take(Whole(Delivery(packet, context), block, overdue))

    # Jumps.

    def _is_jump(self, frame: Data | Repair) -> bool:
        """Sums cannot wait for a second frame, so they may jump as far as the silence explains."""
        has_sums = isinstance(frame, Repair) and frame.sums
        excused = self.times.unheard(self.ledger.clock.now) if has_sums else 0
        return self.options.key is None and (
            frame.at.number > self.order.begun + FREE_DATAGRAMS + excused
            or frame.at.symbol > self.symbols.head + FREE_SYMBOLS * (1 + excused)
        )

    def _take_in_doubt(self, frame: Data | Repair, context: Any) -> str:
        at, now, jump = frame.at, self.ledger.clock.now, self._jump
        is_news = frame.begun > self.order.begun or frame.head > self.symbols.head
        taken, is_probe = "data_frames", False
        if isinstance(frame, Repair):
            self.symbols.check_alone(frame)
            taken, is_probe = "repair_frames", _is_probe(frame)

        if jump and frame == jump.frame and not is_probe:  # a sender repeats its probes itself
            return "duplicate" if isinstance(frame, Data) else taken
        if jump and _reaches(at.symbol, at.number, jump.frame.at):
            self._confirm(jump)
        elif jump and jump.is_believed and is_news:
            self.order.step_back()
            self._jump = None

        jump = self._jump
        if self._is_jump(frame) and not (
            jump and _reaches(jump.frame.at.symbol, jump.frame.at.number, at)
        ):
            self._set_aside(frame, context)
            return taken

        counter = self._accept(frame, context, now)
        if jump and is_news:
            if _reaches(self.symbols.head, self.order.begun, jump.frame.at):
                self._confirm(jump)
            elif now > jump.seen + self.times.deadline_ms:
                self._jump = None  # no frame overtakes others by so much, so it was a stray one
            else:
                jump.expires = now + self.times.deadline_ms
        return counter

    def _set_aside(self, frame: Data | Repair, context: Any) -> None:
        now, wait_ms = self.ledger.clock.now, self.times.deadline_ms or frame.at.deadline_ms
        if isinstance(frame, Data):  # a datagram must come out by its own deadline
            wait_ms = min(wait_ms, frame.at.deadline_ms)
        self._jump = Jump(frame, context, now, now + wait_ms)
        if not self.options.ordered:
            self._deliver_early(self._jump)

    def _confirm(self, jump: Jump) -> None:
        self._jump = None
        with contextlib.suppress(Dropped):
            self._accept(jump.frame, jump.context, jump.seen)

    def _believe(self, jump: Jump) -> None:
        """Nothing has spoken against it. It stays aside, in case the sender goes on behind it."""
        jump.is_believed = True
        self.order.skip_to(jump.frame.at.number)
        self._deliver_early(jump)
        self.order.skip_to(jump.frame.begun)

    def _deliver_early(self, jump: Jump) -> None:
        if isinstance(frame := jump.frame, Data) and frame.kind == STARTS | ENDS:
            packet = Packet(frame.payload, frame.at.number, self.name, False)
            self.order.deliver_early(Delivery(packet, jump.context))


def _is_probe(frame: Repair) -> bool:
    return frame.rtt_ms > 0 and not frame.sums


def _reaches(symbol: int, number: int, at: Position) -> bool:
    return symbol >= at.symbol and number >= at.number
