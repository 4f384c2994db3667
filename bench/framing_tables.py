"""The tables of the framers."""

from __future__ import annotations

import itertools
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, digital, gr, pdu
from gnuradio import streamcode as sc
from native import Native, Table, judged, ratio
from timing import alternate, seconds
from viterbi import Viterbi

CODE, LENGTH = sc.design(4, 8, 11), "packet_len"
ACCESS_CODE = digital.packet_utils.default_access_code
BITS, PDUS = 10**7, 4000


def framers(native: Native) -> Table:
    yield ["What", "Beside", "Target", "Ratio", "Mbit/s"]
    gr.logging().set_default_level(gr.log_levels.err)  # the stock correlator is talkative
    bits = Path(native.folder) / "bits"
    np.random.default_rng(0).integers(0, 2, BITS, np.uint8).tofile(bits)
    for size in (1, 8, 1316, 65_000):
        ours, stock = _hearing(
            bits,
            lambda size=size: [sc.stream_deframer(CODE, size), blocks.null_sink(1)],  # type: ignore[misc]
            lambda: [_stock_correlator(), blocks.null_sink(1)],
        )
        what, speed = f"Stream deframer in noise, {size:,} B", BITS / ours / 1e6
        yield [what, "The stock correlator", "20 Mbit/s", ratio(stock / ours), _speed(speed, 20)]
    for size in (40, 1316):
        air_bits = 8 * PDUS * (size + 12)
        ours, stock = _framing(size)
        speed = air_bits / ours / 1e6
        yield [
            f"PDU framer, {size:,} B",
            "Stock blocks",
            "2x",
            ratio(stock / ours, 2),
            _speed(speed),
        ]
        np.resize(_air_of(size), BITS).tofile(bits)
        ours, stock = _hearing(bits, lambda: [sc.pdu_deframer()], _stock_deframer)
        speed = BITS / ours / 1e6
        what = f"PDU deframer, {size:,} B"
        yield [what, "Stock blocks", "2x", ratio(stock / ours, 2), _speed(speed)]
    yield from _inner_code(bits)


def _inner_code(file: Path) -> Table:
    """In CPU time, less that of reading the file."""
    rng, bare = np.random.default_rng(0), Viterbi(BITS // 2)

    def cpu_seconds(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    def read_into(sink: Any) -> float:
        graph, source = gr.top_block(), blocks.file_source(4, str(file))
        source.set_min_output_buffer(2**16)  # the bare decoder has no thread to wake either
        graph.connect(source, sink)
        return cpu_seconds(graph.run)

    def ours() -> float:
        return read_into(sc.pdu_deframer(soft=True)) - read_into(blocks.null_sink(4))

    count = 2 * bare.bits
    for size in (40, 200, 1316, None):
        soft = rng.normal(0, 0.4, count)
        if size:
            soft += np.resize(_coded_air_of(size), count) * 2.0 - 1
        soft.astype(np.float32).tofile(file)
        taken, stock = alternate(ours, lambda: cpu_seconds(bare.run), rounds=9)
        what = f"Soft PDU deframer, {f'inner code, {size:,} B' if size else 'in noise'}"
        speed = _speed(count / taken / 1e6)
        yield [what, "The bare Viterbi decoder", "0.7x", ratio(stock / taken, 0.7), speed]


def _coded_air_of(size: int) -> np.ndarray:
    framer, sink = sc.pdu_framer(1e9, inner_code=True), blocks.vector_sink_b()
    _run_framer(framer, size, 100, sink)()
    return np.unpackbits(np.array(sink.data(), np.uint8))


def _run_framer(framer: Any, size: int, count: int, sink: Any) -> Callable[[], None]:
    """Queue so many PDUs, and return what frames them."""
    message = pmt.cons(pmt.to_pmt({"sim_time_ms": 0.0}), pmt.make_u8vector(size, 7))
    for _ in range(count):
        framer._post(pmt.intern("in"), message)
    framer._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph = gr.top_block()
    graph.connect(framer, sink)
    return graph.run  # type: ignore[no-any-return]


def _speed(mbit_per_s: float, least: float | None = None) -> str:
    return judged(f"{mbit_per_s:,.0f}", mbit_per_s, least)


def _hearing(bits: Path, *makers: Callable[[], list[Any]]) -> list[float]:
    def run(make_row: Callable[[], list[Any]]) -> Callable[[], float]:
        def once() -> float:
            graph = gr.top_block()
            graph.connect(blocks.file_source(1, str(bits)), *make_row())
            return seconds(graph.run)

        return once

    return alternate(*map(run, makers), rounds=5)


def _framing(size: int) -> list[float]:
    """The stock blocks get a tagged stream, since their source of PDUs sleeps when it is ahead."""

    def ours() -> float:
        return seconds(_run_framer(sc.pdu_framer(1e9), size, PDUS, blocks.null_sink(1)))

    def stock() -> float:
        graph, body, mux = gr.top_block(), _stock_whitener(), blocks.tagged_stream_mux(1, LENGTH)
        source = blocks.null_source(1), blocks.head(1, PDUS * size)
        graph.connect(*source, blocks.stream_to_tagged_stream(1, 1, size, LENGTH), body, (mux, 1))
        form = digital.header_format_default(ACCESS_CODE, 0)
        graph.connect(body, digital.protocol_formatter_bb(form, LENGTH), mux, blocks.null_sink(1))
        return seconds(graph.run)

    return alternate(ours, stock, rounds=5)


def _air_of(size: int) -> np.ndarray:
    header = bytes.fromhex("33333333 ACDDA4E2F28C20FC") + 2 * size.to_bytes(2, "big")
    rng = np.random.default_rng(0)
    air = b"".join(header + rng.bytes(size) for _ in range(100))
    return np.unpackbits(np.frombuffer(air, np.uint8))


def _stock_whitener() -> Any:
    return digital.additive_scrambler_bb(0x8A, 0x7F, 7, 0, 8, LENGTH)


def _stock_correlator() -> Any:
    return digital.correlate_access_code_bb_ts(ACCESS_CODE, 3, LENGTH)


def _stock_deframer() -> list[Any]:
    repack = blocks.repack_bits_bb(1, 8, LENGTH, False, gr.GR_MSB_FIRST)
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, LENGTH)
    return [_stock_correlator(), repack, _stock_whitener(), to_pdus]


def framers_soak(native: Native) -> Table:
    """Packets of 8 bytes, of which the second four follow from the first."""
    graph, deframer, decoder = (
        gr.top_block(),
        sc.stream_deframer(CODE, 8),
        sc.stream_decoder(CODE, 8),
    )
    source, judge = _RoughAir(), _Judge(slots=5 * 10**6)
    graph.connect(source, deframer, decoder, blocks.stream_to_vector(1, 8), judge)
    graph.run()
    heard, packets = deframer.stats(), decoder.stats()
    yield ["Slots", "Restarts and jumps", "Recovered", "Lost", "Wrong", "First and last MB"]
    counts = (
        heard.passed + heard.erased,
        heard.resyncs,
        packets.recovered,
        packets.lost,
        judge.wrong,
    )
    first, *_, last = judge.resident_mb
    yield [*(f"{count:,}" for count in counts), f"{first:.1f} and {last:.1f}"]


def _check_of(numbers: np.ndarray) -> np.ndarray:
    return numbers * np.uint32(2654435761)


class _RoughAir(gr.sync_block):
    """Senders that restart, heard through fades with slips, and dropped samples."""

    def __init__(self) -> None:
        super().__init__("rough_air", None, [np.uint8])
        self._rng = np.random.default_rng(0)
        self._senders = [self._sent(session) for session in (0, 1, 700, 2047)]
        self._stretches = self._heard()
        self._bits: np.ndarray = np.empty(0, np.uint8)

    def _sent(self, session: int) -> np.ndarray:
        numbers = self._rng.integers(1, 2**32, 3000, np.uint32)
        packets = np.column_stack([numbers, _check_of(numbers)]).view(np.uint8).ravel()
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        coders = sc.stream_encoder(CODE, 8), sc.stream_framer(CODE, 8, session=session)
        graph.connect(blocks.vector_source_b(packets.tolist()), *coders, sink)
        graph.run()
        return np.unpackbits(np.array(sink.data(), np.uint8))

    def _heard(self) -> Iterator[np.ndarray]:
        for bits in itertools.cycle(self._senders):
            cuts = np.sort(self._rng.integers(0, len(bits), 20))
            for stretch in np.split(bits, cuts)[:-1]:
                faded = self._rng.integers(2000)
                slip = self._rng.choice([0, -11, 3, 90, -faded])
                yield self._rng.integers(0, 2, max(0, faded + slip), np.uint8)
                yield stretch[faded if self._rng.random() < 0.95 else 20 * faded :]

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        while len(self._bits) == 0:
            self._bits = next(self._stretches)
        count = min(len(self._bits), len(output_items[0]))
        output_items[0][:count], self._bits = self._bits[:count], self._bits[count:]
        return count


class _Judge(gr.sync_block):
    def __init__(self, slots: int) -> None:
        super().__init__("judge", [(np.uint32, 2)], None)
        self._slots, self.wrong = slots, 0
        self.resident_mb: list[float] = []

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        numbers, checks = input_items[0].T
        self.wrong += int((_check_of(numbers) != checks).sum())  # the zeros of a lost one pass
        if 10 * self.nitems_read(0) >= (len(self.resident_mb) + 1) * self._slots:
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            self.resident_mb.append(pages * os.sysconf("SC_PAGE_SIZE") / 1e6)
        return len(numbers) if len(self.resident_mb) < 10 else -1
