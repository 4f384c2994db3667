"""How overhead="auto" spends: on short and long paths, and behind a bottleneck."""

import itertools
import random

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.link import Receiver, Sender
from helpers.link_support import Link, delay, each_implementation, erase_if, fade, jitter, lose

VIDEO, VOICE = (1200,), (70, 90, 110)
UDP_BYTES = 28


def two_way(rtt_ms, forth=(), back=(), deadline_ms=150, overhead="auto", ends=sc.link, **settings):
    sender, way = ends.Sender(deadline_ms, overhead, **settings), delay(rtt_ms / 2)
    return Link(sender, Receiver(ordered=False, report=True), [*forth, way], [*back, way])


def share_late(link, allowed_ms, since_ms=0):
    """Of the datagrams sent since then, those that were lost or came too late."""
    names = [name for name, datagram in link.sent.items() if datagram.sent_ms >= since_ms]
    return sum(link.delays.get(name, 1e9) > allowed_ms for name in names) / len(names)


def bottleneck(bytes_a_ms, queue_ms):
    """A drop-tail queue."""
    free_at = 0

    def stage(frame):
        nonlocal free_at
        if free_at - frame.sent_ms > queue_ms:
            return []
        free_at = max(free_at, frame.sent_ms) + (len(frame.data) + UDP_BYTES) / bytes_a_ms
        return [frame.later(free_at - frame.sent_ms)]

    return stage


def jitter_in_order(most_ms):
    draw, latest = random.Random(0).random, 0

    def stage(frame):
        nonlocal latest
        latest = max(latest, frame.sent_ms + most_ms * draw())
        return [frame.later(latest - frame.sent_ms)]

    return stage


def delivered_beside_no_repair(rtt_ms, slack, queue_ms, size=400, every_ms=5, seconds=30):
    """Behind a bottleneck that carries `slack` times the data."""

    def delivered(overhead):
        neck = bottleneck(slack * (size + 16 + UDP_BYTES) / every_ms, queue_ms)
        link = two_way(rtt_ms, [neck], overhead=overhead)
        link.stream(1000 * seconds // every_ms, (size,), every_ms).settle()
        return 1 - share_late(link, 150 + rtt_ms / 2)

    return delivered("auto") / delivered(0)


@pytest.mark.parametrize("rtt_ms", [2, 20, 300])
def test_both_ends_show_the_round_trip_the_losses_and_the_overhead(rtt_ms):
    link = two_way(rtt_ms, [lose(0.1)]).stream(4000, every_ms=1)
    for stats in (link.sender.stats, link.receiver.stats):
        assert stats.rtt_ms == pytest.approx(rtt_ms, abs=1.5)
        assert stats.loss_before == pytest.approx(0.1, abs=0.03)
        assert stats.loss_after < 0.002
    spent = link.overhead(since_ms=2000)
    assert link.sender.stats.overhead == pytest.approx(spent, abs=0.05)
    assert link.receiver.stats.overhead == pytest.approx((1 + spent) * 0.9 - 1, abs=0.05)


@pytest.mark.parametrize(("sizes", "every_ms"), [(VIDEO, 4), (VOICE, 20)])
def test_a_clean_short_path_costs_next_to_nothing(sizes, every_ms):
    link = two_way(20).stream(500, sizes, every_ms).settle()
    assert link.overhead(since_ms=1000) < 0.01
    assert link.missing == []


@each_implementation
def test_on_a_short_path_loss_is_answered_for_little_more_than_its_size(ends):
    link = (
        two_way(20, [lose(0.05)], [lose(0.05, seed=1)], ends=ends).stream(3000, VIDEO, 4).settle()
    )
    assert share_late(link, 160) == 0
    assert link.overhead(since_ms=1000) < 0.07


def test_a_fade_of_half_the_deadline_is_answered():
    link = two_way(20, [fade(2000, 75)], [fade(2000, 75)]).stream(1000, VIDEO, 4).settle()
    assert share_late(link, 160) == 0


@each_implementation
def test_the_end_of_a_clump_is_asked_for_though_nothing_follows_it(ends):
    link = two_way(20, ends=ends).stream(300, VIDEO).wait(500)
    last = len(link.frames) + 7
    link.forth.insert(0, erase_if(lambda frame: frame.index == last))
    assert link.stream(8, VIDEO, every_ms=0).settle().missing == []
    assert link.packets[-1].recovered


def test_on_a_long_path_the_proactive_overhead_follows_the_loss():
    draw = random.Random(0).random
    in_turns = erase_if(lambda frame: frame.sent_ms // 60_000 % 2 == 1 and draw() < 0.08)
    link = two_way(300, [in_turns]).stream(18_000, every_ms=10).settle()
    assert share_late(link, 300) <= 0.003
    assert link.overhead(0, 60_000) <= 0.15
    assert link.overhead(120_000) <= 0.15


def test_when_reports_stop_the_sender_falls_back_to_its_default():
    link = two_way(20, back=[fade(2000, 1e9)]).stream(2000, VIDEO, 4)
    assert link.overhead(1000, 2000) < 0.01
    assert link.overhead(since_ms=5000) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("rtt_ms", "slack", "queue_ms"), list(itertools.product([20, 300], [1.01, 1.1], [20, 100]))
)
def test_repair_does_not_push_data_out_of_a_bottleneck(rtt_ms, slack, queue_ms):
    assert delivered_beside_no_repair(rtt_ms, slack, queue_ms) >= 0.99


@pytest.mark.parametrize(
    ("rtt_ms", "slack", "queue_ms", "size", "every_ms"),
    [(300, 1.0, 5, 1316, 3), (100, 1.03, 20, 172, 20), (100, 1.03, 5, 400, 5)],
    ids=["video", "voice", "telemetry"],
)
def test_nor_out_of_a_queue_of_a_frame_or_two(rtt_ms, slack, queue_ms, size, every_ms):
    assert delivered_beside_no_repair(rtt_ms, slack, queue_ms, size, every_ms, seconds=80) >= 0.95


def test_nor_out_of_one_whose_queue_is_only_milliseconds_long():
    neck = bottleneck(1.01 * (100 + 16 + UDP_BYTES) / 0.5, queue_ms=5)
    link = two_way(300, [neck]).stream(30_000, (100,), 0.5).settle()
    assert share_late(link, 300) <= 0.01


@pytest.mark.parametrize("queue_ms", [5, 50])
def test_where_the_data_alone_overflows_repair_costs_little(queue_ms):
    assert delivered_beside_no_repair(300, 0.7, queue_ms, 1316, every_ms=3, seconds=45) >= 0.9


@pytest.mark.parametrize(
    "path", [jitter(10), bottleneck(3 * 1244 / 4, 100)], ids=["jitter", "a roomy bottleneck"]
)
def test_loss_that_is_no_congestion_is_still_repaired(path):
    link = two_way(20, [path, lose(0.1)], [jitter(10, seed=1)]).stream(4000, VIDEO, 4).settle()
    assert share_late(link, 170) <= 0.001


@pytest.mark.parametrize("rtt_ms", [20, 300])
def test_jitter_that_looks_like_a_queue_does_not_stop_repair(rtt_ms):
    link = two_way(rtt_ms, [jitter_in_order(15), lose(0.1)])
    for _ in range(750):
        link.stream(8, every_ms=0).wait(40)
    assert share_late(link.settle(), 165 + rtt_ms / 2, since_ms=10_000) <= 0.003


@pytest.mark.parametrize("rtt_ms", [20, 300])
def test_a_channel_that_erases_a_third_costs_one_short_backoff(rtt_ms):
    link = two_way(rtt_ms, [jitter_in_order(3), lose(0.35)]).stream(8000).settle()
    assert share_late(link, 153 + rtt_ms / 2) <= 0.02
    assert share_late(link, 153 + rtt_ms / 2, since_ms=5000) <= 0.002


def test_loss_ends_a_backoff():
    link = two_way(300, [bottleneck((1316 + 16 + UDP_BYTES) / 3, 5)]).stream(3000, (1316,), 3)
    assert link.overhead(since_ms=6000) < 0.01
    link.forth[0] = lose(0.1)
    assert share_late(link.stream(4000, (1316,), 3).settle(), 300, since_ms=13_000) <= 0.001


@pytest.mark.parametrize("rtt_ms", [20, 300])
def test_repair_comes_back_after_a_change_to_a_longer_route(rtt_ms):
    def rerouted(frame):
        return [frame.later(25 * (frame.sent_ms > 3000))]

    link = two_way(rtt_ms, [rerouted, lose(0.05)]).stream(3000, every_ms=10).settle()
    assert share_late(link, 175 + rtt_ms / 2, since_ms=12_000) <= 0.001


@pytest.mark.parametrize("rtt_ms", [20, 300])
def test_clumps_that_only_just_fit_are_not_made_late(rtt_ms):
    def late(overhead):
        neck = bottleneck(1.03 * 160 * (1200 + 16 + UDP_BYTES) / 1000, 400)
        link = two_way(rtt_ms, [neck], overhead=overhead)
        for picture in range(750):
            link.stream(16 if picture % 25 == 0 else 6, VIDEO, every_ms=0).wait(40)
        return share_late(link.settle(), 150 + rtt_ms / 2)

    assert late(0) == 0
    assert late("auto") <= 0.01


def test_a_second_of_darkness_behind_a_bottleneck_is_answered_within_a_long_deadline():
    dark = fade(2000, 1000)
    link = two_way(40, [bottleneck(1000, 50), dark], [dark], deadline_ms=5000)
    assert share_late(link.stream(4000, (1316,), 2).settle(), 5020) == 0


def test_answers_get_through_where_every_second_frame_is_erased():
    alternate = erase_if(lambda frame: frame.index % 2)
    link = two_way(20, [alternate], deadline_ms=1000, max_overhead=3)
    assert share_late(link.stream(2000, (1000,), 2).settle(), 1010) == 0


def test_a_backoff_lasts_700_ms_and_eight_times_as_long_if_it_is_needed_again():
    """The round trip is too long for answers, so all repair is proactive repair."""
    forth = [bottleneck(0.9 * (100 + 16 + UDP_BYTES) / 10, 50), delay(150)]
    link = Link(Sender(150, "auto"), Receiver(report=True), forth, [delay(150)])
    frames = link.stream(1100, (100,), 10).frames
    times = [frame.sent_ms for frame in frames if not frame.is_data and len(frame.data) > 100]
    pauses = [later - earlier for earlier, later in itertools.pairwise(times)]
    assert [ms for ms in pauses if ms > 400] == pytest.approx([700, 5600], abs=200)


@pytest.mark.parametrize(("overhead", "goes_on"), [("auto", False), (0.3, True)])
def test_proactive_repair_stops_where_data_queues_and_nothing_is_lost(overhead, goes_on):
    def queued(frame):
        return [frame.later(150 + 3 * (frame.sent_ms > 1000))]

    link = Link(Sender(150, overhead), Receiver(report=True), [queued], [delay(150)])
    assert (link.stream(500, (1000,), 10).overhead(since_ms=3000) > 0.005) == goes_on
