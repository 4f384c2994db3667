"""Keeps a command's outputs apart from its inputs, and from each other."""

import argparse
import itertools
import os
from collections.abc import Iterable, Iterator

from .. import _checks
from .._text import FilePath

INPUTS = {
    "file": "the input",
    "trace": "the trace",
    "traffic": "the traffic",
    "code": "a code file",
    "code_file": "the code file",
    "schedule": "a schedule file",
    "transitions": "the matrix of transitions",
    "loss": "the list of losses",
    "key_file": "the key file",
}
OUTPUTS = ("output", "save", "csv", "plot", "record")
"""Both hold the names of options, of any command."""


def check_files(options: argparse.Namespace) -> None:
    outputs = [path for _, path in _given(options, OUTPUTS)]
    for name, path in _given(options, INPUTS):
        _checks.not_overwritten(INPUTS[name], "/dev/stdin" if path == "-" else path, *outputs)
    for first, second in itertools.combinations(outputs, 2):
        if os.path.realpath(first) == os.path.realpath(second):
            raise ValueError(f"{second} is named for two outputs. Give each a file of its own.")


def _given(options: argparse.Namespace, names: Iterable[str]) -> Iterator[tuple[str, FilePath]]:
    for name in names:
        value = getattr(options, name, None)
        for path in value if isinstance(value, list) else [value]:
            if isinstance(path, str | os.PathLike):
                yield name, path
