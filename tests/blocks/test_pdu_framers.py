"""The PDU framer and deframer."""

import itertools
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, pdu
from gnuradio import streamcode as sc
from helpers.air import MODEMS, SAMPLES, Modem, bits_of, noise
from helpers.flowgraph import Sink, finish, metadata_of, post, run_stream, tag, wait_until
from helpers.flowgraph import pdu as make_pdu
from helpers.pdu_air import ACCESS_CODE, RATE, air_of, heard, on_air, timed
from helpers.support import payloads

SENT = payloads(30, (0, 1, 30, 200))


def header(size):
    return ACCESS_CODE + 2 * size.to_bytes(2, "big")


def test_the_bytes_on_the_air():
    air = air_of([make_pdu(bytes(4), sim_time_ms=0)])
    assert air[:20].hex(" ", 4) == "33333333 acdda4e2 f28c20fc 00040004 aff44fec"
    assert sc.pdu_framer(RATE).frame_cost() == 16


@pytest.mark.parametrize("modem", MODEMS)
@pytest.mark.parametrize("simulated", [True, False], ids=["simulated", "real"])
def test_pdus_cross_a_stock_modem_to_the_last(modem, simulated):
    sent = [*SENT, bytes(4095)]
    framer, deframer = sc.pdu_framer(RATE if simulated else 10 * RATE), sc.pdu_deframer()
    graph, sink = gr.top_block(), Sink()
    graph.connect(framer, Modem(modem), deframer)
    graph.msg_connect(deframer, "out", sink, "in")
    post(framer, timed(sent) if simulated else sent)
    finish(framer)
    graph.run()
    assert sink.payloads == sent
    assert deframer.stats() == sc.PduDeframerStats(len(sent), sum(map(len, sent)), 0)


def test_on_simulated_time_a_position_is_a_time():
    sent = [bytes(84)] * 3
    air = air_of(timed(sent[:2], every_ms=1, first_ms=100) + timed(sent[2:], first_ms=500))
    assert [at for at in range(len(air)) if air.startswith(ACCESS_CODE, at)] == [1004, 1104, 5004]
    times = [metadata_of(each) for each in heard(sc.pdu_deframer(RATE), bits_of(air)).messages]
    assert times == [{"sim_time_ms": ms} for ms in (110, 120, 510)]


def test_nothing_is_written_before_the_first_pdu():
    assert air_of([]) == b""


def test_the_stock_blocks_read_the_framer_without_whitening():
    sent = [each for each in SENT if each]
    to_pdus, graph, sink = pdu.tagged_stream_to_pdu(gr.types.byte_t, "n"), gr.top_block(), Sink()
    graph.connect(
        blocks.vector_source_b(bits_of(air_of(timed(sent), whiten=False)).tolist()),
        digital.correlate_access_code_bb_ts(digital.packet_utils.default_access_code, 0, "n"),
        blocks.repack_bits_bb(1, 8, "n", False, gr.GR_MSB_FIRST),
        to_pdus,
    )
    graph.msg_connect(to_pdus, "pdus", sink, "in")
    graph.run()
    assert sink.payloads == sent


def test_the_deframer_reads_the_stock_header_without_whitening():
    form = digital.header_format_default(digital.packet_utils.default_access_code, 0)
    made, _ = run_stream(b"stock", digital.protocol_formatter_bb(form, "n"), tags=[tag(0, "n", 5)])
    assert heard(sc.pdu_deframer(whiten=False), bits_of(made + b"stock")).payloads == [b"stock"]


def test_noise_alone_gives_nothing_but_one_notice(capfd):
    deframer = sc.pdu_deframer()
    assert heard(deframer, noise(2_000_000).tolist()).messages == []
    assert deframer.stats() == sc.PduDeframerStats()
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "No frame has been found" in line


@pytest.mark.parametrize("soft", [False, True])
def test_a_long_idle_is_no_fault_but_a_reversed_order_of_bits_is_named(soft, capfd):
    bits = bits_of(air_of(timed([b"rare"], first_ms=5000))) - (0.5 if soft else 0)
    assert heard(sc.pdu_deframer(soft=soft), bits).payloads == [b"rare"]
    assert capfd.readouterr() == ("", "")
    assert (
        heard(sc.pdu_deframer(soft=soft), bits.reshape(-1, 8)[:, ::-1].ravel()[3:]).payloads == []
    )
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "reversed order" in line


@pytest.mark.parametrize("whiten", [True, False])
def test_an_access_code_inside_a_payload_costs_no_frame(whiten):
    sent = [b"a" + header(4000) + b"b", ACCESS_CODE * 3, *SENT[:5]]
    air = air_of(timed(sent, every_ms=0), whiten=whiten)
    assert heard(sc.pdu_deframer(whiten=whiten), bits_of(air)).payloads == sent


def test_a_false_or_damaged_header_costs_no_later_frame():
    false, damaged = header(4095), ACCESS_CODE + b"\x00\x20\x00\x21"
    bits = bits_of(false + damaged + header(5000) + air_of(timed(SENT[:6], 0, 0))).copy()
    bits[8 * 40 : 8 * 48 : 11] ^= 1  # six wrong bits in the first access code
    deframer = sc.pdu_deframer()
    assert heard(deframer, bits).payloads == SENT[:6]
    assert deframer.stats().bad_headers == 2


def test_bad_input_is_counted_and_costs_nothing_else(capfd):
    framer = sc.pdu_framer(RATE)
    bad = [pmt.PMT_T, make_pdu(bytes(4096), sim_time_ms=1), make_pdu(b"no time")]
    air = on_air(framer, [*timed([b"first"]), *bad, *timed([b"last"], first_ms=50)]).data()
    assert heard(sc.pdu_deframer(), bits_of(bytes(air))).payloads == [b"first", b"no time", b"last"]
    stats = framer.stats()
    assert (stats.frames, stats.malformed, stats.too_long, stats.bad_times) == (3, 1, 1, 1)
    assert len("".join(capfd.readouterr()).splitlines()) == 3

    assert heard(sc.pdu_deframer(), air).messages == []
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "one bit a byte" in line


@pytest.mark.parametrize("simulated", [True, False], ids=["simulated", "real"])
def test_an_overrun_names_the_setting_once(simulated, capfd):
    framer, sent = sc.pdu_framer(10 * RATE), [bytes(4000)] * 100
    on_air(framer, timed(sent, every_ms=0) if simulated else sent)
    stats = framer.stats()
    assert stats.frames + stats.dropped == 100 and (stats.dropped == 0) == simulated
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "Give link_sender this bit_rate" in line


def test_on_the_machines_clock_it_never_runs_ahead_of_its_lead():
    framer, graph = sc.pdu_framer(RATE), gr.top_block()
    graph.connect(framer, blocks.head(1, 2000), blocks.null_sink(1))
    post(framer, [b"then idle"])
    began = gr.high_res_timer_now()
    graph.run()
    passed_ms = 1000 * (gr.high_res_timer_now() - began) / gr.high_res_timer_tps()
    assert 2000 <= framer.stats().air_bytes <= min(10 * (passed_ms + 20), 60_000)
    assert framer.stats().air_bytes - framer.stats().idle_bytes == 25


@pytest.mark.parametrize("modem", MODEMS)
def test_each_burst_holds_its_whole_frame_behind_a_modulator(modem):
    """A radio sends just the tagged samples, so each burst must be readable by itself."""
    sent, (sending, _) = payloads(4, (1, 200)), modem()
    per_byte = 8 * SAMPLES // (2 if modem.__name__ == "qpsk" else 1)
    scale = blocks.tagged_stream_multiply_length(gr.sizeof_gr_complex, "packet_len", per_byte)
    framer = sc.pdu_framer(RATE, bursts=True)
    sink = on_air(framer, timed(sent), *sending, scale, sink=blocks.vector_sink_c())
    bursts = [(t.offset, pmt.to_long(t.value)) for t in sink.tags() if str(t.key) == "packet_len"]
    lengths = [per_byte * (len(each) + framer.frame_cost()) for each in sent]
    assert bursts == list(zip(itertools.accumulate([0, *lengths]), lengths, strict=False))
    assert framer.stats().idle_bytes == 0

    for (start, length), payload in zip(bursts, sent, strict=True):
        samples = np.pad(sink.data()[start : start + length], (0, 2000))
        graph, deframer, out = gr.top_block(), sc.pdu_deframer(), Sink()
        graph.connect(blocks.vector_source_c(samples), *modem()[1], deframer)
        graph.msg_connect(deframer, "out", out, "in")
        graph.run()
        assert out.payloads == [payload]


def tags_of(sink):
    return sorted((t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags())


@pytest.mark.parametrize("inner_code", [False, True])
def test_a_burst_has_its_preamble_its_tail_and_tags_on_its_first_and_last_byte(inner_code):
    framer = sc.pdu_framer(RATE, True, inner_code=inner_code, preamble_bytes=40, tail_bytes=6)
    sent = [make_pdu(bytes(10), tx_time=2.0, tx_eob=True), make_pdu(bytes(10))]
    sink, size = on_air(framer, sent), 86 if inner_code else 68
    assert (10 + framer.frame_cost()) / framer.data_bit_rate() == size / RATE
    air = bytes(sink.data())
    assert air == 2 * air[:size]
    assert air.startswith(b"3" * 40 + ACCESS_CODE) and air.endswith(b"3" * 6)
    assert tags_of(sink) == [
        (0, "packet_len", size),
        (0, "tx_sob", True),
        (0, "tx_time", 2.0),
        (size - 1, "tx_eob", True),
        (size, "packet_len", size),
        (size, "tx_sob", True),
        (2 * size - 1, "tx_eob", True),
    ]


def test_a_repair_frame_repeats_no_order_to_the_radio_and_begins_a_burst_of_its_own():
    """UHD forgets the last `tx_time` at a `tx_sob`."""
    sender, framer = sc.link_sender(100, 2.0), sc.pdu_framer(RATE, bursts=True)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.msg_connect(sender, "out", framer, "in")
    graph.connect(framer, sink)
    post(sender, [make_pdu(bytes(50), sim_time_ms=0, tx_time=2.0, tx_command=1, tx_freq=4e8)])
    finish(sender)
    graph.run()
    keys = [key for _, key, _ in tags_of(sink)]
    assert keys.count("tx_sob") == framer.stats().frames > 1
    assert keys.count("tx_time") == keys.count("tx_command") == keys.count("tx_freq") == 1


def test_on_simulated_time_the_pauses_between_bursts_count():
    framer, deframer = sc.pdu_framer(RATE, bursts=True), sc.pdu_deframer(RATE)
    graph, sink = gr.top_block(), Sink()
    graph.connect(framer, blocks.unpack_k_bits_bb(8), deframer)
    graph.msg_connect(deframer, "out", sink, "in")
    post(framer, timed([bytes(72)] * 2, 0, 100) + timed([bytes(72)], first_ms=500))
    finish(framer)
    graph.run()
    times = [metadata_of(each)["sim_time_ms"] for each in sink.messages]
    assert times == pytest.approx([110, 121.6, 510])


@pytest.mark.parametrize("soft", [False, True])
def test_each_frame_may_have_either_polarity_and_the_inner_code_or_not(soft):
    kinds = list(itertools.product([False, True], repeat=2)) * 3
    bits = np.concatenate(
        [
            bits_of(air_of(timed([each], first_ms=0), inner_code=coded))[3:] ^ inverted
            for each, (coded, inverted) in zip(SENT, sorted(kinds, key=sum), strict=False)
        ]
    )
    deframer = sc.pdu_deframer(soft=soft)
    assert heard(deframer, bits - 0.5 if soft else bits).payloads == SENT[:12]
    assert (deframer.stats().inverted, deframer.stats().bad_headers) == (6, 0)


@pytest.mark.parametrize("options", [{}, {"bursts": True}, {"paced_by": "radio"}], ids=str)
def test_in_real_time_it_goes_on_after_a_lock(options):
    source, framer = sc.traffic_source("100@100", 0.3), sc.pdu_framer(2 * RATE, **options)
    graph = gr.top_block()
    graph.msg_connect(source, "out", framer, "in")
    graph.connect(framer, blocks.null_sink(1))
    graph.start()
    for frames in (3, 6, 9):
        wait_until(lambda frames=frames: framer.stats().frames >= frames)
        graph.lock()
        graph.unlock()
    graph.wait()
    assert framer.stats().frames + framer.stats().dropped == source.stats().sent == 30


@pytest.mark.parametrize("simulated", [True, False], ids=["simulated", "real"])
def test_an_endless_source_ends_with_the_framer_that_it_feeds(simulated):
    source, sender = sc.traffic_source("100@100", simulated=simulated), sc.link_sender(50)
    graph, framer = gr.top_block(), sc.pdu_framer(RATE)
    graph.msg_connect(source, "out", sender, "in")
    graph.msg_connect(sender, "out", framer, "in")
    graph.connect(framer, blocks.head(1, 500), blocks.null_sink(1))
    graph.run()
    assert source.stats().sent < 5000


class StalledRadio(gr.sync_block):
    """Takes nothing until it is told to."""

    def __init__(self):
        super().__init__("stalled_radio", [np.uint8], None)
        self.goes_on, self.air = threading.Event(), bytearray()

    def work(self, input_items, output_items):
        self.goes_on.wait()
        self.air += input_items[0].tobytes()
        return len(input_items[0])


def test_paced_by_the_radio_it_keeps_its_lead_and_drops_what_waits_too_long(capfd):
    framer, graph, radio = sc.pdu_framer(RATE, paced_by="radio"), gr.top_block(), StalledRadio()
    graph.connect(framer, radio)
    graph.start()
    try:
        wait_until(lambda: framer.stats().idle_bytes == 100)  # before any PDU
        post(framer, [bytes([n]) * 84 for n in range(3)])
        wait_until(lambda: framer.stats().dropped == 2)
        assert (framer.stats().frames, framer.stats().air_bytes) == (1, 200)
        post(framer, [b"fresh"])
    finally:
        radio.goes_on.set()
        finish(framer)
        graph.wait()
    assert heard(sc.pdu_deframer(), bits_of(radio.air)).payloads == [bytes(84), b"fresh"]
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "the radio stalled" in line


def test_paced_by_the_machine_it_names_the_setting_once_when_its_output_piles_up(capfd):
    framer, graph, radio = sc.pdu_framer(RATE), gr.top_block(), StalledRadio()
    graph.connect(framer, radio)
    post(framer, [b"then idle"])
    graph.start()
    try:
        wait_until(lambda: framer.stats().air_bytes > 10_000)
    finally:
        radio.goes_on.set()
        finish(framer)
        graph.wait()
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert 'paced_by="radio"' in line


def through_the_modem(traffic, sender, bit_rate, deadline_ms, ebn0_db, seconds):
    """Return the share of the datagrams that were lost or late."""
    source = sc.traffic_source(traffic, seconds, simulated=True)
    framer, deframer = sc.pdu_framer(bit_rate), sc.pdu_deframer(bit_rate)
    receiver, sink = sc.link_receiver(), sc.traffic_sink(deadline_ms, 50_000 / bit_rate)
    graph = gr.top_block()
    graph.connect(framer, Modem(ebn0_db=ebn0_db), deframer)
    for before, after in (source, sender), (sender, framer), (deframer, receiver), (receiver, sink):
        graph.msg_connect(before, "out", after, "in")
    graph.run()
    assert sink.stats().wrong == 0
    return 1 - sink.stats().in_time / source.stats().sent


@pytest.mark.parametrize(("load", "ebn0_db"), [(0.5, 9), (0.85, 9.5)])
def test_through_the_modem_fill_loses_less_than_no_repair(load, ebn0_db):
    traffic = 200, load * 200_000 / 8 / (200 + 16 + 16)
    bare, filled = (
        through_the_modem(traffic, sc.link_sender(200, **options), 200_000, 200, ebn0_db, 3)
        for options in (
            {"overhead": 0, "session": 0},
            {"overhead": "fill", "bit_rate": 200_000, "frame_cost": 16, "session": 0},
        )
    )
    assert 0.02 < bare > 2 * filled


def test_bad_settings_say_what_to_do():
    for fault, words in (
        (lambda: sc.pdu_framer(0), "bit_rate must be from 1"),
        (lambda: sc.pdu_framer(RATE, lead_ms=0), "lead_ms must be from 1"),
        (lambda: sc.pdu_framer(RATE).set_bit_rate(float("nan")), "bit_rate must be"),
        (lambda: sc.pdu_framer(RATE, paced_by="sdr"), '"machine" or "radio"'),
        (lambda: sc.pdu_framer(RATE, preamble_bytes=10**9), "preamble_bytes must be from 0"),
        (lambda: sc.pdu_framer(RATE, tail_bytes=-1), "tail_bytes must be"),
        (lambda: sc.pdu_deframer(-1), "bit_rate must be from 1"),
    ):
        with pytest.raises(ValueError, match=words):
            fault()
