"""Runs the two ends of a link on a virtual clock, so that a test reads as a script:

    link = Link(Sender(), Receiver(), forth=[erase(3, 4), delay(10)])
    link.stream(100).settle()
    assert link.missing == []

A path is a list of stages. A stage takes a Frame, and returns those that go on.
"""

import itertools
import math
import random
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.analysis.virtual_link import VirtualLink
from gnuradio.streamcode.reference import link as reference
from gnuradio.streamcode.reference.link.envelope import Envelope

KEY = bytes(range(32))
MIXED = (0, 20, 60, 200, 700, 1400)
PLAIN = Envelope(link_id=0, key=None)

each_order = pytest.mark.parametrize("ordered", [True, False], ids=["ordered", "unordered"])
each_implementation = pytest.mark.parametrize("ends", [sc.link, reference], ids=["cpp", "python"])
each_pairing = pytest.mark.parametrize(
    "ends",
    [
        pytest.param(sc.link, id="cpp"),
        pytest.param(
            SimpleNamespace(Sender=sc.link.Sender, Receiver=reference.Receiver), id="cpp-to-python"
        ),
        pytest.param(
            SimpleNamespace(Sender=reference.Sender, Receiver=sc.link.Receiver), id="python-to-cpp"
        ),
    ],
)


class Frame(NamedTuple):
    data: bytes
    index: int
    """Counts the frames of its direction."""
    sent_ms: float
    arrives_ms: float

    @property
    def is_data(self):
        return self.data[0] & 7 < 4

    @property
    def is_part(self):
        return self.data[0] & 7 >= 6

    def later(self, ms):
        return self._replace(arrives_ms=self.arrives_ms + ms)


class Datagram(NamedTuple):
    payload: bytes
    sent_ms: float


def within_mtu(sender, frames):
    assert all(len(frame) <= sender.mtu for frame in frames)
    return frames


class AllSenders:
    """Lets a link's senders act as one. Each gets every report."""

    def __init__(self, link):
        self._link = link

    @property
    def next_ms(self):
        times = (sender.next_ms for sender in self._link.senders)
        return min((ms for ms in times if ms is not None), default=None)

    def poll(self, now_ms):
        due_ms = self.next_ms
        first = next(sender for sender in self._link.senders if sender.next_ms == due_ms)
        return within_mtu(first, first.poll(now_ms))

    def feedback(self, report, now_ms):
        senders = self._link.senders
        return [f for each in senders for f in within_mtu(each, each.feedback(report, now_ms))]


class Link(VirtualLink):
    """It fails at once on a wrong byte, on a datagram twice, and on a frame above the MTU.

    Reports go `back` if the receiver makes any.
    """

    def __init__(self, sender, receiver, forth=(), back=(), first_number=0):
        super().__init__(AllSenders(self), receiver)
        self.senders = [sender]
        self.forth, self.back = list(forth), list(back)
        self.frames, self.reports = [], []  # as they were sent
        self.arrivals = []  # the frames that reached the receiver
        self.packets = []  # as they were delivered
        self.sent = {}  # a Datagram for each (session, number)
        self.delays = {}  # from sending to delivery, likewise
        self._numbers = {sender.session: itertools.count(first_number)}
        self._random = random.Random(0)

    @property
    def sender(self):
        return self.senders[-1]

    @property
    def missing(self):
        """The numbers of the datagrams that were not delivered."""
        return [number for session, number in self.sent if (session, number) not in self.delays]

    @property
    def numbers(self):
        return [packet.number for packet in self.packets]

    def overhead(self, since_ms=0, until_ms=math.inf):
        """As the budget counts it."""
        spent = sum(len(f.data) for f in self.frames if since_ms <= f.sent_ms < until_ms)
        sent = (d for d in self.sent.values() if since_ms <= d.sent_ms < until_ms)
        return spent / sum(len(datagram.payload) + 16 for datagram in sent) - 1

    def send(self, size, sender=None):
        """Send a datagram of random bytes."""
        sender, payload = sender or self.sender, self._random.randbytes(size)
        number = next(self._numbers.setdefault(sender.session, itertools.count()))
        self.sent[sender.session, number] = Datagram(payload, self.now)
        self.transmit(within_mtu(sender, sender.send(payload, self.now)))
        return self

    def stream(self, count, sizes=(200,), every_ms=5):
        """Send datagrams at a steady pace. Each size is drawn from those given."""
        for _ in range(count):
            self.send(self._random.choice(sizes)).wait(every_ms)
        return self

    def flush(self):
        self.transmit(within_mtu(self.sender, self.sender.flush(self.now)))
        return self

    def wait(self, ms):
        until = self.now + ms
        self.run_before(math.nextafter(until, math.inf))
        self.now = until
        return self

    def settle(self):
        """Wait until nothing is in flight, and neither end has anything to do."""
        self.run_before(self.now + 600_000)
        assert all(end.next_ms is None for end in [*self.senders, self.receiver])
        return self

    def transmit(self, frames):
        self._launch(frames, self.frames, self.forth, is_report=False)

    def _launch(self, sent, log, path, is_report):
        for data in sent:
            log.append(Frame(data, len(log), self.now, self.now))
            frames = log[-1:]
            for stage in path:
                frames = [result for frame in frames for result in stage(frame)]
            for frame in frames:
                self.launch(frame.arrives_ms, frame.data if is_report else frame, is_report)

    def arrive(self, frame):
        self.arrivals.append(frame)
        super().arrive(frame.data)

    def deliver(self, packets):
        for packet in packets:
            name = packet.session, packet.number
            assert packet.payload == self.sent[name].payload, f"{name} is wrong"
            assert name not in self.delays, f"{name} came twice"
            self.delays[name] = self.now - self.sent[name].sent_ms
            self.packets.append(packet)
        self._launch(self.receiver.reports(self.now), self.reports, self.back, is_report=True)


def frames_counted(stats):
    bad = stats.corrupt + stats.mismatched + stats.foreign + stats.unauthentic + stats.refused
    return stats.data_frames + stats.repair_frames + stats.duplicate + stats.late + bad


# The stages of a path.


def erase_if(is_erased):
    return lambda frame: [] if is_erased(frame) else [frame]


def erase(*indices):
    erased = set(indices)
    return erase_if(lambda frame: frame.index in erased)


def erase_data(every):
    """Erases the first data frame, and then one in so many."""
    count = itertools.count()
    return erase_if(lambda frame: frame.is_data and next(count) % every == 0)


def fade(start_ms, length_ms):
    return erase_if(lambda frame: start_ms <= frame.sent_ms < start_ms + length_ms)


def lose(share, seed=0):
    draw = random.Random(seed).random
    return erase_if(lambda frame: draw() < share)


def delay(ms):
    return lambda frame: [frame.later(ms)]


def jitter(most_ms, seed=0):
    draw = random.Random(seed).random
    return lambda frame: [frame.later(most_ms * draw())]


def repeat(after_ms):
    return lambda frame: [frame, frame.later(after_ms)]


def either(*stages):
    """Paths side by side: each is given every frame."""
    return lambda frame: [result for stage in stages for result in stage(frame)]


def alter(change):
    return lambda frame: [frame._replace(data=change(frame.data))]


def damage(share, seed=0):
    """Flips a bit in some frames, or cuts them short."""
    generator = random.Random(seed)

    def change(data):
        if generator.random() >= share:
            return data
        at, bit = generator.randrange(len(data)), 1 << generator.randrange(8)
        flipped = data[:at] + bytes([data[at] ^ bit]) + data[at + 1 :]
        return generator.choice([flipped, data[:at]])

    return alter(change)
