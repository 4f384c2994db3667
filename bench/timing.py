"""Medians of runs that alternate, so that drift hits all contestants alike."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def cpu_seconds(work: Callable[[], object]) -> float:
    """Of all threads, and so what one core would take."""
    start = time.process_time()
    work()
    return time.process_time() - start


def alternate(*contestants: Callable[[], float], rounds: int) -> list[float]:
    """Each contestant returns its own time, so that its set-up need not count."""
    times = [[contestant() for contestant in contestants] for _ in range(rounds)]
    return [statistics.median(each) for each in zip(*times, strict=True)]
