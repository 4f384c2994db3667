"""`simulate --traffic`: datagrams through the link's real sender and receiver, over a path."""

import argparse
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import link
from ..analysis.progress import Progress
from ..analysis.simulation import Simulation, summarize_replay
from ..analysis.sweeps import Point, Sweep, sweep_rows
from ..channels import Model, Path, Trace
from ..interface.link_settings import SenderOptions
from ..traces.playing import FORMS, as_traffic
from ..traces.traffic import Traffic
from . import link_flags
from . import options as shared
from .output import delay, plot_rows, print_facts, print_json, print_table, probability, write_csv
from .spec import NO_FEC, parse_schedule
from .sweep import CHANNEL_KINDS, parse_sweeps, without_values

DEFAULT_SECONDS = 60.0
OWN_FLAGS = ("traffic_stream", "seconds", "key_file", *link_flags.NAMES, *shared.PATH_FLAGS)
SWEPT_KINDS: dict[str, Callable[[str], Any]] = {
    "deadline_ms": float,
    "overhead": float,
    "mtu": int,
    "bit_rate": shared.bit_rate,
    **{name: kind for name, (kind, *_) in shared.PATH_FLAGS.items()},
    **CHANNEL_KINDS,
}


class Case(NamedTuple):
    """One row of the table."""

    point: dict[str, Any]
    """The swept parameters with their values."""
    repair: str
    settings: SenderOptions
    path: Path


def add_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("traffic through the link, in place of slots")
    group.add_argument("--traffic", help=FORMS)
    group.add_argument("--traffic-stream", metavar="WORDS", help="a port or host of the capture")
    group.add_argument(
        "--seconds", type=shared.positive, help=f"of traffic (default: {DEFAULT_SECONDS:g})"
    )
    group.add_argument("--key-file", metavar="FILE", help="from keygen; a key lengthens each frame")
    link_flags.add_sender_flags(group, group)
    link_flags.add_receiver_flags(group)
    shared.add_path_flags(parser)


def run(options: argparse.Namespace) -> int:
    shared.refuse_flags(options, ("slots", "exact", "packet_rate", *shared.CODE_FLAGS), "--traffic")
    if options.plot and not options.sweep:
        raise ValueError("--plot draws a sweep. Add one, such as --sweep overhead=0.1,0.25,0.5.")
    options = shared.changed(
        options,
        seconds=options.seconds or DEFAULT_SECONDS,
        report=options.report or options.overhead == "auto",
    )
    if options.traffic != "-" and not os.path.exists(options.traffic):
        shared.refuse_flags(options, ("traffic_stream",), "made-up traffic")
    traffic = as_traffic(options.traffic, options.traffic_stream)
    key = None if options.key_file is None else link.load_key(options.key_file)
    cases = _cases(options, parse_sweeps(options.sweep, SWEPT_KINDS))

    rows, points = [], []
    with Progress("simulating", len(cases)) as shown:
        for case in cases:
            replay = _replay(options, traffic, key, case)
            summary = summarize_replay(replay, case.settings.deadline_ms + case.path.delay_ms)
            rows.append(_row(case, replay, summary))
            points.append(Point(case.point, case.repair, None, case.path.model, summary))
            shown.advance()
    common = sweep_rows(Sweep(points, options.seed))
    for row, more in zip(rows, common, strict=True):
        row |= {name: more[name] for name in ("mean_gap", "longest_gap", "channel", "seed")}
        row["channel"] = options.trace or row["channel"]

    facts = _facts(traffic, cases, options.report)
    if options.csv:
        write_csv(options.csv, rows)
    if options.plot:
        plot_rows(options, common, "ms")
    if options.json:
        print_json(facts | {"seconds": options.seconds, "seed": options.seed, "results": rows})
    else:
        print_facts(facts | {"run": f"{options.seconds:g} s, seed {options.seed}"})
        print()
        print_table([_for_people(case, row) for case, row in zip(cases, rows, strict=True)])
    return 0


def _cases(options: argparse.Namespace, points: Sequence[dict[str, Any]]) -> list[Case]:
    """At each point: the overhead, unless only schedules are given; those; and no FEC."""
    for text in options.code or []:
        if text.lower() != "none":
            raise ValueError(f"The link takes no diagonal code. Try --schedule {text}.")
    schedules = {text: parse_schedule(text) for text in options.schedule or []}
    cases, model = [], None
    for point in points:
        given = shared.changed(options, **point)
        if not isinstance(model, Trace):  # a trace is read once
            model = shared.model_from(given)
        path = _path_from(given, model)
        if given.overhead is not None or given.max_overhead is not None or not schedules:
            settings = link_flags.settings_from(given, None)
            name = f"overhead {'swept' if 'overhead' in point else settings.overhead}"
            cases.append(Case(point, name, settings, path))
        given = shared.changed(given, overhead=None, max_overhead=None)
        for name, schedule in schedules.items():
            cases.append(Case(point, name, link_flags.settings_from(given, schedule), path))
        if options.code:
            settings = link_flags.settings_from(shared.changed(given, overhead=0), None)
            cases.append(Case(point, str(NO_FEC), settings, path))
    return cases


def _path_from(options: argparse.Namespace, model: Model) -> Path:
    """A radio whose rate the sender knows is also the path, unless that has its own rate."""
    if isinstance(model, Trace):
        model = Trace(model.erased, repeat=True)
    if options.bit_rate is not None and options.path_bit_rate is None:
        cost = options.frame_cost if options.path_frame_cost is None else options.path_frame_cost
        options = shared.changed(options, path_bit_rate=options.bit_rate, path_frame_cost=cost)
    return shared.path_from(options, model)


def _replay(
    options: argparse.Namespace, traffic: Traffic, key: bytes | None, case: Case
) -> link.Replay:
    sender = link.Sender(**vars(replace(case.settings, key=key)))
    receiver = link.Receiver(not options.unordered, key=key, report=options.report)
    back = case.path if options.report else None
    return link.simulate(traffic, sender, receiver, case.path, back, options.seconds, options.seed)


def _row(case: Case, replay: link.Replay, summary: Simulation) -> dict[str, Any]:
    counts = {name: getattr(replay, name) for name in ("sent", "in_time", "late", "lost")}
    loss = dict(zip(("loss", "low", "high"), (summary.loss_rate, *summary.interval), strict=True))
    delays = {
        name: float(np.percentile(replay.delays_ms, percent)) if len(replay.delays_ms) else None
        for name, percent in {"median_ms": 50, "p99_ms": 99, "max_ms": 100}.items()
    }
    return (
        case.point | {"repair": case.repair} | counts | loss | {"spent": replay.overhead} | delays
    )


def _for_people(case: Case, row: dict[str, Any]) -> dict[str, Any]:
    return {
        **{name: f"{value:.7g}" for name, value in case.point.items()},
        **{name.replace("_", " "): row[name] for name in ("repair", "sent", "in_time", "late")},
        "lost": row["lost"],
        "late or lost": probability(row["loss"]),
        "95% interval": f"{probability(row['low'])} to {probability(row['high'])}",
        "spent": f"{round(100 * row['spent'])}%",
        "delay in ms: median, 99%, most": ", ".join(
            delay(row[name]) for name in ("median_ms", "p99_ms", "max_ms")
        ),
    }


def _facts(traffic: Traffic, cases: Sequence[Case], report: bool) -> dict[str, Any]:
    model = cases[0].path.model
    path_names = [name.removeprefix("path_") for name in shared.PATH_FLAGS]
    return {
        "traffic": traffic.source,
        "sender": _described([case.settings for case in cases], ["deadline_ms", "bit_rate"]),
        "channel": without_values(model, cases[0].point),
        "path": _described([case.path for case in cases], path_names) or "takes no time",
        "reports": "go back on a path of the same kind" if report else "none",
    }


def _described(owners: Sequence[Any], names: Sequence[str]) -> str:
    """List those attributes of the owners that are set."""
    found = {name: {getattr(owner, name) for owner in owners} for name in names}
    return ", ".join(
        f"{name} swept" if len(values) > 1 else f"{name}={values.pop():.10g}"
        for name, values in found.items()
        if any(values)
    )
