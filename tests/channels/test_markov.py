"""A chain of any states."""

import itertools

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Bernoulli, Fritchman, GilbertElliott, Markov, Model, Trace
from helpers.flowgraph import run_stream

THREE = Markov([[0.9, 0.07, 0.03], [0.5, 0.5, 0], [0.1, 0.2, 0.7]], loss=[0, 0.3, 0.9])


@pytest.mark.parametrize(
    ("model", "loss_rate"),
    [
        (Markov([[0.99, 0.01], [0.3, 0.7]], [0.01, 0.6]), (0.3 * 0.01 + 0.01 * 0.6) / 0.31),
        (THREE, (0.18 * 0.3 + 0.1 * 0.9) / 1.28),
        (Markov(np.array([[0, 1], [1, 0]]), np.array([1, 0.5])), 0.75),
        (Markov([[0.5, 0.5, 0], [0, 1, 0], [1, 0, 0]], [1, 0.1, 1]), 0.1),  # two are left for good
    ],
)
def test_the_loss_rate_is_that_of_the_stationary_distribution(model, loss_rate):
    sample = Trace(model.sample(1_000_000))
    assert model.loss_rate == pytest.approx(loss_rate)
    assert (sample.loss_rate, sample.mean_burst) == pytest.approx(
        (loss_rate, model.mean_burst), rel=0.02
    )


def test_a_rare_move_keeps_its_weight():
    assert Markov([[1, 1e-18], [1e-3, 0.999]], [0, 1]).loss_rate * 1e15 == pytest.approx(1)


def test_the_chain_starts_in_its_stationary_distribution():
    first_slots = np.mean([THREE.sample(2, seed) for seed in range(10_000)], axis=0)
    assert first_slots == pytest.approx([THREE.loss_rate] * 2, rel=0.08)


@pytest.mark.parametrize(
    "model", [Bernoulli(0.2), GilbertElliott(0.1, 0.3, 0.05), Fritchman(0.1, 0.6, 0.05, 3)], ids=str
)
def test_the_named_models_are_cases_of_it_slot_for_slot(model):
    _, transitions, loss = model._states()
    for seed in range(20):
        assert np.array_equal(Markov(transitions, loss).sample(500, seed), model.sample(500, seed))


def test_the_exact_loss_is_the_sum_over_every_path():
    code, total = sc.design(1, 2, 2), 0
    start, transitions, loss = THREE._states()
    for pattern in itertools.product((0, 1), repeat=4):  # the packet is that of slot 1
        weights = start
        for erased in pattern:
            weights = (weights * (loss if erased else 1 - loss)) @ transitions
        total += weights.sum() * (pattern[1] and pattern[3])
    assert sc.loss_probability(code, THREE) == pytest.approx(total)


def test_the_blocks_erase_the_slots_of_the_sample(impl):
    out, _ = run_stream(b"\1" * 500, impl.stream_erasure_channel(THREE, 1, seed=7))
    assert [byte == 0 for byte in out] == THREE.sample(500, seed=7).tolist()


def test_the_planner_takes_it():
    best = sc.plan(THREE, tau=4, min_rate=0.5)[0]
    assert best.loss == sc.loss_probability(best.code, THREE)


@pytest.mark.parametrize(
    ("transitions", "loss", "error", "message"),
    [
        ([[0.9, 0.3], [0.1, 0.7]], [0, 1], ValueError, "row 0 sums to 1.2"),
        ([[0.5, 0.5], [1]], [0, 1], ValueError, "square.*row 1 has 1"),
        ([[1.5, -0.5], [0.5, 0.5]], [0, 1], ValueError, "probability.*1.5"),
        ([[1]], [float("nan")], ValueError, "loss is a probability"),
        ([[1]], [0, 1], ValueError, "each of the 1 states, but has 2"),
        ([], [], ValueError, "1 to 256 states"),
        (np.eye(257), [0] * 257, ValueError, "1 to 256 states"),
        (np.eye(2), [0, 1], ValueError, "never reach each other"),
        ([0.5, 0.5], [0, 1], TypeError, "must be a list of probabilities"),
        ([["1"]], [0], TypeError, "must be a number"),
    ],
)
def test_a_bad_chain_is_refused(transitions, loss, error, message):
    with pytest.raises(error, match=message):
        Markov(transitions, loss)


def test_a_subclass_of_model_is_told_what_to_use(impl):
    class Mine(Model):
        pass

    for use in (
        lambda model: model.sample(5),
        lambda model: model.loss_rate,
        lambda model: sc.simulate(sc.design(1, 1, 1), model, 5),
        lambda model: sc.loss_probability(sc.design(1, 1, 1), model),
        impl.pdu_erasure_channel,
    ):
        with pytest.raises(TypeError, match=r"Mine cannot.*channels\.Markov.*channels\.Trace"):
            use(Mine())


@pytest.mark.parametrize("rare", [1e-320, 5e-324, 1e-300])
def test_a_move_may_be_as_rare_as_a_float_can_tell(rare):
    assert Markov([[1, rare], [1, 0]], [0, 1]).loss_rate == pytest.approx(0)
    assert Markov([[0, 1], [rare, 1]], [0, 1]).loss_rate == 1
    assert Markov([[1, rare], [rare, 1]], [0, 1]).loss_rate == 0.5
    ring = Markov([[1, rare, 0], [0, 0, 1], [rare, 0, 1]], [0, 0, 1])
    assert ring.loss_rate == pytest.approx(0.5)
