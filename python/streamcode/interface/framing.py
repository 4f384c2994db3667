"""The arguments and the counters of the framers, for both implementations."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field
from typing import Any, Literal

from .. import _checks
from ..codes.code import Code
from ..codes.shorthand import CodeLike, as_code

SESSIONS = 2048

FramedCode = CodeLike | Literal["none"]


@dataclass
class StreamDeframerStats:
    """A snapshot of a stream deframer's counters. Each slot adds to passed or to erased."""

    passed: int = 0
    erased: int = 0
    missing: int = 0
    """Erased slots that were added because the bits lacked them."""
    resyncs: int = 0
    """Times that the sender restarted, or jumped by more than a few slots."""
    mismatched: int = 0
    """Frames of another code."""
    paused: int = 0
    """Erased slots that turned out to be a pause of the sender."""
    inverted: int = 0
    """Frames that were found with all bits inverted."""
    ended: int = field(default=0, compare=False, repr=False)
    """1 between transmissions."""


@dataclass
class SoftDecoderStats:
    """A snapshot of a soft decoder's counters.

    Each packet adds to one of the first four, and each slot to passed or to failed. The others
    are as in `StreamDeframerStats` and `DecoderStats`.
    """

    received: int = 0
    """In a frame that passed its check."""
    recovered: int = 0
    """From such frames alone, as an erasure."""
    corrected: int = 0
    """From soft bits."""
    lost: int = 0
    passed: int = 0
    failed: int = 0
    missing: int = 0
    paused: int = 0
    resyncs: int = 0
    inverted: int = 0
    frame_bytes: int = 0
    packet_bytes: int = 0
    delay_slots: int = 0
    ended: int = 0


@dataclass
class PduFramerStats:
    """A snapshot of a PDU framer's counters. Each message adds to one of the first four."""

    frames: int = 0
    dropped: int = 0
    """Would have waited for more than half a second, or the radio fell behind."""
    too_long: int = 0
    malformed: int = 0
    bad_times: int = 0
    air_bytes: int = 0
    """All that was written, with the idle bytes."""
    idle_bytes: int = 0


@dataclass
class PduDeframerStats:
    """A snapshot of a PDU deframer's counters."""

    frames: int = 0
    frame_bytes: int = 0
    bad_headers: int = 0
    """An access code with no sound length behind it."""
    inverted: int = 0
    """Frames that came with every bit inverted."""


def framed_code(code: FramedCode) -> Code | None:
    """Return None for "none". None itself stands for the default code, as in every block."""
    if not isinstance(code, str):
        return as_code(code)
    if code != "none":
        raise ValueError(f'code must be a Code, (a, b, tau) or "none", not {code!r}.')
    return None


def first_session(session: int | None) -> int:
    if session is None:
        return secrets.randbelow(SESSIONS)
    return _checks.integer("session", session, 0, SESSIONS - 1)


def padding(preamble_bytes: int, tail_bytes: int) -> tuple[int, int]:
    return (
        _checks.integer("preamble_bytes", preamble_bytes, 0, 30_000),
        _checks.integer("tail_bytes", tail_bytes, 0, 30_000),
    )


def concealment(packet_bytes: int, silence: Any, repeats: int) -> tuple[bytes, int]:
    """Return the packet of silence and the repeats. The Companion gives bytes as a list."""
    size = _checks.packet_bytes(packet_bytes)
    packet = _checks.as_bytes("silence", bytes(silence) if isinstance(silence, list) else silence)
    if len(packet) not in (0, size):
        raise ValueError(
            f"silence must be empty or one packet of {size} bytes, but has {len(packet)}."
        )
    return packet or bytes(size), _checks.integer("repeats", repeats, 0, 2**31 - 1)
