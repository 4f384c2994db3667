"""Compares codes and schedules over a swept channel, for `simulate` and `paper`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..analysis.exact import loss_probability
from ..analysis.outcomes import Scheme
from ..analysis.plots import Curve
from ..analysis.simulation import Simulation, sweep
from ..channels import Model


def compare(
    codes: Mapping[str, Scheme], models: Sequence[Model], slots: int, seed: int
) -> list[Curve]:
    simulated = sweep(list(codes.values()), models, slots, seed)
    return [
        Curve(name, _exact_if_possible(code, models), results)
        for (name, code), results in zip(codes.items(), simulated, strict=True)
    ]


def as_rows(parameter: str, values: Sequence[Any], curves: Sequence[Curve]) -> list[dict[str, Any]]:
    """One row for each value and code, with None for what was not computed."""
    rows = []
    for index, value in enumerate(values):
        for curve in curves:
            exact = curve.exact[index] if curve.exact else None
            run = curve.simulated[index] if curve.simulated else None
            row = {parameter: value, "code": curve.name, "exact": exact}
            rows.append(row | _measured(run))
    return rows


def _measured(run: Simulation | None) -> dict[str, Any]:
    names = ("simulated", "low", "high", "lost", "slots", "packets", "mean_delay")
    if run is None:
        return dict.fromkeys(names)
    values = (run.loss_rate, *run.interval, run.lost, run.slots, run.packets, run.mean_delay)
    return dict(zip(names, values, strict=True))


def _exact_if_possible(code: Scheme, models: Sequence[Model]) -> list[float] | None:
    try:
        return [loss_probability(code, model) for model in models]
    except ValueError:
        return None
