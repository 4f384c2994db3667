"""A code or a schedule in one word: `C:4,8,11`, `taps:11,1/2,3`, `rs:8,12`, or a file."""

from __future__ import annotations

import os
import re

from ..codes.code import Code
from ..codes.design import design
from ..link import Schedule, reed_solomon, taps, whole_packets

SCHEDULE_FORMS = "taps:TAU,RATE,NEAR[,STEP], rs:K,N, [CONSTRUCTION:]a,b,tau or a schedule file"

_CODE = r"(?:([\w-]+):)?(\d+), ?(\d+), ?(\d+)"
_TAPS = r"(?i)taps:(\d+), ?([\d./]+), ?(\d+)(?:, ?(\d+))?"
_REED_SOLOMON = r"(?i)rs:(\d+), ?(\d+)"


def parse_schedule(text: str) -> Schedule:
    """A code's short form means that code on whole packets, and it alone imports galois."""
    if match := re.fullmatch(_TAPS, text):
        return taps(int(match[1]), match[2], int(match[3]), int(match[4]) if match[4] else None)
    if match := re.fullmatch(_REED_SOLOMON, text):
        return reed_solomon(int(match[1]), int(match[2]))
    if code := _designed(text):
        return whole_packets(code)
    if not os.path.exists(text):
        raise ValueError(f"--schedule takes {SCHEDULE_FORMS}. There is no file {text!r}.")
    return Schedule.load(text)


def parse_code(text: str) -> Code:
    if code := _designed(text):
        return code
    if not os.path.exists(text):
        raise ValueError(
            f"--code takes a,b,tau or CONSTRUCTION:a,b,tau or a file, not {text!r}. For a "
            "schedule, use --schedule."
        )
    return Code.load(text)


def _designed(text: str) -> Code | None:
    match = re.fullmatch(_CODE, text)
    if not match or (match[1] or "").lower() in ("taps", "rs"):
        return None
    return design(int(match[2]), int(match[3]), int(match[4]), match[1] or "auto")
