"""Choose the settings for a channel or a trace. Exits with 1 if the target is missed."""

import argparse

from ..traces.playing import FORMS
from . import options as shared
from . import plan_slots, plan_traffic

ONLY_SLOTS = ("tau", "payload", "top")
ONLY_TRAFFIC = ("traffic_stream", "mtu", "bit_rate", "frame_cost", "rtt_ms")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("-t", "--tau", type=int, help="the deadline in slots")
    add(
        "--deadline-ms",
        type=float,
        metavar="MS",
        help="with --packet-rate, a trace that has times, or --traffic (default there: 100)",
    )
    add = parser.add_argument
    add("--min-rate", type=shared.fraction, metavar="RATE", help="such as 0.5 or 2/3")
    add("--target-loss", type=float, metavar="LOSS", help="such as 1e-5")
    add("--payload", type=int, metavar="BYTES", help=f"default: {plan_slots.PAYLOAD}")
    add("--top", type=int, metavar="N", help="rows to show; 0 for all")
    add("--slots", type=shared.count, help="to simulate for each code; with --traffic, datagrams")
    add("--json", action="store_true", help="print JSON")
    add(
        "--plot",
        type=shared.picture_file,
        metavar="FILE",
        nargs="?",
        const="plan.png",
        help="draw loss against the deadline, and the bursts (default: plan.png)",
    )
    add = parser.add_argument_group("for the link: replay traffic through it").add_argument
    add("--traffic", help=FORMS)
    add("--traffic-stream", metavar="WORDS", help="a port or host of the capture")
    add("--mtu", type=int, metavar="BYTES", help="default: 1472")
    add("--bit-rate", type=shared.bit_rate, metavar="RATE", help="of a radio: 200k, 2.5M")
    add("--frame-cost", type=float, metavar="BYTES", help="the air that it adds to each frame")
    add("--rtt-ms", type=shared.positive, metavar="MS", help="the round trip, with a way back")
    shared.add_channel_flags(parser, "the paper's Gilbert-Elliott", in_slots=True)


def run(options: argparse.Namespace) -> int:
    if options.traffic is None:
        shared.refuse_flags(options, ONLY_TRAFFIC, "a plan without --traffic")
        advice = plan_slots.run(options)
    else:
        shared.refuse_flags(options, ONLY_SLOTS, "--traffic")
        advice = plan_traffic.run(options)
    return int(advice.goal.is_missed(advice.choice))
