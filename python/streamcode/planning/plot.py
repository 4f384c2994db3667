"""The picture of a plan: loss against the deadline, and the bursts that decide it."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._text import FilePath
from ..analysis.plots import COLOURS, MARKERS, label_sweep, literal, new_figure, save_figure
from ..channels import Fading, Model, Trace
from ..channels.model import burst_lengths
from .advice import Advice

SAMPLED_SLOTS = 1_000_000

Points = Sequence[tuple[float, float]]


def plot_plan(
    path: FilePath,
    title: str,
    model: Model,
    advice: Advice,
    losses: Mapping[str, Points],
    floor: Points = (),
) -> None:
    figure = new_figure(12, 5)
    left, right = figure.subplots(1, 2, gridspec_kw={"width_ratios": [3, 2]})
    _draw_losses(left, losses, floor, advice.bare.loss)
    left.axvline(advice.deadline, color="0.6", lw=1, zorder=0, label="your deadline")
    deadlines = [x for points in losses.values() for x, _ in points]
    label_sweep(left, f"deadline in {advice.unit}", np.array(deadlines))
    left.legend(fontsize=9)
    _draw_bursts(right, model)
    figure.suptitle(literal(title), wrap=True)
    save_figure(figure, path)


def _draw_losses(axes: Any, losses: Mapping[str, Points], floor: Points, uncoded: float) -> None:
    """A log scale has no 0, so the bottom of this one is linear."""
    looks = zip(itertools.cycle(COLOURS), itertools.cycle(MARKERS[:-1]))
    for (name, points), (colour, marker) in zip(losses.items(), looks, strict=False):
        x, y = zip(*points, strict=True)
        axes.plot(x, y, color=colour, marker=marker, label=name, clip_on=False)
    if floor:
        x, y = zip(*floor, strict=True)
        axes.plot(x, y, "--", color="black", lw=1.2, label="floor: no code loses less")
    axes.axhline(uncoded, color="0.35", ls=":", label="no coding")
    seen = [uncoded, *(y for points in losses.values() for _, y in points)]
    least = min(filter(None, seen), default=1e-3)
    decades = 10.0 ** np.arange(np.floor(np.log10(least)), 1)
    axes.set_yscale("symlog", linthresh=decades[0], linscale=0.4)
    axes.set_yticks([0, *decades])
    axes.set(ylabel="packet loss", ylim=(0, min(1, 2 * max(*seen, least))))


def _draw_bursts(axes: Any, model: Model) -> None:
    unit = "slots"
    if isinstance(model, Trace):
        erased = model.erased
    else:
        erased = model.sample_at(np.arange(SAMPLED_SLOTS))
        unit = "ms" if isinstance(model, Fading) and not model.packets_per_s else unit
    lengths, counts = np.unique(burst_lengths(erased), return_counts=True)
    if len(lengths):
        axes.vlines(lengths, 0.5, counts, color=COLOURS[0], lw=2)
        axes.set(yscale="log", ylim=(0.5, max(10, 2 * counts.max())))
    else:
        axes.text(0.5, 0.5, "nothing was erased", ha="center", transform=axes.transAxes)
    label_sweep(axes, f"length of a burst in {unit}", np.append(lengths, [1, 10]))
    axes.set(ylabel=f"bursts in {len(erased):,} {unit}", xlim=(0.8, 1.3 * lengths.max(initial=10)))
