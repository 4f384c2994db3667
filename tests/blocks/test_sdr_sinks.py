"""The modulator puts each burst on the air whole, behind sinks that keep the SDRs' rules."""

import itertools
import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import streamcode as sc
from helpers.flowgraph import Sink, finish, pdu, post, tag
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
