"""A researcher's own convolutional code."""

import itertools
import json
import pickle

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Bernoulli, SlidingWindow
from gnuradio.streamcode.codes import convolutional, fields
from gnuradio.streamcode.literature import ConvolutionalCode, midas, staggered

MDS = [[1, 0, 0, 0, 1, 1], [0, 1, 0, 0, 1, 2], [0, 0, 1, 0, 1, 3], [0, 0, 0, 1, 1, 4]]
SLOTS = [0, 1, 4, 5, 8, 9]
from_generators = ConvolutionalCode.from_generators


def test_a_simple_streaming_code():
    code = staggered(MDS, SLOTS, tau=9)
    assert (code.a, code.b, code.tau, code.rate) == (2, 4, 9, sc.rate_bound(2, 4, 9))
    assert (sc.column_distance(code), sc.column_span(code)) == (3, 5)
    assert sc.verify(code).exhaustive and not sc.verify(code, b=5) and not sc.verify(code, a=3)
    ((promised, worse),) = sc.sweep([code], [SlidingWindow(2, 4, 10), Bernoulli(0.2)], 2000)
    assert promised.lost == 0 < worse.lost
    assert staggered(np.array(MDS)[:, ::-1], SLOTS[::-1], 9) == code
    with pytest.raises(TypeError, match="must be a Code"):
        sc.Encoder(code)


@pytest.mark.parametrize(
    "code",
    [
        sc.design(2, 4, 6),
        sc.design(2, 3, 5, "A", field="smallest"),
        sc.design(1, 3, 4, field="smallest"),
    ],
    ids=repr,
)
def test_a_diagonal_code_is_the_same_in_each_form(code):
    model = Bernoulli(0.2)
    for own in (
        from_generators(code.convolutional_generators, code.tau),
        staggered(code.generator, range(code.n), code.tau),
    ):
        assert (own.a, own.b, own.field) == (code.a, code.b, code.field)
        ours, theirs = (sc.simulate(each, model, 3000) for each in (own, code))
        assert (ours.lost, ours.delays, ours.gaps) == (theirs.lost, theirs.delays, theirs.gaps)


@pytest.mark.parametrize("seed", range(12))
def test_distance_and_span_are_those_of_the_codewords(seed):
    memory, tau = 2 + seed % 4, 4
    generators = np.zeros((memory + 1, 2, 5), dtype=int)
    generators[0, :, :2] = np.eye(2)
    generators[:, :, 2:] = np.random.default_rng(seed).integers(2, size=(memory + 1, 2, 3))
    packets = np.array(list(itertools.product((0, 1), repeat=2 * tau + 2))).reshape(-1, tau + 1, 2)
    packets = packets[packets[:, 0].any(axis=1)]
    frames = sum(
        np.pad(packets, [(0, 0), (lag, 0), (0, 0)])[:, : tau + 1] @ matrix
        for lag, matrix in enumerate(generators)
    )
    used = (frames % 2).any(axis=2)
    expected = used.sum(axis=1).min(), tau + 1 - used[:, ::-1].argmax(axis=1).max()
    code = from_generators(fields.binary_field(1)(generators), tau)
    assert (sc.column_distance(code), sc.column_span(code)) == (code.a + 1, code.b + 1) == expected


def test_symbols_may_share_a_slot_and_parity_may_come_early():
    shared = staggered(MDS, [0, 0, 1, 1, 2, 2], tau=2)
    assert (shared.a, shared.b) == (1, 1)
    copies = staggered([[1, 1, 0, 0], [0, 0, 1, 1]], [0, 3, 4, 7], tau=3)
    assert (copies.a, copies.b) == (1, 3)


def test_it_is_saved_and_loaded(tmp_path):
    path, small = tmp_path / "code.json", fields.binary_field(3)
    for code in (midas(2, 3, 4), staggered(small(MDS), SLOTS, 8), staggered(MDS, SLOTS, 12)):
        code.save(path)
        loaded = ConvolutionalCode.load(path)
        assert loaded == code == pickle.loads(pickle.dumps(code)) and str(loaded) == str(code)
    with pytest.raises(ValueError, match=r"ConvolutionalCode\.load"):
        sc.Code.load(path)
    content = json.loads(path.read_text())
    for bad in (None, 7, "x", {}, [], [[]], [[1, 1]], [[[1, 256]]], [[[1, 0.5]]], [[[1], [1, 2]]]):
        path.write_text(json.dumps(content | {"generators": bad}))
        with pytest.raises(ValueError, match="Cannot load the code file"):
            ConvolutionalCode.load(path)


def test_a_search_that_is_too_large_gives_what_was_proved(monkeypatch):
    generators = midas(4, 8, 11).convolutional_generators
    monkeypatch.setattr(convolutional, "EXHAUSTIVE_WORK", 1e5)
    with pytest.warns(UserWarning, match="too large"):
        code = from_generators(generators, 11)
    assert 1 <= code.a < 4 and code.b == 8


def test_a_block_code_warns_of_zero_and_moved_columns():
    spread = np.zeros((4, 10), dtype=int)
    spread[:, SLOTS] = MDS
    with pytest.warns(UserWarning) as caught:
        sc.Code.from_block_code(spread, 9)
    zeros, moved = (str(each.message) for each in caught)
    assert "rate is 2/5" in zeros and f"staggered, with slots={SLOTS}" in zeros
    assert "[0, 1, 4, 5] are moved" in moved


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: from_generators([], 2), "1 to 129 generators"),
        (lambda: from_generators([[[1, 1]]] * 130, 2), "1 to 129 generators"),
        (lambda: from_generators(None, 2), "list of matrices"),
        (lambda: from_generators(MDS, 2), "rows and columns"),
        (lambda: from_generators([[[1, 0]], [[0, 1, 1]]], 2), "G_1 has the shape"),
        (lambda: from_generators([[[1, 0]], [[1, 1]]], 2), "of G_1 must be zeros"),
        (lambda: from_generators([[[2, 0]], [[0, 1]]], 2), "must be the identity"),
        (lambda: from_generators([[[1, 0]], [[0, 256]]], 2), "from 0 to 255"),
        (lambda: from_generators([[[1, 1]]], 2), "would recover no packet"),
        (lambda: from_generators([[[1]]], 2), "1 <= k < n"),
        (lambda: from_generators([[[1, 0]], [[0, 1]]], 129), "from 1 to 128"),
        (lambda: from_generators([np.eye(300, 600, dtype=int)], 128), "n may be up to 254"),
        (lambda: staggered(fields.field_from(7, 0)(MDS), SLOTS, 9), r"GF\(2\^s\)"),
        (lambda: staggered(MDS, SLOTS[1:], 9), "there are 5 slots"),
        (lambda: staggered(MDS, [0, 1, 2, 3, 4, 10**9], 9), "from 0 to 128"),
        (lambda: staggered(MDS, 6, 9), "list of integers"),
        (lambda: staggered([[1, 1, 1]] * 2, [0, 1, 2], 2), "full rank"),
    ],
)
def test_bad_input_gets_its_cause(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()
