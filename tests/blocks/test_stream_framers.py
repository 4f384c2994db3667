"""The stream framer and deframer, in both implementations and across the two."""

import itertools
import json
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import analog, blocks, gr
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import GilbertElliott, Trace
from helpers.air import MODEMS, Modem, bits_of, gmsk, noise, packets_of, receiving_row, slots_of
from helpers.flowgraph import ByteSink, Sink, post, run_stream, run_through_restarts, tag
from helpers.support import GOLDEN, payloads

CODE = sc.design(4, 8, 11)
SENT, OTHERS = payloads(300, [8]), payloads(300, [8], seed=1)
SLOT_BITS, LAP = 8 * 24, 2**19
NAMES = {sc: "cpp", sc.reference: "python"}


@pytest.fixture(
    params=[(near, far) for near in NAMES for far in NAMES],
    ids=lambda ends: "-to-".join(map(NAMES.get, ends)),
)
def link(request):
    """`send` gives the bits of each slot, and `hear` the packets that some bits carry."""
    near, far = request.param
    link = SimpleNamespace(near=near, far=far)

    def hear(*parts, code=CODE, size=8):
        link.deframer, *_ = row = receiving_row(far, code, size)
        bits = np.concatenate([np.ravel(part) for part in parts])
        return packets_of(size, *run_stream(bits.tobytes(), *row))

    link.send = lambda sent, code=CODE, session=0: slots_of(near, code, sent, session)
    link.hear = hear
    return link


def delivered(packets):
    return [packet for packet in packets if packet is not None]


@pytest.mark.parametrize("code", [CODE, "none"], ids=["coded", "bare"])
@pytest.mark.parametrize("size", [1, 8, 1316, 65_000])
def test_packets_of_every_size_cross_with_eight_bytes_of_framing(impl, code, size):
    code = sc.design(1, 1, 1) if size > 2000 and code != "none" else code
    slots = slots_of(impl, code, sent := payloads(3, [size]))
    assert slots.shape[1] == 8 * (8 + (size if code == "none" else code.coded_size(size)))
    heard = run_stream(slots.tobytes(), *receiving_row(impl, code, size))
    assert heard == (b"".join(sent), [])


def test_the_golden_frames(impl):
    for case in json.loads((GOLDEN / "stream_frames.json").read_text()):
        code = case["code"] if case["code"] == "none" else sc.Code.load(GOLDEN / case["code"])
        sent, air = list(map(bytes.fromhex, case["packets"])), bytes.fromhex("".join(case["air"]))
        assert slots_of(impl, code, sent, case["session"]).tobytes() == bits_of(air).tobytes()
        heard, _ = run_stream(bits_of(air).tobytes(), *receiving_row(impl, code, len(sent[0])))
        assert heard == b"".join(sent)


def test_the_losses_are_those_of_simulate_on_the_deframers_erasures(link):
    slots, erased = link.send(SENT), GilbertElliott(0.03, 0.15, 0.1).sample(len(SENT), seed=1)
    for slot in np.flatnonzero(erased):
        slots[slot, 7 * slot % SLOT_BITS] ^= 1
    heard = link.hear(slots)
    assert all(packet in (None, sent) for packet, sent in zip(heard, SENT, strict=True))
    assert link.deframer.stats().erased == erased.sum()
    assert heard.count(None) == sc.simulate(CODE, Trace(erased), len(SENT)).lost > 0


@pytest.mark.parametrize("slip", [1 - SLOT_BITS // 2, -11, -1, 1, 11, SLOT_BITS // 2])
def test_a_slip_of_up_to_half_a_frame_costs_no_packet(link, slip):
    slots = link.send(SENT[:60])
    assert link.hear(slots[:20], noise(3 * SLOT_BITS + slip), slots[23:]) == SENT[:60]
    assert link.deframer.stats() == sc.StreamDeframerStats(passed=68, erased=3)


def test_a_few_dropped_slots_are_added_and_recovered(link):
    bits = link.send(SENT[:60]).ravel()
    assert link.hear(bits[: 20 * SLOT_BITS + 5], bits[27 * SLOT_BITS + 30 :]) == SENT[:60]
    assert link.deframer.stats() == sc.StreamDeframerStats(passed=63, erased=8, missing=7)


@pytest.mark.parametrize("gap", [17, 24, 200])
def test_after_many_dropped_samples_the_first_whole_frame_is_taken(link, gap):
    slots = link.send(SENT)
    slots[[38, 42 + gap], 100] ^= 1  # to tempt the decoder to solve across the jump
    heard = link.hear(slots[:40], slots[40 + gap :])
    expected = SENT[:40] + SENT[40 + gap :]
    assert all(packet in (None, sent) for packet, sent in zip(heard, expected, strict=True))
    assert heard.count(None) <= 2 and heard[40] == SENT[40 + gap]
    assert link.deframer.stats().resyncs == 1


def test_a_receiver_that_starts_a_few_slots_late_recovers_them(link):
    assert link.hear(link.send(SENT[:40]).ravel()[3 * SLOT_BITS - 40 :]) == SENT[:40]


@pytest.mark.parametrize("start", [17, 30, 270])
def test_a_receiver_that_starts_late_takes_the_first_whole_frame(link, start):
    slots = link.send(SENT)
    slots[start + 1, 50] ^= 1
    heard = link.hear(slots.ravel()[start * SLOT_BITS - 40 :])
    assert heard[1] in (None, SENT[start + 1])
    assert [heard[0], *heard[2:]] == [SENT[start], *SENT[start + 2 :]]


def test_a_sender_that_starts_late_loses_nothing_of_its_first_burst(link):
    slots = link.send(SENT[:40])
    heard = link.hear(noise(25 * SLOT_BITS + 17), slots[5:])
    assert heard == [None] * 20 + SENT[:40]


@pytest.mark.parametrize("session", [0, 1, 2047])
@pytest.mark.parametrize("fade", [(0, 0), (3, 0), (0, 3), (3, 4)], ids=str)
def test_a_sender_that_restarts_gives_no_wrong_byte(link, session, fade):
    old, new = link.send(SENT[:50]), link.send(OTHERS[:50], session=session)
    before, after = fade
    heard = link.hear(old[: 40 - before], noise((before + after) * SLOT_BITS + 9), new[after:])
    # A sender that drew the same session again cannot be told from a jump.
    unknown = after if session == 0 else 0
    assert heard == SENT[: 40 - before] + [None] * (before + unknown) + OTHERS[unknown:50]


@pytest.mark.parametrize(
    "ends", [sc, pytest.param(sc.reference, marks=pytest.mark.slow)], ids=NAMES.get
)
def test_an_outage_longer_than_the_counters_lap_keeps_the_count(ends):
    code, size, slots = sc.design(1, 1, 1), 1, LAP + 40
    data = np.random.default_rng(0).integers(1, 256, slots, dtype=np.uint8)
    air = np.frombuffer(
        run_stream(data.tobytes(), sc.stream_encoder(code, size), sc.stream_framer(code, size))[0],
        np.uint8,
    ).copy()
    air[10 * 15 : 10 * (LAP + 20)] = 0
    row = receiving_row(ends, code, size)
    heard, _ = run_stream(air.tobytes(), blocks.unpack_k_bits_bb(8), *row, blocks.tag_gate(1))
    data[15 : LAP + 19] = 0
    assert heard[:slots] == data.tobytes() and len(heard) <= slots + 1
    assert row[0].stats().resyncs == 0


@pytest.mark.parametrize(
    ("other", "size", "name"), [(sc.design(4, 8, 11, "C"), 8, "C"), ("none", 16, '"none"')]
)
def test_another_code_of_the_same_frame_size_is_named_once(link, other, size, name, capfd):
    own = sc.design(4, 8, 11, "B")
    foreign = link.send(payloads(40, [size]), other)
    heard = link.hear(foreign, link.send(SENT[:20], own), code=own)
    assert heard == [None] * len(foreign) + SENT[:20]
    assert link.deframer.stats().mismatched == len(foreign)
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert name in line.partition("Dropping frames of the code")[2].partition(":")[0]


@pytest.mark.parametrize("modem", MODEMS)
def test_packets_of_zeros_cross_a_stock_modem_to_the_last(link, modem):
    """The first frames pass while the demodulator is still locking, and are repaired."""
    data = bytes(8 * 60) + b"the last"
    air = np.packbits(link.send([data[at : at + 8] for at in range(0, len(data), 8)])).tobytes()
    heard, _ = run_stream(air + bytes(24), Modem(modem), *receiving_row(link.far, CODE, 8))
    assert heard[: len(data)] == data and len(heard) <= len(data) + 8


@pytest.mark.parametrize("modem", [*MODEMS, None])
@pytest.mark.parametrize("size", [1, 8, 1316])
def test_the_last_frame_of_a_finite_source_comes_out_whole(modem, size):
    sent, air = payloads(20, [size]), Modem(modem) if modem else blocks.unpack_k_bits_bb(8)
    row = sc.stream_framer("none", size, session=0), air, sc.stream_deframer("none", size)
    heard = packets_of(size, *run_stream(b"".join(sent), *row))
    assert delivered(heard)[-15:] == sent[-15:]
    assert abs(len(heard) - len(sent)) <= 1


def test_the_delay_is_tau_slots_and_at_most_half_a_slot_more_in_a_fade(impl):
    slots = slots_of(sc, CODE, SENT[:60])
    slots[45:] = 0
    graph, source, sink = gr.top_block(), sc.pdu_to_stream(), ByteSink()
    graph.connect(source, *receiving_row(impl, CODE, 8), sink)
    graph.start()
    post(source, [slots.tobytes()[: 50 * SLOT_BITS + SLOT_BITS // 2]])
    sink.wait_for(8 * (50 - CODE.tau))
    graph.stop()
    graph.wait()
    assert sink.runs == [b"".join(SENT[: 50 - CODE.tau])]


@pytest.mark.parametrize("size", [8, 5000])
def test_lock_and_unlock_give_no_wrong_byte(link, size):
    code, sent = sc.design(1, 2, 2), payloads(23, [size])
    graph, sink = gr.top_block(), ByteSink()
    sending = link.near.stream_encoder(code, size), link.near.stream_framer(code, size)
    source = blocks.vector_source_b(list(b"".join(sent)), True)
    source.set_output_multiple(size)  # or a restart would cut a packet before our blocks
    row = *sending, blocks.unpack_k_bits_bb(8), *receiving_row(link.far, code, size)
    graph.connect(source, *row, sink)
    run_through_restarts(graph, sink, 3, 10 * size)
    for run in sink.runs:
        heard = [bytes(run[at : at + size]) for at in range(0, len(run), size)]
        assert set(heard) <= {*sent, bytes(size)} and heard[-1] in sent


def test_input_that_is_not_bits_gets_one_line(impl, capfd):
    packed = np.packbits(slots_of(sc, CODE, SENT)).tobytes()
    heard = packets_of(8, *run_stream(packed, *receiving_row(impl, CODE, 8), most_items=100))
    assert heard and not delivered(heard)
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "one bit a byte" in line


def test_a_frame_that_comes_erased_stays_erased_over_the_air(impl):
    row = impl.stream_framer("none", 8), blocks.unpack_k_bits_bb(8), impl.stream_deframer("none", 8)
    heard = packets_of(8, *run_stream(b"".join(SENT[:5]), *row, tags=[tag(16, "erased")]))
    assert heard[:5] == [*SENT[:2], None, *SENT[3:5]]


def test_the_deframer_and_the_decoder_publish_their_counters(impl):
    slots = slots_of(sc, CODE, SENT[:100])
    slots[10:15] = 0
    graph, row, taps = gr.top_block(), receiving_row(impl, CODE, 8), [Sink(), Sink()]
    graph.connect(blocks.vector_source_b(slots.ravel().tolist()), *row, blocks.null_sink(1))
    for block, tap in zip(row, taps, strict=True):
        graph.msg_connect(block, "stats", tap, "in")
    graph.run()
    assert sc.StreamDeframerStats(**taps[0].dicts[-1]) == sc.StreamDeframerStats(106, 5)
    assert sc.DecoderStats(**taps[1].dicts[-1]) == row[1].stats()
    assert (row[1].stats().received, row[1].stats().recovered) == (95, 5)


@pytest.mark.parametrize(("silence", "quiet"), [(b"", b"\0\0"), (b"sh", b"sh"), ([1, 2], b"\1\2")])
@pytest.mark.parametrize("repeats", [0, 2])
def test_conceal_repeats_the_last_good_packet_and_then_is_silent(impl, silence, quiet, repeats):
    tags = [tag(2 * slot, "erased") for slot in (0, 2, 3, 4, 6)] + [tag(10, "erased", False)]
    heard, _ = run_stream(b"..aa......bb..", impl.stream_conceal(2, silence, repeats), tags=tags)
    held = (b"aaaa" + quiet + b"bbbb") if repeats else (3 * quiet + b"bb" + quiet)
    assert heard == quiet + b"aa" + held


def test_bad_settings_say_what_to_do(impl):
    for fault, words in (
        (lambda: impl.stream_framer("off", 8), 'or "none"'),
        (lambda: impl.stream_deframer(CODE, 0), "packet_bytes must be from 1 to 65"),
        (lambda: impl.stream_framer(CODE, 65_001), "packet_bytes must be from 1 to 65"),
        (lambda: impl.stream_conceal(8, b"abc"), "one packet of 8 bytes, but has 3"),
        (lambda: impl.stream_conceal(8, repeats=-1), "repeats must be"),
    ):
        with pytest.raises(ValueError, match=words):
            fault()


def test_in_slow_fades_a_and_c_lose_at_most_a_fifth_of_what_no_fec_does():
    """A few long fades decide what one run loses, so it takes three."""
    sent, lost = payloads(12_000, [8]), [0, 0, 0]
    codes = "none", sc.design(4, 8, 11, "A"), sc.design(4, 8, 11, "C")
    for (which, code), seed in itertools.product(enumerate(codes), range(3)):
        framer = sc.stream_framer(code, 8, session=0)
        air = sc.radio_channel(4 * 8 * 50 * framer.air_bytes(), 8 * 8 * 50, 34, 1, seed=seed)
        modulator, demodulator = gmsk()
        sending = [framer] if code == "none" else [sc.stream_encoder(code, 8), framer]
        row = *sending, *modulator, air, *demodulator, *receiving_row(sc, code, 8)
        heard = packets_of(8, *run_stream(b"".join(sent), *row))
        assert 0 <= len(heard) - len(sent) <= 1
        assert all(packet in (None, own) for packet, own in zip(heard, sent, strict=False))
        lost[which] += heard.count(None)
    assert lost[0] > 300 and max(lost[1:]) <= lost[0] / 5


@pytest.mark.slow
def test_a_billion_bits_of_noise_give_no_frame():
    graph, deframer = gr.top_block(), sc.stream_deframer(CODE, 8)
    source = analog.random_uniform_source_b(0, 256, 1), blocks.head(1, 10**9 // 8)
    graph.connect(*source, blocks.unpack_k_bits_bb(8), deframer, blocks.null_sink(1))
    graph.run()
    assert deframer.stats() == sc.StreamDeframerStats(erased=10**9 // SLOT_BITS)
