"""Take the link's frames, repair them, and send on the UDP datagrams."""

import argparse
import os

from .._native import net
from ..interface.link_settings import ReceiverOptions
from . import gateway
from .link_flags import add_receiver_flags
from .options import output_file

DROPPED = ("corrupt", "mismatched", "foreign", "unauthentic", "refused")
GAUGES: gateway.Gauges = dict.fromkeys(
    ("rtt_ms", "loss_before", "loss_after", "overhead", "delay_ms"),
    ("data_frames", "repair_frames"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    gateway.add_gateway_flags(parser, "where `send` sends", "where your program listens")
    add_receiver_flags(parser)
    parser.add_argument(
        "--record", type=output_file, metavar="FILE", help="write what was erased, for plan --trace"
    )


def run(options: argparse.Namespace) -> int:
    receiver = ReceiverOptions(
        not options.unordered,
        link_id=options.link_id,
        key=gateway.key_from(options),
        report=options.report,
    )
    record = options.record and os.fsencode(options.record)
    receiving = net.ReceivingGateway(gateway.ends_from(options), receiver.to_native(), record)
    return gateway.serve(receiving, options, _describe, GAUGES)


def _describe(grown: gateway.Stats, gauges: gateway.Stats | None) -> list[str]:
    erased = max(grown["recovered"] + grown["lost"] - grown["overtaken"], 0)
    if (datagrams := grown["received"] + grown["recovered"] + grown["lost"]) <= 0:
        words = ["datagrams 0" if grown["bytes_in"] else "silence"]
    else:
        words = [
            *(f"{name} {grown[name]:,}" for name in ("received", "recovered", "lost")),
            gateway.bit_rate(grown["bytes_out"], grown["time_s"]),
            gateway.losses(erased / datagrams, max(grown["lost"], 0) / datagrams),
        ]
        if gauges:
            words.append(f"overhead {gauges['overhead']:.0%}")
        if gauges and gauges["rtt_ms"]:
            words.append(f"round trip {gauges['rtt_ms']:.0f} ms")
    return words + gateway.counts(grown, *DROPPED)
