"""The bytes of a file or of standard input, unpacked if they are gzip."""

import contextlib
import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from typing import Any

from .._text import FilePath, read_up_to

HEAD_BYTES = 1 << 16
LIST_LIMIT_MIB = 32
LOG_LIMIT_MIB = 256
"""For the formats that spend a hundred bytes or more on each packet."""


class Source:
    """The head tells the format, and the format how much may be unpacked."""

    def __init__(self, path: FilePath) -> None:
        if path == "-":
            self._data = read_up_to(sys.stdin.buffer, LOG_LIMIT_MIB)
        else:
            with open(os.fspath(path), "rb") as file:
                self._data = read_up_to(file, LOG_LIMIT_MIB)
        with self._unpacked() as file:
            self.head: bytes = file.read(HEAD_BYTES)

    def read(self, limit_mib: int) -> bytes:
        with self._unpacked() as file:
            return read_up_to(file, limit_mib)

    @contextlib.contextmanager
    def _unpacked(self) -> Iterator[Any]:
        file = io.BytesIO(self._data)
        try:
            yield gzip.GzipFile(fileobj=file) if self._data.startswith(b"\x1f\x8b") else file
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise ValueError("It is a gzip file that is damaged or cut short.") from None
