"""Writes which packets a channel erased, in the file that docs/traces.md calls a record."""

import os
import time
from collections.abc import Callable

from .._output import open_to_append, own_descriptor
from .._text import FilePath


class ErasureRecord:
    """Replaces the file. If writing fails later, the record ends there, and `warn` is told."""

    def __init__(self, path: FilePath, warn: Callable[[str], None]) -> None:
        self._name, self._path = os.fsdecode(path), os.path.abspath(path)
        self._warn, self._start, self._ended = warn, time.monotonic(), False
        if fault := self._write("time_ms,session,first,count,erased", own_descriptor(path) is None):
            raise ValueError(fault)

    def note(self, session: int, first: int, count: int, erased: bool) -> None:
        row = f"{1000 * (time.monotonic() - self._start):.1f},{session},{first},{count},{erased:d}"
        if not self._ended and (fault := self._write(row)):
            self._ended = True
            self._warn(f"{fault} It ends here.")

    def _write(self, line: str, replace: bool = False) -> str | None:
        try:
            with open(self._path, "wb") if replace else open_to_append(self._path) as file:
                file.write(f"{line}\n".encode())
        except OSError as error:
            return f"Cannot write the record {self._name}: {error.strerror}."
        return None
