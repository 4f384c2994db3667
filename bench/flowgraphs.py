"""Our chains beside three stock blocks that do next to nothing, in seconds a packet."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import blocks, gr, pdu
from gnuradio import streamcode as sc
from timing import alternate, seconds

PACKET_BYTES, DATAGRAM_BYTES = 1200, 1316
CHANNEL = sc.channels.GilbertElliott(5e-4, 0.5, 0.005)


def pdu_seconds() -> list[float]:
    code = sc.design(4, 8, 11)
    return _beside_pdu_set(
        lambda: [sc.pdu_encoder(code), sc.pdu_erasure_channel(CHANNEL), sc.pdu_decoder(code)],
        PACKET_BYTES,
    )


def link_seconds() -> list[float]:
    """At an overhead of 0.25 and 2% loss in bursts."""
    bursts = sc.channels.GilbertElliott(0.01, 0.5, 0)
    return _beside_pdu_set(
        lambda: [sc.link_sender(100, 0.25), sc.pdu_erasure_channel(bursts), sc.link_receiver()],
        DATAGRAM_BYTES,
    )


def _beside_pdu_set(make_chain: Callable[[], list[Any]], packet_bytes: int) -> list[float]:
    packets = 40_000
    message = pmt.cons(pmt.make_dict(), pmt.make_u8vector(packet_bytes, 7))

    def run(chain: list[Any], inlet: str, outlet: str) -> float:
        graph = gr.top_block()
        for upstream, downstream in itertools.pairwise(chain):
            graph.msg_connect(upstream, outlet, downstream, inlet)
        for block in chain:
            block.set_log_level("error")
        # All is queued beforehand, so that no source is part of the time.
        first, port = chain[0].to_basic_block(), pmt.intern(inlet)
        for _ in range(packets):
            first._post(port, message)
        first._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
        return seconds(graph.run) / packets

    def ours() -> float:
        taken = run(chain := make_chain(), "in", "out")
        _require_all(chain[-1].stats(), packets)
        return taken

    def stock() -> float:
        return run([pdu.pdu_set(pmt.intern(key), pmt.PMT_T) for key in "abc"], "pdus", "pdus")

    return alternate(ours, stock, rounds=15)


def stream_seconds() -> list[float]:
    code, packets = sc.design(4, 8, 11), 300_000

    def run(chain: list[Any]) -> float:
        graph = gr.top_block()
        source = blocks.null_source(1), blocks.head(1, packets * PACKET_BYTES)
        graph.connect(*source, *chain, blocks.null_sink(1))
        return seconds(graph.run) / packets

    def ours() -> float:
        channel = sc.stream_erasure_channel(CHANNEL, code.coded_size(PACKET_BYTES))
        decoder = sc.stream_decoder(code, PACKET_BYTES)
        taken = run([sc.stream_encoder(code, PACKET_BYTES), channel, decoder])
        _require_all(decoder.stats(), packets)
        return taken

    return alternate(ours, lambda: run([blocks.copy(1) for _ in range(3)]), rounds=15)


def _require_all(stats: sc.DecoderStats | sc.link.ReceiverStats, packets: int) -> None:
    if stats.received + stats.recovered + stats.lost < packets or not stats.recovered:
        raise RuntimeError(f"The chain did not carry {packets} packets: {stats}")
