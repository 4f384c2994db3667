"""Which code to use."""

from fractions import Fraction

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.analysis.floor import loss_floor
from gnuradio.streamcode.channels import Bernoulli, Fritchman, GilbertElliott, Periodic, Trace
from gnuradio.streamcode.planning import search
from helpers.support import CONSTRUCTIONS, parameter_sets


def names(ranking):
    return [(each.code.a, each.code.b, each.code.tau, each.code.construction) for each in ranking]


def test_the_planner_beats_the_papers_five_codes():
    model = GilbertElliott(5e-4, 0.5, 0.005)
    ranking = sc.plan(model, 11, 0.5)
    assert names(ranking)[0] == (2, 10, 11, "C")
    assert ranking[0].loss == sc.loss_probability(ranking[0].code, model) <= 1.63e-5
    assert ranking[0].interval is None
    losses = [each.loss for each in ranking]
    assert losses == pytest.approx(sorted(losses), rel=1e-8)
    assert sorted(names(ranking)) == sorted(
        (*each, name)
        for name in CONSTRUCTIONS
        for each in parameter_sets(11, name)
        if each[2] == 11 and sc.rate_bound(*each) >= Fraction(1, 2)
    )


def test_a_target_gets_the_highest_rate_that_meets_it():
    ranking = sc.plan(GilbertElliott(0.002, 0.5, 0.01), 7, target_loss=1e-3)
    meeting = [each for each in ranking if each.loss <= 1e-3]
    assert 0 < len(meeting) < len(ranking)
    assert [each.meets_target for each in ranking] == [each in meeting for each in ranking]
    assert ranking[: len(meeting)] == meeting
    assert ranking[0].code.rate == max(each.code.rate for each in meeting)


def test_a_rate_given_as_a_float_includes_itself():
    assert sc.plan(Bernoulli(0.1), 4, 0.8)[0].code.rate == Fraction(4, 5)


def test_large_deadlines_are_simulated():
    ranking = sc.plan(GilbertElliott(0.01, 0.2, 0.02), 22, min_rate=0.75, slots=50_000)
    assert all(each.interval[0] <= each.loss <= each.interval[1] for each in ranking)
    assert {each.code.a for each in ranking} == {1, 2, 3, 4, 5}
    assert all(
        each.code.rate >= 0.75 > sc.rate_bound(each.code.a, each.code.b + 1, 22)
        for each in ranking
        if each.code.construction == "A"
    )


def test_bisection_finds_the_rate_that_a_target_needs():
    best = sc.plan(Periodic(9, 200), 24, target_loss=0)[0]
    assert (best.code.a, best.code.b, best.loss) == (1, 9, 0)


def with_a_rhythm():
    """Each burst has an echo 24 slots later, which falls on its repair at that deadline."""
    erased = Periodic(5, 200).sample(4000)
    return Trace(erased | np.roll(erased, 24))


def test_a_shorter_deadline_is_used_where_it_is_better():
    first, *others = sc.plan(with_a_rhythm(), 24, "4/5")
    assert first.code.tau < 24
    assert first.loss < min(each.loss for each in others if each.code.tau == 24)
    assert sc.link.plan(with_a_rhythm(), 24, "4/5")[0].loss <= first.loss


def test_a_shorter_deadline_may_meet_a_target_at_a_higher_rate():
    best, *others = sc.plan(with_a_rhythm(), 24, "3/4", target_loss=0)
    assert best.loss == 0
    assert best.code.rate > max(it.code.rate for it in others if it.code.tau == 24 and not it.loss)


def test_a_longer_deadline_is_no_worse():
    trace = Trace(GilbertElliott(0.02, 0.3, 0.02).sample(1500))
    losses = [sc.plan(trace, tau, "2/3")[0].loss for tau in range(2, 10)]
    assert losses == sorted(losses, reverse=True)


@pytest.mark.slow
def test_the_best_code_for_measured_wifi_has_a_shorter_deadline(data):
    ranking = sc.plan(Trace.load(data / "wifi_30_loss.txt"), 128, "4/5")
    assert names(ranking)[0] == (1, 21, 84, "C")


def test_a_long_family_is_searched_near_its_best(monkeypatch):
    trace = Trace(GilbertElliott(0.01, 0.1, 0.15).sample(1500, seed=1))
    whole = sc.plan(trace, 26, 0.5)
    monkeypatch.setattr(search, "LONGEST_WHOLE_ROW", 8)
    monkeypatch.setattr(search, "FIRST_TRIES", 3)
    thinned = sc.plan(trace, 26, 0.5)
    assert len(thinned) < len(whole)
    assert thinned[0] == whole[0]


@pytest.mark.parametrize("plan", [sc.plan, sc.link.plan], ids=["codes", "schedules"])
def test_a_tie_at_no_loss_goes_to_the_code_that_stands_more(plan):
    model = Bernoulli(0.02)
    ranking = plan(Trace(model.sample(600)), 7, 0.5)
    assert ranking[0].loss == ranking[2].loss == 0
    best = ranking[0].code if plan is sc.plan else ranking[0].schedule
    assert sc.simulate(best, model, 10**6).loss_rate < 2e-5


@pytest.mark.parametrize(
    "model",
    [Fritchman(0.05, 0.4, 0.2, 2), Periodic(9, 40), sc.channels.Fading(50, 300, 0.1, 100)],
    ids=str,
)
def test_the_floor_is_what_a_code_of_the_lowest_rate_loses(model):
    copy_in_every_slot = sc.design(5, 5, 5)
    lost = sc.simulate(copy_in_every_slot, model, 400_000).loss_rate
    assert loss_floor(model, 5) == pytest.approx(lost, rel=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "min_rate or target_loss"),
        ({"min_rate": 0.95}, "11/12.*not 0.95"),
        ({"target_loss": -1}, "not -1"),
    ],
)
def test_impossible_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        sc.plan(Bernoulli(0.1), 11, **options)


def test_a_trace_is_not_copied_for_each_candidate(monkeypatch):
    trace = Trace(Bernoulli(0.002).sample(5000))
    monkeypatch.setattr(Trace, "_to_native", None)
    assert sc.plan(trace, 4, 0.5)[0].loss == sc.link.plan(trace, 4, 0.5)[0].loss == 0
