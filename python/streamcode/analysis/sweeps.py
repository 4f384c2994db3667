"""Many codes on many channels, and the results as rows."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import cache, cached_property
from typing import Any, NamedTuple

from .. import _checks
from ..channels import Markov, Model, Trace
from ..channels.model import check_model
from ..channels.trace import warn_past_the_end
from .exact import loss_probability
from .outcomes import Scheme, check_scheme
from .parallel import run_all
from .progress import Progress
from .simulation import Simulation, run

Row = dict[str, Any]
MEASURED = ("simulated", "low", "high", "lost", "slots", "packets", "mean_delay")


class Point(NamedTuple):
    """One code on one channel."""

    settings: Mapping[str, Any]
    """The swept parameters, with their values here."""
    name: str
    code: Scheme | None
    model: Model
    run: Simulation | None = None
    exact: float | None = None


class Sweep(list[list[Any]]):
    """The table that `sweep` returns. It remembers the codes and channels, for `sweep_rows`."""

    def __init__(self, points: Sequence[Point], seed: int, table: Iterable[list[Any]] = ()) -> None:
        super().__init__(table)
        self._points, self._seed = points, seed

    @cached_property
    def _rows(self) -> list[Row]:
        exact = cache(_exact_if_possible)
        return [
            _row(it, exact(it.code, it.model) if it.exact is None else it.exact, self._seed)
            for it in self._points
        ]


def sweep(
    codes: Iterable[Scheme] | Mapping[str, Scheme],
    models: Iterable[Model],
    slots: int | None = None,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: bool = True,
) -> list[list[Any]]:
    """Simulate every code or schedule on every model: `result[i][j]` is for i on model j.

    Without `slots`, nothing is simulated, and each entry is the exact loss in place of a
    `Simulation`. A dict of codes gives them the names for `sweep_rows` and `plot_sweep`. It uses
    all cores, or else the `concurrent.futures` executor that is given.

    >>> from gnuradio.streamcode import channels, design
    >>> results = sweep({"copy": design(1, 1, 1)}, [channels.Bernoulli(p) for p in (0.25, 0.5)])
    >>> [(row["p"], row["code"], row["exact"]) for row in sweep_rows(results)]
    [(0.25, 'copy', 0.0625), (0.5, 'copy', 0.25)]
    """
    named = list(codes.items()) if isinstance(codes, Mapping) else _named(list(codes))
    models = list(map(check_model, models))
    for model in models if slots is not None else ():
        warn_past_the_end(model, _checks.integer("slots", slots, 1))
    points = [
        Point(settings, str(name), check_scheme(code), model)
        for settings, model in zip(_differences(models), models, strict=True)
        for name, code in named
    ]
    points = measure(points, slots, seed, executor, progress)
    table = ([it.run or it.exact for it in points[i :: len(named)]] for i in range(len(named)))
    return Sweep(points, seed, table)


def sweep_rows(results: list[list[Any]]) -> list[Row]:
    """Return a dict for each code on each channel, for `csv.DictWriter` or `pandas.DataFrame`.

    A row begins with the parameters in which the channels differ, or else with `channel_loss`.
    Then come `code`, `exact`, `simulated`, its interval `low` and `high`, `lost`, `slots`,
    `packets`, `mean_delay`, `mean_gap`, `longest_gap`, the code's `a`, `b`, `tau` and `rate`,
    `channel` and `seed`. What was not computed is None.
    """
    if not isinstance(results, Sweep):
        raise TypeError(f"results must be all that sweep returned, not {results!r:.60}.")
    return list(map(dict, results._rows))


def measure(
    points: Sequence[Point],
    slots: int | None,
    seed: int,
    executor: Executor | None = None,
    progress: bool = True,
) -> list[Point]:
    """Give each point its run, or with no `slots` its exact loss."""
    pairs, seed = list(dict.fromkeys((it.code, it.model) for it in points)), _checks.seed(seed)
    if slots is None:
        exact = cache(loss_probability)
        return [it._replace(exact=exact(it.code, it.model)) for it in points]
    length = _checks.integer("slots", slots, 1)
    with Progress("simulating", length * len(pairs), progress) as shown:
        jobs = [(*pair, length, seed) for pair in pairs]
        if executor is None:
            runs = run_all(run, ((*job, shown.advance) for job in jobs))
        else:  # it may be in other processes, out of reach of a callback
            runs = run_all(run, jobs, executor, lambda: shown.advance(length))
    by_pair = dict(zip(pairs, runs, strict=True))
    return [it._replace(run=by_pair[it.code, it.model]) for it in points]


def _named(codes: list[Scheme]) -> list[tuple[str, Scheme]]:
    """Codes that go by one name are numbered."""
    names = list(map(str, codes))
    return [
        (name if names.count(name) == 1 else f"{name} #{names[: i + 1].count(name)}", codes[i])
        for i, name in enumerate(names)
    ]


def _differences(models: Sequence[Model]) -> list[Row]:
    """The numbers in which models of one kind differ, if they come in all combinations."""
    if len(set(map(type, models))) == 1 and not isinstance(models[0], Markov | Trace):
        rows = list(map(vars, models))
        counts = {key: count for key in rows[0] if (count := len({row[key] for row in rows})) > 1}
        if counts and math.prod(counts.values()) == len(set(models)):
            keys = sorted(counts, key=lambda key: -counts[key])
            return [{key: row[key] for key in keys} for row in rows]
    return [{"channel_loss": model.loss_rate} for model in models]


def _exact_if_possible(code: Scheme | None, model: Model) -> float | None:
    with contextlib.suppress(ValueError):
        return loss_probability(code, model) if code else None
    return None


def _row(point: Point, exact: float | None, seed: int) -> Row:
    measured: Row = dict.fromkeys((*MEASURED, "mean_gap", "longest_gap"))
    if run := point.run:
        values = run.loss_rate, *run.interval, run.lost, run.slots, run.packets, run.mean_delay
        gaps = run.lost / sum(run.gaps) if run.lost else None, len(run.gaps) - 1
        measured = dict(zip(measured, (*values, *gaps), strict=True))
    rate = float(point.code.rate) if point.code else None
    promise = {it: getattr(point.code, it, None) for it in ("a", "b", "tau")} | {**point.settings}
    origin = {"rate": rate, "channel": str(point.model), "seed": seed if run else None}
    return {**point.settings, "code": point.name, "exact": exact} | measured | promise | origin
