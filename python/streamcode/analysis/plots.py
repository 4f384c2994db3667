"""The pictures. They need no display, and leave Matplotlib's global state alone."""

import io
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._output import write_whole
from .._printable import printable
from .._text import FilePath
from ..codes.code import Code
from ..codes.fields import integers
from ..interface.records import Packet

# The palette of Okabe and Ito, which survives colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9")
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS
MARKERS = "os^vDP"


def new_figure(width: float, height: float, dpi: int = 110) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("Plots need Matplotlib. Install python3-matplotlib.") from None
    return Figure(figsize=(width, height), dpi=dpi, constrained_layout=True)


def save_figure(figure: Any, path: FilePath) -> None:
    """The file's suffix chooses the format. Fonts are TrueType, since journals refuse Type 3."""
    from matplotlib import rc_context

    picture = io.BytesIO()
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        figure.savefig(picture, format=os.path.splitext(path)[1][1:] or None)
    write_whole(path, picture.getvalue())


def literal(text: object) -> str:
    """Matplotlib takes what is between two dollar signs for a formula."""
    return printable(text).replace("$", r"\$")


def label_sweep(axes: Any, label: str, x: np.ndarray) -> None:
    """Values over a decade or more, in about equal ratios, get a log scale. It may begin at 0."""
    steps = np.unique(x[x > 0])
    is_wide = x.min() >= 0 and len(steps) > 1 and steps[-1] >= 10 * steps[0]
    if is_wide and np.median(steps[:-1]) < steps[-1] / 3:
        _set_log_scale(axes, steps[0], steps[-1], has_zero=x.min() == 0)
    else:
        axes.set_xscale("linear")
        axes.locator_params("x", nbins=6, steps=[1, 2, 5, 10], integer=not (x % 1).any())
        axes.ticklabel_format(axis="x", scilimits=(-3, 5), useMathText=True)
    axes.set(xlabel=label)
    axes.grid(alpha=0.25)


def _set_log_scale(axes: Any, least: float, most: float, has_zero: bool) -> None:
    """It gets as many labels as its width has room for: 1, 2 and 5, or else powers of ten."""
    from matplotlib import ticker

    first, last = np.floor(np.log10(least)), np.log10(most)
    inches_a_decade = axes.bbox.width / axes.figure.dpi / (1.2 * (last - first) + has_zero)
    stride = np.ceil(0.5 / inches_a_decade)
    ticks = 10 ** np.arange(first, last + 1, stride)
    if has_zero:
        axes.set_xscale("symlog", linthresh=ticks[0], linscale=0.6 * stride)
        axes.set_xlim(-0.15 * ticks[0], most * (most / least) ** 0.05)
    else:
        axes.set_xscale("log")
    if inches_a_decade > 0.26 * max(len(f"{tick:g}") for tick in ticks):
        ticks = np.outer(ticks, (1, 2, 5)).ravel()
        axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axes.xaxis.set_major_locator(ticker.FixedLocator([0] * int(has_zero) + ticks.tolist()))
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())


def plot_coverage(path: FilePath, covered: Mapping[str, Sequence[tuple[int, int, int]]]) -> None:
    """Draw each construction's parameter sets (a, b, tau) in a panel of its own."""
    figure = new_figure(9, 8)
    largest = max(tau for sets in covered.values() for _, _, tau in sets)
    limits, ticks = (0, largest), range(0, largest + 1, 5)
    for index, (name, sets) in enumerate(covered.items()):
        axes = figure.add_subplot(2, 2, index + 1, projection="3d")
        axes.scatter(*np.array(sets).T, s=7, color=COLOURS[index])
        axes.set(xlabel="a", ylabel="b", zlabel="tau", xlim=limits, ylim=limits, zlim=limits)
        axes.set(xticks=ticks, yticks=ticks, zticks=ticks)
        axes.set_title(f"Construction {name}: {len(sets):,} parameter sets")
        axes.view_init(elev=18, azim=-35)
    save_figure(figure, path)


def plot_structure(path: FilePath, code: Code) -> None:
    """Draw where the parity-check and generator matrices hold 0, 1 and other elements."""
    figure = new_figure(8, 8.5)
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    shades = {"0": "white", "1": ORANGE, "other": BLUE}
    matrices = {"parity check H": code.parity_check, "generator [I | P]": code.generator}
    panels = figure.subplots(2, 1, gridspec_kw={"height_ratios": [code.n - code.k, code.k]})
    for axes, (name, matrix) in zip(panels, matrices.items(), strict=True):
        rows, columns = (np.arange(size + 1) - 0.5 for size in matrix.shape)
        axes.pcolormesh(
            columns,
            rows,
            np.minimum(integers(matrix), 2),
            cmap=ListedColormap(list(shades.values())),
            vmin=0,
            vmax=2,
            edgecolors="0.8" if code.n <= 64 else "none",
            linewidth=0.4,
        )
        axes.axvline(code.k - 0.5, color="black", lw=1.2)
        axes.set(title=name, aspect="equal", ylim=(rows[-1], rows[0]))
        axes.locator_params(integer=True, min_n_ticks=1)
    panels[1].set_xlabel("coordinate: k message symbols, then n - k parity symbols")
    keys = [Patch(facecolor=shade, edgecolor="0.5", label=name) for name, shade in shades.items()]
    panels[0].legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1))
    figure.suptitle(literal(f"{code} over {code.field.name}"))
    save_figure(figure, path)


def plot_timeline(path: FilePath, code: Code, sent: int, packets: Sequence[Packet]) -> None:
    """Draw what became of each erased packet, and each packet's delay against the deadline."""
    recovered = [packet for packet in packets if packet.recovered]
    held = [packet for packet in packets if packet.delay and not packet.recovered]
    lost = sorted(set(range(sent)) - {packet.slot for packet in packets})
    rows = {
        "lost": (lost, RED),
        "recovered": ([packet.slot for packet in recovered], GREEN),
        "erased": (lost + [packet.slot for packet in recovered], "0.3"),
    }
    figure = new_figure(10, 5)
    top, bottom = figure.subplots(2, 1, sharex=True, gridspec_kw={"height_ratios": [1, 2]})
    for row, (slots, colour) in enumerate(rows.values()):
        top.vlines(slots, row - 0.35, row + 0.35, color=colour, lw=1)
    top.set_yticks(
        range(len(rows)), [f"{name} ({len(slots):,})" for name, (slots, _) in rows.items()]
    )
    top.set(title=literal(f"{sent:,} packets under {code}"), ylim=(-0.6, 2.6))

    for group, colour, name in (
        (held, "0.7", "arrived, held for order"),
        (recovered, GREEN, "recovered"),
    ):
        points = [packet.slot for packet in group], [packet.delay for packet in group]
        bottom.plot(*points, ".", color=colour, markersize=4, label=name)
    bottom.axhline(
        code.tau, color=RED, ls="--", lw=1, zorder=0, label=f"deadline, tau = {code.tau}"
    )
    bottom.set(
        xlabel="slot", ylabel="delay in slots", xlim=(-1, sent + 1), ylim=(0, code.tau * 1.25)
    )
    bottom.locator_params(integer=True)
    bottom.legend(loc="upper center", ncol=3, fontsize=9, frameon=False)
    save_figure(figure, path)
