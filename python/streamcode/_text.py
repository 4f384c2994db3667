"""The one place that turns a user's file into text."""

from __future__ import annotations

import json
import os

FilePath = str | os.PathLike[str]


def read_text(path: FilePath, limit_mib: int) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    Only the ASCII in our files has meaning, so a legacy code page needs no guessing.
    """
    with open(os.fspath(path), "rb") as file:
        data = file.read((limit_mib << 20) + 1)
    if len(data) > limit_mib << 20:
        raise ValueError(f"It is larger than the limit of {limit_mib} MiB.")
    text = data.decode(json.detect_encoding(data), errors="replace")
    if "\0" in text:
        raise ValueError("It is not a text file.")
    return text.replace("\ufeff", "")
