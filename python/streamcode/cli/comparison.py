"""Compares codes over a swept channel, for `simulate` and `paper`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..analysis.exact import loss_probability
from ..analysis.plots import Curve
from ..analysis.simulation import sweep
from ..channels import Model
from ..codes.code import Code


def compare(
    codes: Mapping[str, Code], models: Sequence[Model], slots: int, seed: int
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
            measured = (run.loss_rate, *run.interval, run.lost, run.slots) if run else (None,) * 5
            names = ("simulated", "low", "high", "lost", "slots")
            row = {parameter: value, "code": curve.name, "exact": exact}
            rows.append(row | dict(zip(names, measured, strict=True)))
    return rows


def _exact_if_possible(code: Code, models: Sequence[Model]) -> list[float] | None:
    try:
        return [loss_probability(code, model) for model in models]
    except ValueError:
        return None
