"""Frames in, packets out: which session to follow, and where in it a frame belongs.

docs/formats.md states the rules.
"""

from __future__ import annotations

import zlib
from collections import deque
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .. import _checks
from .._records import DecoderStats, Packet
from ..codes.code import Code
from .diagonals import Diagonals
from .frames import Corrupt, Format, Frame, Mismatched
from .session import Delivery, Event, Session

LAP = 2**32
REMEMBERED_SESSIONS = 64
REMEMBERED_PACKETS = 4096
CONFIRMING_DISTANCE = 1024

Sender = tuple[int, bool]


class Place(NamedTuple):
    """Slots of a sender that the decoder has left behind without delivering them."""

    sender: Sender
    slots: range


@dataclass
class Suspect:
    """A frame that waits for a second one to bear it out."""

    frame: Frame
    context: Any
    frames_since: int = 0


class Decoder:
    """`streamcode.Decoder` in pure Python."""

    def __init__(self, code: Code, ordered: bool = True) -> None:
        self._format, self._diagonals = Format(code), Diagonals(code)
        self._tau, self._ordered = code.tau, _checks.flag("ordered", ordered)
        self._patience = code.tau + 32  # in slots or frames: what is near, and what is long
        self._stats = DecoderStats()
        self._events: list[Event] = []
        self._foreign_code: str | None = None  # of the last mismatched frame
        self._last_foreign: Mismatched | None = None  # of those with no checksum

        self._sender: Sender | None = None
        self._frames_followed = 0
        self._suspect: Suspect | None = None
        self._former: deque[Place] = deque(maxlen=REMEMBERED_SESSIONS)  # still to be sent
        self._skipped: Place | None = None  # by a recent leap on an unchecked slot number
        self._undoable: dict[tuple[Sender | None, int], int] = {}  # CRCs, by sender and slot
        self._frames_since_skip = 0
        self._insisting: list[tuple[Sender, int]] = []  # rising slots from one former place
        self._session = self._new_session(0, 0)

    @property
    def stats(self) -> DecoderStats:
        return replace(self._stats)

    def decode(self, frame: Any) -> list[Packet]:
        return _packets(self._decode(_checks.as_bytes("frame", frame), None))

    def flush(self) -> list[Packet]:
        return _packets(self._flush())

    def _decode(self, data: bytes, context: Any) -> list[Event]:
        try:
            self._screen(self._format.read(data), context)
        except Corrupt:
            self._stats.corrupt += 1
        except Mismatched as foreign:
            self._note_foreign(foreign)
        return self._take_events()

    def _note_foreign(self, foreign: Mismatched) -> None:
        """Noise can look like one unchecked frame of some code, but hardly like two."""
        if foreign.checksum or foreign == self._last_foreign:
            self._stats.mismatched += 1
            self._foreign_code = foreign.code_name
        else:
            self._stats.corrupt += 1
            self._last_foreign = foreign

    def _flush(self) -> list[Event]:
        self._settle_suspect(believed=self._suspect is not None and not self._suspect.frames_since)
        self._session.flush()
        return self._take_events()

    def _take_events(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def _screen(self, frame: Frame, context: Any) -> None:
        """Hold back a frame that would move the decoder far, and may be damaged or a stray."""
        suspect = self._suspect
        if not self._is_doubtful(frame):
            self._take(frame, context)
            if suspect:
                suspect.frames_since += 1
                believed = not self._is_doubtful(suspect.frame)
                if believed or suspect.frames_since > self._tau:
                    self._settle_suspect(believed)
        elif (distance := _distance(frame, suspect)) == 0:
            self._stats.duplicate += 1
        elif distance <= CONFIRMING_DISTANCE:
            self._settle_suspect(believed=True)
            self._take(frame, context)
        else:
            self._settle_suspect(believed=False)
            self._suspect = Suspect(frame, context)

    def _is_doubtful(self, frame: Frame) -> bool:
        if _sender_of(frame) == self._sender:
            return self._is_unchecked_leap(frame)
        if self._sender is None or self._former_place(frame):
            return False
        # While a session is young, a new one may be a straggler from just before it.
        return not frame.checksum or _locate(frame, 0) > self._patience * self._is_established()

    def _is_established(self) -> bool:
        return self._frames_followed > self._patience

    def _is_unchecked_leap(self, frame: Frame) -> bool:
        clock = self._session.clock
        return not frame.checksum and _locate(frame, clock) > clock + self._patience

    def _settle_suspect(self, believed: bool) -> None:
        suspect, self._suspect = self._suspect, None
        if suspect and believed:
            self._take(suspect.frame, suspect.context)
        elif suspect and suspect.frame.checksum:
            self._stats.late += 1
        elif suspect:
            self._stats.corrupt += 1

    def _take(self, frame: Frame, context: Any) -> None:
        if _sender_of(frame) == self._sender:
            if (place := self._skipped) and self._insists(frame, place):
                # The leap has counted the gap.
                self._follow(frame, place.slots.start, _locate(frame, place.slots.start))
        elif place := self._former_place(frame):
            if not self._insists(frame, place):
                self._stats.late += 1
                return
            self._follow(frame, place.slots.start, place.slots.start)
        else:
            # A receiver that tunes in to a running session has not lost its past.
            slot = _locate(frame, 0)
            heard_start = slot <= self._patience or (self._is_established() and not frame.wrapped)
            self._follow(frame, 0, 0 if heard_start else slot)

        clock = self._session.clock
        if (slot := _locate(frame, clock)) > clock:
            self._insisting.clear()
            self._frames_since_skip += 1
            if self._is_unchecked_leap(frame):
                self._skipped = Place(
                    _sender_of(frame), range(self._first_unserved(), slot - self._tau)
                )
                self._frames_since_skip = 0
            elif self._frames_since_skip > self._patience:
                self._skipped = None
        self._frames_followed += 1
        self._session.accept(slot, frame, context)

    def _first_unserved(self) -> int:
        """Where the session would resume. A recent leap may be false, and so is not trusted."""
        return self._skipped.slots.start if self._skipped else self._session.clock + 1

    def _former_place(self, frame: Frame) -> Place | None:
        return next(
            (each for each in reversed(self._former) if each.sender == _sender_of(frame)), None
        )

    def _insists(self, frame: Frame, place: Place) -> bool:
        """Whether a former place has kept sending for so long that leaving it was a mistake."""
        if (slot := _locate(frame, place.slots.start)) not in place.slots:
            return False
        if self._insisting:
            sender, last = self._insisting[-1]
            if sender != place.sender or slot < last - self._patience:
                self._insisting.clear()
        if not self._insisting or slot > self._insisting[-1][1]:
            self._insisting.append((place.sender, slot))
        return len(self._insisting) > self._patience

    def _follow(self, frame: Frame, first: int, counted_from: int) -> None:
        self._session.flush()
        if self._sender is not None and self._sender != _sender_of(frame):
            self._stats.restarts += 1
            self._former.append(Place(self._sender, range(self._first_unserved(), 2**63)))
        self._sender, self._skipped, self._frames_followed = _sender_of(frame), None, 0
        self._session = self._new_session(first, counted_from)

    def _emit(self, event: Event) -> None:
        """Pass an event on, unless it repeats a packet from a leap that has been undone."""
        if isinstance(event, Delivery):
            slot, payload, recovered, _ = event.packet
            if self._undoable.get((self._sender, slot)) == zlib.crc32(payload):
                self._stats.recovered -= recovered
                self._stats.received -= not recovered
                self._stats.duplicate += not recovered
                return
            if self._skipped:
                self._undoable[self._sender, slot] = zlib.crc32(payload)
            if len(self._undoable) > REMEMBERED_PACKETS:
                del self._undoable[min(self._undoable)]
        self._events.append(event)

    def _new_session(self, first: int, counted_from: int) -> Session:
        shared = self._format, self._diagonals, self._tau, self._ordered, self._stats, self._emit
        return Session(*shared, first, counted_from)


def _packets(events: list[Event]) -> list[Packet]:
    return [event.packet for event in events if isinstance(event, Delivery)]


def _sender_of(frame: Frame) -> Sender:
    return frame.session, frame.checksum


def _signed(difference: int) -> int:
    return (difference + LAP // 2) % LAP - LAP // 2


def _locate(frame: Frame, clock: int) -> int:
    """The slot, counted without wrapping, that is nearest to the clock."""
    if not frame.wrapped:
        return frame.slot
    return LAP + frame.slot if clock < LAP else clock + _signed(frame.slot - clock)


def _distance(frame: Frame, suspect: Suspect | None) -> int:
    if suspect is None or _sender_of(frame) != _sender_of(suspect.frame):
        return LAP
    return abs(_signed(frame.slot - suspect.frame.slot))
