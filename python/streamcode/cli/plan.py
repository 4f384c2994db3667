"""Choose a code or a schedule for a channel or a trace. Exits with 1 if the target is missed."""

from __future__ import annotations

import argparse
import math

from .. import _checks
from ..analysis.advice import advise
from ..link.schedule import MAX_TAU
from . import options as shared
from .output import print_json
from .plan_report import as_report
from .plan_text import print_report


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
    advice = advise(
        shared.model_from(options),
        _deadline(options),
        options.min_rate,
        options.target_loss,
        options.slots,
        options.seed,
    )
    report = as_report(advice, top, options.payload)
    if options.json:
        print_json(report)
    else:
        print_report(report, advice, options.payload)
    return 0 if advice.winner.meets_target else 1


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
