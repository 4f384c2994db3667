"""Simulating and verifying schedules, against plain algebra and the real sender and receiver."""

import contextlib
import itertools
import signal

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode import link
from gnuradio.streamcode.analysis import outcomes
from gnuradio.streamcode.analysis.verification import PromiseSearch
from gnuradio.streamcode.channels import (
    Bernoulli,
    GilbertElliott,
    Periodic,
    SlidingWindow,
    Trace,
    is_admissible,
)
from gnuradio.streamcode.cli.spec import parse_schedule
from gnuradio.streamcode.codes import fields
from helpers.support import CONSTRUCTIONS, erased_slots, parameter_sets

SPECS = [
    "taps:11,1/2,3",
    "taps:11,1/2,11",
    "taps:20,2/3,4",
    "taps:40,3/5,40",
    "taps:9,2/7,1",
    "taps:150,4/5,9",
    "rs:8,12",
    "C:4,8,11",
    "A:3,7,9",
]


def simulated_delays(schedule, model, slots, seed=0):
    found = outcomes.outcomes(schedule, outcomes.draw(model, slots, seed), slots)
    pairs = [pair for each in found for pair in zip(each.slots, each.delays, strict=True)]
    assert len(pairs) == len(dict(pairs))
    return dict(pairs)


def erased_packets(schedule, erased):
    return sorted(slot for slot in erased if schedule.is_data[slot % len(schedule.is_data)])


def algebraic_delays(schedule, erased, slots):
    """Row-reduce all that has arrived, again at every slot."""
    unknowns, table = erased_packets(schedule, erased), schedule.coefficients
    GF = fields.binary_field(8)
    rows, delays = [], dict.fromkeys(unknowns, -1)
    for now in sorted(set(range(slots + schedule.tau)) - erased):
        row = table[now % len(table)]
        rows.append([row[now - at - 1] if 0 < now - at <= len(row) else 0 for at in unknowns])
        for reduced in np.asarray(fields.row_reduce(GF(np.array(rows, dtype=int)))[0]):
            if np.count_nonzero(reduced) == 1:
                slot = unknowns[reduced.argmax()]
                if delays[slot] < 0 and now - slot <= schedule.tau:
                    delays[slot] = now - slot
    return delays


def real_delays(schedule, erased, slots):
    """Send each packet's slot as its payload, and note the frame that brings it back."""
    sender = link.Sender(schedule=schedule, deadline_ms=10_000)
    receiver, frames = link.Receiver(ordered=False), []
    sent = erased_packets(schedule, range(slots + schedule.tau + len(schedule.is_data)))
    for slot in sent:
        frames += sender.send(b"%d" % slot, 0)
    delivered = {}
    for now, frame in enumerate(frames):
        for packet in [] if now in erased else receiver.receive(frame, 0):
            assert int(packet.payload) not in delivered
            delivered[int(packet.payload)] = now - int(packet.payload)
    assert all(delivered[slot] == 0 for slot in sent if slot not in erased)
    delays = {slot: delivered.get(slot, np.inf) for slot in erased_packets(schedule, erased)}
    return {slot: delay if delay <= schedule.tau else -1 for slot, delay in delays.items()}


def random_table(seed):
    """With few values, so that equations are often dependent, and any reach beside its tau."""
    random = np.random.default_rng(seed)
    period, reach = random.integers(2, 8), random.integers(1, 14)
    is_data = random.permutation(np.arange(period) < random.integers(1, period))
    summable = is_data[(np.arange(period)[:, None] - np.arange(1, reach + 1)) % period]
    table = random.integers(0, 3, (period, reach)) * summable * ~is_data[:, None]
    return link.Schedule(is_data, table, int(random.integers(2, 9)))


def test_simulation_is_the_algebra_of_all_that_has_arrived(monkeypatch):
    monkeypatch.setattr(outcomes, "SLOTS_AT_ONCE", 31)
    monkeypatch.setattr(outcomes, "ERASURES_AT_ONCE", 4)
    for seed in range(25):
        schedule, model = random_table(seed), Bernoulli(0.4)
        expected = algebraic_delays(schedule, erased_slots(model, 90, seed), 90)
        assert simulated_delays(schedule, model, 90, seed) == expected, seed


@pytest.mark.parametrize("spec", SPECS)
def test_simulation_agrees_with_the_receiver_packet_for_packet(spec):
    schedule, slots = parse_schedule(spec), 6000
    repair = float(1 - schedule.rate)
    model = GilbertElliott(0.3 / schedule.tau, 1.5 / (schedule.tau * repair), repair / 3)
    expected = real_delays(schedule, erased_slots(model, slots, 4), slots)
    assert simulated_delays(schedule, model, slots, 4) == expected

    result, delays = sc.simulate(schedule, model, slots, seed=4), list(expected.values())
    assert 0 < result.lost == delays.count(-1) < result.erased == len(delays)
    assert result.delays == tuple(delays.count(delay) for delay in range(schedule.tau + 1))
    assert result.mean_delay == pytest.approx(np.mean([delay for delay in delays if delay > 0]))
    assert result.loss_rate == result.lost / len(erased_packets(schedule, range(slots)))


def small_codes(construction, largest_tau, degrees):
    for each, degree in itertools.product(parameter_sets(largest_tau, construction), degrees):
        with contextlib.suppress(ValueError):  # the field is too small for it
            yield sc.design(*each, construction, field=fields.binary_field(degree))


@pytest.mark.parametrize(
    ("largest_tau", "degrees", "slots"),
    [(7, [8], 400), pytest.param(12, [1, 2, 4, 8], 3000, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_every_small_code_keeps_its_promise_on_whole_packets(
    construction, largest_tau, degrees, slots
):
    codes = list(small_codes(construction, largest_tau, degrees))
    assert len(codes) >= len(parameter_sets(largest_tau, construction)) * 0.9
    for code in codes:
        schedule, model = link.whole_packets(code), SlidingWindow(code.a, code.b, code.tau + 1)
        verdict = sc.verify(schedule, code.a, code.b)
        assert verdict and verdict.exhaustive, code
        assert min(real_delays(schedule, erased_slots(model, slots), slots).values()) > 0, code


def test_a_packet_of_1400_bytes_is_one_frame():
    for schedule in map(parse_schedule, SPECS):
        sender = link.Sender(schedule=schedule, mtu=1472)
        packets = 20 * int(schedule.is_data.sum())
        frames = [frame for _ in range(packets) for frame in sender.send(bytes(1400), 0)]
        assert len(frames) == 20 * len(schedule.is_data), schedule


def test_a_long_tap_code_repairs_a_long_fade():
    schedule = link.taps(2000, "1/2", near=4)
    assert sc.verify(schedule, 2, 1900).exhaustive
    assert set(real_delays(schedule, set(range(3000, 4900)), 5000).values()) <= set(range(1, 2001))


def test_a_verdict_is_that_of_trying_every_admissible_pattern():
    verdicts = set()
    for seed, (a, b) in itertools.product(range(12), [(1, 1), (1, 2), (2, 2)]):
        schedule = random_table(seed)
        period, w = len(schedule.is_data), schedule.tau + 1
        patterns = (
            [0] * phase + [1, *rest]
            for rest in itertools.product((0, 1), repeat=w)
            if is_admissible([1, *rest], a, b, w)
            for phase in range(period)
        )
        holds = not any(sc.simulate(schedule, Trace(each), len(each)).lost for each in patterns)
        verdict = sc.verify(schedule, a, b)
        assert (bool(verdict), verdict.exhaustive) == (holds, True), (seed, a, b)
        verdicts.add(verdict.condition)
    assert verdicts == {None, "burst", "scattered"}


@pytest.mark.parametrize(
    ("spec", "a", "b"), [("taps:11,1/2,3", 3, 9), ("taps:2000,1/2,4", 4, 1900), ("rs:8,12", 4, 5)]
)
def test_a_counterexample_is_admissible_and_defeats_the_receiver(spec, a, b):
    schedule = parse_schedule(spec)
    erased = sc.verify(schedule, a, b).counterexample
    assert is_admissible(np.isin(range(erased[-1] + 1), erased), a, b, schedule.tau + 1)
    assert real_delays(schedule, set(erased), erased[-1] + 1)[erased[0]] == -1


def test_a_search_that_is_too_large_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(sc.analysis.verification, "EXHAUSTIVE_WORK", 1e6)
    verdict = sc.verify(link.reed_solomon(20, 40))
    assert (bool(verdict), verdict.exhaustive) == (True, False)
    assert "not proved" in str(verdict)
    assert sc.verify(link.taps(200, "1/2", near=9), 40, 40).condition == "scattered"


def test_a_promise_must_be_given_and_make_sense():
    with pytest.raises(ValueError, match="Give a and b"):
        sc.verify(link.taps(11, "1/2", 3))
    with pytest.raises(ValueError, match="a=5, b=4"):
        sc.verify(link.reed_solomon(8, 12), a=5)
    with pytest.raises(ValueError, match="b=12 and tau=11"):
        sc.verify(sc.design(4, 8, 11), 4, 12)


def test_the_interval_covers_the_loss_of_reed_solomon():
    model, schedule = GilbertElliott(2e-3, 0.4, 0.02), link.reed_solomon(6, 12)
    truth = sc.analysis.reed_solomon.reed_solomon_loss(model, schedule.rate, 11)
    runs = [sc.simulate(schedule, model, 100_000, seed) for seed in range(200)]
    assert sum(run.interval[0] <= truth <= run.interval[1] for run in runs) >= 180


@pytest.mark.parametrize("spec", ["taps:11,1/2,3", "taps:7,3/5,7", "C:4,8,11"])
@pytest.mark.parametrize("model", [Periodic(10, 31), Periodic(301, 703)], ids=str)
def test_the_long_run_on_a_periodic_channel_is_exact(spec, model):
    schedule = parse_schedule(spec)
    cycle = model.period * len(schedule.is_data)
    short, long = (sc.simulate(schedule, model, cycles * cycle) for cycles in (20, 21))
    expected = (long.lost - short.lost) / (long.packets - short.packets)
    assert sc.loss_probability(schedule, model) == pytest.approx(expected, rel=1e-12)


def test_a_sweep_mixes_codes_and_schedules():
    codes, model = [sc.design(4, 8, 11), link.taps(11, "1/2", 3)], Bernoulli(0.2)
    assert sc.sweep(codes, [model], 5001) == [[sc.simulate(code, model, 5001)] for code in codes]
    repair_first = link.Schedule([False, True], [[1], [0]], 1)
    assert sc.simulate(repair_first, Bernoulli(1), 1).loss_rate == 0


@pytest.mark.slow
def test_verifying_the_largest_schedule_ends():
    verdict = sc.verify(sc.link.taps(4096, "1/2", 4096), 2000, 2000)
    assert verdict
    assert not verdict.exhaustive


def test_a_signal_ends_the_search_for_a_pattern():
    def interrupt(*_):
        raise InterruptedError

    search = PromiseSearch(sc.link.taps(400, "1/2", 400), 150, 150)
    usual = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        with pytest.raises(InterruptedError):
            search.exhaust(2e10)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)
    assert search.work < 1e10
