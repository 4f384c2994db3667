"""Choose a code for a channel model or a measured trace. Exits with 1 if the target is missed."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from .. import _checks
from ..analysis.planner import LARGEST_COMPLETE_TAU, Candidate, Judge, default_slots, plan
from ..analysis.simulation import simulate
from ..channels import Model, Trace
from ..codes.bounds import MAX_TAU
from . import options as shared
from .output import identify, print_facts, print_json, print_table, probability

ENOUGH_LOSSES = 30
"""With fewer lost packets than this, a trace cannot tell the best codes apart."""


def configure(parser: argparse.ArgumentParser) -> None:
    deadline = parser.add_mutually_exclusive_group(required=True)
    deadline.add_argument("-t", "--tau", type=int, help="the deadline in slots")
    deadline.add_argument("--deadline-ms", type=float, metavar="MS", help="with --packet-rate")
    parser.add_argument("--packet-rate", type=float, metavar="PER_SECOND", help="packets a second")
    parser.add_argument(
        "--min-rate", type=shared.fraction, metavar="RATE", help="such as 0.5 or 2/3"
    )
    parser.add_argument("--target-loss", type=float, metavar="LOSS", help="such as 1e-5")
    parser.add_argument("--payload", type=int, default=1200, metavar="BYTES", help="default: 1200")
    parser.add_argument("--top", type=int, default=10, metavar="N", help="rows to show; 0 for all")
    parser.add_argument("--slots", type=shared.count, help="for each code, where it simulates")
    parser.add_argument("--json", action="store_true", help="print JSON")
    shared.add_channel_flags(parser, "the paper's Gilbert-Elliott")


def run(options: argparse.Namespace) -> int:
    if options.min_rate is None and options.target_loss is None:
        raise ValueError("Give --min-rate or --target-loss.")
    _checks.integer("--payload", options.payload, 0, _checks.MAX_PAYLOAD_BYTES)
    top = _checks.integer("--top", options.top, 0) or None
    model, tau = shared.model_from(options), _deadline(options)
    slots = default_slots(model, tau) if options.slots is None else options.slots
    ranking = plan(
        model,
        tau,
        options.min_rate,
        target_loss=options.target_loss,
        slots=slots,
        seed=options.seed,
    )

    best = ranking[0]
    report: dict[str, Any] = {
        "channel": str(model),
        "tau": tau,
        "uncoded_loss": model.loss_rate,
        "simulated_slots": slots if best.interval else None,
        "trace": _study(model, best, options.seed) if isinstance(model, Trace) else None,
        "candidates": [_as_row(each, options.payload) for each in ranking[:top]],
        "ranked": len(ranking),
        "notes": list(_notes(model, best, options.target_loss)),
        "settings": identify(best.code),
    }
    if options.json:
        print_json(report)
    else:
        _print(report, ranking[:top], options.payload)
    return 0 if best.meets_target else 1


def _deadline(options: argparse.Namespace) -> int:
    if (options.deadline_ms is None) != (options.packet_rate is None):
        raise ValueError("--deadline-ms and --packet-rate go together.")
    if options.tau is not None:
        return options.tau
    slots = options.deadline_ms * options.packet_rate / 1000 + 1e-9
    if not (options.packet_rate > 0 and 1 <= slots < math.inf):
        raise ValueError(
            f"{options.deadline_ms:g} ms at {options.packet_rate:g} packets a second is "
            f"{slots:.2g} slots, and a code needs at least 1."
        )
    return min(int(slots), MAX_TAU)


def _as_row(candidate: Candidate, payload: int) -> dict[str, Any]:
    code = candidate.code
    return identify(code) | {
        "rate": float(code.rate),
        "overhead": code.b / code.k,
        "frame_size": code.frame_size(payload),
        "loss": candidate.loss,
        "interval": candidate.interval,
        "reed_solomon_loss": candidate.reed_solomon_loss,
        "meets_target": candidate.meets_target,
    }


def _study(trace: Trace, best: Candidate, seed: int) -> dict[str, Any]:
    fitted, tau = trace.fit(), best.code.tau
    lengths, counts = np.unique(trace.bursts, return_counts=True)
    judge = Judge(fitted, tau, None, default_slots(fitted, tau), seed)
    return {
        "bursts": dict(zip(lengths.tolist(), counts.tolist(), strict=True)),
        "mean_burst": trace.mean_burst,
        "fitted_gilbert_elliott": asdict(fitted),
        "best_loss_on_fitted": judge.measure(best.code).loss,
    }


def _notes(model: Model, best: Candidate, target: float | None) -> Iterator[str]:
    if not best.meets_target:
        yield f"No code meets the target of {target:g}. The best loses {probability(best.loss)}."
        if best.interval and target is not None and best.loss <= target:
            yield "The simulation is too short to confirm the target. Raise --slots."
    elif target is not None and model.loss_rate <= target:
        yield "The channel meets the target with no coding."
    if best.reed_solomon_loss < (best.interval[0] if best.interval else best.loss * (1 - 1e-9)):
        yield (
            f"Block Reed-Solomon wins here: at the same rate and deadline it loses "
            f"{probability(best.reed_solomon_loss)}, against {probability(best.loss)}."
        )
    if best.interval and best.loss == 0:
        yield "The simulation saw no loss, so it cannot rank the codes that show 0. Raise --slots."
    if isinstance(model, Trace):
        seen = simulate(best.code, model, len(model))
        if seen.lost < ENOUGH_LOSSES or (
            target is not None and seen.loss_rate <= target < seen.interval[1]
        ):
            yield (
                f"Warning: the trace is too short to support this answer. The best code loses "
                f"{seen.lost} of its {len(model):,} packets, which fits any true loss up to "
                f"{seen.interval[1]:.1e}. Record more, or plan on the fitted model."
            )


def _print(report: dict[str, Any], shown: list[Candidate], payload: int) -> None:
    slots, tau = report["simulated_slots"], report["tau"]
    facts = {"channel": report["channel"]}
    if trace := report["trace"]:
        sizes = [f"{count} of {length}" for length, count in trace["bursts"].items()]
        longest = max(trace["bursts"], default=0)
        facts["bursts"] = f"mean {trace['mean_burst']:.2f} slots, longest {longest}"
        facts["by length"] = (
            ", ".join(sizes if len(sizes) <= 12 else [*sizes[:12], "..."]) or "none"
        )
        fitted = " ".join(
            f"--{name} {value:g}" for name, value in trace["fitted_gilbert_elliott"].items()
        )
        loss = probability(trace["best_loss_on_fitted"])
        facts["fitted model"] = f"Gilbert-Elliott {fitted}, on which the first code loses {loss}"
    facts["deadline"] = f"{tau} slots" + (", the most that a code takes" if tau == MAX_TAU else "")
    facts["losses"] = f"simulated, {slots:,} slots for each code" if slots else "exact"
    facts["ranked"] = f"{report['ranked']} codes" + (
        ", only the deciding b for each construction and a" if tau > LARGEST_COMPLETE_TAU else ""
    )
    print_facts(facts)

    def row(
        name: object, rate: object, overhead: float, frame: int, loss: str, baseline: str
    ) -> dict[str, object]:
        cells = {"code": name, "rate": rate, "overhead": f"{overhead:.0%}"}
        return cells | {f"frame ({payload} B)": frame, "loss": loss, "Reed-Solomon": baseline}

    def loss_of(each: Candidate) -> str:
        bound = f" (up to {probability(each.interval[1])})" if each.interval else ""
        return probability(each.loss) + bound + ("" if each.meets_target else " misses")

    print()
    print_table(
        [
            row(
                each.code,
                each.code.rate,
                data["overhead"],
                data["frame_size"],
                loss_of(each),
                probability(each.reed_solomon_loss),
            )
            for each, data in zip(shown, report["candidates"], strict=True)
        ]
        + [row("no coding", 1, 0, payload, probability(report["uncoded_loss"]), "-")]
    )
    print("", *report["notes"], sep="\n")
    settings = 'a={a}, b={b}, tau={tau}, construction="{construction}"'.format(**report["settings"])
    print(f"Block settings: {settings}")
