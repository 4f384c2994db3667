"""The one place that turns a user's file into text."""

import io
import json
import os
import re
from typing import IO

FilePath = str | os.PathLike[str]
COLOUR = re.compile(r"\x1b\[[\d;]*m")


def read_text(path: FilePath, limit_mib: int) -> str:
    with open(os.fspath(path), "rb") as file:
        return as_text(read_up_to(file, limit_mib))


def read_up_to(file: IO[bytes], limit_mib: int) -> bytes:
    data = io.BytesIO()
    while piece := file.read(1 << 20):
        data.write(piece)
        if data.tell() > limit_mib << 20:
            raise ValueError(f"It is larger than the limit of {limit_mib} MiB.")
    return data.getvalue()


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    Only the ASCII in our files has meaning, so a legacy code page needs no guessing. A
    terminal's colours are left out, and a typeset minus becomes a plain one.
    """
    text = data.decode(json.detect_encoding(data), errors="replace")
    text = COLOUR.sub("", text).replace("\ufeff", "").replace("\u2212", "-")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def as_text(data: bytes) -> str:
    if "\0" in (text := decode(data)):
        raise ValueError("It is not a text file.")
    return text
