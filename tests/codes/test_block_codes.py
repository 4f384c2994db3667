"""Any [n, k] code, embedded diagonally."""

import itertools
import json
import pickle

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode import _native
from gnuradio.streamcode.channels import Bernoulli, GilbertElliott
from gnuradio.streamcode.codes import strength
from gnuradio.streamcode.codes._galois import import_galois
from gnuradio.streamcode.codes.fields import binary_field
from helpers.flowgraph import run_stream, stream_row, with_tail
from helpers.support import carry, earliest_delay, erased_slots, is_determined, payloads


def cyclic(polynomial, n):
    """The generator of a binary cyclic code, which is not systematic."""
    taps = [int(bit) for bit in f"{polynomial:b}"]
    k = n - len(taps) + 1
    return [[0] * i + taps + [0] * (k - 1 - i) for i in range(k)]


def reed_solomon(n, k, degree=8):
    """Rows of powers: a Vandermonde matrix."""
    points = binary_field(degree)(np.arange(1, n + 1))
    return np.multiply.accumulate(np.vstack([points[None, :]] * k), axis=0)


HAMMING, BCH_15_5, GOLAY = cyclic(0b1011, 7), cyclic(0b10100110111, 15), cyclic(0xC75, 23)


@pytest.mark.parametrize(
    ("G", "tau", "promise"),
    [(HAMMING, 6, (2, 3)), (HAMMING, 40, (2, 3)), (BCH_15_5, 14, (6, 10)), (GOLAY, 22, (6, 11))],
)
def test_cyclic_codes_keep_their_distance_and_their_burst(G, tau, promise):
    code = sc.Code.from_block_code(G, tau)
    assert (code.a, code.b) == promise
    assert (code.k, code.n, code.tau) == (*np.shape(G), tau)
    assert sc.verify(code).exhaustive
    assert sc.verify(code)
    assert (sc.column_distance(code), sc.column_span(code)) == (code.a + 1, code.b + 1)


@pytest.mark.parametrize(("tau", "promise"), [(99, 40), (128, 40), (70, 11)])
def test_a_long_reed_solomon_code_needs_no_search(tau, promise):
    code = sc.Code.from_block_code(reed_solomon(100, 60), tau)
    assert (code.a, code.b) == (promise, promise)


def repairs(code, patterns_after):
    return all(
        is_determined(code, [c for c in range(end) if c != i and c not in others], i)
        for i in range(code.k)
        for end in [min(code.n, i + code.tau + 1)]
        for others in patterns_after(range(i + 1, end))
    )


def promise_by_brute_force(code):
    def scattered(a):
        return repairs(code, lambda later: itertools.combinations(later, min(a - 1, len(later))))

    def burst(b):
        return repairs(code, lambda later: [later[: b - 1]])

    return tuple(
        next(n for n in itertools.count() if not kept(n + 1)) for kept in (scattered, burst)
    )


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.filterwarnings("ignore:The generator's")
def test_a_and_b_are_what_brute_force_finds(order):
    random, found = np.random.default_rng(order), set()
    for _ in range(25):
        k, parities = random.integers(1, 4), random.integers(1, 5)
        G = np.hstack([np.eye(k, dtype=int), random.integers(0, order, (k, parities))])
        G[:, k] = 1
        code = sc.Code.from_block_code(binary_field(8)(G), int(k + random.integers(0, 5)))
        assert (code.a, code.b) == promise_by_brute_force(code)
        found.add((code.a, code.b))
    assert len(found) > 4


def test_a_search_that_is_too_large_gives_what_it_proved(monkeypatch):
    monkeypatch.setattr(strength, "MOST_BINARY_SUMS", 100)
    with pytest.warns(UserWarning, match="from 2 to 6 scattered.*Its a is 2"):
        assert sc.Code.from_block_code(GOLAY, 22).a == 2


def test_dependent_first_columns_are_moved_back():
    with pytest.warns(UserWarning, match="moved to the front"):
        code = sc.Code.from_block_code([[1, 1, 0, 1], [0, 0, 1, 1]], 3)
    assert code.generator.tolist() == [[1, 0, 1, 1], [0, 1, 0, 1]]


def test_a_code_on_the_rate_bound_is_itself():
    code = sc.design(4, 8, 11)
    assert sc.Code.from_block_code(code.generator, 11) == code


@pytest.mark.parametrize(
    ("G", "tau", "message"),
    [
        (HAMMING, 3, "k=4 slots after it.*tau from 4; 6"),
        (HAMMING, 129, "tau must be from 1 to 128"),
        ([[1, 1, 0], [1, 1, 0]], 2, "full rank, 2, but has the rank 1"),
        ([[1, 0, 1], [0, 1, 0]], 2, "No parity sums message symbol 1"),
        (np.eye(3, dtype=int), 3, "1 <= n - k <= 128.*n=3 and k=3"),
        (np.eye(223, 255, dtype=int), 128, "1 <= k <= 128.*n=255 and k=223"),
        ([1, 1, 0], 2, "rows and columns"),
        ("hamming", 2, "galois array"),
    ],
)
def test_the_rest_is_refused_with_the_reason(G, tau, message):
    with pytest.raises(ValueError, match=message):
        sc.Code.from_block_code(G, tau)


# A deadline at the diagonal's end, past it, and before most of the parity; and two lanes.
CODES = {
    "hamming": lambda: sc.Code.from_block_code(HAMMING, 6),
    "late": lambda: sc.Code.from_block_code(HAMMING, 30),
    "early": lambda: sc.Code.from_block_code(BCH_15_5, 6),
    "wide": lambda: sc.Code.from_block_code(sc.design(3, 7, 16, "A").generator[9:, 9:], 6),
}


@pytest.fixture(params=CODES)
def code(request):
    return CODES[request.param]()


def test_decoders_and_the_simulation_recover_what_rank_allows(impl, code):
    model, sent = GilbertElliott(0.05, 0.25, 0.15), payloads(90, (0, 9, 40))
    erased = erased_slots(model, len(sent))
    delays = {slot: earliest_delay(code, erased, slot) for slot in range(len(sent))}
    packets = carry(impl, code, sent, erased, ordered=False)
    assert {it.slot: (it.payload, it.delay) for it in packets} == {
        slot: (sent[slot], delay) for slot, delay in delays.items() if delay is not None
    }
    assert sc.simulate(code, model, len(sent)).lost == len(sent) - len(packets) > 0


def test_the_stream_blocks_keep_the_promise(impl, code):
    (data,) = payloads(1, [60 * 21])
    row = stream_row(impl, code, 21, sc.channels.Periodic(code.b, code.b + code.tau))
    assert run_stream(with_tail(impl, data, code, 21), *row)[0] == data
    assert row[2].stats().recovered > 0


def test_the_exact_loss_is_the_simulated_one(code):
    low, high = sc.simulate(code, Bernoulli(0.2), 200_000).interval
    assert low < sc.loss_probability(code, Bernoulli(0.2)) < high


def test_it_survives_a_file(code, tmp_path):
    code.save(path := tmp_path / "code.json")
    assert sc.Code.load(path) == code == pickle.loads(pickle.dumps(code))
    loaded = _native.Code.load(str(path))
    assert (loaded.id(), loaded.coded_size(100)) == (code._wire.id(), code.coded_size(100))


@pytest.mark.parametrize("load", [sc.Code.load, _native.Code.load], ids=["python", "cpp"])
@pytest.mark.parametrize("change", [{"k": 0}, {"n": 3}, {"b": 4}, {"tau": 3}, {"n": 8}])
def test_a_file_with_impossible_sizes_is_refused(load, change, tmp_path):
    CODES["hamming"]().save(path := tmp_path / "code.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ValueError, match="Cannot load the code file"):
        load(str(path))


def test_on_whole_packets_it_keeps_its_promise():
    schedule = sc.link.whole_packets(sc.Code.from_block_code(BCH_15_5, 10))
    assert (len(schedule.is_data), bool(sc.verify(schedule))) == (15, True)


@pytest.mark.slow
def test_the_codes_of_galois_itself():
    galois = import_galois()
    for G in (galois.BCH(15, 7).G, galois.BCH(15, 7, systematic=False).G):
        assert str(sc.Code.from_block_code(G, 14)) == "custom [15, 7] (a=4, b=8, tau=14)"
    G = galois.ReedSolomon(255, 223).G
    with pytest.raises(ValueError, match=r"Shorten it: G\[s:, s:\]"):
        sc.Code.from_block_code(G, 128)
    code = sc.Code.from_block_code(G[200:, 200:], 54)
    assert (code.k, code.a, code.b) == (23, 32, 32)
