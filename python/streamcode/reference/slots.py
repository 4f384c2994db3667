"""How a receiver of equal packets keeps count of the slots, and when it gives out each packet."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..interface.framing import SESSIONS, StreamDeframerStats

YOUNG_SLOTS = UNKNOWN_AGE = 256
LAP, FEW_SLOTS = SESSIONS * YOUNG_SLOTS, 16


class Place(NamedTuple):
    """Where a frame stands in its transmission."""

    is_young: bool
    counter: int
    closing: int = 0
    """From 1 to tau in the frames that follow the last packet."""

    @property
    def age(self) -> int:
        """The frames that the sender wrote before this one; YOUNG_SLOTS if it is no fewer."""
        return self.counter % YOUNG_SLOTS if self.is_young else YOUNG_SLOTS

    def after(self, slots: int) -> Place:
        closing = self.closing and max(0, self.closing + slots)
        is_young = self.is_young and self.age + slots < YOUNG_SLOTS
        return Place(is_young, (self.counter + slots) % LAP, closing)


class Marks(NamedTuple):
    """What a decoder must know of a slot besides its frame. Between blocks, these are tags."""

    encoder_restart: bool = False
    """The transmission before has ended, and none of its packets is left."""
    resync: int | None = None
    """The frame does not follow the one before, and this is its age."""
    pause: int = 0
    """So many of the erased slots just before were a pause of the sender."""
    closing: int = 0


class Sighting(NamedTuple):
    end: int
    place: Place
    is_inverted: bool
    frame: bytes | None
    """None if it is known by its header alone, and has failed its check."""


class Slot(NamedTuple):
    marks: Marks
    heard: Sighting | None
    end: int | None
    """The position behind its bits, unless they are missing."""


class Finder:
    """Keeps the latest bits, and examines each slot's worth that begins like the sync word."""

    def __init__(self, air_bytes: int, sync_word: str, most_wrong: int, slots_kept: int) -> None:
        self.slot_bits, self.position, self._stored = 8 * air_bytes, 0, 0
        self._sync = np.array([2 * int(bit) - 1 for bit in sync_word])
        self._least_match, self._kept = len(sync_word) - 2 * most_wrong, slots_kept * self.slot_bits
        self._bits: np.ndarray = np.zeros(self._kept)
        self._ends: deque[tuple[int, bool]] = deque()

    def add(self, bits: np.ndarray) -> None:
        """A bit is 1 if it is positive."""
        self._bits = np.concatenate([self._bits[-self._kept :], bits])
        starts = self._bits[self._kept - self.slot_bits + 1 :][: len(bits) + len(self._sync) - 1]
        match = np.correlate(np.where(starts > 0, 1, -1), self._sync)
        for at in np.flatnonzero(abs(match) >= self._least_match):
            self._ends.append((self._stored + 1 + int(at), bool(match[at] < 0)))
        self._stored += len(bits)

    def find(self, until: int, expected: list[Place]) -> Sighting | None:
        while self._ends and self._ends[0][0] <= until:
            self.position, is_inverted = self._ends.popleft()
            if heard := self._examine(is_inverted, expected):
                return heard
        self.position = min(until, self._stored)
        return None

    def bits_of(self, end: int) -> np.ndarray:
        """Those of the slot that ends there, as far as they have come."""
        return self._bits[len(self._bits) - self._stored + end - self.slot_bits :][: self.slot_bits]

    def air_of(self, end: int, is_inverted: bool) -> bytes:
        return np.packbits((self.bits_of(end) > 0) ^ is_inverted).tobytes()

    def is_tail(self, end: int) -> bool:
        """Whether the slot that ends there shows that the sender has ended."""
        return False

    def _examine(self, is_inverted: bool, expected: list[Place]) -> Sighting | None:
        raise NotImplementedError


class SlotKeeper:
    """Makes one slot, heard or erased, of each slot of air, until a transmission is over.

    A slot is erased if no frame has ended half a slot after its own end. The next frame's counter
    then tells how many slots have truly passed. If those are more, erased slots are added. If
    they are fewer, the erased slots that were too many are a pause.
    """

    def __init__(self, finder: Finder, tau: int, n: int) -> None:
        self.stats, self.is_over = StreamDeframerStats(), False
        self._finder, self._tau, self._n, self._end = finder, tau, n, finder.slot_bits
        self._most_missing = max(FEW_SLOTS, tau)
        self._next: Place | None = None
        self._erased = self._protected = 0
        self._marks, self._has_restarted = Marks(), False

    def restart(self) -> None:
        """The reader has missed slots, and must be told with the next ones."""
        self._marks, self._has_restarted, self._protected = Marks(resync=UNKNOWN_AGE), True, 0
        self._next = self._next and self._next._replace(closing=0)

    def slots(self) -> Iterator[Slot]:
        """Those that the finder's bits complete."""
        while True:
            latest, due = self._end + self._finder.slot_bits // 2, self._next
            expected = [due.after(self._erased), due] if due and not self.is_over else []
            if heard := self._finder.find(latest, expected):
                yield from self._take(heard)
            elif self._finder.position < latest:
                return
            else:
                self.is_over |= bool(due) and self._finder.is_tail(self._end)
                if not self.is_over:
                    yield self._slot(None, self._end, expected[0].closing if expected else 0)
                self._end += self._finder.slot_bits

    def _slots_before(self, place: Place) -> int | None:
        """Those since the last frame that was heard, or None if this one does not follow it."""
        if self._next is None or self._has_restarted:
            return None
        most = self._erased + self._most_missing
        slots = most - (self._next.counter + most - place.counter) % LAP
        return slots if slots >= 0 and self._next.after(slots)[:2] == place[:2] else None

    def _take(self, heard: Sighting) -> Iterator[Slot]:
        place, between, erased = heard.place, self._slots_before(heard.place), self._erased
        is_surprise = between is None or between > erased
        if heard.frame is None and is_surprise and self._protected > 0 and not self.is_over:
            return  # an interferer must not cost what the certain frames can recover

        resync = None
        if between is not None:
            missing = max(0, between - erased)
            self._marks = Marks(pause=max(0, erased - between))
            self.stats.paused += self._marks.pause
        elif self.is_over or (self._next and self._finder.is_tail(self._end)):
            missing = min(place.age, self._most_missing)
            self._marks = Marks(True, place.age - missing if place.is_young else UNKNOWN_AGE)
        else:
            # A sender that only jumped may have had its earlier frames delivered already.
            old = self._next and self._next.after(erased).counter // YOUNG_SLOTS
            age = UNKNOWN_AGE if old == place.counter // YOUNG_SLOTS else place.age
            is_near = age < UNKNOWN_AGE and 0 <= age - erased <= self._most_missing
            missing = age - erased if is_near else 0
            if self._next or self._has_restarted or not is_near:
                resync = age  # or else a reader takes its first slot for the sender's first
            self.stats.resyncs += self._next is not None

        self.stats.missing += missing
        yield from (self._slot(None, None, 0) for _ in range(missing))
        if resync is not None:
            self._marks = self._marks._replace(resync=resync)
        yield self._slot(heard, heard.end, place.closing)
        self._next, self._erased, self._has_restarted = place.after(1), 0, False
        self._end = heard.end + self._finder.slot_bits

    def _slot(self, heard: Sighting | None, end: int | None, closing: int) -> Slot:
        has_passed = heard is not None and heard.frame is not None
        self.stats.passed += has_passed
        self.stats.erased += not has_passed
        self.stats.inverted += heard is not None and heard.is_inverted
        self._erased += 1
        self._protected = self._n if has_passed else self._protected - 1
        marks, self._marks = self._marks._replace(closing=closing), Marks()
        self.is_over = 0 < closing >= self._tau
        return Slot(marks, heard, end)


class Playout:
    """Gives out packet t after slot t + tau. A subclass keeps the frames, and decodes them.

    A pause brings packets forward, and gaps then stand in for them until the delay is tau again.
    Once closing frames have shown where a transmission ends, each packet goes when it is known.
    """

    _packets_have_checks = False

    def __init__(self, tau: int) -> None:
        self.counts: Counter[str] = Counter()
        self._tau, self._has_heard = tau, False
        self._count_from(0, 0)

    def _count_from(self, age: int, own: int) -> None:
        self.slot, self._erased, self._is_playing = age - 1, 0, False
        # The slots before its own may have been taken for an interferer's, so they get a try.
        self._first_own, tried = age - own, self._tau if self._packets_have_checks else own
        self._next = self._first_lost = max(0, age - tried)
        self._closed_at: int | None = None

    @property
    def has_ended(self) -> bool:
        return self._closed_at is not None and self._next >= self._closed_at

    def _begin(self) -> None:
        """Forget all frames."""
        raise NotImplementedError

    def _packet(self, slot: int) -> tuple[str, bytes | None]:
        """Return the counter that it adds to, and the packet unless it is "lost"."""
        raise NotImplementedError

    def advance(self, marks: Marks) -> Iterator[tuple[int | None, bytes | None]]:
        """Move `slot` on, before its frame is kept. This may yield as `play` does."""
        if marks.encoder_restart or marks.resync is not None:
            yield from self._start_anew(marks)
        elif marks.pause:
            self.slot -= min(marks.pause, self._erased)
            again = min(self._next, max(self._first_lost, self.slot + 1 - self._tau))
            self.counts["lost"] -= self._next - again
            self._next = again
        self.slot += 1

    def play(self, marks: Marks, is_heard: bool) -> Iterator[tuple[int | None, bytes | None]]:
        """Yield the slot and the packet of each that goes out now. A gap has neither."""
        self._erased, self._has_heard = (
            0 if is_heard else self._erased + 1,
            self._has_heard or is_heard,
        )
        if marks.closing or is_heard:
            self._closed_at = self.slot + 1 - marks.closing if marks.closing else None
        due = self.slot - self._tau
        if self._closed_at is None and self._is_playing and self._next > due:
            yield None, None
        yield from self._give(due + 1 if self._closed_at is None else self._closed_at, due)

    def _give(self, end: int, due: int) -> Iterator[tuple[int, bytes | None]]:
        while self._next < end:
            outcome, packet = self._packet(self._next)
            if packet is None and self._next > due:
                return
            if packet is not None or self._next >= self._first_own:
                yield self._next, packet
                self.counts[outcome] += 1
                self._is_playing = True
            self._next += 1
            if packet is not None or self._next <= self._first_own:
                self._first_lost = self._next

    def _start_anew(self, marks: Marks) -> Iterator[tuple[int, bytes | None]]:
        age, own = marks.resync or 0, 0
        # The erased slots just before a sender's first frame that is heard are its own.
        if not marks.encoder_restart and (age < UNKNOWN_AGE or self._packets_have_checks):
            own = min(age, self._erased, self.slot + 1 - self._next)
        if not marks.encoder_restart and (self._has_heard or self._is_playing):
            end = self.slot + 1 - own
            yield from self._give(
                end if self._closed_at is None else min(end, self._closed_at), end
            )
        if age < UNKNOWN_AGE and marks.encoder_restart:
            self.counts["lost"] += age
        elif age < UNKNOWN_AGE and not self._has_heard:
            self.counts["lost"] = min(self.counts["lost"], age - own)
        self._begin()
        self._count_from(age, own)
