"""Datagrams of every size get through, and the sender keeps its budget and its deadline."""

import inspect
import math

import pytest
from helpers.link_support import (
    KEY,
    MIXED,
    Link,
    each_implementation,
    each_pairing,
    erase,
    erase_data,
    erase_if,
    fade,
)


@each_pairing
@pytest.mark.parametrize("shared", [{}, {"key": KEY, "link_id": 2**32 - 1}], ids=["plain", "key"])
def test_every_size_around_the_mtu_survives_the_loss_of_a_frame(ends, shared):
    link = Link(ends.Sender(mtu=300, **shared), ends.Receiver(**shared))
    for size in [*range(20), *range(215, 305), *range(480, 605)]:
        link.forth = [erase(len(link.frames))]
        link.send(size).settle()
    assert link.missing == []
    assert all(packet.recovered for packet in link.packets)


@each_implementation
def test_a_datagram_that_is_too_long_is_refused_and_takes_no_number(ends):
    link = Link(ends.Sender(), ends.Receiver())
    with pytest.raises(ValueError, match="65508 bytes is too long: the limit is 65507"):
        link.sender.send(bytes(65_508), 0)
    assert link.stream(1).settle().numbers == [0]
    assert (link.sender.stats.too_long, link.sender.stats.datagrams) == (1, 1)


@each_pairing
def test_datagrams_of_zeros_keep_their_length_through_a_sum(ends):
    sender, receiver = ends.Sender(overhead=3), ends.Receiver()
    sent = [bytes(size) for size in (0, 1, 64, 300, 2)]
    frames = [frame for datagram in sent for frame in sender.send(datagram, 0)] + sender.flush(0)
    del frames[0]
    assert [packet.payload for frame in frames for packet in receiver.receive(frame, 0)] == sent


@each_pairing
@pytest.mark.parametrize("key", [None, KEY], ids=["plain", "key"])
@pytest.mark.parametrize("mtu", [100, 255])
def test_padded_frames_all_fill_the_mtu_and_the_overhead_counts_them(ends, mtu, key):
    sender = ends.Sender(overhead=0.5, mtu=mtu, pad=True, key=key)
    link = Link(sender, ends.Receiver(key=key), [erase_data(every=25)])
    assert link.stream(300, sizes=(0, 10, 30, 300)).settle().missing == []
    assert {len(frame.data) for frame in link.frames} == {mtu}
    assert 0.4 < sender.stats.repair_frames / sender.stats.data_frames <= 0.5 + 0.01


@each_implementation
@pytest.mark.parametrize(
    ("overhead", "sizes"),
    [(0.1, (1316,)), (2, (160,)), (0.3, MIXED), (1, MIXED), (0.5, (1472, 1472, 300, 3000))],
    ids=str,
)
def test_the_budget_is_kept_and_used(ends, overhead, sizes):
    link = Link(ends.Sender(deadline_ms=40, overhead=overhead), ends.Receiver())
    link.stream(400, sizes, every_ms=2).settle()
    assert 0.9 * overhead < link.overhead() <= overhead + 0.01  # the last datagram needs a sum
    assert link.sender.stats.overhead == pytest.approx(link.overhead(), abs=0.1 * overhead)
    assert link.sender.stats.frame_bytes == sum(len(frame.data) for frame in link.frames)


@each_pairing
def test_one_datagram_a_second_is_repaired_whatever_it_costs(ends):
    link = Link(ends.Sender(overhead=0.05), ends.Receiver(), [erase_data(every=1)])
    assert link.stream(20, MIXED, every_ms=1000).missing == []
    assert max(link.delays.values()) <= 100
    assert link.overhead() < 1.2


@each_pairing
def test_a_flush_ends_the_wait_at_both_ends_and_the_stream_may_go_on(ends):
    link = Link(ends.Sender(), ends.Receiver(), [erase(0)]).send(100).flush().wait(0)
    assert (link.numbers, link.sender.next_ms) == ([0], None)

    link.sender.overhead, link.forth = 0, [erase(len(link.frames))]
    link.stream(2)
    assert [packet.number for packet in link.receiver.flush()] == [2]
    assert link.stream(1).numbers == [0, 3]
    assert (link.receiver.stats.lost, link.receiver.next_ms) == (1, None)


@each_pairing
def test_a_last_datagram_that_never_ends_counts_as_lost(ends):
    link = Link(ends.Sender(overhead=0), ends.Receiver(), [erase(2)]).send(10).send(2000)
    assert (link.settle().missing, link.receiver.stats.lost) == ([1], 1)


@each_pairing
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("deadline_ms", [500, 20, 100, 10_000, 30]),
        ("overhead", [3, 0.3, "auto", 0.4]),
        ("mtu", [300, 9000, 100, 1472, 64]),
    ],
)
def test_a_setting_changes_in_mid_stream_with_nothing_lost(ends, name, values):
    link = Link(ends.Sender(), ends.Receiver())
    for value in values:
        link.stream(20, (100, 1000))
        link.forth = [erase(len(link.frames))]  # the last datagram before the change
        link.send(1000)
        setattr(link.sender, name, value)
        assert getattr(link.sender, name) == value
    assert link.stream(20).settle().missing == []
    assert link.receiver.stats.recovered == len(values)


@each_pairing
def test_repair_that_outgrows_a_lowered_mtu_travels_in_parts(ends):
    link = Link(ends.Sender(overhead=0.1), ends.Receiver(), [erase(0)]).send(1400)
    link.sender.mtu = 64
    assert link.settle().numbers == [0]
    assert sum(frame.is_part for frame in link.frames) > 1400 / 64


@each_pairing
def test_a_shorter_deadline_holds_at_once_for_what_is_owed_and_awaited(ends):
    link = Link(ends.Sender(deadline_ms=5000), ends.Receiver(), [fade(1, 10)])
    link.send(100).wait(1).stream(10, every_ms=1).send(100).wait(100)
    link.sender.deadline_ms, changed_ms = 20, link.now
    link.forth = [erase_if(lambda frame: not frame.is_data)]
    assert link.send(100).settle().now <= changed_ms + 20
    assert link.numbers[-2:] == [11, 12]


@each_implementation
@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"deadline_ms": 0.1}, ValueError, "deadline_ms must be from 1 to 10000, not 0.1"),
        ({"deadline_ms": math.nan}, ValueError, "deadline_ms must be from 1 to 10000"),
        ({"deadline_ms": "100"}, TypeError, "deadline_ms must be a number"),
        ({"overhead": 50}, ValueError, r"from 0 to 10 \(0.5 is 50%\), or \"auto\", not 50"),
        ({"overhead": -1}, ValueError, "overhead must be from 0 to 10"),
        ({"overhead": "50%"}, ValueError, r"\(0.5 is 50%\) or \"auto\", not '50%'"),
        ({"max_overhead": 11}, ValueError, "max_overhead must be from 0 to 10"),
        ({"overhead": "fill"}, ValueError, '"fill" needs a bit_rate: give the radio'),
        ({"bit_rate": 0}, ValueError, "bit_rate must be from 1 to .* bits a second, not 0"),
        ({"bit_rate": "200k"}, TypeError, "bit_rate must be a number"),
        ({"frame_cost": -1}, ValueError, "frame_cost must be from 0 to 65535 bytes"),
        ({"pack": 255}, TypeError, "pack must be True or False"),
        ({"mtu": 63}, ValueError, "mtu must be from 64 to 65507, not 63.*use stream_framer"),
        ({"mtu": 1472.5}, TypeError, "mtu must be an integer"),
        ({"schedule": "taps"}, TypeError, "schedule must be a Schedule, such as link.taps"),
        ({"link_id": -1}, ValueError, "link_id must be from 0 to 4294967295"),
        ({"key": b"short"}, ValueError, "key must have 32 bytes, not 5.*keygen"),
        ({"key": "x" * 32}, TypeError, "key must be bytes-like, not str"),
        ({"pad": 1472}, TypeError, "pad must be True or False"),
    ],
)
def test_a_bad_setting_gets_one_line_that_says_what_to_do(ends, settings, error, words):
    with pytest.raises(error, match=words) as caught:
        ends.Sender(**settings)
    assert "\n" not in str(caught.value)

    sender, ((name, value),) = ends.Sender(), settings.items()
    if hasattr(sender, name):
        with pytest.raises(error, match=words):
            setattr(sender, name, value)
        assert getattr(sender, name) == getattr(ends.Sender(), name)


@each_implementation
@pytest.mark.parametrize("now_ms", [4, math.nan, math.inf, 1.8e17, 2e14])
def test_a_time_that_goes_back_is_refused_and_changes_nothing(ends, now_ms):
    link = Link(ends.Sender(), ends.Receiver()).wait(5).send(10).wait(0)
    for call in (link.sender.send, link.sender.feedback, link.receiver.receive):
        with pytest.raises(ValueError, match="now_ms must be finite and never go back"):
            call(b"", now_ms)
    assert link.send(10).settle().numbers == [0, 1]


@each_implementation
@pytest.mark.parametrize("now_ms", [-1e14, 0.99e14])
@pytest.mark.parametrize("bit_rate", [1e5, 1e12])
def test_a_paced_flush_ends_at_the_farthest_times(ends, now_ms, bit_rate):
    def frames_at(time_ms):
        sender = ends.Sender(overhead=1, bit_rate=bit_rate)
        return len(sender.send(bytes(100), time_ms) + sender.flush(time_ms))

    assert frames_at(now_ms) == frames_at(0) > 1
    with pytest.raises(ValueError, match="up to 1e14"):
        frames_at(1000 * now_ms)


@each_implementation
def test_a_sender_gives_its_notices_to_a_function_or_to_nobody(ends, caplog):
    said = []
    for sink in (said.append, None):
        sender = ends.Sender(bit_rate=1000)
        sender.on_notice(sink)
        assert sender.send(bytes(1000), 0) == sender.send(bytes(1000), 0) == []
    assert ["raise bit_rate" in line for line in said] == [True]
    assert caplog.messages == []


@each_implementation
def test_a_sender_shows_its_arguments_to_help(ends):
    shown = inspect.signature(ends.Sender).parameters
    assert [*shown][:4] == ["deadline_ms", "overhead", "mtu", "schedule"]
    assert (shown["mtu"].default, shown["pack"].kind.name) == (1472, "KEYWORD_ONLY")
