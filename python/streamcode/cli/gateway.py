"""What `send` and `receive` share: their flags, and the loop that shows their statistics."""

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
from ..channels import Bernoulli
from ..link import load_key
from .options import (
    add_channel_flags,
    add_path_flags,
    channel_flags_given,
    model_from,
    path_flags_given,
    path_from,
)

Stats = Mapping[str, Any]
Describe = Callable[[Stats, Stats | None], list[str]]
"""Gives a line's words from how the counters grew, and from the gauges if they apply."""
Gauges = Mapping[str, tuple[str, ...]]
"""For each gauge, the counters of the events that it is measured from."""

SLICE_MS = 100
"""The C++ loop runs for this long at a time, so a signal waits no longer."""
TROUBLES = ("kernel_drops", "unsent", "overflowed")


def address(text: str) -> net.Address:
    try:
        return net.Address(printable(text))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_gateway_flags(parser: argparse.ArgumentParser, listen: str, to: str) -> None:
    place: dict[str, Any] = {"type": address, "required": True, "metavar": "HOST:PORT"}
    parser.add_argument("--listen", help=listen, **place)
    parser.add_argument(
        "--to", action="append", help=f"{to}; repeat it to send to several", **place
    )
    parser.add_argument(
        "--ttl", type=int, metavar="HOPS", help="how far to send (default for multicast: 1)"
    )
    parser.add_argument("--key-file", metavar="FILE", help="from keygen; the same at both ends")
    parser.add_argument("--link-id", type=int, default=0, help="the same at both ends (default: 0)")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print the statistics as JSON Lines")
    output.add_argument("--quiet", action="store_true", help="print no statistics")
    add_channel_flags(parser, "none; one erases frames, for trying the link out")
    add_path_flags(parser)


def key_from(options: argparse.Namespace) -> bytes | None:
    return None if options.key_file is None else load_key(options.key_file)


def ends_from(options: argparse.Namespace) -> net.GatewayOptions:
    if options.channel == "sliding-window":
        raise ValueError("The sliding-window channel needs a code. Try --burst and --period.")
    model = model_from(options) if channel_flags_given(options) else None
    is_trial = model is not None or path_flags_given(options)
    path = path_from(options, model or Bernoulli(0))._to_native() if is_trial else None
    ttl = 0 if options.ttl is None else _checks.integer("--ttl", options.ttl, 1, 255)
    to = list({each.text(): each for each in options.to}.values())
    return net.GatewayOptions(options.listen, to, ttl, path, _checks.seed(options.seed))


def serve(
    gateway: net.SendingGateway | net.ReceivingGateway,
    options: argparse.Namespace,
    describe: Describe,
    gauges: Gauges,
) -> int:
    """Run until SIGINT or SIGTERM, and then flush."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # a terminal may stop a writer in the background
    places = " and ".join(dict.fromkeys(each.text() for each in options.to))
    log(options, f"listening on {gateway.local().text()}, and sending to {places}")

    start = time.monotonic()
    first = before = shown = {"time_s": 0.0, **gateway.stats()}
    has_failed = False

    def show(since: Stats, is_total: bool = False) -> dict[str, Any]:
        nonlocal has_failed
        stats = {"time_s": round(time.monotonic() - start, 3), **gateway.stats()}
        for notice in gateway.notices():
            log(options, os.fsdecode(notice))
        if options.json:
            line = json.dumps(stats | _outdated(gauges, stats, before if is_total else since))
        else:
            grown = {name: stats[name] - since[name] for name in stats}
            words = describe(grown, None if is_total else stats) + counts(grown, *TROUBLES)
            label = "in all" if is_total else f"{stats['time_s']:.0f} s"
            line = f"{label:>7}  {', '.join(words)}"
        if not options.quiet and (error := _offer(sys.stdout, line)) and not has_failed:
            has_failed = True
            log(options, f"Cannot print the statistics: {error.strerror}. The link goes on.")
        return stats

    try:
        while not signals:
            left_ms = 1000 * (start + int(shown["time_s"]) + 1 - time.monotonic())
            if left_ms > 0:
                gateway.run(min(left_ms, SLICE_MS))
            else:
                before, shown = shown, show(shown)
    finally:
        gateway.finish()
    show(first, is_total=True)
    return 0


def _outdated(gauges: Gauges, stats: Stats, earlier: Stats) -> dict[str, None]:
    """Return None for each gauge that was once measured, but not since the earlier statistics."""
    return {
        gauge: None
        for gauge, events in gauges.items()
        if 0 < sum(stats[name] for name in events) == sum(earlier[name] for name in events)
    }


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


def _offer(stream: TextIO | None, line: str) -> OSError | None:
    """Leave the line out if the stream is full or broken, since the datagrams cannot wait.

    It bypasses Python's buffer, which would keep what failed, and fail again at the exit.
    """
    try:
        if stream and select.select([], [stream], [], 0)[1]:
            os.write(stream.fileno(), f"{line}\n".encode(stream.encoding, "backslashreplace"))
    except OSError as error:
        return error
    return None
