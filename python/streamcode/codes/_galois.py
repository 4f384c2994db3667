"""Imports galois, also for an account with no folder of its own, and keeps threads apart."""

import atexit
import functools
import importlib
import os
import shutil
import sys
import tempfile
import threading
from typing import Any

galois_lock = threading.RLock()
"""Hold it to make a field or to compute in one: galois keeps a field's constants in globals."""

os.register_at_fork(
    before=galois_lock.acquire,
    after_in_parent=galois_lock.release,
    after_in_child=galois_lock.release,
)


@functools.cache
def import_galois() -> Any:
    """galois has numba cache its functions, and numba insists on a folder that it can write."""
    with galois_lock:
        try:
            return importlib.import_module("galois")
        except RuntimeError as error:
            if "cannot cache function" not in str(error):
                raise
        importlib.import_module("numba").config.CACHE_DIR = _temporary_folder()
        for name in [name for name in sys.modules if name.startswith("galois.")]:
            del sys.modules[name]
        return importlib.import_module("galois")


def _temporary_folder() -> str:
    try:
        folder = tempfile.mkdtemp(prefix="streamcode-")
    except OSError:
        raise ImportError(
            "galois needs a folder that it can write, and this account has neither a home nor a "
            "temporary one. Set NUMBA_CACHE_DIR to one."
        ) from None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
