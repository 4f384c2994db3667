"""One sender's frames become packets: each once, in order, by its deadline."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._checks import MAX_PAYLOAD_BYTES
from .._notices import Notices
from ..interface.records import DecoderStats, Packet
from .diagonals import Diagonals
from .frames import Format, Frame, block_of

PADDING = (
    "Frames do not end where they should, as when a modem pads them, and cannot repair losses. "
    "Strip the trailing bytes. Or put packets of one size through stream_encoder and "
    "stream_framer, and any others through link_sender and link_receiver."
)

DISTRUSTED_SLOTS = 64  # after a sign of padding, parity is not trusted for so many


class Delivery(NamedTuple):
    packet: Packet
    context: Any
    """What came with the frame that completed the packet."""


class Arrival(NamedTuple):
    """A sound frame, in time or not, and how many before it have not come."""

    session: int
    slot: int
    skipped: int


class LostRun(NamedTuple):
    slot: int
    slots: int


Event = Delivery | LostRun | Arrival


@dataclass
class Settled:
    """What a slot turned out to hold."""

    payload: bytes | None
    """None for a filler."""
    recovered: bool = False
    context: Any = None
    delivered: bool = False


@dataclass
class Session:
    """Slots here do not wrap. The newest one is the clock."""

    format: Format
    diagonals: Diagonals
    tau: int
    ordered: bool
    stats: DecoderStats
    notices: Notices
    emit: Callable[[Event], None]
    next: int
    """Every slot before this one is delivered or given up."""
    counted_from: int
    """Gaps before this slot do not count as lost."""

    def __post_init__(self) -> None:
        self.clock = self.next - 1
        self._parity_trusted_from = 0
        self._settled: dict[int, Settled] = {}
        self._parity_sizes: dict[int, int] = {}  # of the frames that have come
        self._lost_run = 0

    def accept(self, slot: int, frame: Frame, context: Any) -> None:
        skipped = max(0, slot - max(self.clock + 1, self.counted_from))
        self.emit(Arrival(frame.session, slot, skipped))
        if slot > self.clock:
            self._advance_to(slot)
        if slot < self._oldest:
            self.stats.late += 1
            return
        if slot in self.diagonals.slots:
            self.stats.duplicate += 1
            return

        # Even a frame that is too late for its own packet may help to recover another.
        width = self.format.width(len(frame.payload or b""))
        self.diagonals.put(slot, block_of(frame.payload), width, frame.parity)
        self._admit(slot, frame, context)
        self._parity_sizes[slot] = len(frame.parity)
        if not frame.checksum and self._is_padded(slot):
            self.distrust_parity(slot)
            self.notices.once(PADDING)
        for waiting in range(self.next, self.clock + 1):
            if waiting not in self._settled and self.clock >= self._parity_trusted_from:
                self._try_to_recover(waiting, frame.checksum, context)
        self._release(self.clock - self.tau, self.clock)
        if not self.ordered:
            self.deliver_held()

    def distrust_parity(self, slot: int) -> None:
        self._parity_trusted_from = max(slot, self.clock) + DISTRUSTED_SLOTS

    def deliver_held(self) -> None:
        """Deliver what waits behind the gaps, which stay open."""
        for waiting in range(self.next, self.clock + 1):
            self._deliver(waiting, self.clock)

    def flush(self) -> None:
        self._release(self.clock, self.clock)
        self._end_lost_run()

    @property
    def _oldest(self) -> int:
        """The first slot that shares a diagonal with a packet that is not yet past due."""
        return self.clock - self.tau - self.diagonals.k + 1

    def _advance_to(self, slot: int) -> None:
        # This frame comes after the deadline of these slots, so it must not serve them.
        expired = slot - self.tau - 1
        self._release(expired, slot)
        self._give_up_through(expired)
        self.clock = slot
        self.diagonals.forget_before(self._oldest)
        self._settled = {at: held for at, held in self._settled.items() if at >= self._oldest}
        self._parity_sizes = {at: n for at, n in self._parity_sizes.items() if at >= self._oldest}

    def _admit(self, slot: int, frame: Frame, context: Any) -> None:
        known = self._settled.get(slot)
        if known is None and slot < self.next:
            self.stats.late += 1
        elif known is not None and known.payload is not None:
            self.stats.duplicate += 1
        elif known is not None or frame.payload is None:
            self.stats.fillers += 1
            self._settled[slot] = Settled(None)
        else:
            self.stats.received += 1
            self._settled[slot] = Settled(frame.payload, context=context)
        # A filler tells of the fillers before it, so that their erasure is no loss.
        for before in range(max(slot - frame.fillers_before, self.next), slot):
            self._settled.setdefault(before, Settled(None))

    def _is_padded(self, slot: int) -> bool:
        """Whether the parity is wider than the n - 1 slots before it, if all are known."""
        before = range(max(0, slot - self.diagonals.n + 1), slot)
        if any(at not in self._settled for at in before):
            return False
        longest = max((len(self._settled[at].payload or b"") for at in before), default=0)
        allowed = self.format.parity_pieces * self.format.width(longest)
        return self._parity_sizes.get(slot, 0) > allowed

    def _try_to_recover(self, slot: int, checked: bool, context: Any) -> None:
        if (pieces := self.diagonals.recover(slot)) is None:
            return
        size = int.from_bytes(pieces[0][:2], "big")
        width = self.format.width(size - 2)
        block = b"".join(piece[:width] for piece in pieces)
        self._settled[slot] = Settled(block[2:size], True, context) if size else Settled(None)
        sound = size != 1 and size - 2 <= MAX_PAYLOAD_BYTES and width <= min(map(len, pieces))
        if sound and not checked:
            stray = any(block[size:]) or any(any(piece[width:]) for piece in pieces)
            # This packet may have been the only excuse for the width of later frames.
            sound = not stray and not any(map(self._is_padded, range(slot + 1, self.clock + 1)))
        if sound:
            self.stats.recovered += size > 0
            return
        del self._settled[slot]  # no block looks so: the parity was damaged or padded
        if not checked:
            self.distrust_parity(slot)

    def _release(self, deadline_passed: int, now: int) -> None:
        """Deliver in order, up to the first gap that is later than `deadline_passed`."""
        while self.next <= self.clock:
            if self.next in self._settled:
                self._end_lost_run()
                self._deliver(self.next, now)
                self.next += 1
            elif self.next <= deadline_passed:
                self._give_up_through(self.next)
            else:
                break

    def _deliver(self, slot: int, now: int) -> None:
        held = self._settled.get(slot)
        if held is not None and held.payload is not None and not held.delivered:
            held.delivered = True
            packet = Packet(slot % 2**32, held.payload, held.recovered, min(now - slot, self.tau))
            self.stats.packet_bytes += len(packet.payload)
            self.stats.delay_slots += packet.delay
            self.emit(Delivery(packet, held.context))

    def _give_up_through(self, slot: int) -> None:
        counted = max(0, slot + 1 - max(self.next, self.counted_from))
        self.stats.lost += counted
        self._lost_run += counted
        self.next = max(self.next, slot + 1)

    def _end_lost_run(self) -> None:
        if self._lost_run:
            self.emit(LostRun((self.next - self._lost_run) % 2**32, self._lost_run))
        self._lost_run = 0
