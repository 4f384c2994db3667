"""What code files and schedule files share. lib/codec/json_file.cc keeps the same rules."""

import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ._output import write_whole
from ._text import FilePath, read_text

FORMAT = 1
MAX_DEPTH = 64
TOO_DEEP = f"It is nested too deeply: the limit is {MAX_DEPTH} levels."


def write(path: FilePath, head: Mapping[str, Any], name: str, table: Iterable[list[int]]) -> None:
    """Write a line for each key of the head, and then one for each row of the table."""
    keys = {"format": FORMAT, **head}
    lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in keys.items())
    rows = ",\n".join(f"    {row}" for row in table)
    write_whole(path, f'{{\n{lines}  "{name}": [\n{rows}\n  ]\n}}\n'.encode("ascii"))


def read(path: FilePath, limit_mib: int, keys: Iterable[str] = ()) -> dict[str, Any]:
    """Return the one object that the file holds, which must have these keys."""
    content = _parse(read_text(path, limit_mib))
    if not isinstance(content, dict):
        raise ValueError("It must hold one JSON object.")
    version = content.get("format", FORMAT)
    if version != FORMAT or version is True:
        raise ValueError(f"It has format {_shown(version)}, and this release reads format 1.")
    require(content, keys)
    return content


def require(content: Mapping[str, Any], keys: Iterable[str]) -> None:
    for key in keys:
        if key not in content:
            raise ValueError(f'It lacks the key "{key}".')


def whole(what: str, value: Any, most: int = 2**64 - 1) -> int:
    if type(value) is not int or not 0 <= value <= most:
        raise ValueError(f"{what} must be a whole number from 0 to {most}, but is {_shown(value)}.")
    return value


def _parse(text: str) -> Any:
    if not text.strip():
        raise ValueError("It is empty.")
    try:
        content = json.loads(text, parse_float=_finite, parse_constant=_finite)
    except RecursionError:
        raise ValueError(TOO_DEEP) from None
    except ValueError as error:
        raise ValueError(f"It is not valid JSON: {error}.") from None
    brackets = re.sub(r'"[^"]*"|[^][{}"]+', "", re.sub(r"\\.", "", text))
    depths = itertools.accumulate(1 if bracket in "[{" else -1 for bracket in brackets)
    if max(depths, default=0) > MAX_DEPTH:
        raise ValueError(TOO_DEEP)
    return content


def _finite(text: str) -> float:
    """4.0 is a whole number too, as far as a float holds each whole number."""
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:40]} is not a finite number")
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _shown(value: Any) -> str:
    return type(value).__name__ if isinstance(value, list | dict) else json.dumps(value)[:40]
