"""Spreads independent jobs over the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


def run_all(
    work: Callable[..., T],
    jobs: Iterable[tuple[Any, ...]],
    executor: Executor | None = None,
    on_result: Callable[[], None] = lambda: None,
) -> list[T]:
    """Return `work(*job)` for each job, in order. An error or Ctrl-C cancels those not begun.

    The default is a thread for each core, which suffices since the C++ releases the GIL.
    """
    pool = executor or ThreadPoolExecutor(os.cpu_count())
    futures = []
    try:
        for job in jobs:
            futures.append(pool.submit(work, *job))
        results = []
        for future in futures:
            results.append(future.result())
            on_result()
        return results
    finally:
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)
