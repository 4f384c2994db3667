"""The link's two blocks, in both implementations."""

import csv
import time

import pmt
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Periodic, Trace
from helpers.flowgraph import Chain, finish, metadata_of, pdu, post, wait_until
from helpers.support import payloads, without

PATIENT_MS = 10_000
"""A deadline that no test reaches, however loaded the machine."""
PARITY = sc.link.reed_solomon(4, 6)


def frames_of(sent, deadline_ms=PATIENT_MS, **options):
    """With PARITY, datagram n is frame n + 2 * (n // 4)."""
    sender = sc.link.Sender(deadline_ms, **{"schedule": PARITY} | options)
    return [frame for datagram in sent for frame in sender.send(datagram, 0)] + sender.flush(0)


def frames_that_turn_urgent(sent):
    """The first block can be repaired however the machine stalls. The rest have 20 ms."""
    sender = sc.link.Sender(PATIENT_MS, schedule=PARITY, session=7)
    frames = [frame for datagram in sent[:5] for frame in sender.send(datagram, 0)]
    sender.deadline_ms = 20
    frames += [frame for datagram in sent[5:] for frame in sender.send(datagram, 0)]
    return frames + sender.flush(0)


def received(frames, **options):
    receiver = sc.link.Receiver(**options)
    packets = [packet for frame in frames for packet in receiver.receive(frame, 0)]
    return [packet.payload for packet in packets + receiver.flush()]


def wait_for_stats(stats, condition):
    wait_until(lambda: stats.messages and condition(stats.dicts[-1]))


@pytest.mark.parametrize("far_end", [sc, sc.reference], ids=["cpp", "python"])
def test_any_datagrams_cross_a_lossy_channel_to_their_end(impl, far_end):
    sent = [*payloads(60, (0, 1, 200, 1472, 4000)), *payloads(1, [65_507])]
    sender, receiver = impl.link_sender(PATIENT_MS, schedule=PARITY), far_end.link_receiver()
    chain = Chain(sender, sc.pdu_erasure_channel(Periodic(1, 9)), receiver)
    frames, stats = chain.tap(sender, "out"), chain.tap(receiver, "stats")
    assert chain.run(sent).payloads == sent
    assert max(map(len, frames.payloads)) <= 1472
    metadata = [metadata_of(message) for message in chain.out.messages]
    assert [(each["session"], each["number"]) for each in metadata] == [
        (sender.session(), number) for number in range(len(sent))
    ]
    assert sum(each["recovered"] for each in metadata) == receiver.stats().recovered > 5
    assert sc.link.ReceiverStats(**stats.dicts[-1]) == receiver.stats()
    assert sender.stats().datagrams == len(sent)


def test_the_last_datagram_before_a_pause_is_repaired_by_the_clock(impl):
    channel = sc.pdu_erasure_channel(Trace([True], repeat=False))
    chain = Chain(impl.link_sender(deadline_ms=20), channel, impl.link_receiver(ordered=False))
    stats = chain.tap(chain.row[2], "stats")
    with chain.running():
        post(chain.row[0], [b"alone"])
        chain.out.wait_for(1)
        wait_for_stats(stats, lambda figures: figures["recovered"] == 1)
    assert chain.out.payloads == [b"alone"]


def test_a_gap_is_given_up_by_the_clock_and_recorded(impl, tmp_path):
    sent, receiver = payloads(12), impl.link_receiver(record=tmp_path / "record.csv")
    chain = Chain(receiver)
    lost = chain.tap(receiver, "lost")
    post(receiver, without(frames_that_turn_urgent(sent), [1, 7, 8, 10, 11]))
    with chain.running():
        chain.out.wait_for(10)
        lost.wait_for(1)
    assert chain.out.payloads == without(sent, [5, 6])
    assert lost.dicts == [{"session": 7, "number": 5, "count": 2}]
    with (tmp_path / "record.csv").open() as record:
        assert {row["session"] for row in csv.DictReader(record)} == {"7"}
    erased = sc.channels.Trace.load(tmp_path / "record.csv").sample(12)
    assert erased.nonzero()[0].tolist() == [1, 5, 6]


def test_repair_that_waited_through_a_restart_is_not_late(impl):
    sent, receiver = payloads(4), impl.link_receiver()
    frames, chain = frames_of(sent, 300), Chain(receiver)
    post(receiver, [pdu(frames[slot], sim_time_ms=0.0) for slot in (0, 3)])
    with chain.running():
        wait_until(lambda: receiver.stats().data_frames == 2)
    assert chain.run([pdu(frame, sim_time_ms=299.0) for frame in frames[4:]]).payloads == sent


def test_repair_that_waits_in_the_queue_as_a_deadline_passes_is_not_late(impl):
    """The copies of one frame take longer than the deadline, on the machine's clock."""
    frames = frames_of(sent := payloads(4), deadline_ms=1)
    queued = [frames[0], *[frames[3]] * 3000, *frames[4:], frames[3]]
    assert Chain(impl.link_receiver()).run(queued).payloads == sent


def test_the_sender_goes_on_after_a_restart(impl):
    sent, sender = payloads(6), impl.link_sender(PATIENT_MS, schedule=PARITY)
    chain = Chain(sender)
    with chain.running():
        post(sender, sent[:3])
        chain.out.wait_for(3)
    assert received(chain.run(sent[3:]).payloads[2:]) == sent


def test_metadata_follows_the_datagrams_and_reaches_the_repair(impl):
    sender = impl.link_sender(PATIENT_MS, mtu=100, schedule=PARITY)
    sent = [pdu(b"a", gain=1), pdu(b"b", gain=2, tx_time=5.0), pdu(bytes(120), tx_time=6.0, gain=3)]
    metadata = [metadata_of(frame) for frame in Chain(sender).run(sent).messages]
    assert metadata[:3] == [metadata_of(message) for message in sent]
    assert len(metadata) >= 6 and all(each == {"gain": 3} for each in metadata[3:])


def test_a_recovered_datagram_has_the_metadata_of_the_frame_that_completed_it(impl):
    frames = frames_of(payloads(4), session=9)
    heard = [pdu(frame, snr=slot, number="theirs") for slot, frame in enumerate(frames)]
    out = Chain(impl.link_receiver()).run(without(heard, [1]))
    assert [metadata_of(message) for message in out.messages] == [
        {"snr": snr, "session": 9, "number": number, "recovered": number == 1}
        for number, snr in enumerate([0, 4, 2, 3])
    ]
    assert pmt.length(pmt.car(out.messages[0])) == 4


def test_reports_come_back_and_are_answered(impl):
    sender = impl.link_sender(PATIENT_MS, "auto")
    receiver, sent = impl.link_receiver(report=True), payloads(40, [500])
    burst = sc.pdu_erasure_channel(Trace([False] * 10 + [True] * 15, repeat=False))
    chain = Chain(sender, burst, receiver)
    chain.graph.msg_connect(receiver, "report", sender, "feedback")
    reports = chain.tap(receiver, "report")
    with chain.running():
        post(sender, [pdu(datagram, peer=3, tx_time=1.0) for datagram in sent])
        chain.out.wait_for(len(sent))
        reports.wait_for(1)
        finish(sender)
        chain.graph.wait()  # the loop does not keep it alive
    assert chain.out.payloads == sent
    assert metadata_of(reports.messages[0]) == {"peer": 3}
    assert sender.stats().reports > 0 == sender.stats().ignored_reports


def test_settings_change_while_running_and_nothing_is_lost(impl):
    sender, sent = impl.link_sender(PATIENT_MS, 1.0), payloads(60, [700])
    chain = Chain(sender, sc.pdu_erasure_channel(Periodic(1, 12)), impl.link_receiver())
    frames = chain.tap(sender, "out")
    changes = {
        "overhead": 2.0,
        "deadline_ms": 9000,
        "schedule": PARITY,
        "max_overhead": 0.7,
        "mtu": 300,
    }
    with chain.running():
        for step, (name, value) in enumerate(changes.items()):
            post(sender, sent[10 * step : 10 * step + 10])
            wait_until(lambda count=10 * step + 10: sender.stats().datagrams == count)
            getattr(sender, f"set_{name}")(value)
        post(sender, sent[50:])
        finish(sender)
        chain.graph.wait()
    assert {name: getattr(sender, name)() for name in changes} == changes
    assert chain.out.payloads == sent
    assert max(map(len, frames.payloads[-30:])) <= 300 < len(frames.payloads[0])


def test_a_shorter_deadline_wakes_the_sender(impl):
    sender = impl.link_sender(PATIENT_MS, schedule=PARITY)
    chain = Chain(sender)
    with chain.running():
        post(sender, [b"alone"])
        chain.out.wait_for(1)
        sender.set_deadline_ms(1)
        changed = time.monotonic()
        chain.out.wait_for(2)
    assert time.monotonic() - changed < PATIENT_MS / 2000
    assert sender.stats().repair_frames > 0


def test_a_key_file_seals_the_link(impl, tmp_path, capfd):
    (key_file := tmp_path / "key").write_bytes(key := bytes(range(32)))
    frames = Chain(impl.link_sender(key_file=key_file, link_id=5)).run([b"secret"]).payloads
    assert not any(b"secret" in frame for frame in frames)
    assert received(frames, key=key, link_id=5) == [b"secret"]
    assert Chain(impl.link_receiver(key_file=key_file, link_id=5)).run(frames).payloads == [
        b"secret"
    ]
    assert Chain(impl.link_receiver(link_id=5)).run(frames * 3).payloads == []
    assert "".join(capfd.readouterr()).count("has no key") == 1


def test_bad_messages_are_counted_and_cost_nothing_else(impl, capfd):
    bad = [pmt.PMT_T, pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 0))]
    sender, receiver = impl.link_sender(), impl.link_receiver()
    post(sender, [*bad, b"noise"], "feedback")
    post(receiver, [*bad, b"noise"])
    chain = Chain(sender, receiver)
    stats = chain.tap(sender, "stats")
    with chain.running():
        post(sender, [*bad, bytes(65_508), b"good"])
        chain.out.wait_for(1)
        wait_for_stats(stats, lambda s: s["ignored_reports"] == 3 and s["datagrams"] == 1)
    assert chain.out.payloads == [b"good"]
    assert (sender.stats().malformed, sender.stats().too_long) == (2, 1)
    assert receiver.stats().corrupt == 3
    log = "".join(capfd.readouterr())
    assert [log.count(text) for text in ("not a PDU", "65508 bytes", "corrupt")] == [2, 1, 1]


def test_bad_settings_say_what_to_do(impl, tmp_path):
    sender = impl.link_sender()
    for fault, words in (
        (lambda: impl.link_sender(deadline_ms=0), "deadline_ms must be from 1 to 10000"),
        (lambda: impl.link_sender(key=bytes(32), key_file="key"), "not both"),
        (lambda: impl.link_receiver(key_file=tmp_path / "none"), "No such file"),
        (lambda: impl.link_receiver(record=tmp_path / "no/folder"), "Cannot write the record"),
        (lambda: sender.set_overhead(50), "0.5 is 50%"),
    ):
        with pytest.raises(ValueError, match=words):
            fault()
    assert sender.overhead() == 0.5


def test_the_reference_outlives_an_error_in_its_timer(monkeypatch, capfd):
    poll, calls = sc.reference.link.Sender._poll, []

    def fail_once(sender, now_ms):
        calls.append(now_ms)
        if len(calls) == 1:
            raise MemoryError
        return poll(sender, now_ms)

    monkeypatch.setattr(sc.reference.link.Sender, "_poll", fail_once)
    chain = Chain(sc.reference.link_sender(20, schedule=PARITY))
    with chain.running():
        post(chain.row[0], [b"alone"])
        chain.out.wait_for(2)
    assert "MemoryError" in "".join(capfd.readouterr())
