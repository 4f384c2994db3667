"""Frames in, packets out.

A frame is read here, finds its session in `session_table`, and becomes a packet in `session`.
docs/receivers.md states the rules.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .. import _checks
from .._notices import Notices
from ..codes.code import Code
from ..interface.records import DecoderStats, Packet
from .frames import Corrupt, Frame, Mismatched, Padded, code_name, is_link_frame
from .session import PADDING, Delivery, Event
from .session_table import OPEN_SESSIONS, KnownCode, Sender, SessionTable, locate, sender_of

REMEMBERED_CODES = 64

LINK_FRAMES = (
    "Dropping frames of format 2, as link_sender makes them: this decoder reads format 1. "
    "Receive them with link_receiver."
)
LATENESS = (
    "Many frames are late: the link reorders them by more than tau slots, so they are dropped "
    "although intact. Raise tau, or use link_sender and link_receiver, whose deadline is a time."
)
MANY_LATE, SAMPLE = 10, 1024  # frames


class Decoder:
    """`streamcode.Decoder` in pure Python."""

    def __init__(self, code: Code, ordered: bool = True) -> None:
        self._codes = [KnownCode(code)]  # and those before it, whose frames may yet come
        self._stats = DecoderStats()
        self._events: list[Event] = []
        self._notices = Notices()
        self._frames = self._late_before = 0
        self._sessions = SessionTable(
            _checks.flag("ordered", ordered), self._stats, self._notices, self._events.append
        )
        self._doubtful: dict[Sender, tuple[Frame, KnownCode, Any]] = {}  # with their contexts
        self._last_sender: Sender | None = None
        self._foreign_code: str | None = None  # of the last frame of another code
        self._last_foreign: Mismatched | None = None  # of those with no checksum

    @property
    def stats(self) -> DecoderStats:
        return replace(self._stats)

    def decode(self, frame: Any) -> list[Packet]:
        return _packets(self._decode(_checks.as_bytes("frame", frame), None))

    def flush(self) -> list[Packet]:
        return _packets(self._flush())

    def _set_code(self, code: Code) -> bool:
        """Return whether the code is new to this decoder."""
        new = KnownCode(code)
        first = self._find(new.format.code_id) or new
        others = [each for each in self._codes if each is not first]
        self._codes = [first, *others][:REMEMBERED_CODES]
        return first is new

    def _find(self, code_id: int) -> KnownCode | None:
        return next((each for each in self._codes if code_id in each.format.code_ids), None)

    def _read(self, data: bytes) -> tuple[Frame, KnownCode]:
        try:
            return self._codes[0].format.read(data), self._codes[0]
        except Mismatched as foreign:
            if code := self._find(foreign.code_id):
                return code.format.read(data), code
            raise

    def _decode(self, data: bytes, context: Any) -> list[Event]:
        try:
            frame, code = self._read(data)
        except Padded as padded:
            self._stats.corrupt += 1
            if not padded.checksum:
                self._sessions.note_odd_length()
            self._notices.once(PADDING)
        except Corrupt:
            self._note_unreadable(data)
        except Mismatched as foreign:
            self._note_foreign(foreign)
        else:
            self._stats.frame_bytes += len(data)
            self._last_sender = sender_of(frame, code)
            if frame.checksum:
                self._sessions.accept(frame, code, context)
            else:
                self._take_unchecked(frame, code, context)
            self._watch_lateness()
        return self._take_events()

    def _watch_lateness(self) -> None:
        if self._stats.late >= self._late_before + MANY_LATE and self._stats.lost:
            self._notices.once(LATENESS)
        self._frames += 1
        if self._frames % SAMPLE == 0:
            self._late_before = self._stats.late

    def _flush(self) -> list[Event]:
        for sender in list(self._doubtful):
            self._settle(sender, believed=sender == self._last_sender)
        self._sessions.flush()
        return self._take_events()

    def _take_unchecked(self, frame: Frame, code: KnownCode, context: Any) -> None:
        """A frame that no session expects may be damaged. It waits for its sender's next."""
        sender = sender_of(frame, code)
        if sender in self._doubtful:
            slot = locate(self._doubtful[sender][0], 0)
            if (distance := abs(locate(frame, slot) - slot)) == 0:
                self._stats.duplicate += 1
                return
            self._settle(sender, believed=distance <= code.near)
        if self._sessions.expects(frame, code):
            self._sessions.accept(frame, code, context)
            return
        self._doubtful[sender] = frame, code, context
        if len(self._doubtful) > OPEN_SESSIONS:
            self._settle(next(iter(self._doubtful)), believed=False)

    def _settle(self, sender: Sender, believed: bool) -> None:
        frame, code, context = self._doubtful.pop(sender)
        if believed:
            self._sessions.accept(frame, code, context)
        else:
            self._stats.corrupt += 1

    def _note_unreadable(self, data: bytes) -> None:
        if is_link_frame(data):
            self._stats.mismatched += 1
            self._notices.once(LINK_FRAMES)
        else:
            self._stats.corrupt += 1

    def _note_foreign(self, foreign: Mismatched) -> None:
        """Noise can look like one unchecked frame of some code, but hardly like two."""
        if foreign.checksum or foreign == self._last_foreign:
            self._stats.mismatched += 1
            self._foreign_code = code_name(foreign.code_id)
        else:
            self._stats.corrupt += 1
            self._last_foreign = foreign

    def _take_events(self) -> list[Event]:
        events = self._events.copy()
        self._events.clear()
        return events


def _packets(events: list[Event]) -> list[Packet]:
    return [event.packet for event in events if isinstance(event, Delivery)]
