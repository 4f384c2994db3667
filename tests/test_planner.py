"""Which code to use."""

from fractions import Fraction

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Bernoulli, GilbertElliott, Periodic
from support import CONSTRUCTIONS, parameter_sets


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
