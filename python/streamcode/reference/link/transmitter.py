"""Numbers a sender's symbols, and writes its frames. It chooses no sums."""

import itertools
import math
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..._notices import Notices
from ...interface.link_records import SenderStats
from ...interface.link_settings import SenderOptions
from .algebra import weighted_sum
from .clock import NEVER, NOMINAL_HEADER_BYTES, Clock, Gauge
from .envelope import Envelope
from .fields import MAX_SPAN, runs_of
from .frames import (
    ENDS,
    LAST_PART,
    NUMBER_BYTES,
    PART,
    REPAIR,
    STARTS,
    Data,
    Part,
    Position,
    Repair,
)
from .outlet import Outlet
from .recipe import Recipe

LEAST_PIECE_BYTES = 12
"""Under a tiny MTU, pieces stay this large, and repair goes in parts."""
PART_HEADER = 12
"""At most: a session, a serial and an offset."""
HORIZON = 0.98
"""The last repair goes at this share of the deadline, which leaves a little for jitter."""


@dataclass
class Outgoing:
    """A datagram that waits for the air."""

    payload: bytes
    sent_ms: float
    urgent: bool
    context: Any
    frames: int
    length: int
    """The most that each of its frames is long."""


@dataclass
class Sent:
    """A symbol that has gone in a data frame."""

    index: int
    symbol: bytes
    due: float
    """The latest time for its repair."""
    is_owed: bool = False
    """Whether it must still be in a sum."""
    answered: float = -NEVER


def is_due(time: float, until: float) -> bool:
    return time <= until and time < NEVER


class Transmitter:
    def __init__(self, options: SenderOptions) -> None:
        self.envelope = Envelope(options.link_id, options.key)
        self.session = secrets.randbits(32) if options.session is None else options.session
        self.clock, self.stats = Clock(), SenderStats()
        self.outlet = Outlet(options, self.clock)
        self.spent = Gauge(self.clock)
        self.number = self.head = options.first_number
        self.expires = NEVER  # the end of the latest datagram's deadline
        self.notices = Notices()
        self._began = NEVER if options.first_number == 0 else -NEVER
        self._serials = itertools.count()

    @property
    def options(self) -> SenderOptions:
        return self.outlet.options

    def horizon_ms(self) -> float:
        return HORIZON * int(self.options.deadline_ms)

    def repair_header_bytes(self, recipe_bytes: int) -> int:
        """The most that a repair frame adds to its sum, until the counters have grown by far."""
        later = self._position(self.number + MAX_SPAN, self.head + MAX_SPAN)
        return self.envelope.margin(self.options.mtu) + len(later.write()) + 3 + recipe_bytes

    def repair_length(self, terms: list[Sent], recipe_bytes: int) -> int:
        widest = max((len(term.symbol) for term in terms), default=0)
        return self.repair_header_bytes(recipe_bytes) + widest

    def can_save(self, sent: Sent, length: int) -> bool:
        """Whether a sum arrives in time. With no radio, what is owed goes however late the call."""
        mtu, outlet = self.options.mtu, self.outlet
        piece_bytes = mtu - self.envelope.margin(mtu) - PART_HEADER
        more_parts = length // piece_bytes if length > mtu else 0
        arrival = outlet.arrival(min(length, mtu)) + more_parts * outlet.ms_for(mtu)
        return arrival <= sent.due or (sent.is_owed and not self.options.bit_rate)

    def data_length(self, payload_bytes: int) -> int:
        header = len(self._position(self.number, self.head).write()) + 1
        return self.envelope.margin(header + payload_bytes) + header + payload_bytes

    def frames_for(self, payload: bytes, recipe_bytes: int) -> int:
        """Each data frame is one symbol, which must fit a repair frame."""
        most = self.options.mtu - self.repair_header_bytes(recipe_bytes) - 1
        return math.ceil((len(payload) + NUMBER_BYTES) / max(most, LEAST_PIECE_BYTES))

    def send_data(self, datagram: Outgoing, recipe_bytes: int) -> Iterator[Sent]:
        """Send a frame, and yield its one symbol, until the datagram is gone."""
        payload = datagram.payload
        self._began = min(self._began, self.clock.now)
        self.expires = datagram.sent_ms + int(self.options.deadline_ms)
        nominal, block = len(payload) + NOMINAL_HEADER_BYTES, len(payload) + NUMBER_BYTES
        self.spent.add(-nominal, nominal)
        self.stats.datagrams += 1
        self.stats.datagram_bytes += len(payload)

        parts = self.frames_for(payload, recipe_bytes)  # equal ones waste the least in a sum
        for start, stop in itertools.pairwise(block * i // parts for i in range(parts + 1)):
            kind, piece = STARTS * (start == 0) | ENDS * (stop == block), payload[start:stop]
            frame = Data(kind, self._position_on_arrival(self.data_length(len(piece))), 1, piece)
            self.head += 1
            self.number += stop == block
            self.stats.data_frames += 1
            self._emit(kind, frame.write(), context=datagram.context if start == 0 else None)
            ((index, symbol),) = frame.symbols().items()
            yield Sent(index, symbol, datagram.sent_ms + self.horizon_ms())

    def send_repair(self, recipe: Recipe, terms: list[Sent]) -> None:
        """Send one sum of the terms with the recipe's factors, or with none only the head."""
        symbols = [term.symbol for term in terms]
        recipe = replace(recipe, runs=runs_of([term.index for term in terms]))
        total = weighted_sum(zip(recipe.factors(0, len(symbols)), symbols, strict=True))
        sums = [total.ljust(max(map(len, symbols)), b"\0")] if symbols else []
        header = self.repair_header_bytes(len(recipe.write(self.head)))
        at = self._position_on_arrival(header + len(total))
        body = Repair(at, math.ceil(self.stats.rtt_ms), recipe, sums).write()
        capacity = self.options.mtu - self.envelope.margin(self.options.mtu)
        sums_the_first = any(0 in run for run in recipe.runs)
        if len(body) <= capacity:
            self._emit(REPAIR, body, sums_the_first)
            return
        serial = next(self._serials) % 2**32
        capacity -= len(Part(self.session, serial, len(body), b"").write())
        for offset in range(0, len(body), capacity):
            part = Part(self.session, serial, offset, body[offset : offset + capacity])
            kind = PART if offset + capacity < len(body) else LAST_PART
            self._emit(kind, part.write(), sums_the_first)

    def _position(self, number: int, symbol: int) -> Position:
        return Position(self.session, int(self.options.deadline_ms), number, symbol)

    def _position_on_arrival(self, length: int) -> Position:
        """Its deadline is the time that is left, rounded up only for the last repair."""
        deadline_ms = int(self.options.deadline_ms)
        left = min(max(self.expires - self.outlet.arrival(length), 1), deadline_ms)
        whole = int(left + 1e-6)
        told_ms = whole + (left - whole > deadline_ms - self.horizon_ms())
        return Position(self.session, told_ms, self.number, self.head)

    def _emit(self, kind: int, body: bytes, young: bool = False, context: Any = None) -> None:
        young |= self.clock.now - self._began <= self.options.deadline_ms
        added = self.outlet.put(self.envelope.wrap(kind, body, young), context)
        self.stats.repair_frames += kind >= REPAIR
        self.stats.frame_bytes += added
        self.spent.add(added, 0)
