"""The modulator puts each burst on the air whole, behind sinks that keep the SDRs' rules."""

import itertools
import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import streamcode as sc
from helpers.equal_packets import Ends, delivered
from helpers.flowgraph import Sink, finish, pdu, post, tag, wait_until
from helpers.samples import Held, through
from helpers.sdr_sinks import HackRfSink, PlutoSink, SoapySink, UhdSink
from helpers.support import payloads

RATES = 9600, 44_100
SENT = payloads(3, (1, 200, 37))


def pdus_in(samples, rates=RATES):
    graph, deframer, sink = gr.top_block(), sc.pdu_deframer(soft=True), Sink()
    graph.connect(blocks.vector_source_c(samples), sc.dbpsk_demod(*rates), deframer)
    graph.msg_connect(deframer, "out", sink, "in")
    graph.run()
    return sink.payloads


@pytest.mark.parametrize("most_items", [7, 10**7])
def test_tags_go_to_their_samples_and_lengths_are_scaled(most_items):
    tags = [tag(0, "tx_sob"), tag(0, "n", 3), tag(0, "tx_time", 2.5), tag(2, "tx_eob")]
    tags += [tag(3, "n", 2), tag(4, "note", 9), tag(5, "n", 1), tag(6, "n", "no number")]
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_b(range(7), False, 1, tags)
    graph.connect(source, sc.dbpsk_mod(10, 43, length_tag="n"), sink)
    graph.run(most_items)
    one, two, three, four, five = (math.ceil(8 * 4.3 * count) for count in range(1, 6))
    assert {(each.offset, str(each.key), pmt.to_python(each.value)) for each in sink.tags()} == {
        *[(0, "tx_sob", True), (0, "n", four), (0, "tx_time", 2.5), (four - 1, "tx_eob", True)],
        *[(four, "n", two), (four + one, "note", 9), (four + two, "n", three - two)],
        (four + three, "n", "no number"),
    }
    assert len(sink.data()) == four + five
    assert np.abs(sink.data())[[0, four - 1, four, -1]].max() < 0.02


@pytest.mark.parametrize(
    ("kind", "length_tag"), [(UhdSink, ""), (UhdSink, "packet_len"), (SoapySink, "packet_len")]
)
def test_each_pdu_goes_on_the_air_whole_before_the_next_comes(kind, length_tag):
    graph, framer, radio = gr.top_block(), sc.pdu_framer(RATES[0], bursts=True), kind(length_tag)
    graph.connect(framer, sc.dbpsk_mod(*RATES), radio)
    graph.start()
    try:
        for count, payload in enumerate(SENT, 1):
            post(framer, [pdu(payload, tx_time=count / 2)])
            radio.wait_for(count)
    finally:
        finish(framer)
        graph.wait()
    assert (radio.faults, radio.open.samples) == ([], [])
    assert [pdus_in(burst.samples) for burst in radio.bursts] == [[each] for each in SENT]
    assert kind is SoapySink or [burst.time for burst in radio.bursts] == [0.5, 1, 1.5]


@pytest.mark.parametrize("kind", [PlutoSink, HackRfSink])
def test_a_sink_of_whole_buffers_gets_an_unbroken_stream(kind):
    rates = 100_000, 2_083_334
    graph, framer, radio = gr.top_block(), sc.pdu_framer(rates[0], paced_by="radio"), kind()
    graph.connect(framer, sc.dbpsk_mod(*rates), radio)
    post(framer, SENT)
    graph.start()
    try:
        radio.wait_for(HackRfSink.buffer // kind.buffer)
    finally:
        graph.stop()
        graph.wait()
    air = list(itertools.chain.from_iterable(burst.samples for burst in radio.bursts))
    assert radio.faults == [] and pdus_in(air, rates) == SENT


def packets_in(samples, ends):
    heard = ends.hear(through(np.array(samples), sc.dbpsk_demod(*RATES)))
    assert ends.packets.lost == 0
    return delivered(heard)


def transmit(ends, radio, *transmissions, until):
    """The source does not end, so that nothing but the tags pushes the samples out."""
    tags, at = [], 0
    for packets in transmissions:
        tags += [tag(at, "tx_time", float(at)), tag((at := at + 8 * len(packets)) - 8, "tx_eob")]
    data = b"".join(itertools.chain(*transmissions))
    source, graph = Held(np.frombuffer(data, np.uint8), tags), gr.top_block()
    graph.connect(source, *ends.sending_row(preamble_bytes=16), sc.dbpsk_mod(*RATES), radio)
    graph.start()
    try:
        wait_until(until)
        return [*radio.bursts], [*radio.open.samples]
    finally:
        source.may_end.set()
        graph.wait()


TALK = payloads(3, [8]), payloads(1, [8], seed=1), payloads(20, [8], seed=2)


@pytest.mark.parametrize("chain", ["stream", "soft"])
def test_each_transmission_is_one_burst_of_uhd(chain):
    ends, radio = Ends(chain), UhdSink()
    bursts, rest = transmit(ends, radio, *TALK, until=lambda: len(radio.bursts) == 3)
    assert (radio.faults, rest, [burst.time for burst in bursts]) == ([], [], [0, 24, 32])
    assert [packets_in(burst.samples, ends) for burst in bursts] == list(TALK)


@pytest.mark.parametrize("chain", ["stream", "soft"])
def test_soapy_with_no_length_tag_gets_every_sample_of_each_transmission(chain):
    ends, radio = Ends(chain), SoapySink()
    air_bytes = sum(len(ends.air(packets, preamble_bytes=16)[0]) + 1 for packets in TALK)
    count = 8 * air_bytes * RATES[1] / RATES[0]
    _, samples = transmit(ends, radio, *TALK, until=lambda: len(radio.open.samples) >= count)
    assert radio.faults == [] and packets_in(samples, ends) == list(itertools.chain(*TALK))


@pytest.mark.parametrize("chain", ["stream", "soft"])
@pytest.mark.parametrize("kind", [PlutoSink, HackRfSink])
def test_a_tail_of_one_buffer_pushes_a_transmission_out_of_such_a_sink(chain, kind):
    ends, radio = Ends(chain), kind()
    tail = math.ceil(kind.buffer * RATES[0] / RATES[1] / 8)
    air, _ = ends.air(TALK[2], preamble_bytes=16, tail_bytes=tail)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b(list(air)), sc.dbpsk_mod(*RATES), radio)
    graph.run()
    sent = list(itertools.chain.from_iterable(burst.samples for burst in radio.bursts))
    assert radio.faults == [] and packets_in(sent, ends) == TALK[2]
