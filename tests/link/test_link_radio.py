"""A sender that knows its radio: each promise of docs/radio.md."""

import random
import statistics

import pytest
from gnuradio import streamcode as sc
from helpers.link_support import (
    KEY,
    delay,
    each_implementation,
    erase_data,
    erase_if,
    fade,
    lose,
    within_mtu,
)
from helpers.radio_link import FRAME_COST, RadioLink, on_air, rate_for
from helpers.release import BEFORE_PACK, LATEST, released

PICTURE_MS = 40
WAYS = {
    "fill": {},
    "fixed": {"overhead": 0.5},
    "key": {"key": KEY},
    "reed-solomon": {"schedule": sc.link.reed_solomon(8, 12)},
    "taps": {"schedule": sc.link.taps(11, "2/3", near=3)},
    "auto": {"overhead": "auto", "back": [delay(5)]},
    "pad": {"pad": True, "mtu": 255},
    "parts": {"mtu": 64},
}
each_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


def send_video(link, seconds, key_datagrams=20):
    """Pictures of 4 datagrams, and a larger one in each second."""
    for picture in range(1000 * seconds // PICTURE_MS):
        link.stream(key_datagrams if picture % 25 == 0 else 4, (1200,), 0).wait(PICTURE_MS)
    return link.settle()


# Data goes first, and repair takes the air that is left.


@each_implementation
@pytest.mark.parametrize(
    ("bit_rate", "size", "every_ms", "deadline_ms"),
    [(200e3, 200, 13, 200), (16e3, 30, 50, 500)],
    ids=["modem", "telemetry"],
)
def test_a_radio_that_is_three_quarters_full_is_repaired(
    ends, bit_rate, size, every_ms, deadline_ms
):
    def failed(**settings):
        sender = ends.Sender(deadline_ms, frame_cost=FRAME_COST, **settings)
        link = RadioLink(sender, ends.Receiver(), [lose(0.02)], bit_rate=bit_rate)
        return link.stream(500, (size,), every_ms).settle().failed

    assert failed() > 300  # with no bit rate, repair fills the radio's queue
    assert failed(overhead=0) >= 5
    assert failed(bit_rate=bit_rate) <= 1
    assert failed(bit_rate=bit_rate, overhead="fill") <= 1


@each_implementation
def test_key_frames_of_many_datagrams_pass_a_radio_that_is_85_percent_full(ends):
    def run(overhead, loss):
        bit_rate = rate_for(0.85, 1200, 1000 / (24 * 4 + 20))
        return send_video(on_air(ends, bit_rate, 200, overhead, [lose(loss)]), seconds=8)

    clean = run("fill", 0)
    assert clean.failed == 0
    assert clean.radio.longest_wait_ms <= 2
    assert clean.radio.busy_ms > 0.97 * 8000
    assert run("fill", 0.02).failed < 0.6 * run(0, 0.02).failed


@each_implementation
@each_way
def test_every_way_of_repair_keeps_to_the_rate_and_the_deadline(ends, way):
    link = on_air(ends, 1e6, 100, forth=[erase_data(every=40)], **way)
    link.stream(150, (20, 100, 300), every_ms=8).settle()
    assert link.failed == 0
    assert link.receiver.stats.recovered >= 4
    assert link.radio.longest_wait_ms <= 2


@each_implementation
def test_data_waits_for_one_repair_frame_at_most(ends):
    link = on_air(ends, 1e6, 100).stream(200, (500,), every_ms=11).settle()
    assert link.radio.busy_ms > 0.97 * 200 * 11
    longest_ms = link.radio.ms_for(max(len(frame.data) for frame in link.frames))
    assert max(link.delays.values()) <= 2 + 2 * longest_ms


@each_implementation
@pytest.mark.parametrize(("overhead", "most"), [("fill", 10), (0.3, 0.3), (0, 0)])
def test_a_sparse_source_does_not_fill_a_fast_radio(ends, overhead, most):
    link = on_air(ends, 50e6, 100, overhead).stream(200, (100,), every_ms=10).settle()
    assert 0.85 * most - 0.02 <= link.overhead() <= most + 0.01
    assert link.radio.busy_ms < 0.03 * link.now


@each_implementation
def test_with_no_repair_to_send_the_sender_asks_for_no_call(ends):
    assert on_air(ends, 1e6, 10_000, 0).send(100).sender.next_ms is None


def test_the_repair_of_a_lone_datagram_is_spread_over_its_deadline():
    link = on_air(sc.link, 50e6, 100, forth=[fade(0, 80)]).send(100).settle()
    assert 80 < link.delay_of(0) <= 100
    assert link.frames[1].sent_ms < 20


@each_implementation
def test_auto_takes_the_delay_of_a_known_radio_for_no_congestion(ends):
    def slower_and_slower(frame):
        return [frame.later(frame.sent_ms / 100)]

    forth = [lose(0.05), slower_and_slower]
    link = on_air(ends, rate_for(0.7, 200, 10), 300, "auto", forth, back=[delay(5)])
    assert link.stream(400, every_ms=10).settle().missing == []
    assert link.overhead(since_ms=1000) < 0.15


# Overload drops whole datagrams.


@each_implementation
@pytest.mark.parametrize("load", [1.05, 2, 10])
@pytest.mark.parametrize("sizes", [(200,), (20, 200, 1400), (4000,)], ids=str)
def test_overload_uses_the_air_for_data_that_is_in_time(ends, load, sizes, caplog):
    every_ms, count = 10 / load, int(300 * load)
    link = on_air(ends, rate_for(1, statistics.mean(sizes), 10), 150)
    link.stream(count, sizes, every_ms)
    assert link.sender.stats.queue_ms <= 150
    stats = link.settle().sender.stats

    assert stats.dropped == len(link.missing) == link.failed == count - stats.datagrams
    assert link.receiver.stats.lost == stats.queue_ms == 0
    data_ms = sum(link.radio.ms_for(len(frame.data)) for frame in link.frames if frame.is_data)
    assert data_ms >= 0.95 * 3000
    assert ["raise bit_rate" in line for line in caplog.messages] == [True] * (stats.dropped > 0)


@each_implementation
def test_a_datagram_that_could_never_arrive_in_time_is_dropped_and_costs_no_other(ends):
    link = on_air(ends, 100e3, 100).send(100).send(1300).send(100).settle().send(65_507).send(100)
    assert (link.settle().numbers, link.failed) == ([0, 2, 4], 2)
    assert (link.sender.stats.dropped, link.receiver.stats.lost) == (2, 0)
    assert link.delay_of(2) < 25


@each_implementation
@pytest.mark.parametrize("urgent", [False, True])
@pytest.mark.parametrize("size", [4, 300])
def test_the_queue_holds_one_deadline_of_air_whatever_is_offered(ends, size, urgent):
    link = on_air(ends, 100e3, 200)
    for _ in range(1000):
        link.send(size, urgent)
    stats = link.sender.stats
    assert 100 < stats.queue_ms <= 200
    assert (1000 - stats.dropped) * link.radio.ms_for(size + 12) <= 200


# Urgent datagrams.


@each_implementation
def test_an_urgent_datagram_among_pictures_waits_for_one_datagram_at_most(ends):
    link, urgent = on_air(ends, 1.2e6, 250), []
    for picture in range(50):
        link.stream(22 if picture % 25 == 0 else 3, (1200,), 0)
        for _ in range(3):
            urgent.append(len(link.wait(PICTURE_MS / 3).sent))
            link.send(40, urgent=True)
    assert link.settle().failed == 0
    assert max(link.delays.values()) > 150
    assert max(map(link.delay_of, urgent)) <= 2 + link.radio.ms_for(1472) + link.radio.ms_for(60)


@each_implementation
def test_urgent_datagrams_are_the_last_to_be_dropped_and_keep_their_order(ends):
    link = on_air(ends, rate_for(3, 200, 5), 100)
    for number in range(400):
        link.send(200, urgent=number % 4 == 0).wait(5)
    assert [number for number in link.settle().numbers if number % 4 == 0] == [*range(0, 400, 4)]
    assert link.failed == link.sender.stats.dropped > 200


# Packing.


@each_implementation
def test_small_datagrams_share_padded_frames_and_repair_takes_the_rest(ends):
    def run(pack):
        link = on_air(ends, 100e3, 300, "fill", [lose(0.05)], mtu=255, pad=True, pack=pack)
        return link.stream(400, (28,), every_ms=10).settle()

    link = run(pack=True)
    assert {len(frame.data) for frame in link.frames} == {255}
    assert link.failed == 0
    assert link.receiver.stats.recovered > 10
    assert link.radio.longest_wait_ms <= 2
    assert run(pack=False).failed > 200


@each_implementation
@pytest.mark.parametrize("key", [None, KEY], ids=["plain", "key"])
def test_packing_saves_the_cost_of_frames(ends, key):
    bit_rate = 8000 * (28 + 16 + 24 * bool(key) + FRAME_COST / 2) / 2
    packed, single = (
        on_air(ends, bit_rate, 150, pack=pack, key=key).stream(600, (28,), 2).settle()
        for pack in (True, False)
    )
    assert packed.failed == 0 < single.failed
    assert packed.radio.longest_wait_ms <= 2


# Changes, and callers that are late.


@each_implementation
@each_way
def test_the_rate_halves_and_doubles_in_mid_stream(ends, way):
    link = on_air(ends, 2e6, 150, **way)
    for bit_rate in (1e6, 2e6, 4e6, 2e6):
        link.stream(30, (100, 300), every_ms=8)
        link.sender.bit_rate = link.radio.bit_rate = bit_rate
    assert link.stream(30, (100, 300), every_ms=8).settle().failed == 0
    assert link.radio.longest_wait_ms <= 2


@each_implementation
def test_what_a_halved_rate_cannot_carry_is_dropped_and_not_late(ends):
    link = on_air(ends, rate_for(0.8, 200, 5), 100).stream(100)
    link.sender.bit_rate = link.radio.bit_rate = link.radio.bit_rate / 2
    link.stream(100).sender.bit_rate = link.radio.bit_rate = link.radio.bit_rate * 2
    dropped = link.stream(30).sender.stats.dropped
    assert link.stream(100).settle().failed == dropped == pytest.approx(30, abs=10)


@each_implementation
def test_a_rate_may_be_given_and_taken_away_while_repair_is_owed(ends):
    link = RadioLink(ends.Sender(100, 1), ends.Receiver(), [erase_data(every=10)], bit_rate=1e8)
    for bit_rate in (1e6, None, 1e6, None):
        link.stream(21).sender.bit_rate = bit_rate
    assert link.settle().failed == 0


@each_implementation
@pytest.mark.parametrize("late_ms", [1, 5, 30, 500])
def test_a_caller_that_polls_late_gets_no_burst_and_nothing_stale(ends, late_ms):
    link, draw = on_air(ends, 1e6, 100), random.Random(0).uniform
    sender, receiver = link.senders.pop(), link.receiver
    for _ in range(20):
        link.senders = [sender]
        for _ in range(8):
            link.send(500)
        while (due_ms := sender.next_ms) is not None:
            link.senders = []  # so that `wait` does not poll it
            link.wait(due_ms - link.now + draw(0, late_ms))
            link.transmit(within_mtu(sender, sender.poll(link.now)))
    link.senders = [sender]
    assert link.settle().failed == sender.stats.dropped
    assert (sender.stats.dropped == 0) == (late_ms <= 5)
    assert link.radio.longest_wait_ms <= 2
    assert receiver.stats.lost == 0


@each_implementation
def test_a_flush_returns_all_that_is_owed_and_the_air_stays_booked_for_it(ends):
    link = on_air(ends, 1e6, 100, 0.5, [erase_if(lambda frame: frame.index == 9)])
    link.stream(10, (500,), every_ms=0).flush()
    assert (link.sender.next_ms, link.sender.stats.queue_ms) == (None, 0)
    free_at, count = link.radio.free_at, len(link.frames)
    assert link.send(100).settle().failed == 0
    assert link.frames[count].sent_ms >= free_at - 2


# The deadline runs from `send`.


@each_implementation
@pytest.mark.parametrize("load", [0.5, 0.9])
def test_waiting_and_air_time_count_against_the_deadline(ends, load):
    fades = [fade(start, 130) for start in range(100, 5000, 530)]
    link = send_video(on_air(ends, rate_for(load, 1200, 1000 / 108), 150, forth=fades), 5, 12)
    assert link.receiver.stats.lost > 20
    for packet in link.packets:
        assert link.delay_of(packet.number) <= (165 if packet.recovered else 150.001)


@each_implementation
@pytest.mark.parametrize(
    ("traffic", "bit_rate", "way"),
    [
        ("28@50", 50e3, {"overhead": "fill", "pad": True, "pack": True, "mtu": 255}),
        ("28@50", 70e3, {"overhead": 1, "pad": True, "pack": True, "mtu": 200}),
        ("200@10", 50e3, {"schedule": sc.link.reed_solomon(4, 6)}),
        ("100@30", 50e3, {"schedule": sc.link.reed_solomon(4, 6), "pack": True}),
        ("100@30", 70e3, {"schedule": sc.link.taps(11, "1/2", near=3)}),
        ("28@20", 40e3, {"schedule": sc.link.reed_solomon(8, 12), "mtu": 64, "key": KEY}),
    ],
    ids=str,
)
def test_repair_in_frames_that_take_much_of_the_deadline_is_not_late(ends, traffic, bit_rate, way):
    radio = sc.channels.Path(sc.channels.Bernoulli(0.15), bit_rate=bit_rate)
    both = ends.Sender(100, bit_rate=bit_rate, **way), ends.Receiver(key=way.get("key"))
    result = sc.link.simulate(traffic, *both, radio, seconds=15)
    assert result.recovered.sum() >= 15
    assert result.delays_ms.max() <= 110


@each_implementation
@pytest.mark.parametrize(("deadline_ms", "lines"), [(100, 1), (120, 0), (500, 0)])
def test_a_sender_says_once_that_its_schedule_misses_the_deadline(ends, deadline_ms, lines, caplog):
    """A datagram and its two repair frames take 108 ms."""
    link = on_air(ends, 55e3, deadline_ms, schedule=sc.link.reed_solomon(4, 6))
    stats = link.stream(20, every_ms=150).settle().sender.stats
    assert ["shorter schedule" in line for line in caplog.messages] == [True] * lines
    assert stats.repair_frames > 0 == link.failed


# Receivers of earlier releases.


@each_implementation
@each_way
@pytest.mark.parametrize("release", [BEFORE_PACK, LATEST])
def test_a_released_receiver_repairs_as_much(ends, way, release):
    """Clumps wait for most of their deadline, so their frames name a short one."""

    def run(receiver):
        link = on_air(ends, 400e3, 150, forth=[erase_data(every=23)], **way)
        link.receiver = receiver(False, key=way.get("key"), report="back" in way)
        for _ in range(8):
            link.stream(3 if "mtu" in way else 9, (300,), 0).wait(170).send(40, urgent=True)
        return link.settle()

    theirs = run(released("link.receiver", release).Receiver)
    assert theirs.missing == run(sc.link.Receiver).missing
    assert theirs.receiver.stats.recovered >= 3
    assert theirs.receiver.stats.corrupt == theirs.receiver.stats.refused == 0
