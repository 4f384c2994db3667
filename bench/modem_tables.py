"""The table of the demodulator's speed."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, filter, gr
from gnuradio import streamcode as sc
from native import Native, Table, judged, ratio
from timing import alternate

SAMPLES = 6_000_000


def modem(native: Native) -> Table:
    yield ["Demodulator, in CPU time", "Target", "Ratio", "MS/s"]
    ours, theirs = Path(native.folder) / "dbpsk", Path(native.folder) / "gmsk"
    for what, ebn0_db in ("at 10 dB", 10), ("in noise", -100):
        _record(ours, sc.dbpsk_mod(1, 4), 4, ebn0_db)
        _record(theirs, digital.gmsk_mod(4), 4, ebn0_db)
        own, stock = alternate(
            _hearing(ours, lambda: _own(1, 4)), _hearing(theirs, _stock), rounds=5
        )
        what = f"4 samples a bit {what}, beside gmsk_demod and its filter"
        yield [what, "1x", ratio(stock / own, 1), f"{SAMPLES / own / 1e6:.0f}"]
    for bit_rate, offset_hz in (1200, 50e3), (9600, 50e3), (500_000, None):
        _record(ours, sc.dbpsk_mod(bit_rate, 2.4e6), 2.4e6 / bit_rate, -100)
        row = functools.partial(_own, bit_rate, 2.4e6, offset_hz)
        speed = SAMPLES / alternate(_hearing(ours, row), rounds=3)[0] / 1e6
        what = f"Searching for {bit_rate:,} bit/s at 2.4 MS/s"
        yield [what, "7.2 MS/s", "", judged(f"{speed:.0f}", speed, 7.2)]


def _own(*settings: Any) -> list[Any]:
    return [sc.dbpsk_demod(*settings)]


def _stock() -> list[Any]:
    return [filter.fir_filter_ccf(1, filter.firdes.low_pass(1, 4, 0.7, 0.4)), digital.gmsk_demod(4)]


def _record(file: Path, modulator: Any, samples_a_bit: float, ebn0_db: float) -> None:
    data = np.random.default_rng(0).integers(0, 256, math.ceil(SAMPLES / samples_a_bit / 8))
    graph, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, str(file))
    channel = sc.radio_channel(samples_a_bit, 1, ebn0_db)
    graph.connect(blocks.vector_source_b(data.tolist()), modulator, channel, sink)
    graph.run()
    sink.close()


def _hearing(file: Path, make_row: Callable[[], list[Any]]) -> Callable[[], float]:
    def once() -> float:
        graph, row = gr.top_block(), make_row()
        sink = blocks.null_sink(row[-1].output_signature().sizeof_stream_item(0))
        graph.connect(blocks.file_source(gr.sizeof_gr_complex, str(file)), *row, sink)
        start = time.process_time()
        graph.run()
        return time.process_time() - start

    return once
