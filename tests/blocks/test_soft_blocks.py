"""The soft encoder and decoder. test_transmissions.py has what they share with the framers."""

import json

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, filter, gr
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import GilbertElliott, Trace
from gnuradio.streamcode.reference.soft_words import SINGLES, Flip, guesses, words_of
from helpers.air import packets_of
from helpers.equal_packets import CODE, Ends, delivered, noisy, signs_of
from helpers.flowgraph import Sink, run_stream, tag
from helpers.support import GOLDEN, payloads

SENT, OTHERS = payloads(150, [8]), payloads(150, [8], seed=1)
GOLDEN_CODES = [
    "a",
    "b",
    "c",
    "d",
    "mds",
    "martinian_trott",
    "fong_khisti",
    "hamming",
]


def is_in_order(heard, *senders):
    """Whether all were sent, and none comes twice or before an earlier one of its sender."""
    numbers = [{packet: number for number, packet in enumerate(sent)} for sent in senders]
    places = [[sent[packet] for packet in heard if packet in sent] for sent in numbers]
    is_rising = all(each == sorted(set(each)) for each in places)
    return is_rising and sum(map(len, places)) == len(delivered(heard))


@pytest.mark.parametrize("size", [1, 8, 33, 1200, 65_000])
def test_packets_of_every_size_cross_with_a_check_of_5_bytes_and_12_of_framing(size):
    code = sc.design(1, 1, 1) if size > 2000 else CODE
    ends, sent = Ends("soft", code=code, size=size), payloads(2, [size])
    assert ends.slot // 8 == 12 + (size + 5) + code.b * -(-(size + 5) // code.k)
    assert ends.hear(ends.send(sent)) == sent


def test_the_golden_frames(impl):
    for case in json.loads((GOLDEN / "soft_frames.json").read_text()):
        sent, air = list(map(bytes.fromhex, case["packets"])), bytes.fromhex("".join(case["air"]))
        ends = Ends("soft", impl, impl, sc.Code.load(GOLDEN / case["code"]), len(sent[0]))
        assert ends.air(sent, session=case["session"], tail_bytes=0)[0] == air
        assert ends.hear(signs_of(air)) == sent


@pytest.mark.parametrize("name", [*GOLDEN_CODES, "two lanes"])
def test_every_construction_corrects_bit_errors(name):
    if name in GOLDEN_CODES:
        code = sc.Code.load(GOLDEN / f"{name}.json")
    else:
        code = sc.design(3, 5, 7, "A", field=sc.Code.load(GOLDEN / "a_two_lanes.json").field)
    ends, sent = Ends("soft", code=code, size=33), payloads(60, [33])
    heard = ends.hear(noisy(ends.send(sent), 5))
    assert is_in_order(heard, sent) and heard.count(None) <= 1
    assert ends.packets.corrected > 30


@pytest.mark.parametrize("shape", [(12, 12, 23), (1, 1, 23), (23, 23, 23)], ids=str)
def test_codes_with_24_symbols_are_decoded_softly(shape, capfd):
    ends = Ends("soft", code=sc.design(*shape, "mds"), size=41)
    slots = ends.send(sent := payloads(30, [41]))
    slots[:30:3, 100] *= -0.1
    slots[:, -1] *= -1  # so that no frame passes
    assert ends.code.n == 24 and ends.hear(slots) == sent and ends.packets.corrected == 30
    assert not "".join(capfd.readouterr())


def test_a_code_with_longer_words_says_so_once_and_repairs_erasures(impl, capfd):
    ends = Ends("soft", far=impl, code=sc.design(17, 17, 32, "mds"))
    slots = ends.send(SENT[:40])
    slots[5:22, 70] *= -1
    assert ends.hear(slots) == SENT[:40]
    assert (ends.packets.recovered, ends.packets.corrected) == (17, 0)
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "erasures only" in line


@pytest.mark.parametrize("garbage", ["noise", "sender", "sender with this counter", "infinite"])
def test_what_the_erasure_decoder_recovers_is_delivered_whatever_the_other_frames_hold(garbage):
    ends, sent, others = Ends("soft"), payloads(1500, [8]), payloads(1500, [8], seed=3)
    slots = ends.send(sent)
    erased = GilbertElliott(0.04, 0.15, 0.08).sample(len(slots), seed=2)
    if garbage.startswith("sender"):
        loud = ends.send(others, session=int(garbage == "sender"))
        loud[:, 99] *= -1
    else:
        loud = ends.noise(len(slots)).reshape(slots.shape)
    slots[erased] = (np.inf if garbage == "infinite" else 1000) * loud[erased]
    heard = ends.hear(slots)

    row = sc.stream_encoder(CODE, 8), sc.stream_erasure_channel(Trace(erased), 16)
    plain = packets_of(8, *run_stream(b"".join(sent), *row, sc.stream_decoder(CODE, 8)))
    assert 1000 < len(delivered(plain)) < 1450
    assert {*delivered(plain)} <= {*heard} and is_in_order(heard, sent, others)


@pytest.mark.parametrize("construction", "ABC")
def test_no_promised_pattern_loses_a_packet_under_loud_garbage(construction):
    ends, rng = Ends("soft", code=sc.design(4, 8, 11, construction)), np.random.default_rng(1)
    slots = ends.send(sent := payloads(1200, [8]))
    for start in range(0, 1200, 24):
        erased = start + (np.arange(8) if start % 48 else rng.choice(12, 4, replace=False))
        slots[erased] = 1e6 * rng.standard_normal((len(erased), ends.slot))
    assert ends.hear(slots) == sent


def test_loud_interference_does_not_spoil_the_soft_decoding_around_it():
    ends = Ends("soft", size=33)
    slots = noisy(ends.send(sent := payloads(200, [33])), 5.5)
    slots[15::20] = 30 * ends.noise(10).reshape(10, -1)
    assert ends.hear(slots) == sent and ends.slots.passed < 40


@pytest.mark.parametrize("esn0_db", [20, 3], ids=["clean", "noisy"])
@pytest.mark.parametrize("seed", range(4))
def test_slips_jumps_repeats_and_restarts_give_nothing_wrong_twice_or_out_of_order(esn0_db, seed):
    ends, rng = Ends("soft"), np.random.default_rng(seed)
    senders, parts = [payloads(600, [8], seed=each) for each in range(3)], []
    for session, sent in zip((5, 6, 5), senders, strict=True):
        bits, at = noisy(ends.send(sent, session)[:600], esn0_db, seed).ravel(), 0
        while at < len(bits):
            length = rng.integers(60 * ends.slot)
            parts += [bits[at : at + length], ends.noise(rng.choice([0, 0, 0.01, 1, 2.7]))]
            at = max(0, at + length + ends.slot * rng.choice([0, 0, 1, 5, 20, -1, -4, -15]))
    heard = ends.hear(*parts)
    assert is_in_order(heard, *senders) and len(delivered(heard)) > 1200


@pytest.mark.parametrize("code", [CODE, sc.design(1, 11, 11)], ids=["C", "Martinian-Trott"])
def test_two_senders_whose_counters_line_up_give_no_wrong_packet(impl, code):
    ends = Ends("soft", far=impl, code=code)
    one, other = ends.send(SENT[:70], 5), ends.send(OTHERS[:70], 5)
    heard = ends.hear(one[:50], ends.noise(3), other[53:])
    assert heard[:50] == SENT[:50] and heard[53:] == OTHERS[53:70]
    assert all(heard[at] in (None, SENT[at], OTHERS[at]) for at in (50, 51, 52))


def test_a_sender_that_restarts_with_the_same_session_is_heard(impl):
    ends = Ends("soft", far=impl)
    assert ends.hear(ends.send(SENT)[:40], ends.send(OTHERS[:60])) == SENT[:40] + OTHERS[:60]


@pytest.mark.parametrize("other", [(sc.design(4, 8, 11, "A"), 8), (CODE, 9)], ids=["code", "size"])
def test_another_code_or_size_gives_no_packet(other):
    foreign, ends = Ends("soft", sc, sc, *other), Ends("soft")
    slots = foreign.send(payloads(150, [foreign.size]))
    assert not delivered(ends.hear(slots, noisy(slots, 4)))


@pytest.mark.parametrize("scale", [1e-30, -1e-3, 1, -7, 1e30])
def test_any_scale_and_polarity_give_the_same_packets(scale):
    ends = Ends("soft")
    assert ends.hear(scale * noisy(ends.send(SENT), 2.5)) == SENT
    assert ends.packets.corrected > 140


@pytest.mark.parametrize("size", [1, 3e38, np.inf])
def test_hard_bits_are_corrected_too(size):
    ends = Ends("soft")
    slots = ends.send(sent := payloads(1000, [8]))
    slots[np.random.default_rng(0).random(slots.shape) < 0.004] *= -1
    assert ends.hear(size * slots) == sent and ends.packets.corrected > 500


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 0])
def test_bits_that_are_no_numbers_count_as_unknown(impl, value):
    ends, count = Ends("soft", far=impl), 150 if impl is sc else 14
    slots = noisy(ends.send(SENT[:count]), 8)
    slots[np.random.default_rng(0).random(slots.shape) < 0.03] = value
    slots[10:12] = value
    assert ends.hear(slots) == SENT[:count]


@pytest.mark.parametrize(
    ("code", "esn0_db"),
    [(CODE, -2), (sc.design(2, 3, 4, "A"), 0.5), (sc.design(1, 3, 3), 3)],
    ids=str,
)
def test_the_reference_delivers_the_same_packets(code, esn0_db):
    both = [Ends("soft", far=impl, code=code, size=3) for impl in (sc, sc.reference)]
    slots = both[0].send(payloads(40, [3]))
    header = noisy(slots[:, :64], 3)
    slots = np.hstack([header, noisy(slots[:, 64:], esn0_db)])
    slots[20:22] = 0.3 * both[0].noise(2).reshape(2, -1)
    ours, theirs = (ends.hear(-slots) for ends in both)
    assert ours == theirs and 0 < ours.count(None) < 30
    assert both[0].packets == both[1].packets


def test_the_reference_agrees_with_maximum_likelihood():
    """tests/cpp/word_decoder_test.cc does the same for C++."""
    ((_, H),), rng = words_of(np.array([[1, 1], [1, 70]], np.uint8)), np.random.default_rng(0)
    products = sc.reference.lanes.PRODUCTS
    messages = np.indices((256, 256), np.uint8).reshape(2, -1).T
    parity = np.bitwise_xor.reduce(products[H[:, None, :2], messages], axis=2).T
    words, agreed = np.hstack([messages, parity]), 0
    signs = np.unpackbits(words, axis=1).astype(np.float32) - 0.5
    for seed, sent in enumerate(rng.choice(words, 100)):
        bits = noisy(signs_of(sent), -1, seed).astype(np.float32)
        flips = [Flip(abs(bit), at // 8, SINGLES[at % 8]) for at, bit in enumerate(bits)]
        _, best = next(guesses(H, np.packbits(bits > 0), flips))
        agreed += (best == words[np.argmax(signs @ bits)]).all()
    assert agreed >= 99


def test_the_counters_say_how_each_packet_came(impl):
    ends, graph, tap = Ends("soft", far=impl), gr.top_block(), Sink()
    slots = ends.send(SENT[:80])
    slots[3:5] = slots[45:58] = 0
    slots[20:31, 70] *= -0.5
    (decoder,) = ends.receiving_row()
    graph.connect(ends.source_of(slots), decoder, blocks.null_sink(1))
    graph.msg_connect(decoder, "stats", tap, "in")
    graph.run()
    stats = decoder.stats()
    assert sc.SoftDecoderStats(**tap.dicts[-1]) == stats
    assert (stats.received, stats.passed, stats.failed) == (54, 65, 26)
    assert stats.recovered + stats.corrected + stats.lost == 26
    assert stats.recovered >= 2 and stats.corrected >= 3 and stats.lost >= 5


def test_a_packet_that_comes_erased_stays_erased(impl):
    ends = Ends("soft", impl, impl)
    air, _ = run_stream(
        b"".join(SENT[:3]), *ends.sending_row(), tags=[tag(8, "erased"), tag(16, "tx_eob")]
    )
    assert ends.hear(signs_of(air)) == [SENT[0], None, SENT[2]]


def through_a_radio(sending, modem, receiving, ebn0_db, **channel):
    """The packets of 33 bytes that are lost, of 400, at 50 a second."""
    sent, rate = payloads(400, [33]), 8 * 50 * sending[-1].air_bytes()
    modulator, *demodulator = modem(rate)
    air = sc.radio_channel(4 * rate, 8 * 33 * 50, ebn0_db, **channel)
    row = *sending, modulator, air, *demodulator, *receiving
    heard = packets_of(33, *run_stream(b"".join(sent), *row))
    assert is_in_order(heard, sent)
    return len(sent) - len(delivered(heard))


def test_the_chain_works_between_two_radios_where_no_frame_passes():
    encoder, decoder = sc.soft_encoder(CODE, 33, session=0), sc.soft_decoder(CODE, 33)

    def dbpsk(rate):
        return sc.dbpsk_mod(rate, 4 * rate), sc.dbpsk_demod(rate, 4 * rate)

    assert through_a_radio([encoder], dbpsk, [decoder], 7, offset_hz=-20e3, clock_ppm=100) <= 4
    assert decoder.stats().passed == 0


def test_soft_bits_of_the_stock_gmsk_chain_beat_its_hard_bits():
    def gmsk(_rate):
        """The blocks of `gmsk_demod`, without its slicer."""
        stock = digital.gmsk_demod(4)
        stock.disconnect_all()
        low_pass = filter.fir_filter_ccf(1, filter.firdes.low_pass(1, 4, 0.7, 0.4))
        return digital.gmsk_mod(4, 0.35), low_pass, stock.fmdemod, stock.clock_recovery

    soft, hard = (Ends(kind, size=33) for kind in ("soft", "stream"))
    assert through_a_radio(soft.sending_row(), gmsk, soft.receiving_row(), 18) <= 4
    sliced = [digital.binary_slicer_fb(), *hard.receiving_row()]
    assert through_a_radio(hard.sending_row(), gmsk, sliced, 18) > 100


def test_bad_settings_say_what_to_do(impl):
    for make in (impl.soft_encoder, impl.soft_decoder):
        with pytest.raises(ValueError, match="packet_bytes must be from 1 to 65"):
            make(CODE, 65_001)
        with pytest.raises(ValueError, match="cannot carry bytes"):
            make(sc.design(4, 8, 11, "C", field="smallest"), 8)


@pytest.mark.slow
@pytest.mark.parametrize("headers", [False, True], ids=["alone", "behind sound headers"])
def test_a_billion_bits_of_noise_give_no_packet(headers):
    """Behind sound headers the corrector tries its hardest in every slot, so those are fewer."""
    ends, graph, add = Ends("soft", size=33), gr.top_block(), blocks.add_ff()
    slots = ends.send(payloads(1000, [33]))[:1000] * 5 * headers
    slots[:, 64:] = 0
    (decoder,), bits = ends.receiving_row(), 10**8 if headers else 10**9
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 1, 1), (add, 1))
    graph.connect(ends.source_of(slots, repeat=True), add, blocks.head(4, bits), decoder)
    graph.connect(decoder, blocks.null_sink(1))
    graph.run()
    assert decoder.stats().packet_bytes == 0 and decoder.stats().failed >= bits // ends.slot
