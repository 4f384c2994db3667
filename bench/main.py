"""The benchmark. `./run bench [PART...]` prints each figure beside its target."""

from __future__ import annotations

import argparse
import platform
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from codec_tables import blocks, codec, growth, python, soak
from framing_tables import framers, framers_soak
from gnuradio import streamcode as sc
from link_tables import link, link_calls, link_growth, link_soak
from modem_tables import modem
from native import Native, Table, print_table
from simulation_tables import simulation
from soft_tables import soft

PARTS: dict[str, Callable[[Native], Table]] = {
    part.__name__.replace("_", "-"): part
    for part in (
        link,
        link_growth,
        link_calls,
        link_soak,
        codec,
        blocks,
        growth,
        soak,
        framers,
        framers_soak,
        soft,
        modem,
        simulation,
        python,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench")
    parser.add_argument("program", help=argparse.SUPPRESS)
    parser.add_argument("isal", help=argparse.SUPPRESS)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        sys.exit(f"There is no part {min(unknown)}. The parts are {', '.join(PARTS)}.")

    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{cpu[1] if cpu else platform.machine()}, kernel {sc.kernel_name()}\n")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts or PARTS:
            print(f"{name}\n")
            print_table(PARTS[name](Native(options.program, options.isal, folder)))


if __name__ == "__main__":
    main()
