"""Shows how far a long computation is."""

from __future__ import annotations

import sys
import threading
import time


class Progress:
    """Writes to stderr once the work has taken two seconds. Threads may share it."""

    def __init__(self, label: str, total: int, shown: bool = True) -> None:
        self._label, self._total, self._shown = label, total, shown
        self._done = 0
        self._due = time.monotonic() + 2
        self._last_line, self._abandoned = "", False
        self._lock = threading.Lock()

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        """A terminal's line is wiped. A log or a notebook keeps its lines, and is told the end."""
        with self._lock:
            self._abandoned = True
            if self._last_line and sys.stderr.isatty():
                blanks = " " * (len(self._last_line) + 2)
                print(f"\r{blanks}\r", end="", file=sys.stderr, flush=True)
            elif self._last_line and not error:
                print(f"{self._label}: done", file=sys.stderr, flush=True)

    def advance(self, amount: int = 1) -> None:
        """Count work. In a worker that outlives the `with` block, this stops the worker."""
        with self._lock:
            if self._abandoned:
                raise InterruptedError
            self._done += amount
            if not self._shown or time.monotonic() < self._due:
                return
            in_place = sys.stderr.isatty()
            self._due = time.monotonic() + (0.2 if in_place else 5)
            self._last_line = f"{self._label}: {min(1, self._done / self._total):.0%}"
            print(self._last_line, end="\r" if in_place else "\n", file=sys.stderr, flush=True)
