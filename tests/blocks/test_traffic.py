"""The traffic source, and the sink that judges what arrives."""

import math
from pathlib import Path

import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import streamcode as sc
from gnuradio.streamcode.blocks import datagrams
from gnuradio.streamcode.blocks.clock import clock_ms
from gnuradio.streamcode.channels import Bernoulli, Periodic
from helpers.companion import run_python
from helpers.flowgraph import Chain, metadata_of, pdu, wait_until


def played(traffic, seconds, **options):
    chain = Chain(sc.traffic_source(traffic, seconds, simulated=True, **options))
    chain.graph.run()
    times = [metadata_of(message)["sim_time_ms"] for message in chain.out.messages]
    return list(zip(times, chain.out.payloads, strict=True))


def judged(arrivals, *settings):
    Chain(sink := sc.traffic_sink(*settings)).run(
        [pdu(datagram, sim_time_ms=time) for time, datagram in arrivals]
    )
    return sink.stats()


def shape_of(arrivals):
    return [(round(time, 6), len(datagram)) for time, datagram in arrivals]


@pytest.mark.parametrize(("name", "count"), [("voice", 1000), ("telemetry", 2000), ("video", 4885)])
def test_the_named_traffic_is_in_time_at_once(name, count):
    stats = judged(played(name, 20), 0)
    assert stats == sc.TrafficSinkStats(in_time=pytest.approx(count, rel=0.01))


@pytest.mark.parametrize("traffic", ["160@50", (160, 50)], ids=str)
def test_equal_packets(traffic):
    assert shape_of(played(traffic, 0.1)) == [(20 * n, 160) for n in range(5)]
    assert shape_of(played(traffic, 0.1, speed=2)) == [(10 * n, 160) for n in range(5)]


def test_a_table_is_played_once_or_lap_after_lap(tmp_path):
    (file := tmp_path / "mine.csv").write_text("time_ms,bytes\n100,30\n110,2\n120,65507\n")
    once = [(0, 30), (10, 8), (20, 65_507)]
    assert shape_of(played(file, None)) == shape_of(played(once, None)) == once
    assert [size for _, size in shape_of(played(str(file), 0.06))] == [30, 8, 65_507] * 2


def test_a_capture_is_played():
    capture = Path(__file__).parents[1] / "traces/files/sip_and_rtp.pcap"
    assert judged(arrivals := played(capture, None, stream=4000), 0).in_time == len(arrivals) == 7


def test_the_sink_tells_each_fate(capfd):
    sent = [datagram for _, datagram in played((50, 100), 0.07)]
    stats = judged(
        [(25, sent[0]), (35, sent[1]), (35, sent[1]), (75, sent[4]), (80, sent[3]), (90, sent[6])],
        *(20, 10),
    )
    assert (stats.in_time, stats.late, stats.lost, stats.duplicate) == (3, 2, 2, 1)
    assert (stats.mean_delay_ms, stats.median_delay_ms, stats.max_delay_ms) == (33, 30, 50)


LAP_MS = 2**28 / 1000
"""After so long, the time in a datagram wraps."""


@pytest.mark.parametrize(
    ("rate", "delays_ms"),
    [
        (1, [50 + 20_000 * n for n in range(40)]),  # a queue that grows
        (1, [LAP_MS + 50] * 3),
        (1, [50, 200_000, 199_100]),  # a stall
        (0.002, [50, 70, 20]),
    ],
)
def test_a_delay_is_right_although_the_stamp_wraps(rate, delays_ms, capfd):
    table = [(1000 * n / rate, 20) for n in range(len(delays_ms))]
    sent = zip(played(table, None), delays_ms, strict=True)
    stats = judged([(time + delay, datagram) for (time, datagram), delay in sent], 100)
    in_time = sum(delay <= 100 for delay in delays_ms)
    assert (stats.in_time, stats.late, stats.untimed) == (in_time, len(table) - in_time, 0)
    assert stats.max_delay_ms == pytest.approx(max(delays_ms))
    assert capfd.readouterr() == ("", "")


def test_a_clock_that_falls_behind_leaves_no_datagram_in_time(capfd):
    sent = played((50, 100), 1)
    stats = judged([(20 + time / 2, datagram) for time, datagram in sent[:-2] + sent[-1:]], 100)
    assert (stats.in_time, stats.untimed, stats.late, stats.lost) == (0, 99, 0, 1)
    assert math.isnan(stats.mean_delay_ms) and math.isnan(stats.max_delay_ms)
    assert "".join(capfd.readouterr()).count("goes by another clock") == 1


@pytest.mark.parametrize(
    ("ahead_ms", "fate"),
    [(60_000, "untimed"), (-90_000, "untimed"), (LAP_MS + 9000, "untimed"), (-2000, "late")],
)
def test_a_source_on_another_machine_is_never_in_time(ahead_ms, fate, capfd):
    sent = [datagrams.write(n, int(1000 * (clock_ms() + ahead_ms)), 20) for n in range(5)]
    Chain(sink := sc.traffic_sink(1000)).run(sent)
    assert (getattr(sink.stats(), fate), sink.stats().lost) == (5, 0)
    assert "".join(capfd.readouterr()).count(" machine") == 1


def through_a_modem(traffic, seconds, bit_rate, path_ms=0, **framing):
    source, sink = sc.traffic_source(traffic, seconds, simulated=True), sc.traffic_sink(150)
    path = sc.pdu_erasure_channel(sc.channels.Path(Bernoulli(0), delay_ms=path_ms))
    framer, deframer = sc.pdu_framer(bit_rate, **framing), sc.pdu_deframer(bit_rate)
    graph = gr.top_block()
    graph.connect(framer, blocks.unpack_k_bits_bb(8), deframer)
    for before, after in (source, path), (path, framer), (deframer, sink):
        graph.msg_connect(before, "out", after, "in")
    graph.run()
    return sink.stats()


def test_behind_a_modem_that_is_too_slow_only_the_first_is_in_time():
    stats = through_a_modem("200@50", 60, 15_000)
    assert (stats.in_time, stats.late) == (1, 2999)
    assert stats.max_delay_ms == pytest.approx(3000 * 216 * 8 / 15 - 60_000, rel=0.001)


def test_bursts_on_simulated_time_do_not_hide_the_path():
    stats = through_a_modem("200@50", 2, 200_000, path_ms=500, bursts=True)
    assert (stats.late, stats.median_delay_ms) == (100, pytest.approx(510, abs=2))


def test_the_sink_checks_every_byte(capfd):
    ((_, sent),) = played((40, 1), 1)
    changed = [sent[:at] + bytes([sent[at] ^ 1]) + sent[at + 1 :] for at in range(40)]
    stats = judged([(0, each) for each in [*changed, sent[:-1], sent + b"\0", b"", sent]], 10)
    assert (stats.wrong, stats.in_time, stats.lost) == (43, 1, 0)
    assert "".join(capfd.readouterr()).count("not as traffic_source sent it") == 2


def test_the_sink_knows_the_truth_behind_the_papers_blocks(impl):
    code, source = sc.design(2, 4, 5), sc.traffic_source("160@50", 4, simulated=True)
    model = Periodic(6, 20)
    row = impl.pdu_encoder(code), impl.pdu_erasure_channel(model), impl.pdu_decoder(code)
    chain = Chain(source, *row, sink := sc.traffic_sink(100))
    chain.graph.run()
    lost = source.stats().sent - sink.stats().in_time
    assert lost == sc.simulate(code, model, 200).lost > 0


def test_an_endless_source_stops_with_its_flowgraph():
    source, channel = (
        sc.traffic_source("voice", math.inf, True),
        sc.pdu_erasure_channel(Bernoulli(1)),
    )
    with Chain(source, channel).running():
        wait_until(lambda: channel.stats().erased > 2000)
    assert source.stats().sent > 2000


def test_a_simulated_source_waits_for_a_slow_block():
    source, slow = (
        sc.traffic_source((8, 1000), 5, True),
        sc.reference.pdu_encoder(sc.design(1, 1, 1)),
    )
    chain, waiting = Chain(source, slow), []
    with chain.running():
        wait_until(
            lambda: waiting.append(slow.nmsgs(pmt.intern("in"))) or slow.stats().packets > 3000
        )
    assert sorted(waiting)[len(waiting) * 9 // 10] < 700


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_an_hour_of_video_takes_the_memory_of_a_minute(tmp_path):
    program = """
import itertools, resource, sys
from gnuradio import gr, streamcode as sc
path = sc.channels.Path(sc.channels.Bernoulli(0.05), delay_ms=20)
row = [sc.traffic_source("video", float(sys.argv[1]), True), sc.link_sender()]
row += [sc.pdu_erasure_channel(path), sc.link_receiver(), sc.traffic_sink(100, 20)]
graph = gr.top_block()
for before, after in itertools.pairwise(row):
    graph.msg_connect(before, "out", after, "in")
graph.run()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    minute, hour = (int(run_python(tmp_path, "-c", program, seconds)) for seconds in ("60", "3600"))
    assert hour < 1.1 * minute


def test_bad_settings_say_what_to_do():
    for fault, words in (
        (lambda: sc.traffic_source("music"), "There is no traffic 'music'. Give voice, video"),
        (lambda: sc.traffic_source("voice", 0), "seconds must be above 0"),
        (lambda: sc.traffic_source("70000@5"), "size of a packet"),
        (lambda: sc.traffic_source((100, 0)), "rate must be"),
        (lambda: sc.traffic_source("voice", speed=0), "speed must be"),
        (lambda: sc.traffic_sink(-1), "deadline_ms must be"),
        (lambda: sc.channels.Path(Bernoulli(0), delay_ms=-1), "delay_ms must be"),
        (lambda: sc.channels.Path(Bernoulli(0), bit_rate=0), "bit_rate must be"),
    ):
        with pytest.raises(ValueError, match=words):
            fault()
