"""A sweep's rows and plot, the runs of lost packets, and what a notebook shows."""

import itertools
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.analysis import gaps, outcomes, progress
from gnuradio.streamcode.channels import Bernoulli, GilbertElliott, Periodic
from gnuradio.streamcode.channels.model import burst_lengths
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

CODE = sc.design(2, 2, 3)


def new_axes():
    return FigureCanvasAgg(Figure(figsize=(3.5, 2.5), layout="constrained")).figure.subplots()


def test_rows_name_the_code_the_channel_and_the_seed():
    models = [GilbertElliott(0.01, beta, eps) for beta in (0.3, 0.5) for eps in (0, 0.1, 0.2)]
    results = sc.sweep({"ours": CODE, "taps": sc.link.taps(3, "1/2", 1)}, models, 2000, seed=5)
    rows = sc.sweep_rows(pickle.loads(pickle.dumps(results)))
    assert list(rows[0])[:3] == ["epsilon", "beta", "code"]
    for model, run, row in zip(models, results[0], rows[::2], strict=True):
        assert (row["code"], row["channel"], row["seed"]) == ("ours", str(model), 5)
        assert (row["lost"], row["exact"]) == (run.lost, sc.loss_probability(CODE, model))
    names = [it.get_text() for it in sc.plot_sweep(results, new_axes()).get_legend().get_texts()]
    assert names == [f"{name}, beta={beta}" for beta in (0.3, 0.5) for name in ("ours", "taps")]


def test_a_sweep_may_be_exact_alone():
    models = [Bernoulli(0.1), Periodic(3, 9)]
    results = sc.sweep([CODE, CODE], models)
    assert results == [[sc.loss_probability(CODE, model) for model in models]] * 2
    rows = sc.sweep_rows(results)
    assert (rows[0]["channel_loss"], rows[0]["simulated"]) == (0.1, None)
    assert rows[0]["code"] != rows[1]["code"]
    with pytest.raises(TypeError, match="all that sweep returned"):
        sc.sweep_rows(results[0])
    with pytest.raises(ValueError, match="no column 'q'"):
        sc.plot_sweep(results, new_axes(), x="q")


def test_a_plot_shows_each_interval_even_where_nothing_was_lost():
    (runs,) = results = sc.sweep([CODE], [Bernoulli(0.001), Bernoulli(0.3)], 2000)
    axes = sc.plot_sweep(results, new_axes())
    lossy, clean = (lines.get_segments()[0][:, 1] for lines in axes.collections)
    assert runs[0].lost == 0 and not axes.get_title()
    assert max(clean) == pytest.approx(runs[0].interval[1])
    assert tuple(lossy) == pytest.approx(runs[1].interval)


@pytest.mark.parametrize("y", ["loss", "mean_delay"])
@pytest.mark.parametrize(
    "values", [(0, 0.001, 0.002, 0.005, 0.02), (0, 0.0025, 0.005), (0, 1e-6, 1e-3, 1), (2e-4, 0.1)]
)
def test_no_ticks_overprint_and_no_marker_is_cut(values, y):
    results = sc.sweep([sc.design(1, 3, 3)], [GilbertElliott(0.1, 0.5, it) for it in values], 500)
    axes = sc.plot_sweep(results, new_axes(), y=y)
    axes.figure.canvas.draw()
    low, high = axes.get_xlim()
    ticks = [it for it in axes.get_xticklabels() if low <= it.get_position()[0] <= high]
    boxes = [it.get_window_extent() for it in ticks]
    assert len(boxes) > 1 and all(a.x1 < b.x0 for a, b in itertools.pairwise(boxes))
    assert axes.transData.transform((0.1, axes.dataLim.y1))[1] < axes.bbox.y1 - 4


@pytest.mark.parametrize(
    "code",
    [CODE, sc.link.taps(9, "2/3", 2), sc.link.reed_solomon(3, 5), sc.literature.midas(2, 3, 4)],
    ids=str,
)
@pytest.mark.parametrize("at_once", [3, 2**14])
def test_gaps_are_the_runs_of_lost_packets(code, at_once, monkeypatch):
    model, lost = GilbertElliott(0.03, 0.2, 0.1), np.zeros(3000, dtype=bool)
    for slots, delays, _ in outcomes.outcomes(code, outcomes.draw(model, 3000, 0), 3000):
        lost[slots[delays < 0]] = True
    lost = lost[np.resize(getattr(code, "is_data", True), 3000)]
    monkeypatch.setattr(outcomes, "ERASURES_AT_ONCE", at_once)
    assert sc.simulate(code, model, 3000).gaps == tuple(np.bincount(burst_lengths(lost)))


def test_gaps_at_the_extremes(monkeypatch):
    monkeypatch.setattr(gaps, "LONGEST_GAP", 4)
    assert sc.simulate(CODE, Bernoulli(0), 50).gaps == (0,)
    assert sc.simulate(CODE, Bernoulli(1), 50).gaps == (0, 0, 0, 0, 1)


def test_reed_solomon_has_an_exact_loss():
    schedule, model = sc.link.reed_solomon(2, 3), Bernoulli(0.1)
    assert sc.loss_probability(schedule, model) == pytest.approx(0.1 * (1 - 0.9**2))
    schedule, model = sc.link.reed_solomon(8, 13), GilbertElliott(0.02, 0.3, 0.05)
    low, high = sc.simulate(schedule, model, 10**6).interval
    assert low < sc.loss_probability(schedule, model) < high


@pytest.mark.parametrize(
    "code", [sc.design(2, 4, 6), sc.design(1, 2, 5), sc.design(3, 3, 5)], ids=str
)
def test_a_code_is_checked_against_any_promise(code):
    for a, b in itertools.combinations_with_replacement(range(1, code.tau + 1), 2):
        assert bool(sc.verify(code, a=a, b=b)) == (a <= code.a and b <= code.b), (a, b)


def test_what_a_notebook_shows(monkeypatch, capsys):
    assert "Proved" in repr(sc.verify(CODE)) and "Proved" in repr(
        sc.verify(sc.link.reed_solomon(2, 3))
    )
    ranking = sc.plan(Bernoulli(0.1), 4, 0.5)
    assert len(repr(ranking)) < 1500 and f"{len(ranking) - 5} more" in repr(ranking)
    clock = itertools.count(step=10)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    run = sc.simulate(CODE, Bernoulli(0.2), 1000)
    assert f"loss_rate {run.loss_rate:.3g}" in repr(run)
    assert capsys.readouterr().err.endswith("simulating: done\n")
