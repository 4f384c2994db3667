"""Push to talk, pauses and polarity, on both chains for equal packets."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Trace
from helpers.air import packets_of, receiving_row
from helpers.equal_packets import CODE, Ends, delivered, noisy, signs_of
from helpers.flowgraph import ByteSink, post, run_stream, stream_row, tag, wait_until
from helpers.release import released
from helpers.support import payloads

SENT, TAU = payloads(90, [8]), CODE.tau
FIRST, SECOND, THIRD = SENT[:30], SENT[30:33], SENT[33:60]


@pytest.fixture(params=["stream", "soft"])
def ends(request, impl):
    return Ends(request.param, impl, impl)


def test_each_transmission_is_its_preamble_its_packets_tau_slots_and_its_tail(ends):
    air, tags = ends.air(FIRST, SECOND, preamble_bytes=40, tail_bytes=7)
    first, second = (40 + (len(each) + TAU) * ends.slot // 8 + 7 for each in (FIRST, SECOND))
    assert len(air) == first + second
    assert air[:40] == air[first : first + 40] == b"\x33" * 40
    edges = [(0, "tx_sob"), (first - 1, "tx_eob"), (first, "tx_sob"), (len(air) - 1, "tx_eob")]
    assert [(offset, key) for offset, key, _ in tags] == edges
    assert (air, tags) == Ends(ends.kind).air(FIRST, SECOND, preamble_bytes=40, tail_bytes=7)


def test_with_no_preamble_and_no_tail_the_frames_have_the_tags(ends):
    air, tags = ends.air(SECOND, tail_bytes=0)
    assert tags == [(0, "tx_sob", True), (len(air) - 1, "tx_eob", True)]


def test_a_time_to_send_moves_to_the_start_of_the_preamble(ends):
    row, tags = ends.sending_row(preamble_bytes=9), [tag(0, "tx_time", 5), tag(3, "own", 6)]
    assert {(0, "tx_time", 5), (12, "own", 6)} <= {*run_stream(SENT[0], *row, tags=tags)[1]}


@pytest.mark.parametrize("silence", [0, 0.3, 40.6])
def test_only_what_was_sent_comes_out_and_silence_is_no_loss(ends, silence):
    zeros = [bytes(8)] * 15
    air, tags = ends.air(FIRST, SECOND, zeros, THIRD[:1])
    parts = np.split(signs_of(air), [8 * at for at, key, _ in tags if key == "tx_sob"][1:])
    heard = ends.hear(*(each for part in parts for each in (part, ends.noise(silence))))
    assert heard == FIRST + SECOND + zeros + THIRD[:1]
    assert (ends.packets.lost, ends.slots.resyncs) == (0, 0)


def test_a_preamble_of_several_slots_gives_no_packet(ends):
    assert ends.hear(signs_of(ends.air(FIRST, preamble_bytes=180)[0])) == FIRST


def test_silence_before_the_first_transmission_is_no_loss(ends):
    assert delivered(ends.hear(ends.noise(30.3), ends.send(FIRST))) == FIRST
    assert ends.packets.lost == 0


@pytest.mark.parametrize("squelch", [False, True], ids=["noise", "squelch"])
@pytest.mark.parametrize("first", [0, 22, 26, 30, 33], ids="from slot {}".format)
def test_a_fade_at_either_end_of_a_transmission_loses_nothing(ends, first, squelch):
    parts = []
    for session, packets in enumerate([FIRST, SENT[60:]]):
        slots = ends.send(packets, session)
        parts += [slots[:first], ends.noise(0 if squelch else 8), slots[first + 8 :]]
    assert ends.hear(*parts) == FIRST + SENT[60:]
    assert ends.packets.lost == 0


def test_the_start_of_a_transmission_that_is_missed_is_counted(ends):
    heard = ends.hear(ends.send(SECOND), ends.noise(30), ends.send(SENT[33:], 1)[25:])
    assert delivered(heard)[-32:] == SENT[58:]
    assert ends.packets.lost == 60 - len(delivered(heard)) > 0


def playing(ends, *parts):
    """A receiver whose input stops after these bits, but does not end."""
    graph, gate, sink = gr.top_block(), sc.pdu_to_stream(), ByteSink()
    row = [blocks.char_to_float()] if ends.kind == "soft" else []
    graph.connect(gate, *row, *ends.receiving_row(), sink)
    bits = np.concatenate([np.ravel(part) for part in parts])
    post(gate, [(bits if row else bits > 0).astype(np.int8).tobytes()])
    graph.start()
    return graph, (gate, sink)


@pytest.mark.parametrize("cut", [0, 8])
def test_every_packet_comes_out_although_a_squelch_stops_the_bits(ends, cut):
    graph, (_, sink) = playing(ends, ends.send(FIRST)[: 30 + TAU - cut])
    sink.wait_for(8 * 30)
    graph.stop()
    graph.wait()
    assert sink.runs == [b"".join(FIRST)]


def test_a_packet_that_is_lost_for_good_holds_none_back_behind_a_squelch():
    ends = Ends("stream")
    slots = ends.send(FIRST)[:31]
    slots[27] *= ends.noise(1)
    graph, (_, sink) = playing(ends, slots)
    sink.wait_for(8 * 30)
    graph.stop()
    graph.wait()
    assert sink.runs == [b"".join([*FIRST[:27], bytes(8), *FIRST[28:]])]


@pytest.mark.parametrize("by_message", [False, True])
def test_the_key_ends_a_transmission_at_once_and_drops_packets(ends, by_message):
    graph, source, sink = gr.top_block(), sc.pdu_to_stream(), blocks.vector_sink_b()
    encoder, *_ = row = ends.sending_row()
    graph.connect(source, *row, sink)

    def speak(packets, keyed):
        read = encoder.nitems_read(0) + 8 * len(packets)
        post(source, [b"".join(packets)])
        wait_until(lambda: encoder.nitems_read(0) == read)
        if by_message:
            post(encoder, [pmt.cons(pmt.intern("pressed"), pmt.from_long(keyed))], "keyed")
        else:
            encoder.set_keyed(keyed)
        wait_until(lambda: not encoder.to_basic_block().nmsgs(pmt.intern("keyed")))

    expected, _ = ends.air(FIRST, THIRD)
    graph.start()
    speak(FIRST, keyed=False)
    wait_until(lambda: len(sink.data()) == (30 + TAU) * ends.slot // 8 + 22)
    speak(SECOND, keyed=True)
    speak(THIRD, keyed=False)
    wait_until(lambda: len(sink.data()) >= len(expected))
    graph.stop()
    graph.wait()
    assert bytes(sink.data()) == expected


def test_transmissions_cross_an_erasure_channel_and_keep_their_tags(impl):
    erased = np.zeros(200, bool)
    erased[26:34] = erased[55:59] = True
    tags = [tag(8 * at, "tx_eob") for at in (29, 32, 59)]
    row = stream_row(impl, CODE, 8, Trace(erased))
    data, heard = run_stream(b"".join(SENT[:60]), *row, tags=tags)
    assert data == b"".join(SENT[:60])
    assert heard == [(8 * at, "tx_eob", True) for at in (29, 32, 59)]


def test_bare_packets_come_in_transmissions_too(impl):
    ends = Ends("stream", impl, impl, "none")
    air = [signs_of(ends.air(packets, session=i)[0]) for i, packets in enumerate([FIRST, SECOND])]
    assert ends.hear(air[0], ends.noise(20.2), air[1], ends.noise(9)) == FIRST + SECOND


@pytest.mark.parametrize("kind", ["stream", "soft"])
@pytest.mark.parametrize("size", [1, 2, 3, 6, 8, 200])
def test_after_the_end_of_a_senders_input_nothing_more_comes_out(impl, kind, size):
    for code in [CODE, sc.design(1, 1, 1)] + ["none"] * (kind == "stream"):
        ends, sent = Ends(kind, sc, impl, code, size), payloads(10, [size])
        air = signs_of(run_stream(b"".join(sent), *ends.sending_row())[0])
        assert ends.hear(air) == ends.hear(air, ends.noise(15)) == sent


@pytest.mark.parametrize("pause", [0.6, 1, 4.3, 11, 12, 40.2])
def test_a_pause_keeps_the_decoders_state_and_is_concealed(ends, pause):
    slots = ends.send(SENT[:60])
    slots[[25, 33]] = ends.noise(2).reshape(2, -1)
    heard, gap = ends.hear(slots[:30], ends.noise(pause), slots[30:]), int(pause + 0.49)
    assert len(heard) == 60 + gap
    lost = [] if SENT[25] in heard else [SENT[25]]  # if its deadline passed in the pause
    assert delivered(heard) == [packet for packet in SENT[:60] if packet not in lost]
    assert pause >= 7 or not lost
    assert heard[30 + gap :] == SENT[30:60]
    assert (ends.packets.lost, ends.slots.paused, ends.slots.resyncs) == (len(lost), gap, 0)


def test_a_modem_that_pauses_after_every_fifth_frame_still_repairs(ends):
    slots = ends.send(SENT)
    slots[3::17] = ends.noise(6).reshape(6, -1)
    parts = [each for at in range(0, 101, 5) for each in (slots[at : at + 5], ends.noise(1.7))]
    assert delivered(ends.hear(*parts)) == SENT
    assert ends.packets.lost == 0


def test_an_underflow_inside_a_frame_loses_nothing(ends):
    bits, cut = ends.send(FIRST).ravel(), round(12.4 * ends.slot)
    assert delivered(ends.hear(bits[:cut], np.zeros(round(0.6 * ends.slot)), bits[cut:])) == FIRST


def test_pauses_and_transmissions_are_followed_where_no_frame_passes():
    ends = Ends("soft", size=33)
    sent, parts = payloads(120, [33]), []
    for session in range(3):
        slots = noisy(ends.send(sent[40 * session :][:40], session), 2.5, session)
        parts += [slots[:20], ends.noise(3.4), slots[20:], ends.noise(17.7)]
    assert delivered(ends.hear(*parts)) == sent
    assert (ends.slots.passed, ends.packets.lost, ends.slots.paused) == (0, 0, 9)


def test_polarity_may_change_with_each_frame(ends):
    slots = ends.send(FIRST)
    assert ends.hear(-slots) == FIRST and ends.slots.inverted == 41
    slots[::3] *= -1
    assert ends.hear(slots) == FIRST and ends.slots.inverted == 14


def test_a_receiver_that_finds_no_frame_says_so_once(ends, capfd):
    assert not delivered(ends.hear(ends.noise(200_000 / ends.slot)))
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "No frame has been found" in line and "bit rate" in line


def test_a_reversed_order_of_bits_is_named(ends, capfd):
    bits = Ends(ends.kind).send(payloads(500, [8])).reshape(-1, 8)[:, ::-1]
    assert not delivered(ends.hear(ends.noise(0.11), bits))
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "reversed order" in line


def test_silence_between_transmissions_is_no_fault(ends, capfd):
    assert ends.hear(ends.send(SECOND), ends.noise(200_000 / ends.slot)) == SECOND
    assert not "".join(capfd.readouterr())


def test_a_released_receiver_follows_transmissions():
    ends = Ends("stream")
    bits = signs_of(ends.air(FIRST, THIRD, preamble_bytes=30)[0])
    bits[10 * ends.slot : 17 * ends.slot] = 0
    deframer = released("framing_blocks").stream_deframer(CODE, 8)
    decoder = released("stream_blocks").stream_decoder(CODE, 8)
    heard = run_stream((np.append(bits, ends.noise(3)) > 0).tobytes(), deframer, decoder)
    assert delivered(packets_of(8, *heard)) == FIRST + THIRD
    assert deframer.stats().mismatched == 0


def test_a_relay_of_frames_gives_no_wrong_byte_across_a_pause(impl):
    ends = Ends("stream", impl, impl)
    slots = ends.send(SENT[:60])
    slots[28] = ends.noise(1)
    bits = np.concatenate([slots[:30].ravel(), ends.noise(2), slots[30:].ravel()]) > 0
    relay = impl.stream_deframer(CODE, 8), impl.stream_framer(CODE, 8), blocks.unpack_k_bits_bb(8)
    heard = packets_of(8, *run_stream(bits.tobytes(), *relay, *receiving_row(impl, CODE, 8)))
    assert [packet for packet in delivered(heard) if packet != SENT[28]] == SENT[:28] + SENT[29:60]


def test_bad_settings_say_what_to_do(ends):
    for name in ("preamble_bytes", "tail_bytes"):
        with pytest.raises(ValueError, match=f"{name} must be from 0 to 30"):
            ends.sending_row(**{name: -1})
    with pytest.raises(TypeError, match="keyed"):
        ends.sending_row()[0].set_keyed("no")
