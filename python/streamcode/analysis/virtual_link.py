"""The two ends of a link on a virtual clock."""

import heapq
import itertools
import math
from typing import Any


class VirtualLink:
    """Calls each end when a frame arrives or its own time comes. A subclass is the channel.

    At one moment, frames arrive first, then the sender acts, and then the receiver. The blocks
    keep the same order on simulated time.
    """

    def __init__(self, sender: Any, receiver: Any) -> None:
        self._sender, self.receiver, self.now = sender, receiver, 0.0
        self._flying: list[tuple[float, int, bool, bytes]] = []
        self._order = itertools.count()

    def transmit(self, frames: list[bytes]) -> None:
        """Take the sender's frames, and `launch` those that will arrive."""
        raise NotImplementedError

    def deliver(self, packets: list[Any]) -> None:
        """Take what the receiver delivers, perhaps nothing, and `launch` its reports."""
        raise NotImplementedError

    def launch(self, arrival_ms: float, frame: bytes, is_report: bool = False) -> None:
        heapq.heappush(self._flying, (arrival_ms, next(self._order), is_report, frame))

    def arrive(self, frame: bytes) -> None:
        self.deliver(self.receiver.receive(frame, self.now))

    def run_before(self, until_ms: float) -> None:
        """Do all that is due before that time. With infinity, go on until all is quiet."""
        flying, sender, receiver = self._flying, self._sender, self.receiver
        sender_ms = _time_of(sender)
        while True:
            arrival_ms = flying[0][0] if flying else math.inf
            first_ms = min(arrival_ms, sender_ms, _time_of(receiver))
            if first_ms >= until_ms:
                break
            if first_ms > self.now:
                self.now = first_ms
            if first_ms == arrival_ms:
                _, _, is_report, frame = heapq.heappop(flying)
                if not is_report:
                    self.arrive(frame)
                    continue
                self.transmit(sender.feedback(frame, self.now))
            elif first_ms == sender_ms:
                self.transmit(sender.poll(self.now))
            else:
                self.deliver(receiver.poll(self.now))
                continue
            sender_ms = _time_of(sender)


def _time_of(end: Any) -> float:
    return math.inf if (due_ms := end.next_ms) is None else due_ms
