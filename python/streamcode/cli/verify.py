"""Check that a code keeps its promise. Exits with 1 if it does not."""

from __future__ import annotations

import argparse
from dataclasses import asdict

from ..codes.verification import verify
from .options import add_code_flags, code_from
from .output import describe, identify, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a code file, in place of parameters"
    )
    add_code_flags(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    if options.file is not None:
        if options.code_file is not None:
            raise ValueError("Give FILE or --code-file, not both.")
        options.code_file = options.file
    code = code_from(options)
    verdict = verify(code)
    if options.json:
        print_json(identify(code) | {"holds": bool(verdict)} | asdict(verdict))
    else:
        print(describe(code), verdict, sep="\n")
    return 0 if verdict else 1
