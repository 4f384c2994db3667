"""The QT GUI Link Plot. The examples' tests open its window."""

import math

import pmt
import pytest
from gnuradio import blocks, digital, gr
from gnuradio import streamcode as sc
from gnuradio.streamcode._companion import Bypass, LinkPlot
from gnuradio.streamcode._companion.chart import ticks
from gnuradio.streamcode._companion.plot import AirRecorder, Recorder
from helpers.flowgraph import Chain, tag


def test_the_time_axis_is_in_seconds_and_scrolls():
    source, sink = sc.traffic_source((100, 100), seconds=12, simulated=True), sc.traffic_sink(100)
    channel = sc.pdu_erasure_channel(sc.channels.Path(sc.channels.Periodic(1, 10), delay_ms=30))
    loss, delay = (LinkPlot(show, "", span_s=5, window_ms=1000) for show in ("loss", "delay"))
    graph = gr.top_block()
    graph.msg_connect(source, "out", channel, "in")
    graph.msg_connect(channel, "out", sink, "in")
    graph.msg_connect(sink, "stats", loss, "stats")
    graph.msg_connect(sink, "stats", delay, "stats")
    graph.run()
    for curve, level in (loss.curves()["after repair"], 10), (delay.curves()["mean"], 30):
        times, values = zip(*curve, strict=True)
        assert (times[0], times[-1]) == pytest.approx((7, 12), abs=0.3)
        assert values == pytest.approx([level] * len(values), abs=1)


def shown(show, *messages):
    """The plot, once it has had these stats on simulated time."""
    plot, chain = LinkPlot(show, "", span_s=60, window_ms=2000), Chain(Bypass(["in"], ["out"]))
    chain.graph.msg_connect(chain.row[0], "out", plot, "stats")
    chain.run([pmt.to_pmt(each) for each in messages])
    return plot


def stream_stats(time_ms, packets):
    counts = {"received": packets, "recovered": 0, "lost": 0, "delay_slots": 11 * packets}
    sizes = {"packet_bytes": 33 * packets, "frame_bytes": 73 * packets}
    return counts | sizes | {"sim_time_ms": time_ms}


@pytest.mark.parametrize("slot_ms", [20, 727])
def test_neither_the_start_nor_an_outage_is_taken_for_delay_or_loss(slot_ms):
    times_ms = [slot_ms * n + 9000 * (n > 50) for n in range(12, 70)]
    stats = [stream_stats(0, 0), *map(stream_stats, times_ms, range(1, 100))]
    delays = [value for _, value in shown("delay", *stats).curves()["mean"]]
    known = [each for each in delays if not math.isnan(each)]
    assert 5 < len(known) < len(delays) and known == pytest.approx([11 * slot_ms] * len(known))
    losses = shown("loss", *stats[:40]).curves()["after repair"]
    assert {value for _, value in losses if not math.isnan(value)} == {0}


def test_a_decoder_may_take_back_what_it_had_lost():
    stats = [stream_stats(20 * n, min(n, 10)) | {"lost": max(n - 10, 0)} for n in range(1, 40)]
    stats += [stream_stats(20 * n, n - 29) for n in range(40, 60)]
    assert shown("delay", *stats).curves()["mean"][-1][1] == pytest.approx(220, rel=0.05)
    plot = shown("loss", *stats)
    assert plot.curves()["after repair"][-1][1] == 0 and plot.totals()[-1] == "0 lost (0.0%)"


class Last(Recorder):
    def _take(self, message):
        self.last = message


@pytest.mark.parametrize("kind", ["soft_decoder", "stream_deframer", "stream_decoder"])
@pytest.mark.parametrize("is_cut", [False, True])
def test_the_silence_after_a_transmission_is_no_outage(kind, is_cut):
    if kind == "soft_decoder":
        row = [sc.soft_encoder(None, 8), blocks.unpack_k_bits_bb(8)]
        row += [digital.chunks_to_symbols_bf([-1, 1]), sc.soft_decoder(None, 8)]
    else:
        row = [sc.stream_encoder(None, 8), sc.stream_framer(None, 8), blocks.unpack_k_bits_bb(8)]
        row += [sc.stream_deframer(None, 8), sc.stream_decoder(None, 8)][: 1 + ("coder" in kind)]
    row.insert(1, blocks.head(1, 1000 if is_cut else 10**6))
    graph, told = gr.top_block(), Last(1)
    source = blocks.vector_source_b([1] * 800, False, 1, [tag(799, "tx_eob")])
    graph.connect(source, *row, blocks.null_sink(1))
    graph.msg_connect(row[-1], "stats", told, "stats")
    graph.run()
    last = told.last
    plot = shown("loss", *(last | {"sim_time_ms": time_ms} for time_ms in (0, 9000)))
    assert str(plot.curves()["after repair"][-1][1]) == ("100.0" if is_cut else "nan")


def test_nothing_is_drawn_before_the_first_packet():
    plot = shown("loss", stream_stats(0, 0), stream_stats(20_000, 0))
    assert not any(plot.curves().values()) and plot.totals() == []


@pytest.mark.parametrize(
    ("counts", "totals", "losses"),
    [
        (
            vars(sc.SoftDecoderStats(1000, 300, 680, 20, passed=1000, failed=1000)),
            "1,000 received (50.0%), 300 repaired (15.0%), "
            "680 decoded softly (34.0%), 20 lost (1.0%)",
            [50, 1],
        ),
        (
            vars(sc.TrafficSinkStats(in_time=6, late=1, lost=3, recovered=2)),
            "6 in time (60.0%), 1 late (10.0%), 3 lost (30.0%)",
            [60, 40],
        ),
        (
            vars(sc.TrafficSinkStats(untimed=9, lost=1)),
            "0 in time (0.0%), 9 untimed (90.0%), 0 late (0.0%), 1 lost (10.0%)",
            [10, 10],
        ),
        (vars(sc.ChannelStats(3, 1)), "3 passed (75.0%), 1 erased (25.0%)", [25, 25]),
    ],
)
def test_the_totals_tell_the_fate_of_every_packet(counts, totals, losses):
    plot = shown("loss", *(counts | {"sim_time_ms": time_ms} for time_ms in (0, 950)))
    assert ", ".join(plot.totals()) == totals
    assert [curve[-1][1] for curve in plot.curves().values()] == pytest.approx(losses)


def test_the_shares_of_the_air_follow_the_counters():
    def shares(until_s, data):
        for now_ms in range(1000 * until_s - 3000, 1000 * until_s, 100):
            framer = {"air_bytes": 10 * now_ms, "idle_bytes": 2 * now_ms}
            for figures in [{"datagram_bytes": 3 * now_ms}] * data + [framer]:
                recorder._handle(pmt.to_pmt(figures | {"sim_time_ms": now_ms}))
        return [recorder.curve(name)[-1][1] for name in ("data", "repair", "idle")]

    recorder = AirRecorder(span_s=30, window_ms=1000, bit_rate=80_000)
    assert shares(3, data=True) == pytest.approx([30, 50, 20])
    assert shares(6, data=False) == pytest.approx([0, 80, 20])
    assert recorder.curve("idle")[-1][0] == pytest.approx(5.9)


def test_ticks_are_round():
    assert ticks(0, 100) == [0, 20, 40, 60, 80, 100]
    assert ticks(3.7, 33.7) == [5, 10, 15, 20, 25, 30]
    assert ticks(0, 1) == pytest.approx([0, 0.2, 0.4, 0.6, 0.8, 1])


def test_the_modem_s_offset_and_snr_are_shown_as_they_come():
    stats = [{"offset_hz": -4000.0 + n, "snr_db": n - 1.5} for n in range(3)]
    assert [value for _, value in shown("snr", *stats).curves()["Es/N0"]] == [-1.5, -0.5, 0.5]
    assert shown("offset", *stats).curves()["last heard"][-1][1] == -3998
