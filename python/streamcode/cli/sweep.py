"""The flag --sweep: parameters, and all combinations of their values."""

import argparse
import itertools
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .options import MODEL_FLAGS

MOST_POINTS = 1000

Kinds = Mapping[str, Callable[[str], Any]]
"""For each parameter that may be swept, what reads one value of it."""

CHANNEL_KINDS = {name: kind for name, (kind, _) in MODEL_FLAGS.items() if kind in (int, float)}


def parse_sweeps(texts: Iterable[str] | None, kinds: Kinds) -> list[dict[str, Any]]:
    """Return the values at each point. With no sweep, there is one point and it has none."""
    swept = [_parse(text, kinds) for text in texts or []]
    if len(values := dict(swept)) < len(swept):
        raise ValueError("--sweep names a parameter twice. Give all its values in one list.")
    if (count := math.prod(map(len, values.values()))) > MOST_POINTS:
        raise ValueError(f"The sweeps have {count:,} points, and the limit is {MOST_POINTS:,}.")
    return [dict(zip(values, it, strict=True)) for it in itertools.product(*values.values())]


def _parse(text: str, kinds: Kinds) -> tuple[str, list[Any]]:
    name, _, listed = text.partition("=")
    name = name.replace("-", "_")
    if name not in kinds:
        raise ValueError(f"--sweep can vary {', '.join(kinds)}, not {name!r}.")
    try:
        return name, list(dict.fromkeys(_values(listed, kinds[name])))
    except (ValueError, argparse.ArgumentTypeError):
        raise ValueError(
            f"--sweep takes {name}=V1,V2,... or {name}=FIRST:LAST:COUNT, with positive ends and "
            f"up to {MOST_POINTS} values, not {text!r}. For whole numbers, FIRST:LAST gives each."
        ) from None


def without_values(model: object, parameters: Iterable[str]) -> str:
    """Return the text of a model, with "swept" for the values of those parameters."""
    names = "|".join(CHANNEL_KINDS.keys() & parameters)
    return re.sub(rf"\b({names})=[^,)]*", r"\1 swept", str(model)) if names else str(model)


def _values(listed: str, kind: Callable[[str], Any]) -> list[Any]:
    if ":" not in listed:
        return [kind(value) for value in listed.split(",")]
    if kind is int and listed.count(":") == 1:
        least, most = map(int, listed.split(":"))
        if not 0 <= most - least < MOST_POINTS:
            raise ValueError
        return list(range(least, most + 1))
    first, last, points = map(float if kind is int else kind, listed.split(":"))
    if not (0 < first < np.inf and 0 < last < np.inf and 1 <= points <= MOST_POINTS):
        raise ValueError
    spread = map(float, np.geomspace(first, last, int(points)))
    return [round(value) if kind is int else float(f"{value:.6g}") for value in spread]
