"""Arrays through the modem's blocks."""

import tempfile
import threading

import numpy as np
from gnuradio import blocks, gr
from gnuradio import streamcode as sc

from helpers.flowgraph import PATIENCE

LAG = 5
"""The soft bits that come before the first bit, if the samples begin with a burst."""


def through(items, *row, most_items=10**7):
    """The samples or the soft bits that leave a row of blocks."""
    size = row[-1].output_signature().sizeof_stream_item(0)
    with tempfile.TemporaryDirectory() as folder:
        items.astype(np.complex64 if items.itemsize > 1 else np.uint8).tofile(f"{folder}/in")
        source = blocks.file_source(8 if items.itemsize > 1 else 1, f"{folder}/in")
        graph, sink = gr.top_block(), blocks.file_sink(size, f"{folder}/out")
        graph.connect(source, *row, sink)
        graph.run(most_items)
        sink.close()
        return np.fromfile(f"{folder}/out", {1: np.uint8, 4: np.float32, 8: np.complex64}[size])


def random_bits(count, seed=0):
    return np.random.default_rng(seed).integers(0, 2, count, np.uint8)


def modulated(bits, bit_rate=1, sample_rate=4):
    return through(np.packbits(bits), sc.dbpsk_mod(bit_rate, sample_rate))


def gaussian(count, seed=0):
    """Complex noise with a power of 1."""
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return parts.view(np.complex64) * np.float32(0.5**0.5)


def errors(soft, bits, near=LAG, within=0):
    """Which bits are wrong, where they fit best `within` so many places of `near`."""
    places = range(max(near - within, 0), min(near + within, len(soft) - len(bits)) + 1)
    return min(((soft[at : at + len(bits)] > 0) != bits for at in places), key=np.count_nonzero)


class Held(gr.sync_block):
    """Writes its items, and then neither writes nor ends until it is told to."""

    def __init__(self, items, tags=()):
        super().__init__("held", None, [items.dtype.type])
        self.items, self.tags, self.may_end = items, list(tags), threading.Event()

    def work(self, _input_items, output_items):
        if not len(self.items):
            self.may_end.wait(PATIENCE)
            return -1
        while self.tags:
            self.add_item_tag(0, self.tags.pop())
        now, self.items = np.split(self.items, [len(output_items[0])])
        output_items[0][: len(now)] = now
        return len(now)
