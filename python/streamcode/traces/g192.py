"""The frame erasures of ITU-T G.192, with which speech codecs are tested."""

import re

import numpy as np

from .reading import Choices, Found
from .source import HEAD_BYTES, LIST_LIMIT_MIB

LIMIT_MIB = LIST_LIMIT_MIB
OPTIONS = ()
GOOD, ERASED = 0x6B21, 0x6B20

MARK = re.compile(b"k[ !]|[ !]k")
"""Either of them, in either byte order."""


def recognises(head: bytes, text: str) -> bool:
    """More marks follow the first, or else a length and bits, whose high bytes are 0."""
    is_words = not MARK.sub(b"", head[:16]) or b"\0" in head[2:6]
    return bool(MARK.match(head) and is_words) or _is_bytes(head)


def read(data: bytes, choices: Choices) -> Found:
    """Read a word for each frame, the low byte of each word, or whole frames with their bits."""
    if _is_bytes(data[:HEAD_BYTES]):
        marks = np.frombuffer(data, np.uint8).astype(np.uint16) | 0x6B00
    elif len(data) % 2:
        raise ValueError("It begins as G.192, but ends within a word of 16 bits.")
    else:
        words = np.frombuffer(data, ">u2" if data.startswith(b"k") else "<u2")
        marks = words if np.isin(words[:2], (GOOD, ERASED)).all() else _first_words(words)
    for place in np.flatnonzero((marks != GOOD) & (marks != ERASED))[:1]:
        raise ValueError(
            f"It begins as G.192, but frame {place + 1} is marked {marks[place]:#06x}, and neither "
            f"{GOOD:#06x} for good nor {ERASED:#06x} for erased."
        )
    return Found(marks == ERASED, "lost", "G.192")


def _is_bytes(head: bytes) -> bool:
    return b"!" in head and not head.strip(b" !")


def _first_words(words: np.ndarray) -> np.ndarray:
    """In a bit stream a frame is its mark, the number of its bits, and a word for each bit."""
    starts, at = [], 0
    while at + 1 < len(words):
        starts.append(at)
        at += 2 + int(words[at + 1])
    return words[starts]
