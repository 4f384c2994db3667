"""Take UDP datagrams, and send them over the link with repair."""

import argparse
from dataclasses import replace
from typing import Any

from .._native import net
from ..link import Schedule
from . import gateway
from .link_flags import add_sender_flags, settings_from
from .spec import SCHEDULE_FORMS, parse_schedule

GAUGES: gateway.Gauges = {
    "overhead": ("datagrams",),
    **dict.fromkeys(("rtt_ms", "loss_before", "loss_after"), ("reports",)),
}


def configure(parser: argparse.ArgumentParser) -> None:
    gateway.add_gateway_flags(parser, "where your program sends", "where `receive` listens")
    group = parser.add_argument_group("repair")
    group.add_argument(
        "--schedule", metavar="SPEC", help=f"in place of an overhead: {SCHEDULE_FORMS}"
    )
    add_sender_flags(group, parser.add_argument_group("a radio behind --to"))


def run(options: argparse.Namespace) -> int:
    schedule = None if options.schedule is None else _schedule_from(options.schedule)
    settings = settings_from(options, schedule, any(to.is_v6() for to in options.to))
    sender = replace(settings, link_id=options.link_id, key=gateway.key_from(options))
    sending = net.SendingGateway(gateway.ends_from(options), sender.to_native())
    return gateway.serve(sending, options, _describe, GAUGES)


def _schedule_from(spec: str) -> Schedule:
    """A child process makes it: a code needs galois, whose 150 MB would stay for good."""
    import multiprocessing

    with multiprocessing.get_context("fork").Pool(1) as child:
        return Schedule(*child.apply(_table_of, [spec]))


def _table_of(spec: str) -> tuple[Any, Any, int]:
    schedule = parse_schedule(spec)
    return schedule.is_data, schedule.coefficients, schedule.tau


def _describe(grown: gateway.Stats, gauges: gateway.Stats | None) -> list[str]:
    words = [f"datagrams {grown['datagrams']:,}"]
    if grown["datagrams"]:
        nominal = grown["datagram_bytes"] + 16 * grown["datagrams"]
        words.append(gateway.bit_rate(grown["datagram_bytes"], grown["time_s"]))
        words.append(f"overhead {max(grown['frame_bytes'] / nominal - 1, 0):.0%}")
        if not grown["reports"]:
            words.append("no reports")
        elif gauges:
            words.append(gateway.losses(gauges["loss_before"], gauges["loss_after"]))
            words.append(f"round trip {gauges['rtt_ms']:.1f} ms")
    if gauges and gauges["queue_ms"]:
        words.append(f"queue {gauges['queue_ms']:.0f} ms")
    return words + gateway.counts(grown, "dropped", "erased", "ignored_reports", "too_long")
