"""PDUs in the inner code, from the framer to the soft deframer."""

import zlib

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import streamcode as sc
from helpers.air import bits_of
from helpers.flowgraph import Sink
from helpers.pdu_air import ACCESS_CODE, RATE, air_of, heard, on_air, timed
from helpers.support import payloads

SENT = payloads(12, (0, 1, 30, 200))


def coded(data):
    """As docs/formats.md has it."""
    bits = np.pad(bits_of(data).astype(int), (0, 8))
    taps = [[polynomial >> age & 1 for age in range(7)] for polynomial in (109, 79)]
    pairs = np.column_stack([np.convolve(bits, each)[: len(bits)] % 2 for each in taps])
    return np.packbits(pairs.reshape(-1, 16).T[7 * np.arange(16) % 16]).tobytes()


def header(size):
    check = zlib.crc32(size.to_bytes(2, "big")) & 0xFFFFF
    return ACCESS_CODE + coded((size << 20 | check).to_bytes(4, "big"))


def soft_of(air):
    return 2.0 * bits_of(air) - 1


def soft_air(sent):
    return soft_of(air_of(timed(sent, 0, 0), inner_code=True))


def test_the_bytes_on_the_air():
    air = air_of(timed([bytes(4)], first_ms=0), inner_code=True)
    assert air[:32] == b"3333" + header(4) + coded(bytes.fromhex("aff44fec"))
    framer = sc.pdu_framer(RATE, inner_code=True)
    assert (framer.data_bit_rate(), framer.frame_cost()) == (RATE / 2, 12)


@pytest.mark.parametrize("scale", [1e-30, 1, -3e4, 1e30])
def test_it_corrects_bit_errors_at_any_scale(scale):
    sent = [*SENT, *payloads(1, (4095,))]
    soft = soft_air(sent)
    soft += np.random.default_rng(0).normal(0, 0.5, len(soft))  # 2.3% wrong
    assert heard(sc.pdu_deframer(soft=True), scale * soft).payloads == sent


def test_it_corrects_hard_bits_too():
    bits = (soft_air(SENT) > 0).astype(np.uint8)
    bits ^= np.random.default_rng(0).random(len(bits)) < 0.01
    assert heard(sc.pdu_deframer(), bits).payloads == SENT


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_a_short_fade_or_values_that_are_no_numbers_cost_nothing(value):
    sent = payloads(1, (200,))
    soft = soft_air(sent)
    soft[1000:1600] = value
    assert heard(sc.pdu_deframer(soft=True), soft).payloads == sent


def test_headers_whose_frames_never_come_cost_no_later_frame_and_are_not_decoded():
    false = soft_of(header(4095) * 500 + ACCESS_CODE + bytes(range(10)))
    deframer, soft = sc.pdu_deframer(soft=True), np.pad(soft_air(SENT), (0, 70_000))
    assert heard(deframer, np.concatenate([false, soft])).payloads == SENT
    assert deframer.stats().bad_headers == 501


def test_noise_alone_gives_nothing():
    deframer = sc.pdu_deframer(soft=True)
    assert heard(deframer, np.random.default_rng(0).normal(size=10**6)).messages == []
    assert deframer.stats() == sc.PduDeframerStats()


def dbpsk_samples(sent, **options):
    """Return the samples, and where each burst after the first begins."""
    framer, modulator = sc.pdu_framer(RATE, **options), sc.dbpsk_mod(RATE, 4 * RATE)
    sink = on_air(framer, timed(sent, 0, 10), modulator, sink=blocks.vector_sink_c())
    return np.array(sink.data()), [t.offset for t in sink.tags() if str(t.key) == "tx_sob"][1:]


def lost_in_noise(sent, samples, esn0_db):
    air = sc.radio_channel(4 * RATE, RATE, esn0_db, offset_hz=0.4 * RATE, clock_ppm=50)
    graph, deframer, sink = gr.top_block(), sc.pdu_deframer(soft=True), Sink()
    graph.connect(blocks.vector_source_c(samples), air, sc.dbpsk_demod(RATE, 4 * RATE), deframer)
    graph.msg_connect(deframer, "out", sink, "in")
    graph.run()
    return len(set(sent) - set(sink.payloads)), len(sent) - len(sink.payloads)


@pytest.mark.parametrize(("inner_code", "esn0_db"), [(True, 4.5), (False, 10.8)])
def test_through_the_modem_at_most_one_in_100_is_lost(inner_code, esn0_db):
    sent = payloads(200, (200,))
    lost, _ = lost_in_noise(sent, dbpsk_samples(sent, inner_code=inner_code)[0], esn0_db)
    assert lost <= 2


def test_few_of_the_losses_are_frames_that_were_not_found():
    sent = payloads(150, (200,))
    lost, unfound = lost_in_noise(sent, dbpsk_samples(sent, inner_code=True)[0], 2)
    assert lost >= max(10, 10 * unfound)


def test_bursts_with_noise_between_them_are_heard_from_the_first():
    sent, rng = payloads(100, (40,)), np.random.default_rng(0)
    bursts = np.split(*dbpsk_samples(sent, inner_code=True, bursts=True))
    samples = np.concatenate([np.pad(each, (rng.integers(8000), 0)) for each in bursts])
    assert lost_in_noise(sent, samples, 6) == (0, 0)
