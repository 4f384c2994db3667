"""Draws the results of a sweep."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._text import FilePath
from .plots import COLOURS, MARKERS, label_sweep, literal, new_figure, save_figure
from .sweeps import Row, Sweep, sweep_rows

LABELS = {
    "loss": "Packet loss probability",
    "mean_delay": "Mean delay of a repair (slots)",
    "mean_gap": "Mean run of lost packets",
    "longest_gap": "Longest run of lost packets",
    "channel_loss": "Erasure rate of the channel",
    "p": "Erasure probability $p$",
    "epsilon": r"Erasure probability $\varepsilon$ in the good state",
    "alpha": r"Probability $\alpha$ of entering the bad state",
    "beta": r"Probability $\beta$ of leaving a bad state",
    "a": "Scattered erasures $a$",
    "b": "Burst length $b$ (slots)",
    "tau": r"Deadline $\tau$ (slots)",
    "fade_ms": "Mean fade (ms)",
    "every_ms": "Mean time between fades (ms)",
}
MOST_NAMES_INSIDE = 4


def plot_sweep(results: Any, axes: Any, x: str | None = None, y: str = "loss") -> Any:
    """Draw a curve for each code on a Matplotlib axes, with labels and a legend. Return the axes.

    An exact loss is a solid line, with open markers if nothing was simulated. A simulated loss
    is a point with its 95% interval, or an arrow down from the interval's top if none was lost.
    For a PDF with no Type 3 fonts, set `rcParams["pdf.fonttype"] = 42` before you save it.

    Args:
        results: What `sweep` returned, or a list of rows as from `sweep_rows`.
        x: A column of the rows; by default the first. Other swept parameters part the curves.
        y: "loss", or a column such as "mean_delay" or "mean_gap".
    """
    rows = sweep_rows(results) if isinstance(results, Sweep) else results
    if not isinstance(rows, Sequence) or not all(isinstance(row, Mapping) for row in rows):
        raise TypeError(f"results must be all that sweep returned, or rows, not {rows!r:.60}.")
    if not hasattr(axes, "errorbar"):
        raise TypeError(f"axes must be a Matplotlib axes, as from subplots(), not {axes!r:.60}.")
    columns = list(rows[0]) if rows else []
    x = x or next(iter(columns), "code")
    for name in {"code", x, "exact" if y == "loss" else y} - {*columns}:
        raise ValueError(f"The results have no column {name!r}, only {columns}.")

    others = [key for key in columns[: columns.index("code")] if key not in (x, "channel_loss")]
    curves: dict[str, list[Row]] = {}
    for row in rows:
        values = (f"{key}={row[key]}".removesuffix(".0") for key in others)
        curves.setdefault(", ".join([str(row["code"]), *values]), []).append(row)
    looks = zip(itertools.cycle((*COLOURS, "black")), itertools.cycle(MARKERS + "X<>"))
    unused = itertools.islice(looks, len(axes.get_legend_handles_labels()[0]), None)
    for (name, curve), (colour, marker) in zip(curves.items(), unused, strict=False):
        curve.sort(key=lambda row: float(row[x]))
        style = {"color": colour, "marker": marker, "markersize": 4.5, "lw": 1.1}
        if y == "loss":
            style = _draw_losses(axes, _numbers(curve, x), curve, style)
        else:
            axes.plot(_numbers(curve, x), _numbers(curve, y), **style)
        axes.plot([], [], label=" " * name.startswith("_") + literal(name), **style)

    if y != "loss":
        axes.set_ylim(0, 1.08 * max(1, axes.dataLim.y1))
    elif axes.dataLim.y1 > 0:
        axes.set_yscale("log")
        axes.autoscale(axis="y")
        bottom, top = np.log10(axes.get_ylim())
        if np.floor(top) <= np.ceil(bottom):  # it would show one power of ten at most
            axes.set_ylim(bottom=10 ** np.floor(bottom))
    else:
        axes.text(0.5, 0.5, "no packet was lost", ha="center", transform=axes.transAxes)
    drawn = [line.get_xdata() for line in axes.lines if line.get_transform() == axes.transData]
    label_sweep(axes, _label(x), np.concatenate(drawn, dtype=float))
    axes.set_ylabel(_label(y))
    _add_legend(axes, axes)
    return axes


def save_sweep(
    path: FilePath, rows: Sequence[Row], title: str | None = None, delay_unit: str | None = None
) -> None:
    """Draw the losses, and with a `delay_unit` the mean delay of a repair beside them."""
    figure = new_figure(9 if delay_unit else 5.2, 3.7, dpi=150)
    losses = plot_sweep(rows, figure.add_subplot(1, 2 if delay_unit else 1, 1))
    if delay_unit:
        delays = plot_sweep(rows, figure.add_subplot(1, 2, 2), y="mean_delay")
        delays.set_ylabel(f"Mean delay of a repair ({delay_unit})")
    if title:
        figure.suptitle(literal(title), wrap=True)
    if delay_unit or len(losses.get_legend().get_texts()) > MOST_NAMES_INSIDE:
        _move_legend_below(figure)
    save_figure(figure, path)


def save_sweeps(path: FilePath, panels: Mapping[str, Sequence[Row]]) -> None:
    """Draw the losses of the same codes on several channels, a panel for each title."""
    figure = new_figure(4.5 * len(panels), 3.9, dpi=150)
    for place, (title, rows) in enumerate(panels.items(), 1):
        plot_sweep(rows, figure.add_subplot(1, len(panels), place)).set_title(title, fontsize=10)
    _move_legend_below(figure)
    save_figure(figure, path)


def _draw_losses(axes: Any, x: np.ndarray, curve: Sequence[Row], style: Row) -> Row:
    """Return the style of the curve's entry in the legend."""
    exact, seen, low, high = (_numbers(curve, it) for it in ("exact", "simulated", "low", "high"))
    if np.isnan(seen).all():
        style = style | {"markerfacecolor": "none", "markersize": 6}
    axes.plot(x, np.where(exact > 0, exact, np.nan), markevery=np.isnan(seen).tolist(), **style)
    if np.isnan(exact).any() and np.isfinite(seen).any():
        axes.plot(x, np.where(seen > 0, seen, np.nan), ":", **style | {"marker": ""})
    bare = style | {"linestyle": "none", "lw": 0.8}
    if (lost := seen > 0).any():
        bars = np.maximum([seen - low, high - seen], 0)[:, lost]
        axes.errorbar(x[lost], seen[lost], bars, capsize=3, capthick=0.8, **bare)
    if (clean := seen == 0).any():
        arrows, top = np.outer([1 / 3, 0], high[clean]), bare | {"marker": "_", "markersize": 8}
        axes.errorbar(x[clean], high[clean], arrows, uplims=True, capsize=2, **top)
    return style | {"linestyle": ":" if np.isnan(exact).all() else "-"}


def _numbers(rows: Sequence[Row], key: str) -> np.ndarray:
    """A row that was read back from CSV has texts, and an empty one for None."""
    return np.array([None if row.get(key) == "" else row.get(key) for row in rows], dtype=float)


def _label(column: str) -> str:
    words = literal(column).replace("_ms", " (ms)").replace("bit_rate", "bit rate (bit/s)")
    return LABELS.get(column, words.replace("_", " ").capitalize())


def _add_legend(owner: Any, axes: Any, **layout: Any) -> Any:
    legend = owner.legend(*axes.get_legend_handles_labels(), fontsize="small", **layout)
    for text in legend.get_texts():  # a label that began with _ would have been left out
        text.set_text(text.get_text().removeprefix(" "))
    return legend


def _move_legend_below(figure: Any) -> None:
    width, height = figure.get_size_inches()
    names = figure.axes[0].get_legend_handles_labels()[1]
    columns = max(1, int(width / (0.55 + 0.062 * max(map(len, names)))))
    for axes in figure.axes:
        axes.get_legend().remove()
    _add_legend(figure, figure.axes[0], loc="lower center", ncol=columns, frameon=False)
    below = 0.15 + 0.175 * -(-len(names) // columns)
    figure.set_size_inches(width, height + below)
    share = below / (height + below)
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
