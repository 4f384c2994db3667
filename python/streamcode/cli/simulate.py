"""Compare codes and schedules on a channel, or send traffic through the link."""

import argparse
import functools
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from .._printable import printable
from ..analysis.outcomes import Scheme
from ..analysis.sweeps import Point, Sweep, measure, sweep_rows
from ..channels import Model, Trace
from ..codes.code import Code
from . import options as shared
from . import simulate_traffic
from .output import delay, plot_rows, print_json, print_table, probability, write_csv
from .spec import CODE_FORMS, PROMISE, SCHEDULE_FORMS, Spec, code_spec, schedule_spec
from .sweep import CHANNEL_KINDS, parse_sweeps, without_values

DEFAULT_SLOTS = 10_000_000
SWEPT_KINDS = dict.fromkeys(PROMISE, int) | CHANNEL_KINDS


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--code",
        action="append",
        metavar="CODE",
        help=f"none, {CODE_FORMS}; once for each code to compare",
    )
    add("--schedule", action="append", metavar="SPEC", help=f"{SCHEDULE_FORMS}; once for each")
    add(
        "--sweep",
        action="append",
        metavar="NAME=VALUES",
        help="a, b, tau or a parameter of the channel: epsilon=0.001,0.01, epsilon=0.001:0.04:8 "
        "for 8 values in equal ratios, or tau=8:16 for each whole number. With --traffic, also a "
        "number of the link or the path, such as overhead. Several give all combinations",
    )
    add("--slots", type=shared.count, help="for each point (default: 1e7, or the whole trace)")
    add("--exact", action="store_true", help="only the exact loss: simulate nothing")
    add("--json", action="store_true", help="print JSON")
    add("--csv", type=shared.output_file, metavar="FILE", help="write the table")
    add("--plot", type=shared.picture_file, metavar="FILE", help="draw the sweep")
    add("--title", help="of the plot (default: none)")
    add("--delays", action="store_true", help="add a panel of delays to the plot")
    shared.add_code_flags(parser)
    shared.add_channel_flags(parser, "the paper's Gilbert-Elliott", in_slots=True)
    simulate_traffic.add_flags(parser)


def run(options: argparse.Namespace) -> int:
    if not options.plot:
        shared.refuse_flags(options, ("title", "delays"), "a run without --plot")
    if options.traffic is not None:
        return simulate_traffic.run(options)
    shared.refuse_flags(options, simulate_traffic.OWN_FLAGS, "a simulation without --traffic")
    if options.exact:
        shared.refuse_flags(options, ("slots", "delays"), "--exact")
    swept, notes = parse_sweeps(options.sweep, SWEPT_KINDS), list[str]()
    points = _points(options, swept, notes)
    model, varies_code = points[0].model, swept[0].keys() & PROMISE
    channel = without_values(model, swept[0])
    if varies_code and options.channel == "sliding-window":
        channel = "SlidingWindow of the first code at each point"
    whole = len(model) if isinstance(model, Trace) else None
    slots = (whole or DEFAULT_SLOTS) if options.slots is None else options.slots
    if whole and slots > whole:
        raise ValueError(f"--slots is {slots}, but the trace has only {whole}.")

    for note in notes:
        print(f"Note: {printable(note)}", file=sys.stderr)
    points = measure(points, None if options.exact else slots, options.seed)
    rows = sweep_rows(Sweep(points, options.seed))
    for row, point in zip(rows, points, strict=True):
        row["channel"] = options.trace or row["channel"]
        row |= {"built": str(point.code)} if varies_code else {}
    if options.csv:
        write_csv(options.csv, rows)
    if options.plot:
        plot_rows(options, rows, "slots")
    if options.json:
        rows = [
            row | {"gaps": it.run and it.run.gaps} for row, it in zip(rows, points, strict=True)
        ]
        print_json({"channel": channel, "seed": options.seed, "results": rows, "notes": notes})
    else:
        print(channel + ("" if options.exact else f", {slots:,} slots, seed {options.seed}") + "\n")
        print_table([_for_people(points[0].settings, row) for row in rows])
    return 0


def _points(
    options: argparse.Namespace, swept: list[dict[str, Any]], notes: list[str]
) -> list[Point]:
    """Each code at each combination of values. One that does not exist there adds a note."""
    specs, points = _specs_from(options), list[Point]()
    codes_at = functools.cache(lambda promise: _codes(specs, dict(promise), notes))
    model: Model | None = None
    for values in swept:
        if not (codes := codes_at(tuple(it for it in values.items() if it[0] in PROMISE))):
            continue
        channel = {name: value for name, value in values.items() if name in CHANNEL_KINDS}
        promiser = _promiser(codes.values()) if options.channel == "sliding-window" else None
        if model is None or channel or promiser:  # a file is read once
            model = shared.slot_model_from(shared.changed(options, **channel), promiser)
        settings = values or {"channel_loss": model.loss_rate}
        points += (Point(settings, name, code, model) for name, code in codes.items())
    if not points:
        raise ValueError(f"No point of the sweep has a code. {notes[0]}")
    return points


def _specs_from(options: argparse.Namespace) -> list[tuple[str, Spec]]:
    given = [(text, code_spec(text)) for text in options.code or []]
    given += [(text, schedule_spec(text)) for text in options.schedule or []]
    if not given or shared.code_flags_given(options):
        given.insert(0, ("", shared.spec_from(options)))
    return given


def _codes(
    specs: list[tuple[str, Spec]], promise: dict[str, int], notes: list[str]
) -> dict[str, Scheme]:
    """Each goes by its file or its own name, less what is swept, and with more if that is taken."""
    codes: dict[str, Scheme] = {}
    for text, spec in specs:
        if promise:
            fixed = [
                f"{key}={value}" for key, value in spec.arguments.items() if key not in promise
            ]
            name = f"{spec.name} ({', '.join(fixed)})" if fixed else spec.name
            try:
                code = spec.build(promise)
            except ValueError as reason:
                place = ", ".join(f"{key}={value}" for key, value in promise.items())
                notes.append(f"{name} is left out at {place}. {reason}")
                continue
        else:
            code = spec.build()
            name = text if os.path.exists(text) else str(code)
        if (other := codes.get(name, code)) != code:  # as with another step of taps
            is_by_field = isinstance(code, Code) and code.field is not getattr(other, "field", None)
            name += f" over {code.field.name}" if is_by_field else f" ({text})"
        codes[name] = code
    return codes


def _promiser(codes: Iterable[Scheme]) -> shared.Promiser:
    """The code whose promise the sliding-window channel puts to the test."""
    for code in codes:
        if isinstance(code, shared.Promiser):
            return code
    raise ValueError(
        "The sliding-window channel takes its rule from a code: add -a, -b and --tau. Or "
        "prove the schedule's promise with `verify --schedule`."
    )


def _for_people(parameters: Iterable[str], row: Mapping[str, Any]) -> dict[str, Any]:
    cells = {name: f"{row[name]:.4g}" for name in parameters} | {"code": row["code"]}
    if "built" in row:
        cells |= {"built": row["built"], "rate": f"{row['rate']:.3f}"}
    exact = {"exact": "-" if row["exact"] is None else probability(row["exact"])}
    if row["slots"] is None:
        return cells | exact
    return cells | {
        "lost": row["lost"],
        "simulated": probability(row["simulated"]),
        "95% interval": f"{probability(row['low'])} to {probability(row['high'])}",
        **exact,
        "mean delay": delay(row["mean_delay"]),
        "longest gap": row["longest_gap"],
    }
