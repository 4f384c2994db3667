"""Check that a code or a schedule keeps its promise. Exits with 1 if it does not."""

import argparse
import os
from dataclasses import asdict
from typing import Any

from ..analysis.verification import promise_of, verify
from ..codes.schedule import Schedule
from ..codes.verification import Verdict
from .options import add_code_flags, code_flags_given, flag, spec_from
from .output import describe, identify, identify_schedule, print_json
from .spec import CODE_FORMS, SCHEDULE_FORMS, code_file_spec, code_spec, is_spec, parse_schedule


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a code file, or a CODE, in place of parameters"
    )
    parser.add_argument("--code", metavar="CODE", help=CODE_FORMS)
    parser.add_argument("--schedule", metavar="SPEC", help=f"with -a and -b: {SCHEDULE_FORMS}")
    add_code_flags(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    given = (options.file, options.code, options.code_file, options.schedule)
    if sum(each is not None for each in given) > 1:
        raise ValueError("Give one of FILE, --code, --code-file and --schedule.")
    if options.file is not None and is_spec(options.file) and not os.path.exists(options.file):
        options.code = options.file
    elif options.file is not None:
        options.code_file = options.file
    title, keys, verdict = _check(options)
    if options.json:
        print_json(keys | {"holds": bool(verdict)} | asdict(verdict))
    else:
        print(title, verdict, sep="\n")
    return 0 if verdict else 1


def _check(options: argparse.Namespace) -> tuple[str, dict[str, Any], Verdict]:
    if options.code is options.schedule is options.code_file is None:
        code = spec_from(options).build()
        return describe(code), identify(code), verify(code)
    if others := code_flags_given(options).keys() - {"a", "b", "code_file"}:
        what = "a schedule" if options.schedule else "--code" if options.code else "a code file"
        raise ValueError(f"{flag(min(others))} does not apply to {what}.")
    if options.schedule is not None:
        given = parse_schedule(options.schedule)
    else:
        spec = (
            code_file_spec(options.code_file) if options.code is None else code_spec(options.code)
        )
        given = spec.build()
    a, b = promise_of(given, options.a, options.b)
    if isinstance(given, Schedule):
        title, keys = str(given), identify_schedule(given)
    else:
        title, keys = describe(given), identify(given, spec.name)
    if (a, b) != (keys.get("a"), keys.get("b")):
        title += f", against a={a} and b={b}"
    return title, keys | {"a": a, "b": b}, verify(given, a, b)
