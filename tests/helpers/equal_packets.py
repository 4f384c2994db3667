"""The two chains for equal packets, from packets to bits of +1 and -1 and back."""

import numpy as np
from gnuradio import blocks, gr
from gnuradio import streamcode as sc

from helpers.air import bits_of, packets_of, receiving_row
from helpers.flowgraph import run_stream, tag

CODE = sc.design(4, 8, 11)


class Ends:
    """A sender and a receiver of the chain "stream" or "soft". Each use makes new blocks."""

    def __init__(self, kind, near=sc, far=sc, code=CODE, size=8):
        self.kind, self.near, self.far, self.code, self.size = kind, near, far, code, size
        self.slot = 8 * self.sending_row()[-1].air_bytes()

    def sending_row(self, session=0, **framing):
        code, size = self.code, self.size
        if self.kind == "soft":
            return [self.near.soft_encoder(code, size, session=session, **framing)]
        framer = self.near.stream_framer(code, size, session=session, **framing)
        return [framer] if code == "none" else [self.near.stream_encoder(code, size), framer]

    def receiving_row(self):
        if self.kind == "soft":
            self.row = [self.far.soft_decoder(self.code, self.size)]
        else:
            self.row = receiving_row(self.far, self.code, self.size)
        return self.row

    def air(self, *transmissions, **options):
        """The bytes and the tags. Each transmission is a list of packets."""
        ends = np.cumsum([len(packets) for packets in transmissions])
        tags = [tag(int(end - 1) * self.size, "tx_eob") for end in ends]
        data = b"".join(packet for packets in transmissions for packet in packets)
        return run_stream(data, *self.sending_row(**options), tags=tags)

    def send(self, packets, session=0):
        """One transmission with no tail, as a row of bits for each slot."""
        air, _ = self.air(packets, session=session, tail_bytes=0)
        return signs_of(air).reshape(-1, self.slot)

    def source_of(self, *parts, repeat=False):
        bits = np.concatenate([np.ravel(part) for part in parts])
        if self.kind == "soft":
            return blocks.vector_source_f(bits.tolist(), repeat)
        return blocks.vector_source_b((bits > 0).astype(int).tolist(), repeat)

    def hear(self, *parts):
        """The packets that come out, with None for one that has the tag "erased"."""
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        graph.connect(self.source_of(*parts), *self.receiving_row(), sink)
        graph.run()
        tags = [(each.offset, str(each.key), None) for each in sink.tags()]
        return packets_of(self.size, bytes(sink.data()), tags)

    def noise(self, slots, seed=0):
        return np.random.default_rng(seed).standard_normal(round(slots * self.slot))

    @property
    def slots(self):
        """The counters of the last receiver's slots."""
        return self.row[0].stats()

    @property
    def packets(self):
        return self.row[-1].stats()


def signs_of(air):
    return 2.0 * bits_of(air) - 1


def noisy(bits, esn0_db, seed=0):
    """As coherent BPSK gives them. At 3 dB, 2.3% have the wrong sign."""
    noise = np.random.default_rng(seed).standard_normal(bits.shape)
    return bits + noise * (2 * 10 ** (esn0_db / 10)) ** -0.5


def delivered(packets):
    return [packet for packet in packets if packet is not None]
