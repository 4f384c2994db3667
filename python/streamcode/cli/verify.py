"""Check that a code or a schedule keeps its promise. Exits with 1 if it does not."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import Any

from ..analysis.verification import promise_of, verify
from ..codes.verification import Verdict
from .options import add_code_flags, code_flags_given, code_from, flag
from .output import describe, identify, identify_schedule, print_json
from .spec import SCHEDULE_FORMS, parse_schedule


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a code file, in place of parameters"
    )
    parser.add_argument("--schedule", metavar="SPEC", help=f"with -a and -b: {SCHEDULE_FORMS}")
    add_code_flags(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    if options.file is not None:
        if options.code_file is not None or options.schedule is not None:
            raise ValueError("Give one of FILE, --code-file and --schedule.")
        options.code_file = options.file
    check = _check_code if options.schedule is None else _check_schedule
    title, keys, verdict = check(options)
    if options.json:
        print_json(keys | {"holds": bool(verdict)} | asdict(verdict))
    else:
        print(title, verdict, sep="\n")
    return 0 if verdict else 1


def _check_code(options: argparse.Namespace) -> tuple[str, dict[str, Any], Verdict]:
    code = code_from(options)
    return describe(code), identify(code), verify(code)


def _check_schedule(options: argparse.Namespace) -> tuple[str, dict[str, Any], Verdict]:
    if others := code_flags_given(options).keys() - {"a", "b"}:
        raise ValueError(f"{flag(min(others))} does not apply to a schedule.")
    schedule = parse_schedule(options.schedule)
    a, b = promise_of(schedule, options.a, options.b)
    keys = identify_schedule(schedule) | {"a": a, "b": b}
    return f"{schedule}, against a={a} and b={b}", keys, verify(schedule, a, b)
