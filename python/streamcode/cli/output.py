"""How the commands print."""

from __future__ import annotations

import csv
import json
from collections.abc import Mapping, Sequence
from typing import Any

from .._text import FilePath
from ..codes.code import Code


def describe(code: Code) -> str:
    return f"{code}, rate {code.rate}, over {code.field.name}"


def identify(code: Code) -> dict[str, Any]:
    """The keys by which JSON and CSV name a code."""
    return {"construction": code.construction, "a": code.a, "b": code.b, "tau": code.tau}


def probability(value: float) -> str:
    return f"{value:.2e}" if value else "0"


def print_facts(facts: Mapping[str, object]) -> None:
    width = max(map(len, facts)) + 2
    for name, value in facts.items():
        print(f"{name + ':':{width}}{value}")


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    """Print rows under their keys."""
    table = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for line in table:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(content, indent=2))


def write_csv(path: FilePath, rows: Sequence[Mapping[str, object]]) -> None:
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
