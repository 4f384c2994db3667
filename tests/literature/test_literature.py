"""The codes of the paper's Table I."""

import itertools
import pickle
import signal
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.analysis import outcomes
from gnuradio.streamcode.channels import Bernoulli, GilbertElliott, Periodic, SlidingWindow, Trace
from gnuradio.streamcode.literature import (
    ConvolutionalCode,
    _parts,
    embedded_random,
    maximally_short,
    midas,
)
from helpers.support import parameter_sets


def has_maximally_short_code(b, tau):
    return any(
        (b, tau) == (factor * s, factor * (m * s + 1))
        for factor in range(1, b + 1)
        for s in [b // factor]
        for m in range(tau)
    )


def every_code(tau):
    """Each with the rate and the a that its definition gives."""
    for a, b, _ in (each for each in parameter_sets(tau) if each[2] == tau):
        k = tau - a + 1
        for interleaved in (False, True):
            yield midas(a, b, tau, interleaved), tau / (tau + b + Fraction(a * b, k)), a
        if b <= k:
            yield embedded_random(a, b, tau), Fraction(k, k + b), b * (a - 1) // k + 1
        if a == 1 and has_maximally_short_code(b, tau):
            yield maximally_short(b, tau), Fraction(tau, tau + b), 1


@pytest.mark.parametrize(
    "tau", [*range(1, 10), *(pytest.param(tau, marks=pytest.mark.slow) for tau in (10, 11))]
)
def test_each_promise_holds_and_a_longer_burst_fails(tau):
    for code, rate, a in every_code(tau):
        verdict = sc.verify(code)
        assert verdict, code
        assert verdict.exhaustive, code
        assert (code.rate, code.a, code.tau) == (rate, a, tau)
        burst = Trace([1] * (code.b + 1))
        assert sc.loss_probability(code, burst) > 0, code


@pytest.mark.slow
def test_every_maximally_short_code_repairs_its_burst():
    for b, tau in itertools.combinations_with_replacement(range(1, 65), 2):
        if has_maximally_short_code(b, tau):
            assert sc.verify(maximally_short(b, tau)), (b, tau)


def test_an_embedded_random_code_keeps_no_more_than_its_a():
    for a, b, tau in parameter_sets(8):
        if b <= tau - a + 1 and (code := embedded_random(a, b, tau)).a < b:
            assert sc.verify(code, a=code.a + 1).condition == "scattered"


def delay_by_rank(code, erased, slot):
    """When the parities that arrive first determine the packet, by galois's own rank."""
    generators, k = code.convolutional_generators, code.k
    for now in range(slot, slot + code.tau + 1):
        unknown = [at for at in erased if at <= now]
        arrived = [at for at in range(now + 1) if at not in erased]
        sums = code.field.Zeros((len(unknown), k, len(arrived), code.n - k))
        for (i, at), (j, carrier) in itertools.product(enumerate(unknown), enumerate(arrived)):
            if 0 <= carrier - at <= code.tau:
                sums[i, :, j] = generators[carrier - at, :, k:]
        others = np.delete(sums, unknown.index(slot), axis=0)
        ranks = [
            np.linalg.matrix_rank(part.reshape(len(part) * k, -1)) if part.size else 0
            for part in (sums, others)
        ]
        if ranks[0] - ranks[1] == k:
            return now - slot
    return -1


SMALL = [maximally_short(2, 5), midas(2, 3, 4), midas(2, 2, 3, True), embedded_random(2, 3, 5)]


@pytest.mark.parametrize("code", SMALL, ids=str)
def test_the_solver_agrees_with_plain_rank(code):
    pattern = [1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 1]
    erased = np.flatnonzero(pattern).tolist()
    expected = {slot: delay_by_rank(code, erased, slot) for slot in erased}
    found = outcomes.outcomes(code, outcomes.draw(Trace(pattern), 40, 0), 40)
    assert {at: wait for part in found for at, wait in zip(*part[:2], strict=True)} == expected
    assert min(expected.values()) < 0 < max(expected.values())


@pytest.mark.parametrize("code", SMALL, ids=str)
def test_remembered_clusters_change_nothing(code, monkeypatch):
    model = GilbertElliott(0.02, 0.4, 0.1)
    remembered = sc.simulate(code, model, 20_000)
    monkeypatch.setattr(outcomes, "ERASURES_AT_ONCE", 1)  # so that no cluster is seen whole
    assert sc.simulate(code, model, 20_000) == remembered
    assert remembered.erased == model.sample(20_000).sum()
    assert remembered.packets == 20_000 > remembered.lost > 0


def test_the_analysis_takes_them():
    code = midas(2, 5, 7)
    assert code.rate == Fraction(21, 41)
    assert pickle.loads(pickle.dumps(code)) == code == midas(2, 5, 7) != midas(2, 5, 7, True)
    ((promised, worse),) = sc.sweep([code], [SlidingWindow(2, 5, 8), Bernoulli(0.3)], 1000)
    assert promised.lost == 0 < worse.lost
    assert sc.loss_probability(code, Periodic(5, 12)) == 0
    assert sc.loss_probability(code, Periodic(500, 1000)) == pytest.approx(0.5, abs=0.01)
    assert sc.verify(code, b=6).counterexample == tuple(range(6))
    with pytest.raises(TypeError, match="must be a Code"):
        sc.Encoder(code)


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (maximally_short, (4, 11), "b can be 1, 2, 5, 10, 11"),
        (maximally_short, (0, 3), "b can be 1, 2, 3"),
        (embedded_random, (3, 8, 9), "tau fits from 10"),
        (midas, (3, 2, 9), "1 <= a <= b <= tau"),
        (midas, (2, 50, 128), "symbols a slot.*up to tau=20"),
    ],
)
def test_parameters_out_of_range_are_told_what_fits(make, arguments, message):
    with pytest.raises(ValueError, match=message):
        make(*arguments)


def test_factors_that_are_not_proved_give_no_code(monkeypatch):
    monkeypatch.setattr(_parts, "MOST_WORK", 1000)
    with pytest.raises(ValueError, match="too many patterns"):
        midas(4, 8, 11)
    monkeypatch.undo()
    monkeypatch.setattr(_parts, "random_nonzero", lambda _, __, shape: np.ones(shape))
    with pytest.raises(ValueError, match=r"GF\(2\^8\) is too small"):
        embedded_random(2, 2, 3)


@pytest.mark.parametrize(
    ("make", "promise"), [(midas, (10, 30, 41)), (embedded_random, (20, 20, 39))]
)
def test_a_proof_that_is_far_too_large_is_not_begun(make, promise, monkeypatch):
    monkeypatch.delattr(_parts.PromiseSearch, "exhaust")
    with pytest.raises(ValueError, match="too many patterns"):
        make(*promise)


def test_a_signal_stops_the_solver_within_one_pattern():
    def stop(*_):
        raise InterruptedError

    factors = np.random.default_rng(0).integers(256, size=(250, 32, 250))
    code = ConvolutionalCode(_name="dense", _a=1, _b=16, _factors=factors)
    search = _parts.PromiseSearch(code, 1, 16)  # whose one burst takes 1e10
    before = signal.signal(signal.SIGVTALRM, stop)
    with pytest.raises(InterruptedError):
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
        search.exhaust(0)
    signal.signal(signal.SIGVTALRM, before)
    assert search.work < 2e9
