"""A `Link` whose frames take time on the air, and whose sender may drop or reorder datagrams."""

import math

from helpers.link_support import Datagram, Link, within_mtu

FRAME_COST = 28


class Radio:
    """A stage that sends one frame at a time, and drops what would wait for over `queue_ms`."""

    def __init__(self, bit_rate, queue_ms=math.inf):
        self.bit_rate, self.queue_ms = bit_rate, queue_ms
        self.free_at = self.longest_wait_ms = self.busy_ms = 0

    def ms_for(self, length):
        return 8000 * (length + FRAME_COST) / self.bit_rate

    def __call__(self, frame):
        wait_ms, air_ms = max(0, self.free_at - frame.sent_ms), self.ms_for(len(frame.data))
        if wait_ms > self.queue_ms:
            return []
        self.longest_wait_ms = max(self.longest_wait_ms, wait_ms)
        self.busy_ms += air_ms
        self.free_at = frame.sent_ms + wait_ms + air_ms
        return [frame.later(wait_ms + air_ms)]


def rate_for(load, size, every_ms):
    """The bit rate of a radio of which such datagrams take this share."""
    return 8000 * (size + 16 + FRAME_COST) / every_ms / load


class RadioLink(Link):
    """A datagram's number is here its place among those offered, which its first bytes hold."""

    def __init__(self, sender, receiver, forth=(), back=(), bit_rate=None):
        self.radio = Radio(bit_rate or sender.bit_rate)
        super().__init__(sender, receiver, [self.radio, *forth], back)

    @property
    def failed(self):
        """How many datagrams were dropped, lost or late."""
        late = sum(ms > self.sender.deadline_ms + 1e-3 for ms in self.delays.values())
        return len(self.missing) + late

    def delay_of(self, number):
        return self.delays[self.sender.session, number]

    def send(self, size, urgent=False):
        payload = len(self.sent).to_bytes(4, "big") + self._random.randbytes(size - 4)
        self.sent[self.sender.session, len(self.sent)] = Datagram(payload, self.now)
        self.transmit(within_mtu(self.sender, self.sender.send(payload, self.now, urgent)))
        return self

    def deliver(self, packets):
        super().deliver([p._replace(number=int.from_bytes(p.payload[:4], "big")) for p in packets])


def on_air(ends, bit_rate, deadline_ms, overhead="fill", forth=(), back=(), **options):
    """A sender that knows its radio, and an ordered receiver that reports if there is a way."""
    sender = ends.Sender(deadline_ms, overhead, bit_rate=bit_rate, frame_cost=FRAME_COST, **options)
    return RadioLink(sender, ends.Receiver(key=options.get("key"), report=bool(back)), forth, back)
