"""How the commands print."""

import argparse
import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .._output import write_whole
from .._printable import printable
from .._text import FilePath
from ..analysis.sweep_plots import save_sweep
from ..analysis.sweeps import Row
from ..codes.code import Code
from ..codes.convolutional import ConvolutionalCode
from ..codes.schedule import Schedule


def describe(code: Code | ConvolutionalCode) -> str:
    return f"{code}, rate {code.rate}, over {code.field.name}"


def identify(code: Code | ConvolutionalCode, family: str = "") -> dict[str, Any]:
    """The keys by which JSON and CSV name a code. One of `literature` goes by its family."""
    name = code.construction if isinstance(code, Code) else family
    return {"construction": name, "a": code.a, "b": code.b, "tau": code.tau}


def identify_schedule(schedule: Schedule) -> dict[str, Any]:
    """Likewise for a schedule, with the Python and the SPEC that make it, if any do."""
    name, call, spec, _ = schedule._origin
    python = call and f"streamcode.{call}"
    return {"schedule": name, "tau": schedule.tau, "python": python, "spec": spec}


def delay(slots: float | None) -> str:
    return "-" if slots is None else f"{slots:.1f}"


def probability(value: float) -> str:
    return f"{value:.2e}" if value else "0"


def print_facts(facts: Mapping[str, object]) -> None:
    width = max(map(len, facts)) + 2
    for name, value in facts.items():
        print(f"{name + ':':{width}}{printable(value)}")


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    """Print rows under their keys."""
    table = [list(rows[0]), *(list(map(printable, row.values())) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for line in table:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(content, indent=2))


def plot_rows(options: argparse.Namespace, rows: Sequence[Row], delay_unit: str) -> None:
    """In the legend, a file goes by its name without .json."""
    named = [row | {"code": re.sub(r"(?<=.)\.json(?= \(|$)", "", row["code"])} for row in rows]
    save_sweep(options.plot, named, options.title, delay_unit if options.delays else None)


def write_csv(path: FilePath, rows: Sequence[Mapping[str, object]]) -> None:
    table = io.StringIO()
    writer = csv.DictWriter(table, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _as_cell(value) for key, value in row.items()} for row in rows)
    write_whole(path, table.getvalue().encode())


def _as_cell(value: object) -> object:
    """A spreadsheet runs text that looks like a formula, unless an apostrophe comes first."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
