"""Redraw the paper's results as pictures and CSV."""

import argparse
import itertools
from fractions import Fraction
from pathlib import Path
from typing import Any

from .._output import check_writable
from ..analysis.plots import plot_coverage
from ..analysis.reed_solomon import reed_solomon_loss
from ..analysis.sweep_plots import save_sweep, save_sweeps
from ..analysis.sweeps import Point, Sweep, measure, sweep_rows
from ..channels import Fritchman, GilbertElliott, Model
from ..codes.design import design, fitting_constructions
from ..link import Schedule, plan
from .options import PAPER_FRITCHMAN, PAPER_GILBERT_ELLIOTT, PICTURES, count
from .output import print_table, write_csv
from .paper_table import MISSING, table_points, table_rows

TAU, RATE, LARGEST_MAPPED_TAU = 11, Fraction(1, 2), 20
CODES = {
    "Construction A": (4, 8, TAU, "A"),
    "Construction C": (4, 8, TAU, "C"),
    "Fong-Khisti": (4, 8, TAU, "fong-khisti"),
    "MDS [12, 6]": (6, 6, TAU, "mds"),
    "Martinian-Trott": (1, 11, TAU, "martinian-trott"),
}
TABLE_SLOTS_DIVISOR = 5
"""The figure of Table I takes this many times fewer slots, since its codes are slow to solve."""
BEST_SCHEDULE = "best schedule (not in the paper)"
CHANNELS: dict[str, tuple[Any, dict[str, Any], tuple[float, ...]]] = {
    "Gilbert-Elliott": (
        GilbertElliott,
        PAPER_GILBERT_ELLIOTT,
        (0.001, 0.002, 0.003, 0.005, 0.01, 0.015, 0.02, 0.03, 0.04),
    ),
    "Fritchman": (Fritchman, PAPER_FRITCHMAN, (0.004, 0.006, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05)),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default="paper-results",
        metavar="FOLDER",
        help="default: paper-results",
    )
    parser.add_argument(
        "--slots",
        type=count,
        default=10**8,
        help="for each simulated point (default: 1e8, as in the paper)",
    )
    formats = [suffix[1:] for suffix in PICTURES]
    parser.add_argument("--format", choices=formats, default="png", help="default: png")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")


def run(options: argparse.Namespace) -> int:
    options.output.mkdir(parents=True, exist_ok=True)
    for name in [*CHANNELS, "coverage", "literature"]:
        for path in _files(options, name):
            check_writable(path)
    check_writable(options.output / "table.csv")
    for name in CHANNELS:
        _draw_losses(name, options)
    _draw_coverage(*_files(options, "coverage"))
    _draw_literature(options)
    _print_table(options.output / "table.csv")
    return 0


def _files(options: argparse.Namespace, name: str) -> tuple[Path, Path]:
    """The picture and the table."""
    stem = options.output / name.lower().replace("-", "_")
    return stem.with_suffix(f".{options.format}"), stem.with_suffix(".csv")


def _channel(name: str) -> list[tuple[dict[str, float], Model]]:
    """Each value of epsilon, and the model there."""
    kind, parameters, epsilons = CHANNELS[name]
    return [({"epsilon": it}, kind(**parameters | {"epsilon": it})) for it in epsilons]


def _draw_losses(name: str, options: argparse.Namespace) -> None:
    slots, seed, points = options.slots, options.seed, list[Point]()
    for at, model in _channel(name):
        codes: dict[str, Any] = {label: design(*arguments) for label, arguments in CODES.items()}
        codes[BEST_SCHEDULE] = plan(model, TAU, RATE, slots=slots, seed=seed)[0].schedule
        *ours, best = measure([Point(at, *it, model) for it in codes.items()], slots, seed)
        baseline = reed_solomon_loss(model, RATE, TAU)
        points += *ours, Point(at, "block Reed-Solomon", None, model, exact=baseline), best
    rows = sweep_rows(Sweep(points, seed))
    for row, point in zip(rows, points, strict=True):
        row["schedule"] = point.code._origin.spec if isinstance(point.code, Schedule) else None

    picture, table = _files(options, name)
    write_csv(table, rows)
    save_sweep(picture, rows)
    both = [row for row in rows if row["slots"] and row["exact"] is not None]
    inside = sum(row["low"] <= row["exact"] <= row["high"] for row in both)
    print(f"{picture}, .csv: {inside} of {len(both)} exact values are inside the 95% interval")


def _draw_coverage(picture: Path, table: Path) -> None:
    triples = itertools.combinations_with_replacement(range(1, LARGEST_MAPPED_TAU + 1), 3)
    fits = {triple: fitting_constructions(*triple) for triple in triples}
    covered = {name: [triple for triple in fits if name in fits[triple]] for name in "ABCD"}
    rows = [
        {"a": a, "b": b, "tau": tau} | {name: int(name in names) for name in covered}
        for (a, b, tau), names in fits.items()
    ]
    write_csv(table, rows)
    plot_coverage(picture, covered)
    counts = ", ".join(f"{name} {len(sets)}" for name, sets in covered.items())
    print(f"{picture}, .csv: parameter sets covered up to tau={LARGEST_MAPPED_TAU}: {counts}")


def _draw_literature(options: argparse.Namespace) -> None:
    slots, seed = max(1, options.slots // TABLE_SLOTS_DIVISOR), options.seed
    panels = {
        it: sweep_rows(Sweep(table_points(_channel(it), slots, seed), seed)) for it in CHANNELS
    }
    picture, table = _files(options, "literature")
    write_csv(table, [row | {"channel": it} for it in panels for row in panels[it]])
    save_sweeps(picture, panels)
    print(f"{picture}, .csv: the codes of Table I, on {slots:,} slots where there is no exact sum")


def _print_table(path: Path) -> None:
    rows = table_rows()
    write_csv(path, rows)
    print(f"{path}: Table I\n")
    print_table(rows)
    print(f"\n{MISSING}")
