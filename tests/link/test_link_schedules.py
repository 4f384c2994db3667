"""A sender follows its schedule, and a receiver solves whatever that gives it."""

import random

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.codes.fields import binary_field
from gnuradio.streamcode.reference.link.envelope import Envelope
from gnuradio.streamcode.reference.link.fields import Reader
from gnuradio.streamcode.reference.link.frames import Repair
from helpers.link_support import (
    KEY,
    Link,
    each_implementation,
    each_pairing,
    erase,
    erase_data,
    lose,
    reference,
)

TAPS = sc.link.taps(11, "1/2", near=3)
BLOCK = sc.link.reed_solomon(8, 12)
WHOLE = sc.link.whole_packets(sc.design(4, 8, 11))
REPAIR_FIRST = sc.link.Schedule([False, True, True], [[0, 7, 0, 9], [0] * 4, [0] * 4], tau=4)
each_schedule = pytest.mark.parametrize("schedule", [TAPS, BLOCK, WHOLE], ids=str)


def random_schedule(generator):
    """Its small factors often make equations depend on each other."""
    period, reach = generator.randint(2, 7), generator.randint(2, 14)
    is_data = [True, False, *(generator.random() < 0.6 for _ in range(period - 2))]
    generator.shuffle(is_data)
    factors = generator.choice([(0, 1), (0, 0, 1, 2, 3), range(256)])
    table = np.zeros((period, reach), dtype=np.uint8)
    for slot, column in np.ndindex(table.shape):
        if not is_data[slot] and is_data[(slot - column - 1) % period]:
            table[slot, column] = generator.choice(factors)
    return sc.link.Schedule(is_data, table, tau=reach)


def generator_matrix(schedule, slots):
    """A row for each slot, and a column for each packet, straight from the table."""
    period, reach = schedule.coefficients.shape
    rows = np.diag(np.resize(schedule.is_data, slots)).astype(np.uint8)
    for slot in range(slots):
        for back in range(1, min(slot, reach) + 1):
            rows[slot, slot - back] = schedule.coefficients[slot % period, back - 1]
    return rows[:, np.resize(schedule.is_data, slots)]


def products():
    elements = binary_field(8).elements
    return np.asarray(elements[:, None] * elements, dtype=np.uint8)


def rank(rows, times):
    rows, found = rows.copy(), 0
    for column in range(rows.shape[1]):
        if (holding := np.flatnonzero(rows[:, column])).size:
            pivot = rows[holding[0]]
            rows = times[pivot[column], rows] ^ times[rows[:, column, None], pivot]
            found += 1
    return found


@each_implementation
@pytest.mark.parametrize("schedule", [TAPS, BLOCK, WHOLE, REPAIR_FIRST], ids=str)
def test_each_frame_is_what_the_table_says(ends, schedule):
    link = Link(ends.Sender(schedule=schedule), ends.Receiver()).stream(40, (30,), every_ms=1)
    symbols = np.array(
        [list(sent.payload + bytes([0, number, 0x83])) for (_, number), sent in link.sent.items()]
    )
    rows, times = generator_matrix(schedule, len(link.frames)), products()
    assert [frame.is_data for frame in link.frames] == list(np.resize(schedule.is_data, len(rows)))
    for frame, row in zip(link.frames, rows, strict=True):
        if row.any() and not frame.is_data:
            total = np.bitwise_xor.reduce(times[row[:, None], symbols])
            assert frame.data[:-4].endswith(total.tobytes())


def test_both_senders_write_the_same_data_and_sums():
    """Only C++ looks for a short name for a row's factors."""

    def content(frame):
        kind, body, young = Envelope(300, None).open(frame.data)
        if frame.is_data:
            return frame
        repair = Repair.read(Reader(body))
        terms = repair.recipe.terms()
        return kind, young, repair.at, terms, repair.recipe.factors(0, len(terms)), repair.sums

    generator = random.Random(1)
    for schedule in [TAPS, BLOCK, WHOLE, *(random_schedule(generator) for _ in range(20))]:
        links = [
            Link(ends.Sender(schedule=schedule, session=7, link_id=300), sc.link.Receiver())
            for ends in (sc.link, reference)
        ]
        for link in links:
            link.stream(30, (0, 9, 200), every_ms=1).flush().stream(5, every_ms=1).flush()
        assert list(map(content, links[0].frames)) == list(map(content, links[1].frames))


@each_pairing
@pytest.mark.parametrize("seed", range(10))
def test_a_packet_is_delivered_in_the_slot_in_which_rank_first_allows_it(ends, seed):
    generator, times = random.Random(seed), products()
    schedule = random_schedule(generator)
    link = Link(ends.Sender(schedule=schedule), ends.Receiver(ordered=False))
    link.stream(24, (0, 5, 40), every_ms=0)
    order = [slot for slot in range(len(link.frames)) if generator.random() > 0.3]
    if seed % 2:
        generator.shuffle(order)

    rows, receiver = generator_matrix(schedule, len(link.frames)), ends.Receiver(ordered=False)
    missing = list(range(24))
    for count, slot in enumerate(order, 1):
        known = rows[order[:count]][:, missing]
        full = rank(known, times)
        determined = [
            number
            for column, number in enumerate(missing)
            if known[:, column].any() and rank(np.delete(known, column, axis=1), times) < full
        ]
        packets = receiver.receive(link.frames[slot].data, 0)
        assert sorted(packet.number for packet in packets) == determined
        assert all(p.payload == link.sent[p.session, p.number].payload for p in packets)
        missing = [number for number in missing if number not in determined]


@pytest.mark.parametrize("key", [None, KEY], ids=["plain", "key"])
@pytest.mark.parametrize(
    "schedule",
    [TAPS, BLOCK, WHOLE, sc.link.reed_solomon(30, 32), sc.link.taps(60, "4/5", near=20)],
    ids=str,
)
def test_1400_bytes_are_one_frame_under_an_mtu_of_1472(schedule, key):
    sender = sc.link.Sender(schedule=schedule, key=key, first_number=10**6)
    link = Link(sender, sc.link.Receiver(key=key), first_number=10**6).stream(
        60, (1400,), every_ms=1
    )
    slots = np.resize(schedule.is_data, len(link.frames))
    assert [frame.is_data for frame in link.frames] == list(slots)
    assert link.flush().settle().missing == []
    assert sender.stats.data_frames == 60
    assert not any(frame.is_part for frame in link.frames)


@each_pairing
@each_schedule
@pytest.mark.parametrize(
    "settings", [{}, {"mtu": 64, "key": KEY}, {"mtu": 200, "pad": True}], ids=lambda s: "-".join(s)
)
def test_a_long_datagram_takes_several_slots(ends, schedule, settings):
    sender = ends.Sender(schedule=schedule, **settings)
    link = Link(sender, ends.Receiver(key=settings.get("key")), [erase_data(every=9)])
    assert link.stream(10, (0, sender.mtu, 3 * sender.mtu)).settle().missing == []


@each_pairing
@each_schedule
@pytest.mark.parametrize("every_ms", [15, 60, 1000])
def test_a_slow_source_skips_slots_and_keeps_the_deadline(ends, schedule, every_ms):
    link = Link(ends.Sender(100, schedule=schedule), ends.Receiver(), [erase_data(every=3)])
    assert link.stream(20, every_ms=every_ms).settle().missing == []
    assert max(link.delays.values()) <= 100
    assert link.frames[-1].sent_ms <= 19 * every_ms + 100


@each_pairing
def test_no_packet_loses_its_repair_when_the_schedule_changes(ends):
    link = Link(ends.Sender(), ends.Receiver())
    changes = [TAPS, BLOCK, sc.link.taps(40, "2/3", near=0), None, WHOLE, REPAIR_FIRST, BLOCK, None]
    for schedule in changes:
        link.stream(10, every_ms=1)
        link.forth = [erase_data(every=1000)]
        link.send(200)
        link.sender.schedule = schedule
    assert link.settle().missing == []
    assert link.receiver.stats.recovered == len(changes)


@each_implementation
def test_a_new_schedule_starts_at_slot_0(ends):
    link = Link(ends.Sender(schedule=TAPS), ends.Receiver()).stream(3)
    link.sender.schedule = BLOCK
    before = len(link.wait(0).frames)
    link.stream(8, every_ms=1)
    assert [frame.is_data for frame in link.frames[before:]] == list(BLOCK.is_data)


@each_pairing
def test_a_shorter_deadline_leaves_out_the_packets_that_a_receiver_may_have_dropped(ends):
    far = sc.link.Schedule([True, False], [[0] * 9, [1, 0, 0, 0, 0, 0, 0, 0, 2]], tau=1)
    link = Link(ends.Sender(1000, schedule=far), ends.Receiver(), [erase(0, 1)]).send(10)
    link.sender.deadline_ms = 10
    link.stream(3, every_ms=20)
    link.forth = [erase(len(link.frames))]
    assert link.send(10).settle().missing == [0]


@each_pairing
def test_a_tap_code_of_2000_slots_repairs_a_fade_of_1900_frames(ends):
    sender = ends.Sender(deadline_ms=1000, schedule=sc.link.taps(2000, "1/2", near=4))
    link = Link(sender, ends.Receiver(), [erase(*range(101, 2001))])
    assert link.stream(2100, (20,), every_ms=0.5).missing == []
    assert link.receiver.stats.recovered == 950
    assert max(link.delays.values()) <= 2000 / 2 * 0.5


@each_implementation
def test_reports_add_no_frame_to_a_schedule(ends):
    link = Link(ends.Sender(schedule=TAPS), ends.Receiver(report=True), [lose(0.3)]).stream(100)
    assert [frame.is_data for frame in link.frames] == [True, False] * 100
    assert link.sender.stats.reports > 0
