"""Sinks that keep the rules of the SDR blocks, as their source has them. None opens a device."""

import threading
from dataclasses import dataclass, field

import numpy as np
import pmt
from gnuradio import gr

from helpers.flowgraph import PATIENCE


@dataclass
class Burst:
    samples: list = field(default_factory=list)
    time: object = None


class MockSink(gr.sync_block):
    """`bursts` is what has gone on the air whole, and `faults` what the real one would log."""

    def __init__(self, length_tag=""):
        super().__init__("mock_sink", [np.complex64], None)
        self.length_tag, self.bursts, self.faults = length_tag, [], []
        self.open, self.left, self.time = Burst(), 0, None
        self.arrival = threading.Condition()

    def work(self, input_items, _output_items):
        samples, tags = input_items[0].tolist(), {}
        for tag in self.get_tags_in_window(0, 0, len(samples)):
            at = tag.offset - self.nitems_read(0)
            tags.setdefault(at, {})[str(tag.key)] = pmt.to_python(tag.value)
        with self.arrival:
            for at, sample in enumerate(samples):
                self.take(sample, tags.get(at, {}))
            self.arrival.notify_all()
        return len(samples)

    def wait_for(self, count):
        with self.arrival:
            assert self.arrival.wait_for(lambda: len(self.bursts) >= count, PATIENCE)

    def take_counted(self, sample, tags):
        """A length tag says where a burst ends, and a sample outside a burst is dropped."""
        if self.length_tag in tags:
            if self.left:
                self.faults.append("a length tag inside a burst")
            self.left = tags[self.length_tag]
        if not self.left:
            self.faults.append("a sample with no length tag")
            return
        self.left -= 1
        self.send(sample, ends=not self.left)

    def send(self, sample, ends):
        self.open.samples.append(sample)
        if ends:
            self.bursts.append(Burst(self.open.samples, self.time))
            self.open = Burst()


class UhdSink(MockSink):
    """With a "TSB tag name" it ignores tx_sob and tx_eob, and keeps the last tx_time."""

    def take(self, sample, tags):
        if "tx_time" in tags and self.open.samples:
            self.faults.append("tx_time inside a burst")
        if self.length_tag:
            self.time = tags.get("tx_time", self.time)
            self.take_counted(sample, tags)
            return
        if ("tx_sob" in tags) == bool(self.open.samples):
            self.faults.append("tx_sob is not on the first sample alone")
        if "tx_sob" in tags:
            self.time = tags.get("tx_time")
        self.send(sample, ends="tx_eob" in tags)


class SoapySink(MockSink):
    """It knows only a length tag. Without one it passes each sample on, and ends no burst."""

    def take(self, sample, tags):
        if self.length_tag:
            self.take_counted(sample, tags)
        else:
            self.send(sample, ends=False)


class PlutoSink(MockSink):
    """It sends whole buffers, which count as its `bursts`, and holds the rest."""

    buffer = 32_768

    def take(self, sample, tags):
        if tags.get(self.length_tag, self.buffer) != self.buffer:
            self.faults.append("a tagged length is not the buffer's size")
        self.send(sample, ends=len(self.open.samples) + 1 == self.buffer)


class HackRfSink(PlutoSink):
    """It reads no tags."""

    buffer = 131_072

    def __init__(self):
        super().__init__()
