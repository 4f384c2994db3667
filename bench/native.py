"""Runs the native half of the benchmark, and words what it finds."""

from __future__ import annotations

import json
import os
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gnuradio import streamcode as sc

Table = Iterator[list[object]]
SOAKED = 10**8


class Native:
    """Runs codec_bench."""

    def __init__(self, program: str, isal: str, folder: str) -> None:
        self.program, self.isal, self.folder = program, isal, folder

    def __call__(self, *arguments: object, kernel: str | None = None) -> Any:
        words = [self.program]
        for index, argument in enumerate(arguments):
            if isinstance(argument, sc.Code | sc.link.Schedule):
                argument.save(path := f"{self.folder}/{index}.json")
                argument = path
            words.append(str(argument))
        environment = os.environ | ({"STREAMCODE_KERNEL": kernel} if kernel else {})
        done = subprocess.run(words, check=True, stdout=subprocess.PIPE, env=environment)
        return json.loads(done.stdout)


def print_table(rows: Iterable[Sequence[object]]) -> None:
    """The first row is the head. Each is printed as soon as it comes."""
    for index, row in enumerate(rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if index == 0:
            print("| --- " * len(row) + "|")
    print(flush=True)


def ratio(value: float, least: float | None = None, most: float | None = None) -> str:
    return judged(f"{value:.2f}x", value, least, most)


def judged(text: str, value: float, least: float | None = None, most: float | None = None) -> str:
    missed = (least and value < least) or (most and value > most)
    return f"{text} (missed)" if missed else text


def soak_table(run: dict[str, Any], packets: int = SOAKED) -> Table:
    heap = run["heap_bytes"]
    yield [
        "Packets",
        "Received",
        "Recovered",
        "Lost",
        "Wrong",
        "Heap in the first and last tenth, kB",
    ]
    counts = (f"{run[key]:,}" for key in ("received", "recovered", "lost", "wrong"))
    yield [f"{packets:,}", *counts, f"{heap[0] / 1e3:,.0f} and {heap[-1] / 1e3:,.0f}"]
