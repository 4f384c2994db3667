"""Hands a sender's frames to the caller: paced, padded and packed."""

from collections import deque
from dataclasses import dataclass
from typing import Any

from ..._air_time import air_ms
from ...interface.link_settings import SenderOptions
from .clock import NEVER, Clock

LONGEST_LEAD_MS, USUAL_LEAD_MS = 1.99, 1.5
"""A frame is handed out a little early, so that a late timer leaves no gap on the air."""


@dataclass
class Frame:
    data: bytes
    context: Any
    """That of the first datagram which begins in it."""


class Outlet:
    def __init__(self, options: SenderOptions, clock: Clock) -> None:
        self.options = options
        self.made: deque[Frame] = deque()  # of one datagram, or of one sum
        self.free_at = -NEVER  # when the radio will have sent what it was given
        self.packed_length = 0.0  # a frame that is being packed may grow to this
        self._clock = clock

    def ms_for(self, length: float) -> float:
        """The air time of a frame."""
        on_air = (self.options.mtu if self.options.pad else length) + self.options.frame_cost
        return air_ms(on_air, self.options.bit_rate)

    def change_rate(self, old: float | None, new: float | None) -> None:
        """What the radio still holds may go at the old rate or at the new one."""
        if not (old and new):
            self.free_at = -NEVER
        elif (held_ms := self.free_at - self._clock.now) > 0:
            self.free_at = self._clock.now + min(
                held_ms * max(1, old / new), self.options.deadline_ms
            )

    def is_ready(self) -> bool:
        return self.free_at - self._clock.now <= LONGEST_LEAD_MS

    def spare_bytes(self) -> float:
        """What may still be packed into the last frame."""
        if not (self.options.pack and self.made):
            return 0
        grows_freely = self.options.pad or not self.options.bit_rate
        return (self.options.mtu if grows_freely else self.packed_length) - len(self.made[-1].data)

    def arrival(self, length: int) -> float:
        """When a link frame that is put now will have left the radio."""
        if not self.options.bit_rate:
            return self._clock.now
        lengths = [len(frame.data) for frame in self.made]
        lengths += [length] * (length > self.spare_bytes())
        start = max(self._clock.now, self.free_at)
        return start + sum(self.ms_for(max(each, self.packed_length)) for each in lengths)

    def put(self, data: bytes, context: Any) -> int:
        """Return the bytes that this adds."""
        if len(data) > self.spare_bytes():
            self.made.append(Frame(data, context))
            return self.options.mtu if self.options.pad else len(data)
        last = self.made[-1]
        last.data += data
        last.context = context if last.context is None else last.context
        return 0 if self.options.pad else len(data)

    def hand_out(self) -> Frame:
        frame, self.packed_length = self.made.popleft(), 0
        if self.options.pad:
            frame.data = frame.data.ljust(self.options.mtu, b"\0")
        if self.options.bit_rate:
            self.free_at = max(self._clock.now, self.free_at) + self.ms_for(len(frame.data))
        return frame
