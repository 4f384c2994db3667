"""Show a code: its rate, field, guarantee and frame sizes."""

from __future__ import annotations

import argparse
from typing import Any

from ..analysis.plots import plot_structure
from ..codes.code import CUSTOM, Code, wire_code
from ..codes.fields import integers
from .options import add_code_flags, code_from, output_file, picture_file
from .output import identify, print_facts, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    add_code_flags(parser)
    parser.add_argument("--payload", type=int, default=1200, metavar="BYTES", help="default: 1200")
    parser.add_argument(
        "--mtu", type=int, metavar="BYTES", help="default: 1472, for UDP on Ethernet"
    )
    parser.add_argument("--matrix", action="store_true", help="print both matrices")
    parser.add_argument("--plot", type=picture_file, metavar="FILE", help="draw their structure")
    parser.add_argument("--save", type=output_file, metavar="FILE", help="write a code file")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    code = code_from(options)
    report = identify(code) | {"k": code.k, "n": code.n, "rate": float(code.rate)}
    report |= {"field": code.field.name, "field_order": code.field.order}
    report |= {"guarantee": _guarantee(code)} | _sizes(code, options.payload, options.mtu)
    if options.matrix:
        report["generator"] = integers(code.generator).tolist()
        report["parity_check"] = integers(code.parity_check).tolist()
    if options.save:
        code.save(options.save)
    if options.plot:
        plot_structure(options.plot, code)
    if options.json:
        print_json(report)
    else:
        _print(code, report)
    return 0


def _guarantee(code: Code) -> str:
    return (
        f"every packet within {code.tau} slots, if each window of {code.tau + 1} slots has at "
        f"most {code.a} erasures or one burst of at most {code.b}"
        + (" (as claimed: `verify` checks it)" if code.construction == CUSTOM else "")
    )


def _sizes(code: Code, payload: int, mtu: int | None) -> dict[str, Any]:
    sizes = {"payload": payload, "mtu": 1472 if mtu is None else mtu}
    try:
        wire_code(code)
    except ValueError as reason:
        return sizes | {"frame_size": None, "max_payload": None, "not_for_the_wire": str(reason)}
    fits = mtu is not None or code.frame_size(0) <= sizes["mtu"]
    largest = code.max_payload(sizes["mtu"]) if fits else None
    return sizes | {"frame_size": code.frame_size(payload), "max_payload": largest}


def _print(code: Code, report: dict[str, Any]) -> None:
    facts = {
        "code": code,
        "rate": f"{code.rate} = {report['rate']:.3f} (k={code.k}, n={code.n})",
        "field": report["field"],
        "guarantee": report["guarantee"],
    }
    if report["frame_size"] is None:
        facts["frames"] = report["not_for_the_wire"]
    else:
        facts["frame size"] = f"{report['frame_size']} bytes for a payload of {report['payload']}"
        facts["largest payload"] = f"{report['max_payload']} bytes for an MTU of {report['mtu']}"
    print_facts(facts)
    width = len(str(code.field.order - 1))
    for key, title in (("parity_check", "parity check H"), ("generator", "generator [I | P]")):
        if key in report:
            print(f"\n{title}:")
            for row in report[key]:
                print(*(f"{entry or '.':>{width}}" for entry in row))
