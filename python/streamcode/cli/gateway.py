"""What `send` and `receive` share: their flags, and the loop that shows their statistics."""

from __future__ import annotations

import argparse
import json
import os
import select
import signal
import sys
import time
from collections.abc import Callable, Mapping
from typing import Any, TextIO

from .. import _checks
from .._native import net
from .._printable import printable
from ..channels.model import native_model
from ..link import load_key
from .options import add_channel_flags, channel_flags_given, model_from

Stats = Mapping[str, Any]
Describe = Callable[[Stats, Stats | None], list[str]]
"""Gives a line's words from how the counters grew, and from the gauges if they apply."""

SLICE_MS = 100
"""The C++ loop runs for this long at a time, so a signal waits no longer."""
TROUBLES = ("kernel_drops", "unsent")


def address(text: str) -> net.Address:
    try:
        return net.Address(printable(text))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_gateway_flags(parser: argparse.ArgumentParser, listen: str, to: str) -> None:
    for name, meaning in (("--listen", listen), ("--to", to)):
        parser.add_argument(name, type=address, required=True, metavar="HOST:PORT", help=meaning)
    parser.add_argument("--key-file", metavar="FILE", help="from keygen; the same at both ends")
    parser.add_argument("--link-id", type=int, default=0, help="the same at both ends (default: 0)")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print the statistics as JSON Lines")
    output.add_argument("--quiet", action="store_true", help="print no statistics")
    add_channel_flags(parser, "none; one erases frames, for trying the link out")


def key_from(options: argparse.Namespace) -> bytes | None:
    return None if options.key_file is None else load_key(options.key_file)


def ends_from(options: argparse.Namespace) -> net.GatewayOptions:
    if options.channel == "sliding-window":
        raise ValueError("The sliding-window channel needs a code. Try --burst and --period.")
    channel = native_model(model_from(options)) if channel_flags_given(options) else None
    return net.GatewayOptions(options.listen, options.to, channel, _checks.seed(options.seed))


def serve(
    gateway: net.SendingGateway | net.ReceivingGateway,
    options: argparse.Namespace,
    describe: Describe,
) -> int:
    """Run until SIGINT or SIGTERM, and then flush."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    log(options, f"listening on {gateway.local().text()}, and sending to {options.to.text()}")

    start = time.monotonic()
    first = shown = {"time_s": 0.0, **gateway.stats()}

    def show(since: Stats, is_total: bool = False) -> dict[str, Any]:
        stats = {"time_s": round(time.monotonic() - start, 3), **gateway.stats()}
        for notice in gateway.notices():
            log(options, os.fsdecode(notice))
        if options.json:
            _offer(sys.stdout, json.dumps(stats))
        elif not options.quiet:
            grown = {name: stats[name] - since[name] for name in stats}
            words = describe(grown, None if is_total else stats) + counts(grown, *TROUBLES)
            label = "in all" if is_total else f"{stats['time_s']:.0f} s"
            _offer(sys.stdout, f"{label:>7}  {', '.join(words)}")
        return stats

    try:
        while not signals:
            left_ms = 1000 * (start + int(shown["time_s"]) + 1 - time.monotonic())
            if left_ms > 0:
                gateway.run(min(left_ms, SLICE_MS))
            else:
                shown = show(shown)
    finally:
        gateway.finish()
    show(first, is_total=True)
    return 0


def log(options: argparse.Namespace, text: str) -> None:
    _offer(sys.stderr, f"{options.prog}: {printable(text)}")


def counts(grown: Stats, *names: str) -> list[str]:
    """Name the counters that have grown."""
    return [f"{name.replace('_', ' ')} {grown[name]:,}" for name in names if grown[name]]


def bit_rate(byte_count: int, seconds: float) -> str:
    kilobits = 8e-3 * byte_count / max(seconds, 1e-3)
    return f"{kilobits / 1000:.2f} Mbit/s" if kilobits >= 1000 else f"{kilobits:.1f} kbit/s"


def losses(before: float, after: float) -> str:
    return f"loss {before:.2%} before repair and {after:.2%} after"


def _offer(stream: TextIO | None, line: str) -> None:
    """Leave the line out if nobody reads the stream, since the datagrams cannot wait."""
    if stream and select.select([], [stream], [], 0)[1]:
        print(line, file=stream, flush=True)
