"""The sessions of all senders are decoded side by side, so none has to be chosen.

A jump on an unchecked slot number may be false. So it opens a second session for its sender,
which takes the slots from there on, and leaves the first where it was.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._notices import Notices
from ..codes.code import Code, check_code
from ..interface.records import DecoderStats
from .diagonals import Diagonals
from .frames import Format, Frame
from .session import DISTRUSTED_SLOTS, Event, Session

LAP = 2**32
OPEN_SESSIONS, REMEMBERED_SESSIONS = 16, 64
NEW_SENDER = (
    "A new sender has session {}: a restart, a standby or a second sender. The packets of all are "
    "delivered."
)
LONGEST_SILENCE = 4096  # in frames of the other sessions

Sender = tuple[int, int, bool]


class KnownCode:
    """A code, with what all its sessions share."""

    def __init__(self, code: Code) -> None:
        self.format, self.diagonals = Format(code, check_code(code)._aliases), Diagonals(code)
        self.tau, self.near = code.tau, code.tau + 32


@dataclass(eq=False)
class Entry:
    sender: Sender
    code: KnownCode
    first_slot: int
    """Earlier slots are not this session's."""
    clock: int
    session: Session | None
    """None once it is closed."""
    heard_at: int = 0
    """In frames of all sessions, like the next."""
    takes_turns_until: int = 0
    """It lately came back after another's frames."""


class SessionTable:
    def __init__(
        self,
        ordered: bool,
        stats: DecoderStats,
        notices: Notices,
        emit: Callable[[Event], None],
    ) -> None:
        self._ordered, self._stats, self._notices, self._emit = ordered, stats, notices, emit
        self._entries: list[Entry] = []  # the one heard last is first
        self._frames = self._told_at = self._odd_length_until = 0
        self._padding_seen = False  # since the last unchecked frame that was accepted

    def note_odd_length(self) -> None:
        """One unchecked frame of an impossible length may be damage, but two are padding."""
        self._padding_seen |= self._frames < self._odd_length_until
        self._odd_length_until = self._frames + DISTRUSTED_SLOTS

    def expects(self, frame: Frame, code: KnownCode) -> bool:
        """Whether the frame is near the first session's start, or makes no jump in its own."""
        if (entry := self._find(frame, code)) is None:
            return not self._entries and locate(frame, 0) <= code.near
        return not self._jumps(frame, entry)

    def accept(self, frame: Frame, code: KnownCode, context: Any) -> None:
        self._frames += 1
        if (entry := self._find(frame, code)) is None:
            entry = self._join(frame, code)
        elif self._jumps(frame, entry):
            entry = self._jump(frame, entry)
        else:
            if entry is not self._entries[0]:
                entry.takes_turns_until = self._frames + LONGEST_SILENCE
            self._entries.remove(entry)
        entry.session = entry.session or self._open(code, entry.clock + 1, entry.clock + 1)
        entry.heard_at = self._frames
        self._entries.insert(0, entry)
        self._tend_the_others()

        slot = locate(frame, entry.clock)
        entry.clock = max(entry.clock, slot)
        if self._padding_seen and not frame.checksum:
            self._padding_seen = False
            entry.session.distrust_parity(slot)
        entry.session.accept(slot, frame, context)

    def flush(self) -> None:
        for entry in reversed(self._entries):
            if entry.session:
                entry.session.flush()

    def _find(self, frame: Frame, code: KnownCode) -> Entry | None:
        """Of the sender's sessions, the one that begins last before the frame."""
        fitting = (
            entry
            for entry in self._entries
            if entry.sender == sender_of(frame, code)
            and (frame.checksum or entry.first_slot <= locate(frame, entry.clock))
        )
        return max(fitting, key=lambda entry: entry.first_slot, default=None)

    def _jumps(self, frame: Frame, entry: Entry) -> bool:
        return not frame.checksum and locate(frame, entry.clock) > entry.clock + entry.code.near

    def _join(self, frame: Frame, code: KnownCode) -> Entry:
        sender, slot = sender_of(frame, code), locate(frame, 0)
        if self._entries and (last := self._entries[0]).code.format.code_id != code.format.code_id:
            # The sender has changed code, after the fillers that end its last session.
            if last.session:
                last.session.deliver_held()
        elif self._entries and all(entry.sender != sender for entry in self._entries):
            self._stats.restarts += 1
            text, is_rare = NEW_SENDER.format(frame.session), self._frames >= self._told_at + 1024
            if self._notices.sparingly(self._stats.restarts, text, anyway=is_rare):
                self._told_at = self._frames
        if slot > code.near:  # a receiver that tunes in to a running session has not lost its past
            return Entry(sender, code, slot - code.tau, -1, self._open(code, 0, slot))
        return Entry(sender, code, 0, -1, self._open(code, 0, 0))

    def _jump(self, frame: Frame, left: Entry) -> Entry:
        if left.session:
            left.session.flush()
        first_slot = locate(frame, left.clock) - left.code.tau
        return Entry(left.sender, left.code, first_slot, left.clock, None)

    def _open(self, code: KnownCode, first: int, counted_from: int) -> Session:
        shared = code.tau, self._ordered, self._stats, self._notices, self._emit
        return Session(code.format, code.diagonals.empty_copy(), *shared, first, counted_from)

    def _tend_the_others(self) -> None:
        del self._entries[REMEMBERED_SESSIONS:]
        for entry in self._entries[OPEN_SESSIONS:]:
            if entry.session:
                entry.session.flush()
                entry.session = None
        for others, entry in enumerate(self._entries[1:], 1):  # so many were heard since it was
            silence = self._frames - entry.heard_at
            if entry.session is None or silence > LONGEST_SILENCE:
                break
            if silence == LONGEST_SILENCE:
                entry.session.flush()
            elif silence >= others * entry.code.tau and self._frames > entry.takes_turns_until:
                # It has probably ended. In case it is only slow, its gaps stay open.
                entry.session.deliver_held()


def sender_of(frame: Frame, code: KnownCode) -> Sender:
    return code.format.code_id, frame.session, frame.checksum


def locate(frame: Frame, clock: int) -> int:
    """The frame's slot, counted without wrapping, that is nearest to the clock."""
    if not frame.wrapped:
        return frame.slot
    if clock < LAP:
        return LAP + frame.slot
    return clock + (frame.slot - clock + LAP // 2) % LAP - LAP // 2
