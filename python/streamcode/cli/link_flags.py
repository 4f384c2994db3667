"""The flags of the link's two ends, which `simulate` shares with `send` and `receive`."""

import argparse
from typing import Any

from ..codes.schedule import Schedule
from ..interface.link_settings import Overhead, SenderOptions
from .options import bit_rate

ETHERNET_MTU, IPV4_HEADERS, IPV6_HEADERS = 1500, 28, 48
SETTINGS = "deadline_ms", "overhead", "max_overhead", "mtu", "pad", "bit_rate", "frame_cost", "pack"
NAMES = (*SETTINGS, "report", "unordered")


def overhead(text: str) -> Overhead:
    try:
        return "auto" if text == "auto" else "fill" if text == "fill" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give fill, a number (0.5 is 50%) or auto, not {text}"
        ) from None


def add_sender_flags(repair: Any, radio: Any) -> None:
    """Both arguments are groups of a parser."""
    repair.add_argument(
        "--deadline-ms", type=float, help="all repair is sent within it (default: 100)"
    )
    repair.add_argument(
        "--overhead",
        type=overhead,
        help="more bytes to spend, as a share; auto, with the receiver's --report; or fill, with "
        "--bit-rate (default: 0.5)",
    )
    repair.add_argument("--max-overhead", type=float, help="the ceiling of auto (default: 1)")
    repair.add_argument(
        "--mtu", type=int, help="the largest frame (default: 1472, and 1452 over IPv6)"
    )
    repair.add_argument("--pad", action="store_true", help="make every frame exactly the MTU")
    radio.add_argument(
        "--bit-rate", type=bit_rate, metavar="RATE", help="send no faster than this: 200k, 2.5M"
    )
    radio.add_argument(
        "--frame-cost",
        type=float,
        metavar="BYTES",
        help="the air that the radio adds to each frame (default: 0)",
    )
    radio.add_argument("--pack", action="store_true", help="put several link frames in one frame")


def add_receiver_flags(group: Any) -> None:
    group.add_argument(
        "--report", action="store_true", help="ask each sender for repair, and tell it of the loss"
    )
    group.add_argument(
        "--unordered", action="store_true", help="hold no datagram back for an earlier one"
    )


def settings_from(
    options: argparse.Namespace, schedule: Schedule | None, is_v6: bool = False
) -> SenderOptions:
    if options.max_overhead is not None and options.overhead != "auto":
        raise ValueError("--max-overhead is the ceiling of --overhead auto, and needs it.")
    if schedule is not None and options.overhead is not None:
        raise ValueError("A schedule has its own rate, so --overhead cannot apply.")
    if options.bit_rate is None and options.overhead == "fill":
        raise ValueError("--overhead fill takes the air that data leaves, and needs --bit-rate.")
    if options.bit_rate is None and options.frame_cost is not None:
        raise ValueError("--frame-cost counts against --bit-rate, and needs it.")
    given = {name: value for name in SETTINGS if (value := getattr(options, name)) is not None}
    given.setdefault("mtu", ETHERNET_MTU - (IPV6_HEADERS if is_v6 else IPV4_HEADERS))
    return SenderOptions(**given, schedule=schedule)
