"""Show a code: its rate, field, guarantee and frame sizes."""

import argparse
from typing import Any

from ..analysis.plots import plot_structure
from ..codes.code import CUSTOM, Code, wire_code
from ..codes.convolutional import ConvolutionalCode
from ..codes.fields import integers
from . import options as shared
from .options import Promiser
from .output import identify, print_facts, print_json
from .spec import CODE_FORMS, code_spec


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--code", metavar="CODE", help=CODE_FORMS)
    shared.add_code_flags(parser)
    add("--payload", type=int, default=1200, metavar="BYTES", help="default: 1200")
    add("--mtu", type=int, metavar="BYTES", help="default: 1472, for UDP on Ethernet")
    add("--matrix", action="store_true", help="print both matrices")
    add("--plot", type=shared.picture_file, metavar="FILE", help="draw their structure")
    add("--save", type=shared.output_file, metavar="FILE", help="write a code file")
    add("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    if options.code is not None:
        shared.refuse_flags(options, shared.CODE_FLAGS, "--code")
    spec = shared.spec_from(options) if options.code is None else code_spec(options.code)
    if not isinstance(code := spec.build(), Promiser):
        raise ValueError(f"There is nothing to show of {code}.")
    if not isinstance(code, Code):
        shared.refuse_flags(
            options, ("matrix", "plot", "save", "mtu"), f"{code}, which has no frames"
        )
    report = identify(code, spec.name) | {"k": code.k, "n": code.n, "rate": float(code.rate)}
    report |= {"field": code.field.name, "field_order": code.field.order}
    report |= {"guarantee": _guarantee(code)} | _sizes(code, options.payload, options.mtu)
    if isinstance(code, Code):
        report |= _matrices(code, options)
    if options.json:
        print_json(report)
    else:
        _print(code, report)
    return 0


def _matrices(code: Code, options: argparse.Namespace) -> dict[str, Any]:
    """Save and draw them as asked, and return those to print."""
    if options.save:
        code.save(options.save)
    if options.plot:
        plot_structure(options.plot, code)
    names = ("generator", "parity_check") if options.matrix else ()
    return {name: integers(getattr(code, name)).tolist() for name in names}


def _guarantee(code: Promiser) -> str:
    name = code.construction if isinstance(code, Code) else code._name
    return (
        f"every packet within {code.tau} slots, if each window of {code.tau + 1} slots has at "
        f"most {code.a} erasures or one burst of at most {code.b}"
        + (" (as claimed: `verify` checks it)" if name in (CUSTOM, "staggered") else "")
    )


def _sizes(code: Promiser, payload: int, mtu: int | None) -> dict[str, Any]:
    sizes = {"payload": payload, "mtu": 1472 if mtu is None else mtu}
    try:
        if isinstance(code, ConvolutionalCode):
            raise ValueError("This code is for analysis only, and has no frames.")
        wire_code(code)
    except ValueError as reason:
        return sizes | {"frame_size": None, "max_payload": None, "not_for_the_wire": str(reason)}
    fits = mtu is not None or code.frame_size(0) <= sizes["mtu"]
    largest = code.max_payload(sizes["mtu"]) if fits else None
    return sizes | {"frame_size": code.frame_size(payload), "max_payload": largest}


def _print(code: Promiser, report: dict[str, Any]) -> None:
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
