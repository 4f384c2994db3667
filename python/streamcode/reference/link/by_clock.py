"""Repair by a deadline in milliseconds, within a budget of bytes.

The *window* is the symbols whose deadline has not passed. Each datagram earns bytes of repair,
and a sum of the whole window goes as soon as they pay for one and the air is free. A symbol that
is in no sum by its deadline gets one anyway. A symbol that a report asks for is sent again.
"""

from collections import deque

from .clock import NEVER, NOMINAL_HEADER_BYTES
from .fields import MAX_TERMS
from .path_estimate import PathEstimate
from .recipe import SEEDS, Recipe
from .transmitter import Outgoing, Sent, Transmitter, is_due

NOMINAL_REPAIR_HEADER_BYTES = 20
BLIND_OVERHEAD, LEAST_OVERHEAD, FILL_OVERHEAD = 0.5, 0.05, 10


class ByClock:
    recipe_bytes = 6
    """A seed and one run."""

    def __init__(self, out: Transmitter, path: PathEstimate) -> None:
        self.out, self.path = out, path
        self.window: deque[Sent] = deque()
        self.credit = 0.0  # bytes that proactive sums should take
        self.savings = 0.0  # bytes that the ceiling still allows for any repair
        self.wanted: list[Sent] = []
        self.probe_at = NEVER
        self.seed = 0

    def send(self, datagram: Outgoing) -> None:
        out, before, proactive = self.out, self.out.stats.frame_bytes, self._proactive()
        self._close()
        for sent in out.send_data(datagram, self.recipe_bytes):
            sent.is_owed = proactive > 0
            self.window.append(sent)

        # Headers count at their nominal size, so a key or long counters take no repair away.
        size, header = len(datagram.payload), NOMINAL_HEADER_BYTES
        nominal, splitting = size + header, max(0, size - 1) // (out.options.mtu - header) * header
        if out.options.pad:
            nominal, splitting = out.stats.frame_bytes - before, 0
        self.savings += self._ceiling() * nominal - splitting
        self.credit += max(0, proactive * nominal - splitting)

        # A receiver learns of a loss only from a later frame, so one follows a silence.
        relies_on_reports = proactive == 0 < self._ceiling()
        self.probe_at = out.clock.now + out.horizon_ms() / 4 if relies_on_reports else NEVER

    def next_ms(self) -> float:
        return -NEVER if self.wanted or self._can_pay() else min(self._last_call(), self.probe_at)

    def send_due(self, until: float) -> bool:
        """Send one frame if one is due by then, and say whether it was."""
        self._close()
        while self.wanted:
            if self._answer(self.wanted.pop(0)):
                return True
        if self._can_pay() or is_due(self._last_call(), until):
            self.credit -= self._send_sum(self._terms())
        elif is_due(self.probe_at, until):
            self.probe_at = NEVER
            self.out.send_repair(Recipe([]), [])
        else:
            return False
        return True

    def fill_padding(self) -> None:
        """Sums are free where a packed frame would be padded."""
        self._close()
        outlet, terms = self.out.outlet, self._terms()
        for _ in terms if self._ceiling() > 0 else []:
            if self._length(terms) <= outlet.spare_bytes():
                self._write_sum(terms)

    def note_request(self, wanted: list[range]) -> None:
        self.wanted = [sent for sent in self.window if any(sent.index in run for run in wanted)]

    def _answer(self, sent: Sent) -> bool:
        """Send a symbol as a sum of one term, unless the last answer is still on its way."""
        out = self.out
        is_fresh = out.clock.now - sent.answered > 1.2 * self.path.rtt_ms
        is_affordable = self.savings >= self._price([sent])
        if not (is_fresh and is_affordable and out.can_save(sent, self._length([sent]))):
            return False
        sent.answered = out.clock.now
        out.stats.answers += 1
        self._send_sum([sent])
        return True

    def _ceiling(self) -> float:
        options = self.out.options
        if isinstance(options.overhead, str):
            return FILL_OVERHEAD if options.overhead == "fill" else options.max_overhead
        return options.overhead

    def _proactive(self) -> float:
        """The overhead that is spent unasked."""
        if self.out.options.overhead != "auto":
            return self._ceiling() / 2 if self._can_ask() else self._ceiling()
        if self._can_ask():
            return 0
        wanted = LEAST_OVERHEAD + 5 * self.path.erased.value()
        return min(self._ceiling(), wanted if self.path.is_known() else BLIND_OVERHEAD)

    def _can_ask(self) -> bool:
        """Whether a receiver has the time to ask twice."""
        return self.path.is_known() and 2.5 * self.path.rtt_ms < self.out.options.deadline_ms

    def _last_call(self) -> float:
        """When the oldest symbol that is in no sum must get one, with a frame's time to spare."""
        owed = next((sent for sent in self.window if sent.is_owed), None)
        return owed.due - 2 * self.out.outlet.ms_for(self._length(self._terms())) if owed else NEVER

    def _close(self) -> None:
        """Drop the symbols that no sum can save, and cap what is saved or owed."""
        window, length = self.window, self._length(self._terms())
        while window and (
            not self.out.can_save(window[0], length)
            or (len(window) > MAX_TERMS and not window[0].is_owed)
        ):
            window.popleft()
        most = (4 + self._ceiling() * len(window)) * self.out.options.mtu
        self.savings = min(max(self.savings, -most if window else 0), most)
        self.credit = min(max(self.credit, -most), most) if window else 0

    def _can_pay(self) -> bool:
        """The price of one sum stays saved, for the last datagram before a pause."""
        price = self._price(self._terms())
        return bool(self.window) and min(self.credit, self.savings - price) >= price

    def _terms(self) -> list[Sent]:
        return list(self.window)[:MAX_TERMS]

    def _length(self, terms: list[Sent]) -> int:
        return self.out.repair_length(terms, self.recipe_bytes)

    def _price(self, terms: list[Sent]) -> int:
        """The bytes that the overhead counts for their sum."""
        size = NOMINAL_REPAIR_HEADER_BYTES + max((len(sent.symbol) for sent in terms), default=0)
        return self.out.options.mtu if self.out.options.pad else size

    def _send_sum(self, terms: list[Sent]) -> int:
        """Return its price."""
        before = self.out.stats.frame_bytes
        self._write_sum(terms)
        for sent in terms:
            sent.is_owed = False
        price = self.out.stats.frame_bytes - before if self.out.options.pad else self._price(terms)
        self.savings -= price
        return price

    def _write_sum(self, terms: list[Sent]) -> None:
        self.seed = (self.seed + 1) % SEEDS
        self.out.send_repair(Recipe([], seed=self.seed), terms)
