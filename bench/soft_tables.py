"""The table of the soft decoder's speed."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr
from gnuradio import streamcode as sc
from native import Native, Table, ratio
from timing import alternate, cpu_seconds
from viterbi import Viterbi

PACKETS = {33: 6000, 1200: 500}
TARGETS = {"C": 0.1, "A": 0.02}


def soft(native: Native) -> Table:
    yield ["Code", "Packet", "Air", "Lost", "Target", "Beside Viterbi", "Mbit/s"]
    gr.logging().set_default_level(gr.log_levels.err)
    peer = Viterbi(2 * 10**7)
    for (name, target), size in ((each, size) for each in TARGETS.items() for size in PACKETS):
        air, least = _Air(Path(native.folder) / "soft", sc.design(4, 8, 11, name), size), 0.0
        weak_db = air.one_percent_db()
        cases = {"clean": math.inf, f"{weak_db:.2f} dB": weak_db, "noise": -100, "3 dB": 3}
        for what, ebn0_db in cases.items():
            air.record(ebn0_db)
            ours, theirs = alternate(
                air.decode, lambda: cpu_seconds(peer.run), rounds=1 if ebn0_db == 3 else 5
            )
            speed = 8 * size * PACKETS[size] / ours
            share = speed / (peer.bits / theirs)
            aim = {"clean": 1, "noise": least, "3 dB": 0}.get(what, target)
            row = [
                name,
                f"{size:,} B",
                what,
                f"{air.loss:.1%}",
                f"{aim:.2g}x" if aim else "",
                ratio(share, aim),
            ]
            yield [*row, f"{speed / 1e6:.1f}"]
            least = share


class _Air:
    """The demodulator's soft bits, in a file."""

    def __init__(self, file: Path, code: sc.Code, size: int) -> None:
        self._file, self._code, self._size = str(file), code, size
        self.loss = 0.0

    def record(self, ebn0_db: float) -> None:
        data = np.random.default_rng(0).integers(0, 256, self._size * PACKETS[self._size])
        encoder = sc.soft_encoder(self._code, self._size, session=0)
        graph, sink = gr.top_block(), blocks.file_sink(gr.sizeof_float, self._file)
        channel = sc.radio_channel(4e6, 1e6 * self._size / encoder.air_bytes(), ebn0_db)
        modem = sc.dbpsk_mod(1e6, 4e6), channel, sc.dbpsk_demod(1e6, 4e6)
        graph.connect(blocks.vector_source_b(data.tolist()), encoder, *modem, sink)
        graph.run()
        sink.close()

    def decode(self) -> float:
        """Return the CPU time, with that of reading the file."""
        graph, source = gr.top_block(), blocks.file_source(gr.sizeof_float, self._file)
        decoder = sc.soft_decoder(self._code, self._size)
        source.set_min_output_buffer(2**17)  # the peer has no thread to wake either
        graph.connect(source, decoder, blocks.null_sink(1))
        taken = cpu_seconds(graph.run)
        self.loss = 1 - decoder.stats().packet_bytes / self._size / PACKETS[self._size]
        return taken

    def one_percent_db(self) -> float:
        """The least Eb/N0 that loses at most 1%, to an eighth of a dB."""
        low, high = 4.5, 8.5
        while high - low > 0.125:
            self.record(middle := (low + high) / 2)
            self.decode()
            low, high = (middle, high) if self.loss > 0.01 else (low, middle)
        return high
