"""What the two curves share: a progress bar, intervals, the picture, and what 1% takes."""

import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BATCHES, STUDENTS_T = 20, 2.09  # for 95%


class Panel(NamedTuple):
    title: str
    points_db: Sequence[float]
    lost_at: Callable[[str, float], np.ndarray]
    """Runs one contestant at one Eb/N0, and gives a flag for each packet."""


def draw(file: str, names: Sequence[str], *panels: Panel) -> None:
    figure = Figure(figsize=(4 + 3 * len(panels), 4.4), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, panel in zip(row, panels, strict=True):
        _draw_panel(axes, names, *panel)
    row[0].set_ylabel("Packets lost, with 95% intervals")
    row[0].legend(loc="lower left")
    figure.savefig(file, dpi=110)
    print("Wrote", file)


def _draw_panel(
    axes: Axes,
    names: Sequence[str],
    title: str,
    points_db: Sequence[float],
    lost_at: Callable[[str, float], np.ndarray],
) -> None:
    print(title, flush=True)
    runs, count = [], len(names) * len(points_db)
    for name in names:
        for ebn0_db in points_db:
            # Losses come in clusters, so the interval rests on how whole batches differ.
            runs.append([part.mean() for part in np.array_split(lost_at(name, ebn0_db), BATCHES)])
            bar = "#" * (40 * len(runs) // count)
            print(f"\r[{bar:40}] {len(runs)} of {count}", end="", file=sys.stderr, flush=True)
    print(file=sys.stderr)

    batches = 100 * np.reshape(runs, (len(names), len(points_db), BATCHES))
    losses, errors = batches.mean(2), STUDENTS_T * batches.std(2, ddof=1) / BATCHES**0.5
    print(f"{'Percent lost at':18}", *(f"{db:4} dB" for db in points_db), "  1% at")
    for name, loss, error, marker in zip(names, losses, errors, "xsv^Do", strict=False):
        needed_db = _needed_db(points_db, loss)
        needed = "not here" if np.isnan(needed_db) else f"{needed_db:5.1f} dB"
        print(f"{name:18}", *(f"{percent:7.2f}" for percent in loss), needed)
        shown = np.maximum(loss, 0.001)  # where nothing is lost, the curve leaves the picture
        axes.errorbar(points_db, shown, error, marker=marker, capsize=3, lw=1.2, label=name)
    axes.axhline(1, color="gray", lw=0.8, ls="--")
    axes.set(title=title, xlabel="Eb/N0 in dB")
    axes.set(yscale="log", ylim=(0.02, 100), xticks=points_db)
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.grid(alpha=0.3)


def _needed_db(points_db: Sequence[float], percent: np.ndarray) -> float:
    """Where the curve falls through 1%, on the picture's scale. NaN if it does not."""
    falling = np.minimum.accumulate(np.log10(np.maximum(percent, 0.01)))
    return float(np.interp(0, -falling, points_db, left=np.nan, right=np.nan))
